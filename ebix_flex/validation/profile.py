"""A market profile: the local rules of one market, from a small TOML file."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo
from pathlib import Path
from typing import Any, Literal, Self

from ebix_flex.errors import UnusableFile
from ebix_flex.steps import DEFAULT_ZONE, is_positive, zone_of
from ebix_flex.validation.catalogue import ADJUSTABLE, RULES
from ebix_flex.wording import did_you_mean, quote
from ebix_flex.xml.lexical import Duration

Level = Literal["error", "warning", "off"]

_DAILY_GATE = re.compile(r"D([+-][0-9]{1,3})? ([0-9]{2}:[0-9]{2})")
_CODE = re.compile(r"[A-Za-z0-9_.-]+")


@dataclass(frozen=True)
class DailyGate:
    """Closes for a whole day at a local time, `days` from the day of delivery."""

    days: int
    at: time

    def closes(self, delivery: datetime, zone: tzinfo) -> datetime:
        day = delivery.astimezone(zone).date() + timedelta(days=self.days)
        return datetime.combine(day, self.at, zone).astimezone(UTC)


Gate = DailyGate | timedelta  # or a lead time before each step


@dataclass(frozen=True, kw_only=True)
class MarketProfile:
    """A market's local rules. Make one with `load`; without a profile they are all off."""

    time_zone: str = DEFAULT_ZONE
    resolutions: tuple[Duration, ...] = ()
    max_decimals: int | None = None
    one_document_per_day: bool = False
    codes: Mapping[str, frozenset[str]] = field(default_factory=dict)
    gate_closure: Mapping[str, Gate] = field(default_factory=dict)
    severity: Mapping[str, Level] = field(default_factory=dict)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Raises `UnusableFile`, naming every mistake in the file."""
        from ebix_flex.tomlfile import read_toml

        values, problems = {}, []
        for key, given in read_toml(Path(path)).items():
            try:
                if key not in _READERS:
                    raise ValueError(f"There is no such key.{did_you_mean(key, _READERS)}")
                values[key] = _READERS[key](given)
            except ValueError as error:
                problems.append(f"{key}: {error}")
        if problems:
            raise UnusableFile("\n  ".join([f"The market profile {path} cannot be used:", *problems]))
        return cls(**values)

    @property
    def zone(self) -> tzinfo:
        return zone_of(self.time_zone)


NO_PROFILE = MarketProfile()


def code_list_key(name: str) -> str:
    """The same for ReasonCodeTypeList, ReasonCode and reason_code."""
    return re.sub("(type)*(list)?$", "", name.replace("_", "").casefold())


def _typed(given: Any, kind: type, example: str) -> Any:
    if type(given) is not kind:
        raise ValueError(f"{quote(given)} does not fit here. Write it like {example}.")
    return given


def _time_zone(given: Any) -> str:
    zone_of(name := _typed(given, str, '"Europe/Oslo"'))
    return str(name)


def _duration(given: Any) -> Duration:
    try:
        return Duration.parse(_typed(given, str, '"PT15M"'))
    except ValueError:
        raise ValueError(f'{quote(given)} is not a duration such as "PT15M".') from None


def _resolutions(given: Any) -> tuple[Duration, ...]:
    found = tuple(map(_duration, _typed(given, list, '["PT15M", "PT60M"]')))
    if not found or not all(map(is_positive, found)):
        raise ValueError("List at least one resolution, each above zero.")
    return found


def _decimals(given: Any) -> int:
    if _typed(given, int, "3") < 0:
        raise ValueError("It cannot be below 0.")
    return int(given)


def _codes(given: Any) -> dict[str, frozenset[str]]:
    from ebix_flex.documents.entsoe.codes import CODE_LISTS, OTHER_LISTS

    names = [*CODE_LISTS, *OTHER_LISTS]
    found: dict[str, frozenset[str]] = {}
    for name, codes in _typed(given, dict, '[codes] and then ReasonCode = ["Z64"]').items():
        key = code_list_key(name)
        if key not in map(code_list_key, names):
            raise ValueError(f"ENTSO-E has no code list {quote(name)}.{did_you_mean(name, names)}")
        for code in _typed(codes, list, '["Z64", "Z65"]'):
            if not _CODE.fullmatch(_typed(code, str, '"Z64"')):
                raise ValueError(f"{quote(code)} is not a code.")
        found[key] = found.get(key, frozenset()) | frozenset(codes)
    return found


def _gates(given: Any) -> dict[str, Gate]:
    found: dict[str, Gate] = {}
    for process, text in _typed(given, dict, '[gate_closure] and then A01 = "D-1 14:30"').items():
        if not re.fullmatch("[A-Z][0-9]{2}|default", process):
            raise ValueError(f"{quote(process)} is neither a process type, such as A01, nor default.")
        try:
            daily = _DAILY_GATE.fullmatch(_typed(text, str, ""))
            gate = DailyGate(int(daily[1] or 0), time.fromisoformat(daily[2])) if daily else _duration(text).fixed()
            if isinstance(gate, timedelta) and gate < timedelta(0):
                raise ValueError("a lead time has no sign")
            found[process] = gate
        except ValueError:
            raise ValueError(
                f'{quote(text)} is neither a time like "D-1 14:30" nor a lead time like "PT45M".'
            ) from None
    return found


def _severities(given: Any, prefix: str = "") -> dict[str, Level]:
    found: dict[str, Level] = {}
    for name, level in _typed(given, dict, '[severity] and then "id.eic" = "warning"').items():
        key = prefix + name
        if isinstance(level, dict):  # TOML reads an unquoted id.eic as a table
            found |= _severities(level, f"{key}.")
        elif key not in RULES:
            raise ValueError(f"There is no rule {quote(key)}.{did_you_mean(key, RULES)}")
        elif RULES[key].group not in ADJUSTABLE:
            raise ValueError(f"The severity of {key} is fixed. National codes go under [codes].")
        elif level not in ("error", "warning", "off"):
            raise ValueError(f'{key} is {quote(level)}, but must be "error", "warning" or "off".')
        else:
            found[key] = level
    return found


_READERS: dict[str, Callable[[Any], Any]] = {
    "time_zone": _time_zone,
    "resolutions": _resolutions,
    "max_decimals": _decimals,
    "one_document_per_day": lambda given: _typed(given, bool, "true"),
    "codes": _codes,
    "gate_closure": _gates,
    "severity": _severities,
}
