"""How elements hang under each other, also from one grid to the next.

A grid is fed from another where one of its elements has that grid's ID as its parent, and that grid has an element of
the same name. The two must name each other as neighbours, or a stranger could put its grid above or below any other.
"""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, bindparam, exists, select

from ebix_flex.wording import did_you_mean, quote
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.timeline import FOREVER, rows_in
from ebix_gateway.store.database import batches

_MOST_CANDIDATES = 2000  # for a hint on a misspelt name
_MOST_SINGLE_PATHS = 100  # a caller that asks for more, one by one, is served faster by reading the whole grid

_elements, _limits = t.grid_elements.c, t.constraints.c
_LINKS = select(_elements.element_id, _elements.parent_id).where(_elements.grid_id == bindparam("grid_id"))
_first = _LINKS.where(_elements.element_id.in_(bindparam("names", expanding=True))).cte(recursive=True)
# The next parent is a subquery, since SQLite might otherwise join by going through the whole grid.
_next = _LINKS.with_only_columns(_elements.parent_id).where(_elements.element_id == _first.c.parent_id)
_PATHS = select(
    _first.union(select(_first.c.parent_id, _next.scalar_subquery()).where(_first.c.parent_id.is_not(None)))
)


class Place(NamedTuple):
    grid_id: str
    element_id: str


def within_grid(path: Sequence[Place]) -> list[Place]:
    """A path upwards, as far as its first grid's boundary."""
    return list(takewhile(lambda place: place.grid_id == path[0].grid_id, path))


