"""The headroom that is left in some grids, by element, direction and day."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate, groupby, repeat
from typing import NamedTuple, TypeVar

from ebix_flex.documents.ebix.records import GridConstraint
from ebix_flex.documents.ebix.values import DirectionName, kilowatts
from ebix_flex.qualification.verdict import Way, ways

T = TypeVar("T")
Element = tuple[str, str]  # its grid's ID and its own
Sums = Mapping[tuple[Element, Way], Mapping[date, Decimal]]  # by how many kW the use changes, on each day that it does

_ZERO = Decimal(0)


class Load(NamedTuple):
    """Flexibility that may run below some elements."""

    above: tuple[Element, ...]  # the nearest first
    direction: DirectionName
    kw: Decimal
    start: date
    end: date


class Bottleneck(NamedTuple):
    element: Element
    headroom: Decimal
    left: Decimal


class Headroom:
    """Where constraints on an element overlap, the later one counts.

    `held` are loads of the same resource that have been taken already. It can run only once, so the largest counts.
    """

    def __init__(
        self, constraints: Sequence[GridConstraint], loads: Iterable[Load], summed: Sums | None = None
    ) -> None:
        """`loads` are all that will be asked about or taken. What is `summed` has been taken already."""
        periods = [(item.start_date or date.min, item.end_date or date.max) for item in constraints]
        days = {day for period in (*periods, *((load.start, load.end) for load in loads)) for day in period}
        summed = summed or {}
        self._days = sorted(days.union([date.min, date.max], *summed.values()))
        self._published: dict[tuple[Element, Way], list[Decimal | None]] = {}
        for item, period in zip(constraints, periods, strict=True):
            for way in ways(item.regulation_direction) if item.headroom or item.lifted else ():
                published = self._published.setdefault(((item.grid_id, item.element_id), way), [None] * len(self._days))
                kw = item.headroom.kw if item.headroom else None
                for index in self._span(*period):
                    published[index] = kw
        self._used = {
            key: list(accumulate(map(summed.get(key, {}).get, self._days, repeat(_ZERO)))) for key in self._published
        }

    def _span(self, start: date, end: date) -> range:
        return range(bisect_left(self._days, start), bisect_left(self._days, end))

    def _above(self, load: Load, way: Way) -> list[tuple[Element, Way]]:
        return [(element, way) for element in load.above if (element, way) in self._published]

    def _own(self, held: Sequence[Load], key: tuple[Element, Way], index: int) -> Decimal:
        running = (load for load in held if load.start <= self._days[index] < load.end)
        return max(
            (load.kw for load in running if key[0] in load.above and key[1] in ways(load.direction)), default=_ZERO
        )

    def take(self, load: Load, held: Sequence[Load] = ()) -> None:
        """Whether it fits or not."""
        for way in ways(load.direction):
            for key in self._above(load, way):
                used = self._used[key]
                for index in self._span(load.start, load.end):
                    used[index] += max(load.kw - self._own(held, key, index), _ZERO) if held else load.kw

    def room(self, load: Load, way: Way, held: Sequence[Load] = ()) -> list[tuple[date, date, Bottleneck | None]]:
        """The load's period in parts, each with what limits it there."""
        above, parts = self._above(load, way), []
        if not above:
            return [(load.start, load.end, None)]
        for index in self._span(load.start, load.end):
            tightest = None
            for key in above:
                if (headroom := self._published[key][index]) is not None:
                    own = self._own(held, key, index) if held else _ZERO
                    left = max(headroom - self._used[key][index] + own, _ZERO)
                    if left < (tightest.left if tightest else load.kw):
                        tightest = Bottleneck(key[0], headroom, left)
            parts.append((index, tightest))
        return list(self._runs(parts))

    def _runs(self, parts: Iterable[tuple[int, T]]) -> Iterator[tuple[date, date, T]]:
        for value, run in groupby(parts, lambda part: part[1]):
            indexes = [index for index, _ in run]
            yield self._days[indexes[0]], self._days[indexes[-1] + 1], value

    def remaining(self, since: date) -> Iterator[GridConstraint]:
        """Each constraint less what has been taken.

        What holds on `since` has no start, so a request that starts in the past finds no room there.
        """
        for (element, way), published in self._published.items():
            used = self._used[element, way]
            left = [
                (at, None if (full := published[at]) is None else max(full - used[at], _ZERO))
                for at in range(len(used) - 1)
            ]
            for start, end, kw in self._runs(left):
                if kw is not None and end > since:
                    yield GridConstraint(
                        grid_id=element[0],
                        element_id=element[1],
                        regulation_direction=way,
                        headroom=kilowatts(kw),
                        start_date=start if start > since else None,
                        end_date=None if end == date.max else end,
                    )
