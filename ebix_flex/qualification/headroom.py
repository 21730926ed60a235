"""The headroom that is left in a grid, by element, direction and day."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple, TypeVar

from ebix_flex.documents.ebix.records import GridConstraint
from ebix_flex.documents.ebix.values import DirectionName, kilowatts
from ebix_flex.qualification.verdict import Way, ways

T = TypeVar("T")

_ZERO = Decimal(0)


class Load(NamedTuple):
    """Flexibility that may run behind a grid connection."""

    connection_id: str | None
    direction: DirectionName
    kw: Decimal
    start: date
    end: date


class Bottleneck(NamedTuple):
    element_id: str
    headroom: Decimal
    left: Decimal


class Headroom:
    """Of one grid. Where constraints on an element overlap, the later one counts."""

    def __init__(self, constraints: Iterable[GridConstraint], days: Iterable[date]) -> None:
        """`days` are all the days on which a load starts or ends."""
        self._constraints = list(constraints)
        periods = [(item.start_date or date.min, item.end_date or date.max) for item in self._constraints]
        self._days = sorted({date.min, date.max, *days, *(day for period in periods for day in period)})
        self._parents: dict[str, str] = {}
        self._published: dict[tuple[str, Way], list[Decimal | None]] = {}
        self._used: dict[tuple[str, Way], list[Decimal]] = {}
        for item, period in zip(self._constraints, periods, strict=True):
            self._parents |= dict.fromkeys(item.grid_connection_ids, item.element_id)
            if item.parent_id:
                self._parents[item.element_id] = item.parent_id
            for way in ways(item.regulation_direction) if item.headroom or item.lifted else ():
                published = self._published.setdefault((item.element_id, way), [None] * len(self._days))
                self._used.setdefault((item.element_id, way), [_ZERO] * len(self._days))
                for index in self._span(*period):
                    published[index] = item.headroom.kw if item.headroom else None

    def _span(self, start: date, end: date) -> range:
        return range(bisect_left(self._days, start), bisect_left(self._days, end))

    def _above(self, connection_id: str | None, way: Way) -> list[tuple[str, Way]]:
        chain: dict[str, None] = {}
        while connection_id is not None and connection_id not in chain:
            chain[connection_id] = None
            connection_id = self._parents.get(connection_id)
        return [(element, way) for element in chain if (element, way) in self._published]

    def take(self, load: Load) -> None:
        """Whether it fits or not."""
        for way in ways(load.direction):
            for key in self._above(load.connection_id, way):
                used = self._used[key]
                for index in self._span(load.start, load.end):
                    used[index] += load.kw

    def fit(self, load: Load, way: Way) -> list[tuple[date, date, Bottleneck | None]]:
        """Takes as much of the load as fits. Gives its period in parts, each with what limits it there."""
        above, parts = self._above(load.connection_id, way), []
        if not above:
            return [(load.start, load.end, None)]
        for index in self._span(load.start, load.end):
            tightest = None
            for key in above:
                if (headroom := self._published[key][index]) is not None:
                    left = max(headroom - self._used[key][index], _ZERO)
                    if left < (tightest.left if tightest else load.kw):
                        tightest = Bottleneck(key[0], headroom, left)
            for key in above:
                self._used[key][index] += tightest.left if tightest else load.kw
            parts.append((index, tightest))
        return list(self._runs(parts))

    def _runs(self, parts: Iterable[tuple[int, T]]) -> Iterator[tuple[date, date, T]]:
        for value, run in groupby(parts, lambda part: part[1]):
            indexes = [index for index, _ in run]
            yield self._days[indexes[0]], self._days[indexes[-1] + 1], value

    def remaining(self, grid_id: str, since: date) -> Iterator[GridConstraint]:
        """The grid's layout, then each constraint less what has been taken.

        What holds on `since` has no start, so a request that starts in the past finds no room there.
        """
        for child, parent in self._parents.items():
            yield GridConstraint(grid_id=grid_id, element_id=child, parent_id=parent)
        for (element, way), published in self._published.items():
            used = self._used[element, way]
            left = [
                (at, None if (full := published[at]) is None else max(full - used[at], _ZERO))
                for at in range(len(used) - 1)
            ]
            for start, end, kw in self._runs(left):
                if kw is not None and end > since:
                    yield GridConstraint(
                        grid_id=grid_id,
                        element_id=element,
                        regulation_direction=way,
                        headroom=kilowatts(kw),
                        start_date=start if start > since else None,
                        end_date=None if end == date.max else end,
                    )
