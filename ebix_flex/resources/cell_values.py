"""The cells of resources and of register records. Each error completes a sentence that starts with the value."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from pydantic import ValidationError

from ebix_flex.documents.ebix.resources import AvailabilityWindow
from ebix_flex.documents.identifiers import GSRN_LENGTH, accounting_point_id_problem
from ebix_flex.documents.mappings import folded
from ebix_flex.resources.data import scaled, shape_problem
from ebix_flex.tables.amounts import Amounts
from ebix_flex.tables.cells import Ambiguous, NumberStyle, duration, identifier
from ebix_flex.tables.doubts import far_year
from ebix_flex.tables.table import Column, Table
from ebix_flex.tables.times import DayOrder
from ebix_flex.timeseries.steps import zone_problem
from ebix_flex.wording import did_you_mean, listing, quote
from ebix_flex.xml.lexical import collapse
from ebix_flex.xml.simple import xml_text

SEPARATOR = "|"
_DECADES = timedelta(days=30 * 365)


def kilo_amounts(
    table: Table, column: Column, style: NumberStyle, of: str, beside: Sequence[Column], unit: Column | None
) -> list[Decimal | None]:
    """In kW or kWh. `unit` is the column that gives each row's unit."""
    amounts = Amounts(table, column, style, places=[other.at for other in beside], of=of, by_row=[unit] if unit else [])
    example, found = "kW or MW" if of == "power" else "kWh or MWh", list[Decimal | None]()
    for row, value in enumerate(amounts.values):
        own = amounts.unit(row)
        if own is None and of == "power" and "unit" in table.export:
            (own,) = amounts.units([row], "")
        found.append(scaled(value, own.kilo) if value is not None and own and own.of == of else None)
        if value is not None and own is None:
            advice = (
                f"Put {example} in the heading, like '{column.heading.text} ({example.split()[0]})', or give --unit."
            )
            table.complain(row, column, f"{quote(column.cells[row])} has no unit. {advice}", ambiguous=True)
        elif value is not None and own and own.of != of:
            table.complain(
                row,
                column,
                f"{quote(column.cells[row])} is in {quote(own.name)}, which is no unit of {of}. Use {example}.",
            )
        elif value is not None and own:
            table.say("unit", f"{column.name()} in {own.name}")
    return found


def days(table: Table, *names: str) -> dict[str, list[date | None]]:
    """The columns of these names, which share the order of day and month."""
    columns = {name: column for name in names if (column := table.column(name))}
    stated = table.agreed([item for column in columns.values() for item in table.stated("dates", column)], str)
    order = DayOrder.of(
        (cell for column in columns.values() for cell in column.cells), stated == "day first" if stated else None
    )
    found = {name: table.read_all(column, order.day) for name, column in columns.items()}
    if starts := {row: day for row, day in enumerate(found.get(names[0], ())) if day}:
        far_year(
            table,
            columns[names[0]],
            list(starts),
            [datetime.combine(day, time(0)) for day in starts.values()],
            _DECADES,
        )
    return found


def several(
    table: Table, name: str, parse: Callable[[str], object], *, are_ids: bool
) -> Callable[[str], tuple[object, ...]]:
    """A line break in a cell separates too."""
    cells = table.cells(name)
    if are_ids and (row := next((row for row, cell in enumerate(cells) if re.search("[,;]", cell)), None)) is not None:
        table.warn(
            f"row {table.lines[row]}: {quote(cells[row])} is read as one ID. "
            f"To name several, separate them with {SEPARATOR}."
        )

    def parts(cell: str) -> tuple[object, ...]:
        found = [parse(part.strip()) for part in re.split(f"[{SEPARATOR}\n]", cell) if part.strip()]
        return tuple(dict.fromkeys(found) if are_ids else found)

    return parts


def text(longest: int) -> Callable[[str], str]:
    def parse(cell: str) -> str:
        if not 0 < len(collapsed := collapse(str(cell))) <= longest:
            raise ValueError(f"has {len(collapsed)} characters, where 1 to {longest} are allowed.")
        try:
            return xml_text(collapsed)
        except ValueError as error:
            raise ValueError(f"cannot be used: {error}.") from None

    return parse


def plain_id(cell: str) -> str:
    return text(60)(identifier(cell))


def resource_id(cell: str) -> str:
    if problem := shape_problem(name := plain_id(cell)):
        raise ValueError(f"is mistyped. {problem}")
    return name


def accounting_point(cell: str) -> str:
    name = "".join(identifier(cell).split()).upper()
    problem = accounting_point_id_problem(name)
    if name.isdigit() and problem and len(name) < GSRN_LENGTH:
        raise Ambiguous(
            f"has {len(name)} digits, and a GSRN has 18. A spreadsheet drops leading zeros: format the column as text."
        )
    if problem and name.isdigit() and name.endswith("000"):
        raise Ambiguous(
            "ends in zeros, as when a spreadsheet keeps only 15 digits. Format the column as text and enter it again."
        )
    if problem:
        raise ValueError(f"is no accounting point's ID. {problem}")
    return name


def choice(allowed: Collection[str], lookup: Callable[[str], str | None] | None, cell: str) -> str:
    found = lookup(cell) if lookup else next((name for name in allowed if folded(name) == folded(cell)), None)
    if found is None:
        raise ValueError(f"is not {listing(list(allowed))}.{did_you_mean(cell, allowed)}")
    return found


def heading_unit(table: Table, name: str) -> str:
    """The last that the heading, or the row of units, gives."""
    column = table.column(name)
    return ["", *column.heading.on("unit"), *column.heading.on("remark")][-1] if column else ""


def time_span(table: Table, name: str) -> Callable[[str], timedelta]:
    unit = heading_unit(table, name).removeprefix("in ")
    return lambda cell: duration(cell, unit)


def window(cell: str) -> AvailabilityWindow:
    try:
        found = AvailabilityWindow.model_validate(cell)
    except ValidationError:
        raise ValueError("is not a window such as 'Mon-Fri 06:00-22:00 Europe/Berlin'.") from None
    if problem := zone_problem(found.time_zone):
        raise ValueError(f"cannot be used. {problem}")
    return found


def yes_or_no(table: Table, cell: str) -> bool:
    if not cell.isalnum() or not table.vocabulary.is_word(cell, "yes", "no"):
        raise ValueError("is neither yes nor no.")
    return table.vocabulary.is_word(cell, "yes")


def country(cell: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", cell):
        raise ValueError("is not a two-letter country code such as DE.")
    return cell.upper()
