"""What grid qualifications have taken of each element, kept as sums so that a decision need not read a grid.

An element's sum covers the resources below it in its own grid. What lies below it in other grids, and the points
without a connection, are added when reading, since their place can change from one day to the next.

Each resource has an entry that says what it has put into the sums. `refresh` takes that out and puts in what holds now.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import MAX_PREC, Decimal, localcontext
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, select

from ebix_flex.documents.roles import Role
from ebix_flex.qualification.headroom import Element, Sums
from ebix_flex.qualification.verdict import Way, ways
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.constraints import commitments_of, loads_of
from ebix_gateway.market.register.timeline import FOREVER, Row, rows_in
from ebix_gateway.market.register.topology import Place, Topology, within_grid
from ebix_gateway.store.database import batches
from ebix_gateway.store.prepared import insert_rows
from ebix_gateway.store.tables import parties, party_roles

_UNPLACED = ""  # stands for the element of a grid's points without a connection
_NEVER_SUMMED = date.min  # as the day from which an entry is outdated
_AT_ONCE = 1000  # outdated entries that one turn renews
_sums, _entries = t.headroom_sums.c, t.headroom_entries.c
_granted, _points = t.qualified_resources.c, t.accounting_points.c
_KEY = [column.name for column in t.headroom_sums.primary_key]

_Key = tuple[str, str, str, Way]  # as _KEY
_Steps = defaultdict[str, Decimal]  # the change in kW, by ISO day


class _Part(NamedTuple):
    """One load, in the texts that an entry stores."""

    provider_id: str
    kw: str
    start: str
    end: str


class Taken(NamedTuple):
    summed: Sums
    apart: list[Row]  # the commitments that are not in those sums


def taken_below(
    connection: Connection, topology: Topology, places: Collection[Place], today: date, apart: Collection[str] = ()
) -> Taken:
    """What takes headroom of these elements from today on. A provider that cannot trade takes none.

    The resources in `apart` are left out of the sums and come as commitments, as do those whose entry is outdated.
    """
    if not places:
        return Taken({}, [])
    keys = {*apart, *connection.scalars(select(_entries.resource_key).where(_entries.outdated_from <= today))}
    counted_at = _sources(connection, topology, places)
    found = _read(connection, counted_at)
    with localcontext(prec=MAX_PREC):
        _add(found, _stored(connection, keys).values(), -1)
    rows = commitments_of(connection, topology, today, keys)
    named = {name for _, _, providers, _ in found for name in providers.split()} | {row["provider_id"] for row in rows}
    query = select(parties.c.id).join(party_roles).where(~parties.c.disabled, party_roles.c.role == Role.FSP.value)
    trading = {row["id"] for row in rows_in(connection, query, parties.c.id, named)}
    totals = defaultdict[tuple[Element, Way], _Steps](_no_steps)
    for (grid_id, element_id, providers, way), steps in found.items():
        for place in counted_at.get(Place(grid_id, element_id), ()) if trading.intersection(providers.split()) else ():
            _merge(totals[place, way], steps.items())
    summed = {key: {date.fromisoformat(day): kw for day, kw in steps.items() if kw} for key, steps in totals.items()}
    return Taken(summed, [row for row in rows if row["provider_id"] in trading])


def _sources(connection: Connection, topology: Topology, places: Collection[Place]) -> dict[Place, list[Place]]:
    """The elements whose sums make up all that is below these places, each with the places at which it counts."""
    topology.read_above(places)
    paths = {feed: topology.upwards(feed) for feed in topology.feeds_below({place.grid_id for place in places})}
    counted_at = {feed: [place for place in path if place in places] for feed, path in paths.items()}
    for place in places:
        # A feed's sum has the element's own in it, if the element is that feed or two grids feed each other.
        if place not in counted_at.get(within_grid(topology.upwards(place))[-1], ()):
            counted_at[place] = [place]
    counted_at = {source: targets for source, targets in counted_at.items() if targets}
    query = select(_sums.grid_key).distinct().where(_sums.element_id == _UNPLACED)
    for row in rows_in(connection, query, _sums.grid_key, {source.grid_id for source in counted_at}):
        path = topology.places_of(row["grid_key"], None)
        counted_at[Place(row["grid_key"], _UNPLACED)] = [place for place in path if place in places]
    return counted_at


def refresh(connection: Connection, resource_keys: Collection[str], today: date) -> None:
    """Brings the sums up to date with these resources."""
    topology = Topology(connection, today)
    for keys in batches(sorted(resource_keys)):
        by_resource = defaultdict[str, list[Row]](list)
        for row in commitments_of(connection, topology, today, keys):
            by_resource[row["resource_key"]].append(row)
        old, new = _stored(connection, keys), {key: _entry(topology, rows) for key, rows in by_resource.items()}
        gone = {key: entry for key, entry in old.items() if entry != new.get(key)}
        come = [entry for key, entry in new.items() if entry != old.get(key)]
        changes = defaultdict[_Key, _Steps](_no_steps)
        with localcontext(prec=MAX_PREC):  # what was rounded would stay wrong after its resource has gone
            _add(changes, gone.values(), -1)
            _add(changes, come, 1)
            _write(connection, {key: steps for key, steps in changes.items() if any(steps.values())}, today)
        if gone:
            connection.execute(delete(t.headroom_entries).where(_entries.resource_key.in_(gone)))
        insert_rows(connection, t.headroom_entries, *come)


def after_change(
    connection: Connection, keys: Collection[str], point_ids: Collection[str], rehung: Collection[Place], today: date
) -> None:
    """Refreshes these resources, those at these accounting points, and those below elements that have a new parent."""
    qualified = select(_granted.resource_key).where(_granted.valid_to > today)
    rows = rows_in(connection, qualified, _granted.accounting_point_id, point_ids)
    for grid_id, names in Topology(connection, today).downwards(rehung, across_grids=False).items():
        in_grid = qualified.where(_points.key == _granted.accounting_point_id, _points.grid_id == grid_id)
        rows += rows_in(connection, in_grid, _points.grid_connection_id, names)
    refresh(connection, {*keys, *(row["resource_key"] for row in rows)}, today)


def outdated(connection: Connection, today: date) -> list[str]:
    """Some resources whose entries the passing of days has outdated. Reading is slower until they are renewed."""
    days = _entries.outdated_from > _NEVER_SUMMED, _entries.outdated_from <= today
    return list(connection.scalars(select(_entries.resource_key).where(*days).limit(_AT_ONCE)))


def rebuild(connection: Connection, today: date) -> None:
    connection.execute(delete(t.headroom_sums))
    connection.execute(delete(t.headroom_entries))
    running = select(_granted.resource_key).distinct().where(_granted.valid_to > today)
    refresh(connection, connection.scalars(running).all(), today)


def _entry(topology: Topology, commitments: list[Row]) -> Row:
    """Of one resource. Its loads are grouped by the grid and elements above them, and by direction."""
    groups, days = defaultdict[tuple[str, tuple[str, ...], Way], list[_Part]](list), [FOREVER]
    for row in commitments:
        grid_id, name = row["grid_id"], row["grid_connection_id"]
        path = tuple(place.element_id for place in within_grid(row["above"])) if name else (_UNPLACED,)
        for load in loads_of(row):
            part = _Part(row["provider_id"], f"{load.kw:f}", load.start.isoformat(), load.end.isoformat())
            groups[grid_id, path, ways(load.direction)[0]].append(part)
        days.append(topology.same_neighbours_until(grid_id))
        if row["valid_to"] < row["granted_to"]:  # it counts beyond its contract only while that can be extended
            days.append(row["valid_to"])
    for (one, its), (other, theirs) in combinations(groups.items(), 2):
        # It is qualified at two places for the same day. Sums would count it twice where the two paths meet.
        if one[:2] != other[:2] and any(a.start < b.end and b.start < a.end for a in its for b in theirs):
            groups, days = defaultdict(list), [_NEVER_SUMMED]
    loads = json.dumps(sorted((*where, sorted(parts)) for where, parts in groups.items()))
    return {"resource_key": commitments[0]["resource_key"], "loads": loads, "outdated_from": min(days)}


def _stored(connection: Connection, keys: Collection[str]) -> dict[str, Row]:
    rows = rows_in(connection, select(t.headroom_entries), _entries.resource_key, keys)
    return {row["resource_key"]: row for row in rows}


def _add(sums: defaultdict[_Key, _Steps], entries: Iterable[Row], sign: int) -> None:
    for entry in entries:
        for grid_id, path, way, parts in json.loads(entry["loads"]):
            for providers, kw, start, end in _layers(tuple(map(_Part._make, parts))):
                for element_id in path:
                    steps = sums[grid_id, element_id, providers, way]
                    steps[start] += sign * kw
                    steps[end] -= sign * kw


@lru_cache(maxsize=1024)
def _layers(parts: tuple[_Part, ...]) -> list[tuple[str, Decimal, str, str]]:
    """A resource runs only once, so its largest load counts. Each kW of that goes with the providers that hold it.

    If A holds 80 kW and B 50 kW, then 30 kW count while A trades, and 50 kW while A or B does.
    """
    found = []
    for start, end in pairwise(sorted({day for part in parts for day in (part.start, part.end)})):
        running = [(Decimal(part.kw), part.provider_id) for part in parts if part.start <= start < part.end]
        for low, high in pairwise(sorted({Decimal(0), *(kw for kw, _ in running)})):
            providers = " ".join(sorted({provider for kw, provider in running if kw >= high}))
            found.append((providers, high - low, start, end))
    return found


def _read(
    connection: Connection, places: Iterable[Place], providers: Collection[str] = ()
) -> defaultdict[_Key, _Steps]:
    by_grid, found = defaultdict[str, set[str]](set), defaultdict[_Key, _Steps](_no_steps)
    for grid_id, element_id in places:
        by_grid[grid_id].add(element_id)
    query = select(t.headroom_sums).where(*([_sums.providers.in_(providers)] if providers else []))
    for grid_id, names in by_grid.items():
        for row in rows_in(connection, query.where(_sums.grid_key == grid_id), _sums.element_id, names):
            steps = json.loads(row["steps"], parse_int=Decimal, parse_float=Decimal)
            found[grid_id, row["element_id"], row["providers"], row["direction"]].update(steps)
    return found


def _write(connection: Connection, changes: dict[_Key, _Steps], today: date) -> None:
    stored = _read(connection, {Place(*key[:2]) for key in changes}, {key[2] for key in changes})
    if replaced := [dict(zip(_KEY, key, strict=True)) for key in changes if key in stored]:
        connection.execute(delete(t.headroom_sums).where(*(_sums[name] == bindparam(name) for name in _KEY)), replaced)
    rows = []
    for key, change in changes.items():
        _merge(stored[key], change.items())
        if steps := ",".join(f'"{day}":{kw.normalize():f}' for day, kw in _from_today(stored[key], today) if kw):
            rows.append(dict(zip(_KEY, key, strict=True), steps=f"{{{steps}}}"))
    insert_rows(connection, t.headroom_sums, *rows)


def _from_today(steps: _Steps, today: date) -> Iterator[tuple[str, Decimal]]:
    """With all past days as one, so that a row does not grow with the years."""
    first = today.isoformat()
    yield date.min.isoformat(), sum((kw for day, kw in steps.items() if day < first), Decimal(0))
    yield from (step for step in steps.items() if step[0] >= first)


def _merge(total: _Steps, steps: Iterable[tuple[str, Decimal]]) -> None:
    for day, kw in steps:
        total[day] += kw


def _no_steps() -> _Steps:
    return defaultdict(Decimal)