class Topology:
    """As of today. It reads only the elements that it is asked about, and those above them."""

    def __init__(self, connection: Connection, today: date) -> None:
        self._connection, self._today = connection, today
        self._parents: dict[Place, str | None] = {}
        self._single_paths = Counter[str]()  # by grid
        self._carrying: dict[Place, bool] = {}
        self._paths: dict[tuple[str, str | None], list[Place]] = {}

    @cached_property
    def operators(self) -> dict[str, str]:
        """By grid."""
        query = select(t.grids.c.key, t.grids.c.system_operator_id).where(t.grids.c.valid_to > self._today)
        return {row.key: row.system_operator_id for row in self._connection.execute(query)}

    @cached_property
    def _versions(self) -> dict[str, list[tuple[date, set[str]]]]:
        """By grid, the first day of each version and the neighbours that it names."""
        grids, found = t.grids.c, dict[str, list[tuple[date, set[str]]]]()
        query = select(grids.key, grids.valid_from, grids.record).where(grids.valid_to > self._today)
        for key, start, record in self._connection.execute(query.order_by(grids.valid_from)):
            found.setdefault(key, []).append((start, set(json.loads(record).get("neighbour_ids", ())) - {key}))
        return found

    @cached_property
    def _neighbours(self) -> dict[str, set[str]]:
        """Those that each grid names, in its version that holds now or else next."""
        return {grid_id: versions[0][1] for grid_id, versions in self._versions.items()}

    def same_neighbours_until(self, grid_id: str) -> date:
        versions = self._versions.get(grid_id, ())
        return next((start for start, named in versions if named != self._neighbours[grid_id]), FOREVER)

    def names(self, grid_id: str, neighbour_id: str) -> bool:
        return neighbour_id in self._neighbours.get(grid_id, ())

    def is_linked(self, grid_id: str) -> bool:
        return any(self.names(other, grid_id) for other in self._neighbours.get(grid_id, ()))

    def read_above(self, places: Iterable[Place]) -> None:
        """Reads the paths of many elements at once, each within its own grid."""
        unknown: dict[str, set[str]] = {}
        for place in places:
            if place not in self._parents:
                unknown.setdefault(place.grid_id, set()).add(place.element_id)
        for grid_id, names in unknown.items():
            for batch in batches(names):
                found = self._connection.execute(_PATHS, {"grid_id": grid_id, "names": batch}).all()
                self._parents |= {Place(grid_id, name): None for name in batch}
                self._parents |= {Place(grid_id, name): parent for name, parent in found}

    def _parent(self, place: Place) -> str | None:
        if place not in self._parents and self._single_paths[place.grid_id] <= _MOST_SINGLE_PATHS:
            self._single_paths[place.grid_id] += 1
            if self._single_paths[place.grid_id] <= _MOST_SINGLE_PATHS:
                self.read_above([place])
            else:
                self._parents |= {Place(place.grid_id, name): up for name, up in self.parents(place.grid_id).items()}
        return self._parents.get(place)

    def parents(self, grid_id: str) -> dict[str, str]:
        """Of the whole grid."""
        links = self._connection.execute(_LINKS.order_by(_elements.element_id), {"grid_id": grid_id}).all()
        return {name: parent for name, parent in links if parent is not None}

    def _children(self, grid_id: str, names: Iterable[str]) -> list[str]:
        query = select(_elements.element_id, _elements.parent_id).where(_elements.grid_id == grid_id)
        return [row["element_id"] for row in rows_in(self._connection, query, _elements.parent_id, names)]

    def _tops(self, grid_id: str) -> Select[Any]:
        """The elements without a parent that have something under them, or a headroom."""
        child, name = t.grid_elements.alias().c, _elements.element_id
        has_child = exists().where(child.parent_id == name, child.grid_id == grid_id)
        has_limit = exists().where(
            _limits.key == grid_id, _limits.element_id == name, _limits.direction != "", _limits.valid_to > self._today
        )
        carries = (has_child & name.not_in(self._neighbours.get(grid_id, ()))) | has_limit
        return select(name).where(_elements.grid_id == grid_id, _elements.parent_id.is_(None), carries)

    def _has(self, place: Place) -> bool:
        if self._parent(place) is None and place not in self._carrying:
            query = self._tops(place.grid_id).where(_elements.element_id == place.element_id)
            self._carrying[place] = self._connection.scalar(query) is not None
        return self._carrying.get(place, True)

    def equipment(self, grid_id: str) -> set[str]:
        """The elements, without those that are only an accounting point's connection."""
        parents, points = self.parents(grid_id), t.accounting_points.c
        limited = select(_limits.element_id).where(
            _limits.key == grid_id, _limits.direction != "", _limits.valid_to > self._today
        )
        connections = select(points.grid_connection_id).where(points.grid_id == grid_id, points.valid_to > self._today)
        return {
            *self._connection.scalars(limited),
            *(name if self.names(grid_id, parent) else parent for name, parent in parents.items()),
            *parents.keys() - set(self._connection.scalars(connections)),
        }

    def problem(self, grid_id: str, element_id: str | None = None) -> str | None:
        if grid_id not in self.operators:
            return f"Grid {quote(grid_id)} is not registered.{did_you_mean(grid_id, self.operators)}"
        if element_id is None or self._has(Place(grid_id, element_id)):
            return None
        hint = did_you_mean(element_id, sorted(self.equipment(grid_id))[:_MOST_CANDIDATES])
        return f"Grid {quote(grid_id)} has no element {quote(element_id)} in the register.{hint}"

    def upwards(self, place: Place) -> list[Place]:
        """The place itself, and all above it."""
        path: dict[Place, None] = {}
        while place not in path:  # two grids may each claim to be fed from the other
            path[place] = None
            if (parent := self._parent(place)) is None:
                break
            is_boundary = self.names(place.grid_id, parent)
            if is_boundary and not (self.names(parent, place.grid_id) and self._has(Place(parent, place.element_id))):
                break
            place = Place(parent, place.element_id) if is_boundary else Place(place.grid_id, parent)
        return list(path)

    def places_of(self, grid_id: str, connection_id: str | None) -> list[Place]:
        """Every element above an accounting point, from its connection upwards, also in the grids that feed its own.

        A point without a connection is below its grid's only feed or only root. With several, its place is unknown.
        """
        if (key := (grid_id, connection_id)) not in self._paths:
            starts = [connection_id] if connection_id else self.feeds(grid_id) or self.roots(grid_id, most=2)
            self._paths[key] = self.upwards(Place(grid_id, starts[0])) if len(starts) == 1 else []
        return self._paths[key]

    def roots(self, grid_id: str, most: int | None = None) -> list[str]:
        """The elements that have none of the same grid above them. It may stop looking once it has the `most`."""
        tops = self._connection.scalars(self._tops(grid_id).limit(most))
        return sorted([*tops, *self._children(grid_id, self._neighbours.get(grid_id, ()))])

    def feeds(self, grid_id: str) -> list[str]:
        """The elements through which other grids feed this one."""
        linked = self._children(grid_id, self._neighbours.get(grid_id, ()))
        return sorted(name for name in linked if self.upwards(Place(grid_id, name))[1:])

    def feeds_below(self, grid_ids: Collection[str]) -> list[Place]:
        """The elements of other grids that hang under these, directly or through further grids."""
        found, seen, waiting = list[Place](), set[str](), set(grid_ids)
        while waiting := {grid_id for grid_id in waiting - seen if self.is_linked(grid_id)}:
            seen |= waiting
            rows = rows_in(self._connection, select(t.grid_elements), _elements.parent_id, waiting)
            links = {Place(row["grid_id"], row["element_id"]): row["parent_id"] for row in rows}
            links = {place: upper for place, upper in links.items() if self.names(place.grid_id, upper)}
            self._parents |= links
            self.read_above(Place(upper, place.element_id) for place, upper in links.items())
            found += sorted(links)
            waiting = {place.grid_id for place in links}
        return found

    def downwards(self, places: Iterable[Place], *, across_grids: bool = True) -> dict[str, set[str]]:
        """These elements and all below them, by grid."""
        found, waiting = dict[str, set[str]](), dict[str, set[str]]()
        for grid_id, name in places:
            waiting.setdefault(grid_id, set()).add(name)
        while waiting:
            grid_id, names = waiting.popitem()
            if new := names - found.setdefault(grid_id, set()):
                found[grid_id] |= new
                waiting[grid_id] = set(self._children(grid_id, new))
                for lower in self._neighbours.get(grid_id, ()) if across_grids else ():
                    if self.names(lower, grid_id):
                        waiting.setdefault(lower, set()).update(new.intersection(self._children(lower, [grid_id])))
        return {grid_id: names for grid_id, names in found.items() if names}

    def chain(self, place: Place, notifier_id: str) -> dict[str, int] | None:
        """The operators between the notifier and the place, and those below it, each with how far down it is.

        None if the notifier has no grid at or above the place.
        """
        above = [self.operators[grid] for grid in dict.fromkeys(item.grid_id for item in self.upwards(place))]
        if notifier_id not in above:
            return None
        depth = above.index(notifier_id)
        chain = {operator: depth - up for up, operator in reversed(list(enumerate(above[:depth])))}
        for grid_id, down in self._below(place):
            operator = self.operators[grid_id]
            chain[operator] = max(depth + down, chain.get(operator, 0))
        return {operator: level for operator, level in chain.items() if operator != notifier_id}

    def _below(self, place: Place) -> Iterator[tuple[str, int]]:
        """The grids that are fed through the place, and across how many boundaries."""
        for path in self._feeds:
            if place in path[1:]:
                yield path[0].grid_id, len({item.grid_id for item in path[: path.index(place) + 1]}) - 1

    @cached_property
    def _feeds(self) -> list[list[Place]]:
        """The path upwards from each boundary."""
        return list(map(self.upwards, self.feeds_below(self._neighbours)))
