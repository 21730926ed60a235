"""Register records of any type from a table, a row each. The columns are the record's fields."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from pydantic import ValidationError

from ebix_flex.documents.ebix.records import AccountingPointRecord, PoolChange, Record
from ebix_flex.documents.ebix.resources import Address, AvailabilityWindow, Coordinate
from ebix_flex.documents.ebix.values import Capacity, ResourceId, kilowatts
from ebix_flex.documents.formats import REGISTER
from ebix_flex.documents.identifiers import party_id_problem
from ebix_flex.resources import cell_values as cells
from ebix_flex.tables.cells import NumberStyle, identifier, split_unit
from ebix_flex.tables.headings import Vocabulary
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.reader import read_table
from ebix_flex.tables.summary import remarks_on
from ebix_flex.tables.table import Remark, Table
from ebix_flex.wording import closest, listing, quote
from ebix_flex.xml.model import Dialect, Slot, layout
from ebix_flex.xml.simple import Simple

_ADDRESS = {
    "street": "street_name",
    "building_number": "building_number",
    "postcode": "postcode",
    "city": "city_name",
    "country": "country_code",
}
# The headings of a table of resources also serve here: each for the first of these fields that the record has.
_LIKE_RESOURCES = {
    "id": ("resource_id", "id"),
    "direction": ("regulation_direction",),
    "availability": ("availability_windows",),
    "max_capacity_kw": ("maximum_capacity", "capacity", "maximum_flex_capacity"),
    "point_capacity_kw": ("maximum_flex_capacity",),
    **{name: (name,) for name in ("name", "accounting_point_id", "grid_connection_id", "start_date", "end_date")},
}
_PRICE = re.compile(r"([A-Z]{3}|€)(?:/MWh)?", re.IGNORECASE)


class Rows(NamedTuple):
    records: list[Record]
    lines: list[int | None]
    remarks: list[Remark]


def fields_of(record: type[Record]) -> list[Slot]:
    """Those that one cell or one option can give."""
    return [slot for slot in layout(record, Dialect(REGISTER)).elements if slot.type not in (Address, Coordinate)]


def option_of(slot: Slot) -> str:
    return "--" + (slot.field.removesuffix("s") if slot.repeats else slot.field).replace("_", "-")


def record_table(data: bytes, record: type[Record], options: TableOptions) -> Table:
    slots = {slot.field: slot for slot in fields_of(record)}
    shared = {
        column: own[0]
        for column, names in _LIKE_RESOURCES.items()
        if (own := [name for name in names if name in slots])
    }
    if record is AccountingPointRecord:
        shared |= {"accounting_point_id": "id"} | {name: name for name in _ADDRESS}
    if record is PoolChange:
        shared = {"pools": "id", "start_date": "start_date"}
    more = {name: [slot.name, option_of(slot), re.sub("_ids?$", "", name)] for name, slot in slots.items()}
    if any(slot.type is Capacity for slot in slots.values()):
        shared["unit"] = "unit"
    return read_table(data, Vocabulary(options.tables, "columns", shared, more), options, key=next(iter(slots)))


def records_in(table: Table, record: type[Record], shared: Mapping[str, Any]) -> Rows:
    """`shared` gives the fields that a row leaves empty."""
    slots = {slot.field: slot for slot in fields_of(record)}
    needed = (name for name, slot in slots.items() if slot.required and name not in shared)
    if missing := [name for name in needed if not table.candidates(name)]:
        options = listing([option_of(slots[name]) for name in missing], "and")
        raise table.lacking(*missing, advice=f" For one value in all rows, give {options}.")
    table.say("layout", "a row each")
    columns, records, seen = _columns(table, slots), [], dict[tuple[object, ...], int]()
    for row in range(len(table.lines)):
        given = {name: own[row] for name, own in columns.items() if own[row] is not None}
        if address := {field: given.pop(name) for name, field in _ADDRESS.items() if name in given}:
            given["address"] = address
        try:
            records.append(record.model_validate({**shared, **given}))
        except ValidationError as error:
            for item in error.errors():
                name, problem = str(item["loc"][0]), item["msg"].removeprefix("Value error, ").removeprefix("Input ")
                if item["type"] != "missing":
                    where = "" if name in given else f"{option_of(slots[name])} "
                    table.complain(row, None if where else name, f"{where}{quote(item['input'])} {problem}.")
                elif not table.cell(row, name):  # else its cell has been complained about
                    table.complain(row, name, "It is empty.")
            continue
        key = tuple(
            getattr(records[-1], name, None)
            for name in ("id", "start_date", "grid_id" if "capacity" in slots else "id")
        )
        if key[0] and record is not PoolChange and seen.setdefault(key, row) != row:
            table.complain(row, "id", f"{quote(key[0])} is already in row {table.lines[seen[key]]}.")
    table.raise_problems()
    for column in table.columns:
        if not column.heading.field and any(column.cells):  # a misspelt end_date would leave a record open for ever
            near = closest(column.heading.text, slots)
            table.warn(
                f"the column {column.name()} (row {table.header_line}) is not read. "
                + (
                    f"If it is {near}, give --column {quote(f'{near}={column.heading.text}')}."
                    if near
                    else f"--column FIELD=HEADING names it as {listing(list(slots), most=40)}."
                )
            )
            column.is_used = True
    return Rows(records, list(table.lines), remarks_on(table, "a table of records"))


def _columns(table: Table, slots: Mapping[str, Slot]) -> dict[str, Sequence[Any]]:
    present = {name: column for name in table.vocabulary.fields if name != "unit" and (column := table.column(name))}
    powers = {name: column for name, column in present.items() if name in slots and slots[name].type is Capacity}
    numbers = [column for name, column in present.items() if name in slots and _base(slots[name]) == "decimal"]
    style = table.number_style(*powers.values(), *numbers)
    found: dict[str, Sequence[Any]] = dict(cells.days(table, "start_date", "end_date"))
    for name, column in powers.items():
        amounts = cells.kilo_amounts(table, column, style, "power", list(powers.values()), table.column("unit"))
        found[name] = [None if value is None else kilowatts(value) for value in amounts]
    for name, column in present.items():
        if name in _ADDRESS:
            found[name] = table.read_all(column, cells.country if name == "country" else cells.text(10_000))
        elif name not in found:
            parse = _parser(table, slots[name], style)
            is_id = slots[name].type is not AvailabilityWindow
            found[name] = table.read_all(
                column, cells.several(table, name, parse, are_ids=is_id) if slots[name].repeats else parse
            )
    return found


def _base(slot: Slot) -> str:
    return slot.type.base if isinstance(slot.type, Simple) else ""


def _parser(table: Table, slot: Slot, style: NumberStyle) -> Callable[[str], Any]:
    if not isinstance(slot.type, Simple):
        return cells.resource_id if slot.type is ResourceId else cells.window
    by_type: dict[str, Callable[[str], Any]] = {
        "AccountingPointCode": cells.accounting_point,
        "PartyCode": _party,
        "Identification": cells.plain_id,
        "RegulationDirection": partial(cells.choice, slot.type.codes, table.options.tables.direction_named),
        "FreeText": str,
        "boolean": partial(cells.yes_or_no, table),
        "duration": cells.time_span(table, slot.field),
        "decimal": partial(_term, style, slot.field, cells.heading_unit(table, slot.field)),
    }
    plain = partial(cells.choice, slot.type.codes, None) if slot.type.codes else cells.text(10_000)
    return by_type.get(slot.type.name) or by_type.get(slot.type.base) or plain


def _party(cell: str) -> str:
    if problem := party_id_problem(name := identifier(cell).upper()):
        raise ValueError(f"is no party's ID. {problem}")
    return name


def _term(style: NumberStyle, field: str, heading_unit: str, cell: str) -> Decimal:
    """A price per MWh, or a share."""
    number, own = (cell[:-1].strip(), "%") if cell.endswith("%") else split_unit(cell)
    unit = own or heading_unit
    if unit == "%" and not field.endswith("price"):
        if type(cell) is not str:  # a workbook keeps 5% as 0.05, but also 5 under a heading with %
            raise ValueError("may be a share or a percentage. Write the share, such as 0.05, and no % in the heading.")
        return style.parse(number).scaleb(-2)
    if unit and not (field.endswith("price") and _PRICE.fullmatch(unit)):
        raise ValueError(f"is in {quote(unit)}, but a price is per MWh, and a share has no unit.")
    return style.parse(number)
