"""Days, times and zones as people type them. Each error completes a sentence that starts with the value."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple, Self

from ebix_flex.documents.mappings import folded
from ebix_flex.tables.cells import Ambiguous
from ebix_flex.timeseries.steps import zone_of, zone_problem

_HOUR = timedelta(hours=1)
_MONTHS = {
    spelling: number
    for names in (
        "january february march april may june july august september october november december",
        "januar februar marz april mai juni juli august september oktober november dezember",
        "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "januar februar marts april maj juni juli augusti september oktober november desember",
    )
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:4], name[:3])
    if spelling != "jui"
} | {"mrz": 3, "mrt": 3}
_WEEKDAY = re.compile(r"[^\W\d]{2,10}\.?,? +(?=[0-9]{1,4}[-/.][0-9]|[0-9]{1,2}\.? [^\W\d]|[^\W\d]+\.? [0-9])")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_NAMED_MONTH = re.compile(r"(?:([0-9]{1,2})\.?[ -]([^\W\d]+)\.?|([^\W\d]+)\.? ([0-9]{1,2})),?[ -]([0-9]{2,4})")
# A and B mark the hour that repeats in German tables. The order of the rows says the same.
CLOCK = r"([0-9]{1,2})[AB]?[:.h]([0-9]{2})(?:[:.]([0-9]{2})(?:[.,]([0-9]{1,9}))?)?(?:\s?([AP]M)| ?[AB]| Uhr)?"
_SUFFIX = r"(?: ?\(?((?:[A-Z]{1,4}|[A-Z]+/[A-Z_/]+)?(?: ?[+-][0-9]{1,2}(?::?[0-9]{2})?)?)\)?)(?:\[[\w/]+\])?"
_MOMENT = re.compile(rf"(.+?)(?:T|,?\s+(?:klo |kl\.? )?){CLOCK}{_SUFFIX}", re.IGNORECASE)
_USUAL = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)(Z|[+-][0-9]{2}:[0-9]{2})?")
_COMPACT = re.compile(r"([0-9]{8})T?([0-9]{2})([0-9]{2})([0-9]{2})?()()(Z|[+-][0-9]{2,4})?")
CLOCK_ONLY = re.compile(CLOCK + _SUFFIX, re.IGNORECASE)
_TIME_LIKE = re.compile(
    r"[0-9]{1,4}[-/.] ?[0-9]{1,2}[-/.] ?[0-9]|[0-9]{1,2}[AB]?[:h][0-9]{2}"
    r"|(?:19|20)[0-9]{2}[01][0-9][0-3][0-9](?:T|[0-9]{0,6}$)"
)
_OFFSET = re.compile(r"(?:UTC|GMT|Z)? ?(?:([+-]) ?([0-9]{1,2})(?::?([0-5][0-9]))?)?")
_ABBREVIATIONS = {
    **dict.fromkeys(["CET", "MEZ"], ("Europe/Brussels", 1)),
    **dict.fromkeys(["CEST", "MESZ"], ("Europe/Brussels", 2)),
    "EET": ("Europe/Helsinki", 2),
    "EEST": ("Europe/Helsinki", 3),
    "WET": ("Europe/Lisbon", 0),
    "WEST": ("Europe/Lisbon", 1),
    "BST": ("Europe/London", 1),
}


class Zone(NamedTuple):
    place: tzinfo
    season: timedelta | None = None  # the offset that a name such as CET means, though people use it all year


@lru_cache(maxsize=1000)
def zone_named(text: str) -> Zone:
    name = text.strip("()[] ").replace("\u2212", "-")
    if name and (match := _OFFSET.fullmatch(name.upper())) and int(match[2] or 0) < 24:
        span = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return Zone(timezone(-span if match[1] == "-" else span) if span else UTC)
    first, *others = (part.strip() for part in name.upper().split("/"))
    if others == ["BST"] or (first in _ABBREVIATIONS and all(other in _ABBREVIATIONS for other in others)):
        place, hours = _ABBREVIATIONS[others[0] if others else first]
        return Zone(zone_of(place), None if others else hours * _HOUR)
    if "/" not in name or zone_problem(name):
        raise ValueError("is no time zone such as UTC, UTC+1, CET/CEST or Europe/Berlin.")
    return Zone(zone_of(name))


def is_zone(text: str) -> bool:
    try:
        return bool(zone_named(text)) and (text[0].isalpha() or ":" in text)
    except ValueError:
        return False


def is_time_like(cell: str) -> bool:
    """Whether it is meant as a day or a time, even if a wrong one."""
    text = _without_weekday(cell[:60])
    named = _NAMED_MONTH.match(text)
    return bool(_TIME_LIKE.match(text) or (named and folded(named[2] or named[3]) in _MONTHS))


def _without_weekday(cell: str) -> str:
    return cell[match.end() :] if (match := _WEEKDAY.match(cell)) else cell


def instants(local: datetime, zone: tzinfo) -> tuple[datetime, ...]:
    """In UTC: none in the hour that the clocks skip, and two in the hour that repeats."""
    try:
        earlier = local.replace(tzinfo=zone).astimezone(UTC)
        later = earlier if isinstance(zone, timezone) else local.replace(tzinfo=zone, fold=1).astimezone(UTC)
    except OverflowError:
        raise ValueError("is not a time such as 2027-02-01T06:00Z.") from None
    return (earlier,) if earlier == later else (earlier, later) if earlier < later else ()


def only(found: tuple[datetime, ...], zone: tzinfo | None) -> datetime:
    if not found:
        raise ValueError(f"does not exist in {zone}, where the clocks go forward.")
    if found[1:]:
        offsets = " or ".join(instant.astimezone(zone).isoformat(timespec="minutes")[16:] for instant in found)
        raise Ambiguous(f"occurs twice in {zone}, where the clocks go back. Add its offset, {offsets}.")
    return found[0]


NO_ZONE = "has no time zone. Add Z or an offset, or name the zone with --zone."


@dataclass(frozen=True)
class DayOrder:
    """Whether the table's dates put the day first, if anything proves it."""

    day_first: bool | None

    @classmethod
    def of(cls, cells: Iterable[str], default: bool | None = None) -> Self:
        matches = [match for cell in set(cells) if (match := _YEAR_LAST.match(_without_weekday(cell)))]
        proven = {int(match[1]) > 12 for match in matches if max(int(match[1]), int(match[3])) > 12}
        if proven or default is not None:
            return cls(default if not proven else proven.pop() if len(proven) == 1 else None)
        # Rows through all hours of the day that go from 01/02 to 02/02 have passed one midnight, and not a month.
        firsts, seconds = ({int(match[part]) for match in matches} for part in (1, 3))
        hours = {clock[2] for match in matches if (clock := _MOMENT.match(match.string[:100]))}
        changing = firsts if len(seconds) == 1 else seconds if len(firsts) == 1 else set()
        is_daily = len(hours) >= 24 and len(changing) > 1 and max(changing) - min(changing) == len(changing) - 1
        return cls(changing is firsts if is_daily else None)

    def day(self, cell: str) -> date:
        """A spreadsheet may show it with its midnight."""
        if _MOMENT.fullmatch(cell[:100]) and (moment := whole_minute(self.moment(cell)[0])).time() == time(0):
            return moment.date()
        return self._day(cell)

    def _day(self, cell: str) -> date:
        cell = _without_weekday(cell)
        if match := _YEAR_FIRST.fullmatch(cell):
            year, month, day = (int(part) for part in match.groups() if part)
        elif match := _YEAR_LAST.fullmatch(cell):
            year, day, month = _year(match[4], is_last=match[2] == "."), int(match[1]), int(match[3])
            if match[2] != "." and day <= 12 and (month > 12 or self.day_first is False):
                day, month = month, day
            elif match[2] != "." and day <= 12 and day != month and self.day_first is None:
                raise Ambiguous(
                    "may put the day or the month first. Write dates like 2027-02-13, "
                    "or add (dd/mm/yyyy) or (mm/dd/yyyy) to the heading."
                )
        elif (match := _NAMED_MONTH.fullmatch(cell)) and (name := folded(match[2] or match[3])) in _MONTHS:
            year, month, day = _year(match[5], is_last=True), _MONTHS[name], int(match[1] or match[4])
        elif re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", cell):
            raise Ambiguous("looks like a spreadsheet's day number. Format the column as a date and save it again.")
        elif CLOCK_ONLY.fullmatch(cell):
            raise ValueError("has no day. Add a column date, or a row above the headings such as 'date,2027-02-01'.")
        else:
            raise ValueError("is not a date such as 2027-02-01.")
        try:
            return date(year, month, day)
        except ValueError:
            raise ValueError("is not a day of the calendar.") from None

    def moment(self, cell: str) -> tuple[datetime, str]:
        """What the clock shows, and the zone or offset behind it."""
        if usual := _USUAL.fullmatch(cell):
            with suppress(ValueError):
                return datetime.fromisoformat(usual[1]), usual[2] or ""
        if not (match := len(cell) < 100 and (_MOMENT.fullmatch(cell) or _COMPACT.fullmatch(cell))):
            return datetime.combine(self._day(cell), time(0)), ""
        day, (hour, minute, second) = self._day(match[1]), (int(part or 0) for part in match.groups()[1:4])
        if match[6] and hour <= 12:
            hour = hour % 12 + (12 if match[6].upper() == "PM" else 0)
        try:
            is_day_end = (hour, minute, second) == (24, 0, 0)
            clock = time(0 if is_day_end else hour, minute, second, int((match[5] or "").ljust(6, "0")[:6]))
            return datetime.combine(day + timedelta(days=is_day_end), clock), match[7] or ""
        except (ValueError, OverflowError):
            raise ValueError("is not a time such as 2027-02-01T06:00Z.") from None

    def instant(self, cell: str, zone: tzinfo | None) -> datetime:
        """In UTC. A time without an offset is local time in `zone`."""
        local, suffix = self.moment(cell)
        if suffix:
            return only(own_instants(local, suffix), zone_named(suffix).place)
        if zone is None:
            raise Ambiguous(NO_ZONE)
        return only(instants(local, zone), zone)


