"""Warnings about values that can be read, but look wrong."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import islice, pairwise
from operator import gt, sub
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
    known = [value for value in values if value is not None]
    falls = sum(1 for _ in islice(filter(None, map(gt, known, known[1:])), len(known) // 20 + 1))
    if falls > len(known) // 20 or len(known) < 3:
        return
    rises = [rise for rise in map(sub, known[1:], known) if rise > 0]
    dwarfs_rises = 2 * len(rises) > len(known) and median_low(known) > 50 * median_low(rises)
    if dwarfs_rises or (
        not falls and len(known) >= _ENOUGH_RISING and len(rises) >= 3
    ):  # a meter may have been swapped
        heading = column.heading.text or column.at + 1
        other = "" if column.is_chosen else f"; if they are each step's energy, --column {quote(f'kwh={heading}')}"
        table.warn(
            f"{'nearly ' * bool(falls)}all {len(known):,} values in the column {column.name()} only rise, from row "
            f"{table.lines[rows[0]]} on. If they are meter readings, give --column "
            f"{quote(f'reading={heading}')}{other}.",
            "rising",
        )
