"""The operators of the grids above a grid-qualified resource. Their relation rests on the topology, not on a join."""

import json
from collections.abc import Collection, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, select

from ebix_flex.documents.roles import Role
from ebix_gateway.market.register import policy
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.timeline import FOREVER, Row, rows_in
from ebix_gateway.market.register.topology import Place, Topology
from ebix_gateway.store.database import batches
from ebix_gateway.store.parties import find_parties
from ebix_gateway.store.prepared import insert_rows

_granted, _held, _points = t.qualified_resources.c, t.qualifications.c, t.accounting_points.c
_PLACED = select(
    *_granted["qualification_key", "resource_key"],
    _granted.valid_to.label("ends"),
    *_points["grid_id", "grid_connection_id", "valid_from", "valid_to"],
).where(
    _held.key == _granted.qualification_key,
    _held.kind == "grid",
    _points.key == _granted.accounting_point_id,
    policy.concerns(_points.valid_from, _points.valid_to),
)


class Above(NamedTuple):
    """One operator's elements above one qualified resource."""

    resource: Row
    operator_id: str
    places: list[Place]
    start: date
    end: date


def _topologies(connection: Connection, today: date) -> list[tuple[date, date, Topology]]:
    """One for each period in which the grids name the same neighbours. None if no grid names any."""
    grids, named, days = t.grids.c, dict[str, list[str]](), set()
    query = select(grids.key, grids.valid_from, grids.record).where(grids.valid_to > today).order_by(grids.valid_from)
    for key, start, record in connection.execute(query):
        if (neighbours := json.loads(record).get("neighbour_ids", [])) != named.get(key, []):
            named[key] = neighbours
            days.add(max(start, today))
    periods = pairwise([*sorted(days), FOREVER])
    return [(start if start > today else date.min, end, Topology(connection, start)) for start, end in periods]


def above(
    connection: Connection, keys: Collection[str], today: date, *conditions: ColumnElement[bool]
) -> Iterator[Above]:
    """For these qualifications' resources, until the day on which they end. A point's own operator is left out."""
    topologies = _topologies(connection, today) if keys else []
    recent = _PLACED.where(_granted.valid_to >= today, _points.valid_to >= today, *conditions)
    rows = rows_in(connection, recent, _granted.qualification_key, keys) if topologies else []
    connections = {Place(row["grid_id"], row["grid_connection_id"]) for row in rows if row["grid_connection_id"]}
    for _, _, topology in topologies:
        topology.read_above(place for place in connections if topology.is_linked(place.grid_id))
    for row in rows:
        for first, beyond, topology in topologies:
            start, end = max(first, row["valid_from"]), min(beyond, row["valid_to"])
            by_operator: dict[str, list[Place]] = {}
            if start < end and first <= row["ends"] and topology.is_linked(row["grid_id"]):
                for place in topology.places_of(row["grid_id"], row["grid_connection_id"]):
                    by_operator.setdefault(topology.operators[place.grid_id], []).append(place)
                by_operator.pop(topology.operators[row["grid_id"]], None)
            yield from (Above(row, operator_id, places, start, end) for operator_id, places in by_operator.items())


def refresh(connection: Connection, keys: Collection[str], today: date) -> None:
    """As `policy.refresh`, for this relation."""
    readers = t.readers.c
    stale = delete(t.readers).where(readers.subject == "qualification", readers.relation == policy.UPSTREAM)
    for batch in batches(keys):
        connection.execute(stale.where(readers.key.in_(batch)))
    found = {
        (item.operator_id, item.resource["qualification_key"], item.start, item.end)
        for item in above(connection, keys, today)
    }
    operators = find_parties(connection, {party_id for party_id, *_ in found}) if found else {}
    rows = (
        dict(zip(readers.keys(), (party_id, "qualification", key, policy.UPSTREAM, start, end), strict=True))
        for party_id, key, start, end in found
        if Role.SYSTEM_OPERATOR in operators[party_id].roles
    )
    insert_rows(connection, t.readers, *rows)


def running(connection: Connection, today: date, grid_ids: Collection[str] | None = None) -> list[str]:
    """The grid qualifications: all, or those in these grids."""
    query = select(_held.key).where(_held.kind == "grid", _held.valid_to >= today)
    if grid_ids is not None:
        placed = select(_granted.qualification_key).where(_granted.accounting_point_id == _points.key)
        query = query.where(_held.key.in_(placed.where(_points.grid_id.in_(grid_ids))))
    return list(connection.scalars(query))


def hanging_below(connection: Connection, places: Collection[Place], today: date) -> set[str]:
    """The qualifications whose way upwards may have changed, now that these elements hang elsewhere."""
    query = _PLACED.with_only_columns(_granted.qualification_key, _points.grid_connection_id).distinct()
    return {
        key
        for _, _, topology in (_topologies(connection, today) if places else ())
        for grid_id, names in topology.downwards(places).items()
        if topology.is_linked(grid_id)
        for key, name in connection.execute(query.where(_points.grid_id == grid_id, _granted.valid_to >= today))
        if name is None or name in names
    }
