"""Any time series document as CSV, a row per time step."""

from collections.abc import Iterator
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple

from lxml import etree

from ebix_flex.errors import Error
from ebix_flex.tables.series_cells import Cells
from ebix_flex.tables.series_surroundings import Surroundings
from ebix_flex.tables.writer import write_table
from ebix_flex.timeseries.curves import VARIABLE_BLOCKS, blocks, counted_steps, timed
from ebix_flex.timeseries.steps import after, rival_zone
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import failure
from ebix_flex.validation.rules.layouts import position_of
from ebix_flex.validation.rules.periods import FoundPeriod, Periods
from ebix_flex.validation.rules.unchecked import unchecked_defects
from ebix_flex.wording import count, quote
from ebix_flex.xml.lexical import format_datetime
from ebix_flex.xml.tree import local_name

# One A03 point can stand for any number of steps.
MAX_ROWS = 2_000_000
MAX_BYTES = 1_000_000_000

_OWN_COLUMNS = ("start", "end", "resolution")
_TRY_JSON = "Use --to json to keep everything."


class NoTable(Error):
    """The document may well be valid, but CSV cannot show it."""


class _Part(NamedTuple):
    """The rows of one period."""

    period: FoundPeriod
    curve_type: str
    positions: list[int]
    steps: int
    points: list[Cells]  # empty for a point without a value
    shared: Cells


def series_csv(root: etree._Element, zone: tzinfo, *, fill: bool = True) -> tuple[bytes, list[str]]:
    headings, rows, notes = series_rows(root, zone, fill=fill)
    return write_table(headings, rows), notes


def series_rows(
    root: etree._Element, zone: tzinfo, *, fill: bool = True
) -> tuple[list[str], Iterator[list[str | Decimal | None]], list[str]]:
    """The headings, the rows, and a sentence for each thing left out. Without `fill`, an A03 block is one row.

    A schedule's rows also carry its header, so that they convert back with no further input.
    """
    found, kind = Periods(root), local_name(root)
    unchecked = [defect.message for defect in unchecked_defects(found)]
    if unchecked and not found.by_series:
        raise NoTable(f"The time series of this {kind} cannot be written as CSV. {unchecked[0]} {_TRY_JSON}")
    if not found.by_series and kind != "Schedule_MarketDocument":
        raise NoTable(f"This {kind} has no time series, so there is nothing to write as CSV.")
    around, parts = Surroundings(found), []
    for series, period, shared in around.periods():
        curve_type = found.curve_type(series)
        try:
            positions, steps = _positions(period, curve_type, zone)
        except (ValueError, OverflowError) as error:
            message = f"Series {quote(shared.get('series', ''))} has no well-defined time steps: {error}."
            raise failure(finding("model.loss", message), kind=kind) from None
        parts.append(_Part(period, curve_type, positions, steps, list(map(around.reader.point, period.points)), shared))
    notes = [*around.losses(), *(f"CSV has no rows for values that were not checked. {text}" for text in unchecked)]
    if empty := sum(not point for part in parts for point in part.points):
        if empty == sum(len(part.points) for part in parts):
            raise NoTable(" ".join([f"No point of this {kind} has a value to write as CSV.", *notes, _TRY_JSON]))
        notes.append(f"CSV has no rows for {count(empty, 'point')} without a value.")
    headings = _settle_columns(parts, around)
    _refuse_too_large(parts, len(headings), fill)
    return headings, _rows(parts, headings, zone, fill), notes + _zone_doubts(parts, zone)


def _positions(period: FoundPeriod, curve_type: str, zone: tzinfo) -> tuple[list[int], int]:
    """Also gives the number of steps."""
    if not (period.interval and period.resolution):
        raise ValueError("a period ends before it starts" if period.resolution else "a resolution cannot be read")
    zone = period.calendar(zone)
    steps = counted_steps(period.interval.start, period.interval.end, period.resolution, zone)
    positions = [int(position_of(point)[1]) for point in period.points]
    blocks(positions, steps, curve_type)
    after(period.interval.start, period.resolution, max(positions), zone)  # a last breakpoint may pass the year 9999
    return positions, steps


def _settle_columns(parts: list[_Part], around: Surroundings) -> list[str]:
    """Gives the headings, with those of nested values last. Renames the cells that would hide each other."""
    of_points = {name for part in parts for point in part.points for name in point} - {"series", *_OWN_COLUMNS}
    names = dict.fromkeys(["series", "start", "end", "quantity"])
    for part in parts:
        for point in part.points:
            for name in point.keys() - of_points:
                point[f"point.{name}"] = point.pop(name)
            names |= dict.fromkeys(point)
        for name in [name for name in part.shared if name in of_points or name in _OWN_COLUMNS]:
            part.shared[f"series.{name}"] = part.shared.pop(name)
        part.shared["resolution"] = str(part.period.resolution)
        names |= dict.fromkeys(part.shared)
        part.shared.update(around.header)
    headings = list(names | dict.fromkeys(around.header))
    return headings[:4] + sorted(headings[4:], key=around.reader.nested.__contains__)


def _refuse_too_large(parts: list[_Part], columns: int, fill: bool) -> None:
    rows = size = points = 0
    for part in parts:
        own = part.steps if fill and part.curve_type == VARIABLE_BLOCKS else len(part.points)
        widest = max(map(_width, part.points))
        rows, size, points = (
            rows + own,
            size + own * (columns + _width(part.shared) + widest),
            points + len(part.points),
        )
    if rows > MAX_ROWS or size > MAX_BYTES:
        problem = f"{rows:,} rows, and the limit is {MAX_ROWS:,}" if rows > MAX_ROWS else f"over {MAX_BYTES:,} bytes"
        advice = "Use --blocks to write a row for each block of an A03 curve." if points < rows else _TRY_JSON
        raise NoTable(f"The CSV would have {problem}. {advice}")


def _width(cells: Cells) -> int:
    return sum(len(str(cell)) for cell in cells.values())


def _rows(parts: list[_Part], headings: list[str], zone: tzinfo, fill: bool) -> Iterator[list[str | Decimal | None]]:
    for period, curve_type, positions, _, points, shared in parts:
        assert period.interval and period.resolution
        span = period.interval
        for start, end, index in timed(span.start, span.end, period.resolution, positions, curve_type, zone, fill=fill):
            if points[index]:
                cells = shared | points[index] | {"start": _utc(start), "end": _utc(end)}
                yield [cells.get(name) for name in headings]


def _utc(instant: datetime) -> str:
    return format_datetime(instant.astimezone(UTC))


def _zone_doubts(parts: list[_Part], zone: tzinfo) -> list[str]:
    for period in {(part.period.interval, part.period.resolution): part.period for part in parts}.values():
        assert period.interval and period.resolution
        if rival := rival_zone(period.interval.start, period.interval.end, period.resolution, zone):
            return [
                f"The steps of {period.interval} are counted in {period.calendar(zone)}. The period also fits "
                f"{rival}, where some steps fall an hour apart. Name the zone with --zone to be sure."
            ]
    return []