def own_instants(local: datetime, suffix: str) -> tuple[datetime, ...]:
    """Of a time that names its own zone or offset."""
    try:
        zone = zone_named(suffix)
    except ValueError:
        raise ValueError("ends in no known time zone. Write an offset such as +01:00.") from None
    if zone.season is None:
        return instants(local, zone.place)
    (instant,) = instants(local, timezone(zone.season))
    # At the very moment of a change, either name is right.
    if all((instant - margin).astimezone(zone.place).utcoffset() != zone.season for margin in (0 * _HOUR, _HOUR / 60)):
        raise Ambiguous(f"says {suffix}, which does not apply on that day. Write an offset such as +01:00.")
    return (instant,)


def whole_minute(moment: datetime) -> datetime:
    """Undoes a spreadsheet's drift, which makes 00:14:59.999 of 00:15."""
    if moment.second in (0, 1, 59) and (moment.second or moment.microsecond) and moment.year < 9999:
        return (moment + timedelta(seconds=1)).replace(second=0, microsecond=0)
    return moment


def _year(text: str, *, is_last: bool) -> int:
    """`is_last` says that nobody puts the year first in such a date, as in 13.02.27."""
    if len(text) == 2 and is_last and text < "70":
        return 2000 + int(text)
    if len(text) < 4:
        raise Ambiguous("has a year of two digits, which leaves the day or the century open. Write it like 2027-02-01.")
    return int(text)
