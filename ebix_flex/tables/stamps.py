"""A table's times: from one column or several, in the zone that the table states, as instants."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache

from ebix_flex.tables.cells import Ambiguous
from ebix_flex.tables.headings import Heading
from ebix_flex.tables.table import Column, Statement, Table
from ebix_flex.tables.times import (
    CLOCK_ONLY,
    NO_ZONE,
    DayOrder,
    Zone,
    instants,
    is_time_like,
    is_zone,
    only,
    own_instants,
    whole_minute,
    zone_named,
)
from ebix_flex.timeseries.steps import zone_of
from ebix_flex.wording import quote

Readings = tuple[datetime, ...]  # the instants that a cell can mean

_RANGE = re.compile(r"(.*?[0-9A-Z)])(?:\s+(?:-|to|bis|à|tot|til)\s+|\s*[\u2013\u2014]\s*)([0-9].*)|(.+T.+?)/(.+T.+)")
_TIGHT_RANGE = re.compile(
    r"((?:.* )?([0-9]{1,2})[AB]?[:.]([0-9]{2})(?::00)?)-(([0-9]{1,2})[AB]?[:.]([0-9]{2})(?::00)?)((?: \(?[A-Z].*)?)"
)
_ZONE_BEHIND = re.compile(r"[:.][0-9]{2}(?: ?[AP]M)? ?\(?([A-Z][\w/+:-]*|[+-][0-9:]+)\)?$")
_HOURS = re.compile(r"([0-9]{1,2})\s*[-\u2013]\s*([0-9]{1,2})(?: ?h| Uhr)?")
_MIDNIGHT = re.compile(r"0?0[:.]00(?::00)?")
_OWN_SECONDS = re.compile(r":[0-9]{2}:(?:0[2-9]|[1-4][0-9]|5[0-8])")
_SHOWN_MIDNIGHT = re.compile(r"[T ]0?0:00(?::00)?$")
_SECOND = timedelta(seconds=1)


def split_range(cell: str, *, is_tight: bool = True) -> tuple[str, str] | None:
    if len(cell) > 120:
        return None
    if match := _HOURS.fullmatch(cell):
        return f"{match[1]}:00", f"{match[2]}:00"
    if is_tight and (match := _TIGHT_RANGE.fullmatch(cell)):
        start, end = match[1], match[4] + match[7]
    elif ":" in cell and (match := _RANGE.fullmatch(cell)):
        start, end = match[1] or match[3], match[2] or match[4]
    else:
        return None
    zones = [found[1] if (found := _ZONE_BEHIND.search(side)) else "" for side in (start, end)]
    if all(zones) or not is_zone(zone := "".join(zones)):
        return start, end
    # One side's zone holds for both. The clocks may change between them, so CET stands for its place.
    shared = f" {zone_named(zone).place if zone_named(zone).season is not None else zone}"
    return start + shared * (not zones[0]), end + shared * (not zones[1])


def _are_ranges(cells: set[str]) -> bool:
    """In '2027-02-13 00:00-01:00', the last part could also be an offset."""
    matches = [match for cell in cells if (match := _TIGHT_RANGE.fullmatch(cell[:120]))]
    lengths = [(60 * (int(match[5]) - int(match[2])) + int(match[6]) - int(match[3])) % 1440 for match in matches]
    is_clock = all(" " not in match[1] for match in matches)
    return is_clock or 2 * sum(0 < minutes <= 60 for minutes in lengths) > len(lengths)


def time_columns(table: Table) -> tuple[Column | None, Column | None, bool]:
    """The starts and the ends, each with its day. The flag says that the only column does not name its end."""
    _prefer_utc(table)
    start, end = table.column("start"), table.column("end")
    day = table.candidates("start_date")[:1] or table.candidates("date")[:1]
    if start and not _has_clock(start) and not end and any(map(_is_clock, table.candidates("time"))):
        day, start = [start], table.column("time")
    is_neutral = False
    times = table.candidates("time")
    # A column such as 'Hour' adds nothing to full times in another.
    is_spare = (
        times and times[0].heading.is_fallback and (end or (day and _has_clock(day[0]) and not _is_midnights(day[0])))
    )
    if not start and times and not is_spare:
        start = table.column("time")
        is_neutral = not (day and day[0].heading.field == "start_date" and _is_clock(times[0]))
    if not start and day and not (end and day[0].heading.field == "date"):
        start = table.column(str(day[0].heading.field))
        is_neutral = day[0].heading.field == "date"
        end = end or table.column("end_date")
    if start and not end:
        is_tight = _are_ranges(set(start.cells[:1000]))
        if split_range(_first(start), is_tight=is_tight):
            distinct = set(start.cells)
            parts = {cell: split_range(cell, is_tight=is_tight) or (cell, "") for cell in distinct}
            start, end = (replace(start, cells=[parts[cell][side] for cell in start.cells]) for side in (0, 1))
    days = _days(table, day[0] if day else None) if any(map(_is_clock, filter(None, (start, end)))) else None
    if start and _is_clock(start) and days:
        start = _dated(start, days, is_end=False)
    if end and _is_clock(end):
        if own := table.column("end_date"):
            end = _dated(end, own, is_end=False)
        elif start and not _is_clock(start):
            end = _dated(end, replace(start, cells=_day_parts(start)), is_end=True)
        elif days:
            end = _dated(end, days, is_end=False)
    return start, end, is_neutral and not end


def _prefer_utc(table: Table) -> None:
    """Some exports give each time twice, in UTC and in local time."""
    for name in ("start", "end", "time"):
        found = [column for column in table.columns if column.heading.field == name and not column.is_chosen]
        if len(found) == 2 and sum(is_utc := [column.heading.on("zone") == ["UTC"] for column in found]) == 1:
            other = found[is_utc.index(False)]
            other.heading = replace(other.heading, field="remark")


def _first(column: Column) -> str:
    return next(filter(None, column.cells), "")


def _is_clock(column: Column) -> bool:
    return bool(CLOCK_ONLY.fullmatch((split_range(_first(column)) or [_first(column)])[0])) and not _is_day(
        _first(column)
    )


def _is_day(cell: str) -> bool:
    return bool(re.match(r"[0-9]{1,2}\.[0-9]{1,2}\.[0-9]", cell))


def _has_clock(column: Column) -> bool:
    return any(":" in cell for cell in column.cells[:3])


def _is_midnights(column: Column) -> bool:
    return all(_SHOWN_MIDNIGHT.search(cell) for cell in set(column.cells))


def _day_parts(column: Column) -> list[str]:
    days = {cell: re.sub(r"(?:T|,?\s+)[0-9]{1,2}[AB]?[:.][0-9]{2}.*", "", cell) for cell in set(column.cells)}
    return [days[cell] for cell in column.cells]


def days_of(table: Table) -> Column | None:
    """The day of each row, from a column or from a row above."""
    return _days(table, next(iter(table.candidates("start_date") or table.candidates("date")), None))


def _days(table: Table, column: Column | None) -> Column | None:
    if column is None:
        stated = [item for item in table.stated("date") or table.stated("start_date") if is_time_like(item.words)]
        day = table.agreed(stated, lambda text: _SHOWN_MIDNIGHT.sub("", text))
        return Column(-1, Heading("date", "date"), [day] * len(table.lines)) if day else None
    column = table.column(str(column.heading.field)) or column
    days, last = [], ""
    for cell in column.cells:  # a day may be written only in its first row
        days.append(last := cell or last)
    return replace(column, cells=days)


def _dated(clocks: Column, days: Column, *, is_end: bool) -> Column:
    """With `is_end`, the days are those of the starts, so that 00:00 is the following midnight."""

    @cache
    def joined(day: str, clock: str) -> str:
        if not day or not CLOCK_ONLY.fullmatch(clock):
            return clock
        return f"{_SHOWN_MIDNIGHT.sub('', day)} {'24:00' if is_end and _MIDNIGHT.fullmatch(clock) else clock}"

    heading = replace(clocks.heading, says=clocks.heading.says + days.heading.says)
    return replace(clocks, cells=list(map(joined, days.cells, clocks.cells)), heading=heading, is_joined=True)


class Clock:
    """Reads the cells of time columns."""

    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self._table, self._columns = table, columns
        stated = table.agreed([item for column in columns for item in table.stated("dates", column)], str)
        order = stated or table.export.get("dates")
        cells = {cell for column in columns for cell in column.cells}
        self.order = DayOrder.of(cells, None if order is None else order == "day first")
        if stated and self.order.day_first != (stated == "day first"):
            raise table.refusal("table.ambiguous", f"The heading says that dates have the {stated}, but some do not.")
        self._has_seconds = any(map(_OWN_SECONDS.search, {cell for column in columns[:2] for cell in column.cells}))
        self.zone: tzinfo = table.options.zone or UTC  # in which the rows were last read

    def readings(self, column: Column) -> list[Readings | None]:
        """Each row's instants. None stands for a cell that has been complained about."""
        table = self._table
        for remark in column.heading.on("remark"):
            table.warn(
                f"{quote(remark)} in the heading {column.name()} (row {table.header_line}) is not understood. "
                "If it names a zone, give --zone; if it says that the times end their steps, give --stamps end."
            )
        return table.read_all(self.with_zones(column), self.parser(column), required=True)

    def with_zones(self, column: Column) -> Column:
        """With each row's own zone behind its time, if a column gives one."""
        if not (zones := self._table.cells("zone")):
            return column
        shared = next(iter(filled)) if len(filled := set(zones) - {""}) == 1 else ""
        joined = cache(lambda cell, zone: f"{cell} | {zone or shared}" if cell and (zone or shared) else cell)
        return replace(column, cells=list(map(joined, column.cells, zones)))

    def instant(self, column: Column | None) -> Callable[[str], datetime]:
        """For a time that is no step's, such as when a request was made."""
        parse = self.parser(column, is_exact=True)
        return lambda cell: only(parse(cell), self.zone)

    def parser(self, column: Column | None, *, is_exact: bool = False) -> Callable[[str], Readings]:
        """With `is_exact`, a fraction of a second is meant, and no drift."""
        table, stated = self._table, self._zones(column)
        default = table.options.zone or (zone_of(name) if (name := table.export.get("zone")) else None)
        usual = zone_of(name) if (name := table.export.get("zone")) else default
        said: set[object] = set()

        def parse(cell: str) -> Readings:
            text, _, own = cell.partition(" | ")
            local, suffix = self.order.moment(text)
            if not is_exact and (local.second or local.microsecond):
                local = (local + _SECOND / 2).replace(microsecond=0) if self._has_seconds else whole_minute(local)
            own = "" if own and table.vocabulary.is_word(own, "local") else own
            found = [
                (own_instants(local, words), words, where) for words, where in ((suffix, ""), (own, "its row")) if words
            ]
            found += [
                (self._within(zone, local, item), item.words, item.where)
                for item, zone in stated
                # A zone that is named for the whole file may be that of its market, beside times in UTC.
                if not (found and suffix.upper() in ("Z", "UTC") and not item.where.startswith("the heading"))
            ]
            if not found and default is None:
                raise Ambiguous(NO_ZONE)
            if not found and default:
                self.zone, result = default, instants(local, default)
                if usual and usual is not default and instants(local, usual) != result:
                    table.warn(
                        f"such an export has its times in {usual}, but they are read in {default}, as --zone says."
                    )
                source = f"times in {default}"
            else:
                result, source = found[0][0], "times with offsets" if suffix or own else f"times in {found[0][1]}"
                self.zone = zone_named(own).place if own and len(result) != 1 else self.zone
            for others, words, where in found[1:]:
                if result and not (result := tuple(instant for instant in result if instant in others)):
                    first = f"{found[0][2] or 'it'} says {quote(found[0][1])}"
                    raise Ambiguous(f"has two zones: {first}, but {where} says {quote(words)}. Correct one.")
            if source not in said and not is_exact:
                said.add(source)
                table.say("zone", source)
            return result

        if stated:
            self.zone = stated[0][1].place
        return parse

    def _zones(self, column: Column | None) -> list[tuple[Statement, Zone]]:
        table, zones = self._table, []
        stated = table.stated("zone", column or Column(-1, Heading(""), ()))
        if column and column.heading.on("local"):
            stated = [item for item in stated if item.words.upper() != "UTC"]
        elif not stated:  # the zone in one heading also holds for the times beside it
            beside = [item for other in self._columns for item in table.stated("zone", other)]
            stated = beside if len({item.words for item in beside}) == 1 else []
        for item in stated:
            if table.vocabulary.is_word(item.words, "local"):
                continue
            try:
                zones.append((item, self._seasonal(zone_named(item.words))))
            except ValueError as error:
                problem = f"{quote(item.words)} in {item.where} {error}"
                if table.options.zone is None:
                    raise table.refusal("table.ambiguous", f"{problem} Name the zone with --zone.", item.line) from None
                table.warn(f"{problem} The times are read in {table.options.zone}, as --zone says.")
        return zones

    def _seasonal(self, zone: Zone) -> Zone:
        """For a name such as CET, --zone says whether the clocks change."""
        given = self._table.options.zone
        return Zone(given) if zone.season is not None and given and given.utcoffset(None) == zone.season else zone

    def _within(self, zone: Zone, local: datetime, stated: Statement) -> Readings:
        found = instants(local, zone.place)
        if zone.season is not None and len(found) == 1 and found[0].astimezone(zone.place).utcoffset() != zone.season:
            hours = zone.season // timedelta(hours=1)
            self._table.warn(
                f"{stated.where} says {stated.words}, which does not apply on {local.date()}, so the times are read as "
                f"local time in {zone.place}. If they are UTC+{hours} all year, give --zone Etc/GMT-{hours}.",
                "season",
            )
        return found
