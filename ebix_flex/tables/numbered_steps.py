"""Steps that are counted from each day's start, as the hours 1 to 24 are."""

from collections.abc import Callable
from datetime import datetime, timedelta

from ebix_flex.tables.stamps import Clock
from ebix_flex.tables.table import Column, Table
from ebix_flex.timeseries.steps import hours
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import Duration

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_STEPS_A_DAY = {range(23, 26): _HOUR, range(46, 51): _HOUR / 2, range(92, 101): _HOUR / 4}


def numbered_steps(
    table: Table,
    clock: Clock,
    column: Column,
    days: Column,
    rows: list[int],
    given: Duration | None,
    stamps: str | None,
    amount: Callable[[int], object],
) -> list[tuple[int, datetime, datetime]]:
    """Each row with its start and end. When the clocks change, a day must have exactly as many values as steps."""
    numbers = {row: number for row in rows if (number := _number(table, row, column)) is not None}
    low, high = min(numbers.values(), default=1), max(numbers.values(), default=24)
    usual = next((step for span, step in _STEPS_A_DAY.items() if high + (not low) in span), None)
    # Hour 6 is 05:00 to 06:00 where the count starts with 1, and an hour later where it starts with 0.
    first = 0 if not low or (stamps == "start" and low > 1) else 1
    if not (step := given.time if given else usual) or (low > 1 and not stamps):
        text = f"The column {column.name()} counts from {low} to {high}, which does not show when each step starts."
        raise table.refusal("table.ambiguous", f"{text} Write times such as 06:00, or give whole days.")
    by_day: dict[str, list[int]] = {}
    for row in numbers:
        by_day.setdefault(days.cells[row], []).append(row)
    found, parse = [], clock.parser(days)
    for day, own in by_day.items():
        try:
            (start, *_), (end, *_) = (parse(f"{clock.order.day(day)} {shown}") for shown in ("00:00", "24:00"))
        except ValueError as error:
            table.complain(own[0], days, f"{quote(day)} {error}")
            continue
        size = (end - start) // step
        counted = [row for row in own if numbers[row] - first < size or amount(row)]
        last = max((numbers[row] - first + 1 for row in counted if amount(row) is not None), default=size)
        if last > size or (last != size and (end - start != _DAY or (first, high) == (1, 23))):
            table.complain(own[-1], column, f"{day} has {size} steps of {hours(step)}, but its values count to {last}.")
        found += [(start + (numbers[row] - first) * step, row) for row in counted]
    found.sort()
    return [(row, start, start + step) for start, row in found]


def _number(table: Table, row: int, column: Column) -> int | None:
    if not (cell := column.cells[row]) or len(cell) > 4:
        table.complain(row, column, f"{quote(cell)} is no step's number.")
        return None
    return int(cell)
