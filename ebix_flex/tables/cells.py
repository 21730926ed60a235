"""Numbers, durations and IDs as people type them. Each error completes a sentence that starts with the value."""

import re
from collections.abc import Callable, Iterable
from datetime import timedelta
from decimal import Decimal
from functools import cached_property

from ebix_flex.documents.mappings import folded
from ebix_flex.xml.lexical import Duration, parse_timedelta

Record = tuple[int, list[str]]  # a row's line and its cells


class Ambiguous(ValueError):
    """The value can be read in two ways, and nothing else in the table says which."""


class Typed(str):
    """A workbook's number. Its point is a decimal point, whatever the cells of text use."""


class Merged(str):
    """The value of a workbook's cell further left, which is merged with this one."""


UNCALCULATED = "#UNCALCULATED!"  # stands for a workbook's formula that has no stored result
_FAULT = re.compile(r"#(?:N/A|NV|N/B|DIV/0!|[A-ZÉ]{3,12}[!?]|##+)")
_NO_VALUE = frozenset(["", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "n/e", "nan", "null", "none"])

_GROUPING = re.compile(r"(?<=[0-9])[ '\u00a0\u2009\u202f\u2019](?=[0-9]{3}(?![0-9]))")
_PATTERNS = {
    mark: rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    r"(?:[eE][+-]?[0-9]{1,2})?"
    for mark, other in (".,", ",.")
}
_FORMS = {mark: re.compile(pattern) for mark, pattern in _PATTERNS.items()}
_PROOFS = {
    mark: re.compile(f"^(?!{_PATTERNS[other]}$){_PATTERNS[mark]}$", re.MULTILINE) for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:([.,])[0-9]{1,30})?")
MARK_NAMES = {".": "point", ",": "comma"}
_ENOUGH_ALIKE = 4
_WITH_UNIT = re.compile(r"(.*?[0-9.,])\s*([^\W\d]+(?:/[^\W\d]+)?)")
_SECONDS = {"s": 1, "sec": 1, "h": 3600, "hour": 3600, "hours": 3600, "std": 3600} | dict.fromkeys(
    ["min", "mins", "minute", "minutes", "minuten", "minutos", "minutter", "minuter"], 60
)
_NAMED_STEPS = {
    **dict.fromkeys(["hour", "hourly", "stunde", "stundlich", "heure", "uur", "hora", "time", "timme", "tunti"], "60"),
    **dict.fromkeys(["halfhour", "halfhourly"], "30"),
    **dict.fromkeys(["quarterhour", "quarterhourly", "viertelstunde", "kwartier", "kvarter", "vartti"], "15"),
}


def _ungrouped(text: str) -> str:
    return _GROUPING.sub("", text).replace("\u2212", "-")


def split_unit(cell: str) -> tuple[str, str]:
    """The number, and the unit behind it."""
    match = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() and len(cell) < 200 else None
    return (type(cell)(match[1]), match[2]) if match else (cell, "")


def is_number(cell: str) -> bool:
    text = _ungrouped(split_unit(cell)[0])
    return len(text) < 200 and any(form.fullmatch(text) for form in _FORMS.values())


def is_no_value(cell: str) -> bool:
    return cell.lower() in _NO_VALUE


class NumberStyle:
    """Which mark some numbers use for decimals. `given` is the user's word, and `usual` that of a known export."""

    def __init__(
        self,
        cells: Callable[[], Iterable[str]] = tuple,
        delimiter: str = "",
        given: str | None = None,
        usual: str | None = None,
    ) -> None:
        self._cells, self._delimiter, self._given, self._usual = cells, delimiter, given, usual
        self.assumed: str | None = None  # the mark, if a value needed it and none proved it

    @cached_property
    def _mark(self) -> str | None:
        """For a number such as 1,250, which can be read with either."""
        cells = [cell for cell in self._cells() if not isinstance(cell, Typed) and not is_no_value(cell)]
        distinct = {split_unit(cell)[0] for cell in set(cells) if len(cell) < 200}
        text = _ungrouped("\n".join(distinct))
        if proven := [mark for mark, proof in _PROOFS.items() if proof.search(text)]:
            return None if proven[1:] else proven[0]
        # Thousands separators would not stand in every single number.
        all_alike = len(cells) >= _ENOUGH_ALIKE and all("," in cell or cell == "0" for cell in distinct)
        if "," not in text:
            self.assumed = "." if self._delimiter == "," else None
        elif "." not in text and (self._usual == "," or (self._delimiter == ";" and all_alike)):
            self.assumed = ","
        return self.assumed

    def parse(self, cell: str) -> Decimal:
        if isinstance(cell, Typed) and not cell[-1].isalpha():
            return Decimal(cell)
        if (plain := _PLAIN.fullmatch(cell)) and (not plain[1] or plain[1] == (self._given or self._mark)):
            return Decimal(cell.replace(",", "."))
        text = _ungrouped(cell)
        fitting = [mark for mark, form in _FORMS.items() if len(text) <= 200 and form.fullmatch(text)]
        if not fitting:
            raise ValueError("is not a number.")
        if self._given and self._given not in fitting:
            raise ValueError(f"has no decimal {MARK_NAMES[self._given]}, as --decimal says.")
        mark = fitting[0]
        if len(fitting) > 1 and (written := next((char for char in text if char in MARK_NAMES), None)):
            if not (settled := self._given or self._mark):
                whole, decimal = text.replace(written, ""), Decimal(text.replace(written, ".")).normalize()
                raise Ambiguous(
                    f"may be {whole} or {decimal:f}: the {MARK_NAMES[written]} can mark thousands or decimals. "
                    "Name the decimal mark with --decimal."
                )
            mark = settled
        return Decimal(text.replace("," if mark == "." else ".", "").replace(mark, "."))


def duration(cell: str, heading_unit: str = "") -> timedelta:
    text, unit = split_unit(cell)
    try:
        if cell[:1] in "Pp":
            return parse_timedelta(cell.upper())
        if clock := re.fullmatch(r"([0-9]{1,5}):([0-5][0-9]):([0-5][0-9])", cell):
            return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=int(clock[3]))
        if re.fullmatch(r"[0-9]{1,6}([.,][0-9]{1,2})?", text):
            return timedelta(seconds=float(text.replace(",", ".")) * _SECONDS[(unit or heading_unit).lower()])
    except (ValueError, KeyError):
        pass
    raise ValueError("is not a duration such as PT15M or 15 min.")


def resolution(cell: str, unit: str = "min") -> Duration:
    text = _NAMED_STEPS.get(folded(cell), cell + ":00" * (cell.count(":") == 1))
    try:
        found = Duration.parse(text.upper()) if text[:1] in "Pp" else Duration.of(duration(text, unit))
    except ValueError:
        found = Duration()
    if found.months <= 0 and found.days <= 0 and found.time <= timedelta(0):
        raise ValueError("is not a duration such as PT15M.")
    return found


def refuse_fault(cell: str) -> None:
    """Such as #N/A, which would pass for a name or an ID."""
    if cell == UNCALCULATED:
        raise ValueError("stands for a formula without a stored result. Open the workbook and save it again.")
    if _FAULT.fullmatch(cell):
        raise ValueError("is a spreadsheet's error value. Correct the cell.")


def identifier(cell: str) -> str:
    if re.fullmatch(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2}", cell):
        raise Ambiguous("is an ID that a spreadsheet has rounded. Format the column as text and enter it again.")
    return str(cell)
