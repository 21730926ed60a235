"""Local times on the days when the clocks change, settled by the order of the rows wherever only one reading fits."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from ebix_flex.tables.cells import Ambiguous
from ebix_flex.tables.stamps import Clock, Readings
from ebix_flex.tables.table import Column, Table
from ebix_flex.tables.times import instants, only
from ebix_flex.wording import quote

_SECOND = timedelta(seconds=1)


class Side:
    """A column of starts or of ends."""

    def __init__(self, clock: Clock, column: Column, *, is_end: bool) -> None:
        self.column, self.is_end, self._clock = column, is_end, clock
        self.readings = clock.readings(column)

    def at(self, row: int, *, is_lenient: bool = False) -> Readings:
        """An end may be written by the clock of its start: 03:00 for the moment when 03:00 becomes 02:00."""
        found = self.readings[row] or ()
        if self.is_end and (is_lenient or not found):
            local, suffix = self._clock.order.moment(self.column.cells[row])
            usual = instants(local, self._clock.zone)
            if not suffix and found == usual and local.year > 1:
                found = tuple(
                    sorted({*found, *(item + _SECOND for item in instants(local - _SECOND, self._clock.zone))})
                )
        return found


def settled(
    table: Table, clock: Clock, sides: Sequence[Side], rows: list[int], amount: Callable[[int], object] = lambda _: 1
) -> tuple[list[int], list[list[datetime]]]:
    """The rows of one series that can be read, and their instants on each side.

    A row in the hour that the clocks skip is left out if its `amount` is None or zero, as exports fill it so.
    """
    found = [[side.readings[row] for row in rows] for side in sides]
    if all(item and len(item) == 1 for own in found for item in own):
        return rows, [[item[0] for item in own if item] for own in found]
    usable = []
    for row in rows:
        if any(side.readings[row] is None for side in sides):
            continue
        if not (skipped := [side for side in sides if not side.at(row)]):
            usable.append(row)
        elif value := amount(row):
            _refuse(table, clock, skipped[0], row)
        elif value is not None:
            table.warn(
                f"row {table.lines[row]} has a zero at a time that does not exist in {clock.zone}, and is left out. "
                "If the table ignores summer time, name its zone with --zone, such as Etc/GMT-1 for UTC+1.",
                "skipped",
            )
    if not any(len(side.at(row)) > 1 for row in usable for side in sides):
        return usable, [[side.at(row)[0] for row in usable] for side in sides]
    if path := _only_path(sides, usable):
        table.say("clocks", "the repeated hour by the order of the rows")
        return usable, path
    kept: list[int] = []
    times: list[list[datetime]] = [[] for _ in sides]
    for row in usable:  # a row's own end may still tell
        unclear = next((side for side in sides if len(side.at(row)) > 1), None)
        if own := _only_path(sides, [row]) if unclear else [list(side.at(row)) for side in sides]:
            kept.append(row)
            for side_times, instant in zip(times, own, strict=True):
                side_times += instant
        elif unclear:
            _refuse(table, clock, unclear, row)
    return kept, times


def _refuse(table: Table, clock: Clock, side: Side, row: int) -> None:
    try:
        only(side.at(row), clock.zone)
    except ValueError as error:
        cell = quote(side.column.cells[row])
        table.complain(row, side.column, f"{cell} {error}", ambiguous=isinstance(error, Ambiguous))


def _only_path(sides: Sequence[Side], rows: list[int]) -> list[list[datetime]] | None:
    """The instants by side, if exactly one choice makes the rows run forwards, or exactly one backwards."""
    for is_lenient in (False, True):
        paths = set()
        for step in (1, -1):
            choices = [side.at(row, is_lenient=is_lenient) for row in rows[::step] for side in sides]
            for path in (_rising(choices, len(sides), 1), _rising(choices, len(sides), -1)):
                if path:
                    paths.add(tuple(tuple(path[at :: len(sides)][::step]) for at in range(len(sides))))
        if paths:
            return [list(own) for own in paths.pop()] if len(paths) == 1 else None
    return None


def _rising(choices: list[Readings], width: int, step: int) -> list[datetime] | None:
    """The earliest choices that rise or, with a step of -1, the latest. A row may start as the one before it ends."""
    path: list[datetime] = []
    for at, own in enumerate(choices[::step]):
        may_touch = width == 2 and at % 2 == 0
        fitting = (
            item
            for item in own[::step]
            if not path or (item - path[-1]) * step > timedelta(0) or (may_touch and item == path[-1])
        )
        if (chosen := next(fitting, None)) is None:
            return None
        path.append(chosen)
    return path[::step]
