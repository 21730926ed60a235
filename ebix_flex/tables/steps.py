"""When each row of a series starts and ends, from whatever times the table gives."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import groupby
from operator import le, sub
from typing import NamedTuple

from ebix_flex.tables.cells import is_no_value, resolution
from ebix_flex.tables.clock_changes import Side, settled
from ebix_flex.tables.doubts import far_year
from ebix_flex.tables.headings import FALLBACK, words_of
from ebix_flex.tables.numbered_steps import numbered_steps
from ebix_flex.tables.stamps import Clock, days_of, time_columns
from ebix_flex.tables.table import Statement, Table
from ebix_flex.timeseries.steps import after, hours
from ebix_flex.validation.rules.metering import is_meter_step
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import Duration, format_minute

_MINUTE, _HOUR, _DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
_CALENDAR = {range(23, 26): "P1D", range(167, 170): "P7D", range(671, 746): "P1M"}  # by their hours
_YEARS = range(1900, 3000)
_LENGTH = re.compile(r"(PT)?(5|10|15|30|60|1H) ?(M|min)?")
_SETTLE = "add a column resolution or end, or name one with --column."


class Steps(NamedTuple):
    """In time order."""

    rows: list[int]
    starts: list[datetime]
    ends: list[datetime]

    @classmethod
    def of(cls, steps: Sequence[tuple[int, datetime, datetime]] = ()) -> "Steps":
        return cls([step[0] for step in steps], [step[1] for step in steps], [step[2] for step in steps])


def _resolutions(table: Table) -> Sequence[Duration | None]:
    for other in table.columns:  # beside full times, a column 'Interval' that is 15 throughout gives their length
        is_spare = other.heading.field == "time" and not other.is_used and len(table.lines) > 1
        if is_spare and len(set(other.cells)) == 1 and _LENGTH.fullmatch(other.cells[0]):
            other.heading = replace(other.heading, field="resolution")
    unit = next((text for column in table.candidates("resolution") for text in column.heading.on("remark")), "min")
    table.set_aside_unless("resolution", lambda cell: resolution(cell, unit).time <= _DAY / 2, FALLBACK)
    if not (column := table.column("resolution")):
        return ()
    return table.read_all(column, lambda cell: None if is_no_value(cell) else resolution(cell, unit))


class Timeline:
    """The table's times, from which it makes each series' steps."""

    def __init__(self, table: Table, *, are_readings: bool = False) -> None:
        """With `are_readings`, each row is a moment, and its step lasts until the next."""
        self._table, self.are_readings = table, are_readings
        start, end, is_neutral = time_columns(table)
        if (column := start or end) is None:
            raise table.lacking("start")
        self.column, self._is_neutral = column, is_neutral
        self._days = days_of(table) if all(cell.isdecimal() for cell in set(column.cells) if cell) and not end else None
        self.clock = Clock(table, [self._days] if self._days else list(filter(None, (start, end))))
        self._resolutions = _resolutions(table)
        self._stated = self._stated_stamps(has_start=bool(start)) if not (start and end) or are_readings else None
        self.stamps = self._stated or table.export.get("stamps") or self._guessed_stamps()
        if start and end and are_readings:
            if self._stated is None:
                text = "The rows have a start and an end. Say with --stamps at which of them the meter was read."
                raise table.refusal("table.ambiguous", text)
            self.column, start, end = (start, start, None) if self._stated == "start" else (end, None, end)
        if are_readings:
            self.stamps = "start"
        if start and end:
            self._sides = [Side(self.clock, start, is_end=False), Side(self.clock, end, is_end=True)]
            table.say("stamps", "a start and an end")
        elif self._days:
            self._sides = []
            table.say("stamps", "numbered steps")
        else:
            self._sides = [Side(self.clock, self.column, is_end=self.stamps == "end")]
            table.say("stamps", f"each time {'ends' if self.stamps == 'end' else 'starts'} its step")

    def _stated_stamps(self, *, has_start: bool) -> str | None:
        table = self._table

        def side(text: str) -> str:
            found = {table.vocabulary.field(word) for word in words_of(text)} & {"start", "end"}
            if len(found) != 1:
                raise ValueError("is neither start nor end.")
            return str(found.pop())

        stated = table.stated("stamps")
        if not self._is_neutral and not (has_start and table.candidates("end")):
            own = Statement("stamps", "start" if has_start else "end", f"the heading {self.column.name()}")
            if stated and (word := table.agreed(stated, side)) != own.words:
                text = (
                    f"{stated[0].where} says that each time is a step's {word}, but {own.where} says its {own.words}. "
                    f"If the heading is wrong, give --column {quote(f'{word}={self.column.heading.text}')}."
                )
                raise table.refusal("table.ambiguous", text[0].upper() + text[1:], stated[0].line)
            return own.words
        return table.agreed(stated, side)

    def _guessed_stamps(self) -> str:
        """No step starts at 24:00."""
        clocks = {
            match[1]
            for cell in (set(self.column.cells) if self._is_neutral else ())
            if (match := re.search(r"[T ](24|0?0)[:.]00(?::00)?(?![:.]?[0-9])", cell))
        }
        return "end" if self._is_neutral and clocks == {"24"} else "start"

    def resolution_of(self, row: int) -> Duration | None:
        return self._resolutions[row] if self._resolutions else None

    def steps(self, rows: list[int], stated: Sequence[Statement], amount: Callable[[int], object]) -> Steps:
        """Of one series. `stated` is what is said of its resolution, and `amount` gives a row's value."""
        table = self._table
        stated = [*stated, *(item for item in table.stated("resolution", self.column) if item.at is None)]
        given = table.agreed(stated, resolution)
        if self._days:
            step = given or self.resolution_of(rows[0])
            return Steps.of(
                numbered_steps(table, self.clock, self.column, self._days, rows, step, self._stated, amount)
            )
        if len(self._sides) == 1:
            self._mend_midnights(rows)
        rows, times = settled(table, self.clock, self._sides, rows, amount)
        far_year(table, self.column, rows, times[0])
        if not all(map(le, times[0], times[0][1:])):
            order = sorted(range(len(rows)), key=times[0].__getitem__)
            rows, times = [rows[at] for at in order], [[own[at] for at in order] for own in times]
        if not rows:
            return Steps.of()
        if len(times) == 2:
            return self._with_ends(Steps(rows, *times))
        for row, stamp in ((rows[0], times[0][0]), (rows[-1], times[0][-1])):
            if stamp.year not in _YEARS:
                table.complain(row, self.column, f"It is not in the years {_YEARS[0]} to {_YEARS[-1]}.")
                return Steps.of()
        found = self._from_stamps(rows, times[0], given, stated)
        if found.rows:
            self._doubt_stamps(found)
        return found

    def _mend_midnights(self, rows: list[int]) -> None:
        """Where the day has its own column, a 00:00 that follows 23:45 of the same day is that day's end."""
        side, cells = self._sides[0], self.column.cells
        for at in range(2, len(rows)) if self.column.is_joined else ():
            first, late, early = (side.readings[row] for row in rows[at - 2 : at + 1])
            if first and late and early and first < late and 22 * _HOUR <= late[0] - early[0] < 25 * _HOUR:
                day, _, clock = cells[rows[at]].rpartition(" ")
                if clock.strip("0:.") or not cells[rows[at - 1]].startswith(f"{day} "):
                    continue
                if at + 1 < len(rows) and cells[rows[at + 1]].startswith(f"{day} "):
                    text = "The times start anew, but the day stays the same. Give each row its own day and series."
                    self._table.complain(rows[at], self.column, text)
                side.readings[rows[at]] = self.clock.parser(self.column)(f"{day} 24:00")

    def _with_ends(self, steps: Steps) -> Steps:
        if any(end.minute % 15 == 14 for end in steps.ends) and not any(start.minute % 15 for start in steps.starts):
            # 00:00 to 00:14 is a quarter-hour, unless the table counts single minutes.
            steps.ends[:] = [
                end + _MINUTE * ((end.minute % 15, end.second) == (14, 0) and end.year in _YEARS) for end in steps.ends
            ]
            self._table.say("ends", "an end such as 23:59 as the last minute of its step")
        if not any(map(le, steps.ends, steps.starts)):
            return steps
        kept = []
        for row, start, end in zip(*steps, strict=True):
            if end <= start:
                text = f"{format_minute(end)} is not after the start, {format_minute(start)}."
                self._table.complain(row, self._sides[1].column, text)
            else:
                kept.append((row, start, end))
        return Steps.of(kept)

    def _from_stamps(
        self, rows: list[int], stamps: list[datetime], given: Duration | None, stated: Sequence[Statement]
    ) -> Steps:
        table, sign = self._table, -1 if self.stamps == "end" else 1
        distances = list(map(sub, stamps[1:], stamps))
        own = [self.resolution_of(row) for row in rows] if self._resolutions else []
        shared = given or next(filter(None, own), None) or self._calendar_step(stamps, distances)
        if shared:
            try:
                pairs = zip(stamps, own or [None] * len(rows), strict=True)
                others = [after(stamp, step or shared, sign, self.clock.zone) for stamp, step in pairs]
            except OverflowError:
                raise table.refusal("table.value", f"The resolution {shared} is too long.") from None
            shortest, length = min(filter(None, distances), default=None), abs(others[0] - stamps[0])
            # A few rows may all be followed by gaps, but many are not.
            if shortest and set(others).isdisjoint(stamps) and (len(rows) > 3 or shortest < length):
                where = stated[0].where if stated else "the column resolution"
                text = f"The rows are {hours(shortest)} apart, but {where} says {shared}. Correct one."
                table.complain(rows[1], self.column, text, ambiguous=True)
                return Steps.of()
        elif lengths := self._lengths(rows, distances):
            others = [stamp + length * sign for stamp, length in zip(stamps, lengths, strict=True)]
        else:
            return Steps.of()
        return Steps(rows, stamps, others) if sign > 0 else Steps(rows, others, stamps)

    def _calendar_step(self, stamps: list[datetime], distances: list[timedelta]) -> Duration | None:
        shortest = min(filter(None, distances), default=_HOUR) // _HOUR
        name = next((name for span, name in _CALENDAR.items() if shortest in span), None)
        if name and len({stamp.astimezone(self.clock.zone).time() for stamp in stamps}) == 1:
            return Duration.parse(name)
        return None

    def _lengths(self, rows: list[int], distances: list[timedelta]) -> list[timedelta] | None:
        """Each row's step is the usual distance between rows, unless another holds for long. The rest are gaps."""
        table, counts = self._table, Counter(filter(None, distances))
        if not counts:
            repeats = f"Row {table.lines[rows[0]]} has the same time." if distances else ""
            table.complain(
                rows[-1], self.column, repeats or "One row does not say how long a step is. Add a column end."
            )
            return None
        usual = max(
            counts,
            key=lambda distance: (
                is_meter_step(distance) and 20 * counts[distance] >= len(distances),
                counts[distance],
                -distance,
            ),
        )
        sign = -1 if self.stamps == "end" else 1
        rows, runs = rows[::sign], [(distance, len(list(run))) for distance, run in groupby(distances[::sign])]

        def is_step(at: int) -> bool:
            (distance, size), is_outer = runs[at], at in (0, len(runs) - 1)
            return distance == usual or (
                is_meter_step(distance) and (size * distance >= _DAY or (is_outer and (size > 1 or distance < usual)))
            )

        step = next(distance for at, (distance, _) in enumerate(runs) if is_step(at))
        lengths: list[timedelta] = []
        for at, (distance, size) in enumerate(runs):
            row, following = rows[len(lengths)], rows[len(lengths) + 1]
            if is_step(at) and distance != step:
                earlier, later = map(hours, (step, distance)[::sign])
                table.warn(
                    f"the step changes from {earlier} to {later} at row {table.lines[row]}. "
                    f"If rows are missing instead, {_SETTLE}",
                    "change of step",
                )
                step = distance
            elif distance % step and not (
                at + 1 < len(runs) and is_step(at + 1) and distance > step and not distance % runs[at + 1][0]
            ):
                table.complain(following, self.column, f"It is between the steps of {hours(step)} that most rows have.")
                return None
            elif distance > step and is_meter_step(distance):
                table.warn(
                    f"rows {table.lines[row]} and {table.lines[following]} are {hours(distance)} apart, which is read "
                    f"as a step of {hours(step)} and a gap. If the step is longer, {_SETTLE}",
                    "gap or step",
                )
            lengths += [step] * size
        return [*lengths, step][::sign]

    def _doubt_stamps(self, steps: Steps) -> None:
        table, length = self._table, steps.ends[0] - steps.starts[0]
        if table.stated("stamps") or "stamps" in table.export or self._stated == "end" or length > _HOUR:
            return
        first, last = (self.clock.order.moment(self.column.cells[row])[0] for row in (steps.rows[0], steps.rows[-1]))
        rows = f"from {first:%H:%M} (row {table.lines[steps.rows[0]]}) to 24:00"
        if self.stamps == "end":
            table.warn(
                f"the days run {rows}, so each time is read as the end of its step. Confirm that with --stamps end.",
                "stamps",
            )
        elif (first - length).time() == time(0) and last.time() == time(0) and len(steps.rows) > 2:
            option = "--stamps end" if self._is_neutral else f"--column {quote(f'end={self.column.heading.text}')}"
            table.warn(
                f"the times run {rows}, as if they ended their steps, but they are read as starts. "
                f"If they are ends, give {option}; if not, --stamps start.",
                "stamps",
            )
