"""Warnings about values that can be read, but look wrong."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from statistics import median_low

from ebix_flex.tables.table import Column, Table
from ebix_flex.wording import quote

NEARLY_A_YEAR = timedelta(days=300)
_ENOUGH_RISING = 8


def far_year(
    table: Table, column: Column, rows: Sequence[int], times: Sequence[datetime], far: timedelta = NEARLY_A_YEAR
) -> None:
    """`times` are in the order of the rows."""
    if len(times) < 2 or max(times) - min(times) < far:
        return
    distances = [abs(later - earlier) for earlier, later in pairwise(times)]
    if len(times) > 4 and median_low(distances) >= far:  # the steps are years
        return
    jumps = [at for at, distance in enumerate(distances) if distance >= far]
    if jumps:
        at = 0 if jumps == [0] and len(times) > 2 else jumps[0] + 1
        table.warn(
            f"row {table.lines[rows[at]]}, column {column.name(rows[at])}: {quote(column.cells[rows[at]])} is "
            f"{distances[jumps[0]].days:,} days from the row beside it. Is its year mistyped?",
            f"year {column.at}",
        )


def only_rising(table: Table, column: Column, rows: Sequence[int], values: Sequence[Decimal | None]) -> None:
    """A meter's running total, taken for the energy of each step, is wrong by orders of magnitude."""
    rises, last, first = [], None, None
    for value in values:
        if value is not None and last is not None:
            if value < last:
                return
            rises.append(value - last)
        first, last = value if first is None else first, last if value is None else value
    is_long = len(rises) >= _ENOUGH_RISING - 1 and sum(map(bool, rises)) >= 3
    if is_long or (len(rises) >= 2 and all(rises) and first and first > 50 * max(rises)):
        heading = column.heading.text or column.at + 1
        table.warn(
            f"all {len(rises) + 1:,} values in the column {column.name()} only rise, from row "
            f"{table.lines[rows[0]]} on. "
            f"If they are meter readings, give --column {quote(f'reading={heading}')}; "
            f"if they are each step's energy, --column {quote(f'kwh={heading}')}.",
            "rising",
        )
