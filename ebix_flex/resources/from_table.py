"""Resources from a table, a row each."""

import re
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, get_args

from ebix_flex.documents.ebix.records import MeteringName
from ebix_flex.documents.ebix.values import ResourceTypeName, SignallingName
from ebix_flex.resources import cell_values as cells
from ebix_flex.resources.data import COLUMNS, ResourceData
from ebix_flex.tables.cells import NumberStyle, is_no_value
from ebix_flex.tables.headings import Vocabulary
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.reader import read_table
from ebix_flex.tables.summary import remarks_on
from ebix_flex.tables.table import Remark, Table
from ebix_flex.wording import quote

_AMOUNTS = {"max_capacity_kw": "power", "point_capacity_kw": "power", "storage_kwh": "energy"}
_NAMESAKES = ("type", "direction", "country", "availability", "accounting_point_id")
_DEGREES = {"latitude": 90, "longitude": 180}
_DURATIONS = (
    "preparation_time",
    "ramping_time",
    "full_activation_time",
    "deactivation_time",
    "minimum_duration",
    "maximum_duration",
)


def resources_in_table(
    data: bytes, source: str, options: TableOptions, needed: Collection[str] = ()
) -> tuple[list[ResourceData], list[Remark]]:
    """An empty cell in a column that is `needed` is reported with the other bad cells."""
    vocabulary = Vocabulary(options.tables, "columns", list(options.tables.table("columns")))
    table = read_table(data, vocabulary, options, key="id")
    if not table.column("id"):
        raise table.lacking("id")
    table.say("layout", "a row each")
    columns, found = _columns(table, needed), dict[str, ResourceData]()
    for row, line in enumerate(table.lines):
        parse = cells.text(60) if table.cell(row, "id_scheme") == "86" else cells.resource_id
        name = table.read(row, "id", parse, required=True)
        given = {field: own[row] for field, own in columns.items() if own[row] is not None}
        _check_row(table, row, given)
        if name in found:
            table.complain(row, "id", f"{quote(name)} is already in row {found[name].origin[1]}.")
        elif name:
            found[name] = ResourceData(id=name, **given, origin=(source, line))
    table.raise_problems()
    for item in table.statements:
        if item.topic in ("pools", "direction", "type", "accounting_point_id", "start_date", "end_date"):
            table.warn(f"{item.where} is not read as the resources' {item.topic}. If it is, give it a column.")
    return list(found.values()), remarks_on(table, "a table of resources")


def _columns(table: Table, needed: Collection[str]) -> dict[str, Sequence[Any]]:
    for name in table.vocabulary.fields:  # of 'Ort' and 'Stadt', neither is read, and each gets a warning
        if (twins := table.candidates(name))[1:] and twins[0].heading.rank and not twins[0].is_chosen:
            table.asked[name] = None
    for name in ("start_date", "end_date"):
        table.set_aside_unless(name, lambda cell: any(map(str.isdigit, cell)))
    amounts = {name: column for name in _AMOUNTS if (column := table.column(name))}
    # Coordinates are often pasted in from a map, so their decimal mark proves nothing about the rest.
    style = table.number_style(*amounts.values(), table.column("altitude"), table.column("reactive_kvar"))
    found: dict[str, Sequence[Any]] = dict(cells.days(table, "start_date", "end_date"))
    for name, column in amounts.items():
        unit = table.column("unit") if name == "max_capacity_kw" else None
        found[name] = cells.kilo_amounts(table, column, style, _AMOUNTS[name], list(amounts.values()), unit)
        for row, value in enumerate(found[name]):
            if value is not None and (value < 0 or (not value and _AMOUNTS[name] == "power")):
                table.complain(
                    row, column, f"{quote(column.cells[row])} is not above zero. The direction has its own column."
                )
    for name, parse in _parsers(table, style).items():
        if name in _NAMESAKES:
            table.set_aside_unless(name, parse)
        if name not in found and (own := table.column(name)):
            found[name] = table.read_all(own, parse)
    for name in needed:
        for row, cell in enumerate(table.cells(name)):
            if not cell or (name in _AMOUNTS and is_no_value(cell)):
                table.complain(row, name, "It is empty.")
    return found


def _check_row(table: Table, row: int, given: dict[str, Any]) -> None:
    for first, second in (("start_date", "end_date"), ("minimum_duration", "maximum_duration")):
        is_date = first == "start_date"
        if (
            first in given
            and second in given
            and (given[second] <= given[first] if is_date else given[second] < given[first])
        ):
            relation = "not after" if is_date else "below"
            table.complain(
                row, second, f"{quote(table.cell(row, second))} is {relation} {quote(table.cell(row, first))}."
            )
    if bool(table.cell(row, "latitude")) != bool(table.cell(row, "longitude")):
        lacking = "longitude" if table.cell(row, "latitude") else "latitude"
        table.complain(row, lacking, "It is empty, though the other coordinate is given.")


def _parsers(table: Table, style: NumberStyle) -> dict[str, Callable[[str], Any]]:
    tables = table.options.tables
    parsers: dict[str, Callable[[str], Any]] = {name: cells.text(10_000) for name in COLUMNS if name != "id"}
    return parsers | {
        **{name: partial(_degrees, limit) for name, limit in _DEGREES.items()},
        **{name: cells.time_span(table, name) for name in _DURATIONS},
        **dict.fromkeys(["grid_connection_id", "meter_id", "grid_node"], cells.plain_id),
        "type": partial(cells.choice, get_args(ResourceTypeName), tables.type_named),
        "direction": partial(cells.choice, ("up", "down", "both"), tables.direction_named),
        "signalling": partial(cells.choice, get_args(SignallingName), None),
        "metering": partial(cells.choice, get_args(MeteringName), None),
        "id_scheme": partial(cells.choice, ("86", "305", "9"), None),
        "accounting_point_id": cells.accounting_point,
        "pools": cells.several(table, "pools", cells.resource_id, are_ids=True),
        "availability": cells.several(table, "availability", cells.window, are_ids=False),
        "altitude": partial(_plain_number, style, "m", cells.heading_unit(table, "altitude")),
        "reactive_kvar": partial(_plain_number, style, "kvar", cells.heading_unit(table, "reactive_kvar")),
        "rebound": partial(cells.yes_or_no, table),
        "country": cells.country,
    }


def _plain_number(style: NumberStyle, unit: str, heading_unit: str, cell: str) -> Decimal:
    if heading_unit.lower() not in ("", unit):
        raise ValueError(f"is in {quote(heading_unit)} by its heading, but this column is in {unit}.")
    return style.parse(type(cell)(cell.removesuffix(f" {unit}")))


def _degrees(limit: int, cell: str) -> Decimal:
    """No coordinate has thousands, so either mark is the decimal one."""
    text = cell.removesuffix("°").strip().replace(",", ".").replace("\u2212", "-")
    if not re.fullmatch(r"[+-]?[0-9]{1,3}(\.[0-9]{0,30})?", text) or abs(Decimal(text)) > limit:
        raise ValueError(f"is not decimal degrees from -{limit} to {limit}.")
    return Decimal(text)
