"""The steps of a schedule's series, gathered into periods."""

from datetime import datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Any, NamedTuple

from ebix_flex.tables.table import Column, Table
from ebix_flex.timeseries.curves import FIXED_BLOCKS, VARIABLE_BLOCKS
from ebix_flex.timeseries.steps import calendar_zone, step_count
from ebix_flex.xml.lexical import Duration, format_minute


class Step(NamedTuple):
    row: int
    start: datetime
    end: datetime
    quantity: Decimal
    resolution: Duration | None


def periods_of(
    table: Table, column: Column, steps: list[Step], curve_type: str, whole: dict[str, datetime], zone: tzinfo
) -> list[dict[str, Any]]:
    """A period for each run of steps of one resolution. Only A02, A04 and A05 may skip steps within it."""
    may_skip = curve_type not in (FIXED_BLOCKS, VARIABLE_BLOCKS)
    periods: list[dict[str, Any]] = []
    reached, previous = whole["start"], None
    for step in steps:
        resolution = step.resolution or _implied(step, zone)
        if previous and step.start < reached:
            table.complain(
                step.row,
                column,
                f"Row {table.lines[previous.row]} of this series already covers {format_minute(step.start)}.",
            )
            if step.end > reached:
                reached, previous = step.end, step
            continue
        if step.start > reached and not may_skip:
            table.complain(
                step.row,
                column,
                f"The series has no row from {format_minute(reached)} to {format_minute(step.start)}.",
            )
        if not periods or periods[-1]["resolution"] != resolution or _changes_calendar(periods[-1], step, zone):
            start = step.start
            if may_skip and periods and _count(reached, start, periods[-1]["resolution"], zone):
                periods[-1]["time_interval"]["end"] = start  # the skipped time goes to the period whose steps fit it
            elif may_skip:
                start = min(reached, start)
            periods.append(
                {
                    "time_interval": {"start": start},
                    "resolution": resolution,
                    "points": {"positions": [], "quantities": []},
                }
            )
        interval, points = periods[-1]["time_interval"], periods[-1]["points"]
        first, last = _positions(interval["start"], step, resolution, zone)
        if not first or not last or (first != last and curve_type != VARIABLE_BLOCKS):
            table.complain(step.row, column, f"The row is not one step of {resolution}.")
        elif curve_type != VARIABLE_BLOCKS or points["quantities"][-1:] != [step.quantity]:
            points["positions"].append(first)
            points["quantities"].append(step.quantity)
        interval["end"], reached, previous = step.end, step.end, step
    if may_skip:
        periods[-1]["time_interval"]["end"] = whole["end"]
    elif previous and reached < whole["end"]:
        table.complain(
            previous.row,
            column,
            f"The series has no row from {format_minute(reached)} to {format_minute(whole['end'])}.",
        )
    return periods


def _count(start: datetime, end: datetime, resolution: Duration, zone: tzinfo) -> int | None:
    return step_count(start, end, resolution, calendar_zone(start, end, resolution, zone))


def _positions(start: datetime, step: Step, resolution: Duration, zone: tzinfo) -> tuple[int | None, int | None]:
    """The row's first and last position in a period from `start`. Under A03, a row may be a block of many steps."""
    zone = calendar_zone(start, step.end, resolution, zone)
    before = 0 if step.start == start else step_count(start, step.start, resolution, zone)
    return None if before is None else before + 1, step_count(start, step.end, resolution, zone)


def _changes_calendar(period: dict[str, Any], step: Step, zone: tzinfo) -> bool:
    """Whether the row needs a period of its own, as the longer one would be read in another zone than its rows."""
    start, reached = period["time_interval"]["start"], period["time_interval"]["end"]
    resolution = period["resolution"]
    if not (resolution.months or resolution.days):
        return False
    longer = calendar_zone(start, step.end, resolution, zone)
    return bool(_count(start, reached, resolution, zone)) and not step_count(start, reached, resolution, longer)


def _implied(step: Step, zone: tzinfo) -> Duration:
    length = step.end - step.start
    if length >= timedelta(hours=23):
        for calendar in map(Duration.parse, ("P1D", "P7D", "P1M", "P3M", "P1Y")):
            if _count(step.start, step.end, calendar, zone) == 1:
                return calendar
    return Duration.of(length)
