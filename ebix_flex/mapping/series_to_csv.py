"""Any ENTSO-E time series document as CSV, a row per time step."""

from collections.abc import Iterator
from datetime import tzinfo
from decimal import Decimal

from lxml import etree

from ebix_flex.curves import VARIABLE_BLOCKS, blocks, counted_steps, timed
from ebix_flex.identifiers import looks_like_gs1
from ebix_flex.mapping.series_columns import DOCUMENT_COLUMNS, INTERVAL_COLUMNS, SERIES_COLUMNS
from ebix_flex.mapping.tables import write_table
from ebix_flex.steps import after
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import failure
from ebix_flex.validation.rules.periods import FoundPeriod, Periods
from ebix_flex.validation.rules.reading import value
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import format_datetime, parse_decimal
from ebix_flex.xml.tree import fields, local_name, text_of

MAX_ROWS = 2_000_000  # one A03 point can stand for any number of steps

Cells = dict[str, str | Decimal]

_SERIES_NAMES = {element: name for name, element in SERIES_COLUMNS.items()} | {
    "mRID": "series",
    "measure_Unit.name": "unit",
    "quantity_Measure_Unit.name": "unit",
    "quantity_Measurement_Unit.name": "unit",
}
_POINT_NAMES = {"quantity.quantity": "quantity"}


def has_series(root: etree._Element) -> bool:
    return local_name(root) == "Schedule_MarketDocument" or bool(Periods(root).by_series)


def series_csv(root: etree._Element, zone: tzinfo) -> bytes:
    """A schedule's rows also carry its header, so that they convert back with no further input."""
    found = Periods(root)
    header = _schedule_header(found) if local_name(root) == "Schedule_MarketDocument" else {}
    parts, names, total = [], dict.fromkeys(["series", "start", "end", "quantity"]), 0
    for (series, _), periods in found.by_series.items():
        leaves = (child for child in series if not len(child))
        shared: Cells = {_SERIES_NAMES.get(local_name(child), local_name(child)): _text(child) for child in leaves}
        curve_type = text_of(found.child(series, "curveType"))
        for period in periods:
            points = [_point(point) for point in period.element.iterchildren(found.tag("Point"))]
            try:
                positions, rows = _positions(period, points, curve_type, zone)
            except (ValueError, OverflowError) as error:
                message = f"Series {quote(shared.get('series', ''))} has no well-defined time steps: {error}."
                raise failure(finding("model.loss", message), kind=local_name(root)) from None
            if (total := total + rows) > MAX_ROWS:
                raise failure(
                    finding("model.loss", f"The CSV would have more than {MAX_ROWS:,} rows."), kind=local_name(root)
                )
            constant = shared | {"resolution": str(period.resolution)}
            names |= dict.fromkeys([*(name for point in points for name in point), *constant])
            parts.append((period, positions, points, curve_type, constant | header))
    headings = list(names | dict.fromkeys(header))

    def rows_of_all() -> Iterator[list[str | Decimal | None]]:
        for period, positions, points, curve_type, constant in parts:
            assert period.interval and period.resolution
            span = period.interval
            for start, end, index in timed(span.start, span.end, period.resolution, positions, curve_type, zone):
                cells = constant | points[index] | {"start": format_datetime(start), "end": format_datetime(end)}
                yield [cells.get(name) for name in headings]

    return write_table(headings, rows_of_all())


def _positions(period: FoundPeriod, points: list[Cells], curve_type: str, zone: tzinfo) -> tuple[list[int], int]:
    """Takes the positions out of the points. Also gives the number of rows."""
    if not (period.interval and period.resolution):
        raise ValueError("a period ends before it starts")
    steps = counted_steps(period.interval.start, period.interval.end, period.resolution, zone)
    positions = [int(point.pop("position", 0)) for point in points]
    blocks(positions, steps, curve_type)
    after(period.interval.start, period.resolution, max(positions), zone)  # a last breakpoint may pass the year 9999
    return positions, steps if curve_type == VARIABLE_BLOCKS else len(positions)


def _point(point: etree._Element) -> Cells:
    cells: Cells = {}
    for child in point:
        if not len(child):
            number = value(child, parse_decimal)
            cells[_POINT_NAMES.get(local_name(child), local_name(child))] = text_of(child) if number is None else number
    return cells


def _schedule_header(found: Periods) -> Cells:
    top = fields(found.root)
    cells: Cells = {name: _text(top[element]) for name, element in DOCUMENT_COLUMNS.items() if element in top}
    for name, element in INTERVAL_COLUMNS.items():
        if element in top and (interval := found.intervals.get(top[element])):
            cells |= {f"{name}_start": format_datetime(interval.start), f"{name}_end": format_datetime(interval.end)}
    return cells


def _text(element: etree._Element) -> str:
    text, scheme = text_of(element), element.get("codingScheme", "").strip()
    is_plain = not scheme or (scheme == ("A10" if looks_like_gs1(text) else "A01") and ":" not in text)
    return text if is_plain else f"{scheme}:{text}"
