"""What a heading, a label or a title says: which field it names, and what it states about the values."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from ebix_flex.documents.mappings import Tables, folded
from ebix_flex.tables.times import is_time_like, is_zone

TIMES = ("start", "end", "time", "date", "start_date", "end_date")
VALUES = ("quantity", "consumption", "injection", "reading")
NAME, TRANSLATION, FALLBACK = range(3)  # of several columns for one field, the lowest rank is read

Says = tuple[tuple[str, str], ...]  # pairs of a topic, such as unit or zone, and the words on it

_WORD = r"(?<![^\W_])(?:{})(?![^\W_])"
_ZONE = re.compile(
    r"\(UTC[+-][0-9:]{5}\) [^\W\d]+(?:, [^\W\d]+)+|"  # how Windows names a place, whose offset changes in summer
    + _WORD.format(
        r"(?i:GMT/BST|(?:UTC|GMT)(?: ?[+\u2212-] ?[0-9]{1,2}(?::?[0-9]{2})?)?|(?:CES?T|MES?Z)(?: ?/ ?(?:CES?T|MES?Z))?)"
        r"|[EW]ET ?/ ?[EW]EST|EES?T|(?:Europe|Atlantic|America|Asia|Africa|Etc)/[A-Za-z_]+(?:[+-][0-9]+)?"
    )
    + r"|(?<=[(\[])(?:[A-Z]{1,2}[ESD]T|WEST|Z|[+-][0-9]{2}:?[0-9]{2})(?=[)\]])"
)
_DATE_FORMAT = re.compile(r"(?:dd|tt|jj|mm|yyyy)[-./](?:mm|dd)[-./](?:[yja]{2,4}|dd)|hh:mm(?::ss)?", re.IGNORECASE)
_RESOLUTION = re.compile(
    _WORD.format(r"PT[0-9]+[MH]|(?:5|10|15|20|30|60)[ _-]?min(?:ute[ns]?|s)?|(?<=kWh )(?:15|60)"), re.IGNORECASE
)
# Units that no power or energy has. They must be seen, so that such a column is never taken for one.
_FOREIGN = r"[kM]?VAr?h?|(?:EUR|[DNS][KOE]K|GBP|CHF|ct|€)(?:/[kM]Wh?)?|m3|%|°C"
_TOKEN = re.compile(rf"(?<![^\W_])(?:({_FOREIGN})|[^\W\d_]+(?:/h)?)(?![^\W_])", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=(?:[kKMG]Wh?|UTC|CET)$)|(?<=[a-z]{2})(?<![kmg])(?=Wh$)")
_LEADS_IN = re.compile(r"(?:[(\[:=]|(?<![^\W_])(?:in|en|i|unit|are))[\s_]*$", re.IGNORECASE)
_SCALE = re.compile(r"(?:\bx|[*\u00d7]) ?10[0, .]*\b|\bin (?:thousands|Tausend)", re.IGNORECASE)
_BEFORE_DATE = re.compile(r"\b[^\W\d]+(?=(?::| [0-9]).{0,14}[0-9]{4}|\W{1,3}[0-9]{4})")
_SPLIT_UNIT = re.compile(_WORD.format("[kmg][ _.-]?w(?:[ _.·-]?h)?"), re.IGNORECASE)
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    text: str
    field: str | None = None
    rank: int = NAME
    says: Says = ()

    @property
    def is_fallback(self) -> bool:
        return self.rank == FALLBACK

    def on(self, topic: str) -> list[str]:
        return [words for said, words in self.says if said == topic]


class Vocabulary:
    """The headings of one kind of table. `value` is the field that a bare unit, such as kW, names."""

    def __init__(
        self,
        tables: Tables,
        table: str,
        fields: Mapping[str, str] | Collection[str],
        more: Mapping[str, Iterable[str]] | None = None,
        value: str | None = None,
    ) -> None:
        """`fields` are entries of the mapping table, or say which field each is. `more` gives further spellings."""
        entries = fields if isinstance(fields, Mapping) else {name: name for name in fields}
        self.tables, self.value = tables, value
        self.fields = list(dict.fromkeys([*entries.values(), *(more or ())]))
        self.is_timed = "time" in self.fields
        self._names = {folded(word): name for name in entries for word in tables.spellings(table, name)}
        self._names |= {word: name for word, name in tables.names(table).items() if name in entries}
        self._names = {word: entries[name] for word, name in self._names.items()}
        self._names |= {folded(word): name for name, words in (more or {}).items() for word in (*words, name)}
        self._translations = {
            folded(word) for name in entries for word in tables.table(table)[name].get("translations", ())
        } - {folded(word) for name in entries for word in (name, *tables.table(table)[name].get("aliases", ()))}
        self._fallbacks = {
            folded(word): field
            for name, field in entries.items()
            for word in tables.table(table)[name].get("fallbacks", ())
        }
        self._words = {
            name: {folded(word) for word in tables.spellings("words", name)} for name in tables.table("words")
        }
        self.heading = lru_cache(maxsize=10_000)(self._heading)

    def field(self, text: str) -> str | None:
        return self._names.get(folded(text)) or self._fallbacks.get(folded(text))

    def is_word(self, text: str, *kinds: str) -> bool:
        return any(folded(text) in self._words[kind] for kind in kinds)

    def starts_with(self, text: str, *kinds: str) -> bool:
        return self.is_word(text[:_LONGEST], *kinds) or self.is_word("".join(words_of(text)[:1]), *kinds)

    def _heading(self, text: str) -> Heading:
        if not text or len(text) > _LONGEST:
            return Heading(text)
        plain = _CAMEL.sub(" ", _normal(text))
        if (glued := re.fullmatch(r"(.+[a-z])([kmg]wh?)", plain, re.IGNORECASE)) and self.field(glued[1]):
            plain = f"{glued[1]} {glued[2]}"
        says, rest = self._statements(plain, is_heading=True)
        if folded(_BRACKETS.sub("", plain)) in ("kw", "kwh", *map(folded, self.fields)):
            # In 'kwh (Wh)', the first word is only the column's name.
            units = [said for said in says if said[0] == "unit"]
            says = [said for said in says if said[0] != "unit"] + units[-1:]
        remarks = [
            remark.strip()
            for remark in _BRACKETS.findall(rest)
            if not all(self.is_word(word, "filler", "local") for word in words_of(remark))
        ]
        field, rank = None, FALLBACK
        for name, unread in ((plain, []), (rest, []), *((_BRACKETS.sub(" ", own), remarks) for own in (rest, plain))):
            field, rank = self._named(name, says)
            if field:
                says += [_remark(text) for text in unread if not self.is_word(text, "cumulative")]
                break
        is_cumulative = any(self.is_word(word, "cumulative") for word in words_of(rest) if folded(word) != "register")
        if is_cumulative and field in (None, "quantity", "consumption") and "reading" in self.fields:
            field = "reading"
        return Heading(text, field, rank, tuple(says))

    def _named(self, name: str, says: list[tuple[str, str]]) -> tuple[str | None, int]:
        """The field and its rank. A heading that is nothing but a unit or a zone names one too."""
        if field := self._names.get(folded(name)):
            return field, TRANSLATION if folded(name) in self._translations else NAME
        if self.is_timed and (field := self._time_field(name)):
            return field, TRANSLATION
        if folded(name):
            return self._fallbacks.get(folded(name)), FALLBACK
        if units := [words for topic, words in says if topic == "unit"]:
            return self.value if all(map(self.tables.unit_named, units)) else None, FALLBACK
        return "time" if self.is_timed and "zone" in dict(says) else None, FALLBACK

    def _time_field(self, text: str) -> str | None:
        """From its words, as in 'Van (datum)' or 'Timestamp (interval end)'."""
        words = [word for word in words_of(text) if not self.is_word(word, "filler", "local")]
        kinds = {self.field(word) for word in words}
        if len(words) == 1 and (glued := re.fullmatch("(start|end|interval|period)(time|start|end)", folded(words[0]))):
            kinds = set(map(self.field, glued.groups()))
        if not kinds or not kinds <= set(TIMES) or (len(words) == 1 and folded(words[0]) in self._fallbacks):
            return "time" if self.is_word(text, "local") else None
        is_day = "time" not in kinds and "date" in kinds
        sides = [side for side in ("start", "end") if kinds & {side, f"{side}_date"}]
        if len(sides) != 1:
            return "date" if is_day else "time"
        return f"{sides[0]}_date" if is_day or kinds == {f"{sides[0]}_date"} else sides[0]

    def title(self, text: str) -> Says:
        """What free text above or below the table states, such as 'All values in kW'."""
        text = _normal(text[:1000])
        says = self._statements(text, is_heading=False)[0]
        plain = _BEFORE_DATE.sub("", text)  # 'Period end: 28.02.2027' says nothing of the stamps
        says += [("stamps", side) for side in ("start", "end") if self._has_phrase(plain, f"{side}_stamps")]
        names_end = "stamps" not in dict(says) and any(self.is_word(word, "end") for word in words_of(plain))
        if _SCALE.search(text) or (self.is_timed and (names_end or self._has_phrase(text, "standard_time"))):
            says.append(("unclear", text))
        says += [("injection", word) for word in words_of(text) if self.field(word) == "injection"]
        return tuple(says)

    def _has_phrase(self, text: str, kind: str) -> bool:
        whole = folded(text)
        return any(phrase in whole for phrase in self._words[kind])

    def _statements(self, text: str, *, is_heading: bool) -> tuple[list[tuple[str, str]], str]:
        """Also gives the text without them."""
        says: list[tuple[str, str]] = []

        def zone(match: re.Match[str]) -> str:
            if not re.search(r"[0-9]:[0-9]{2} ?\(?$", match.string[: match.start()]):  # that is one time's own zone
                says.append(("zone", match[0]))
            return " "

        def date_format(match: re.Match[str]) -> str:
            if (first := match[0][0].lower()) not in "yh":
                says.append(("dates", "month first" if first == "m" else "day first"))
            return " "

        def resolution(match: re.Match[str]) -> str:
            says.append(("resolution", re.sub("[_-]", " ", match[0])))
            return " "

        def unit(match: re.Match[str]) -> str:
            if not (match[1] or self.tables.unit_named(match[0])):
                return match[0]
            before, after = match.string[: match.start()], match.string[match.end() :]
            if re.search(r"[0-9] ?$", before) and not is_heading:  # a rating, as in 'PV plant, 500 kW'
                return match[0]
            is_alone, is_last = not folded(before + after), not folded(_BRACKETS.sub("", after))
            if match[1] and not (is_heading and (is_alone or _LEADS_IN.search(before) or "var" in match[1].lower())):
                says.extend([("mention", match[0])] if _LEADS_IN.search(before) else [])
                if not (is_heading and self.field(before + after)):
                    return match[0]
            # 'KW Nord' is a power station, and 'Hall W' a building.
            is_named = is_heading and (
                bool(self.field(before + after))
                or (len(match[0]) > 1 and not re.search(r"[0-9] ?$", before) and (is_last or match[0][-1] in "hH"))
            )
            ends_title = is_last and len(match[0]) > 1 and (match[0][-1] in "hH" or before.endswith(("- ", ", ")))
            is_firm = match[1] or is_alone or is_named or _LEADS_IN.search(before) or (ends_title and not is_heading)
            if before.endswith("/") and not is_named:  # a price
                return match[0]
            says.append(("unit" if is_firm else "mention", match[0]))
            return "\0" if is_firm else match[0]

        text = _RESOLUTION.sub(resolution, _DATE_FORMAT.sub(date_format, _ZONE.sub(zone, text)))
        text = re.sub(r"(?i)(?:(?<![^\W_])(?:in|en|i)[\s_]+)?\0(?:\s*(?:/|per\b))?", " ", _TOKEN.sub(unit, text))
        if is_heading and any(self.is_word(word, "local") for word in words_of(text)):
            says.append(("local", ""))
        return says, text

    def is_statement(self, text: str) -> bool:
        """Whether it is nothing but a unit, a zone or a date's format."""
        says, rest = self._statements(_normal(text[:_LONGEST]), is_heading=True)
        return bool(says) and (not folded(rest) or self.is_word(rest, "local"))

    def is_label(self, text: str) -> bool:
        """Whether it can stand before a value in a row above the table."""
        field = self.heading(text).field
        return field not in (None, *VALUES, "kw") and not is_time_like(text)


def _normal(text: str) -> str:
    """'k Wh' must not pass for Wh, nor 'kW h' for kW."""
    return _SPLIT_UNIT.sub(lambda match: re.sub(r"[\W_]", "", match[0]), unicodedata.normalize("NFKC", text))


def _remark(text: str) -> tuple[str, str]:
    """A city, as in 'start (Helsinki)', names its zone."""
    zone = f"Europe/{text.removesuffix(' time').title()}"
    return ("zone", zone) if text[0].isalpha() and is_zone(zone) else ("remark", text)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text[:_LONGEST])
