"""Grids' constraints, and what qualifications have taken of them."""

import json
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from sqlalchemy import ColumnElement, Connection, select

from ebix_flex.documents.ebix.records import GridConstraint
from ebix_flex.qualification.headroom import Load
from ebix_flex.qualification.verdict import ways
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.timeline import FOREVER, Row, open_end, rows_in, rows_of
from ebix_gateway.market.register.topology import Place, Topology
from ebix_gateway.store.database import batches

_granted, _held, _points = t.qualified_resources.c, t.qualifications.c, t.accounting_points.c
_COMMITTED = select(
    *_granted["qualification_key", "resource_key", "direction", "maximum_kw", "valid_from", "valid_to", "granted_to"],
    *_held["provider_id", "product_id"],
    *_points["grid_id", "grid_connection_id"],
    _points.valid_from.label("placed_from"),
    _points.valid_to.label("placed_to"),
).where(_granted.accounting_point_id == _points.key, _held.key == _granted.qualification_key, _held.kind == "grid")


def constraints_of(
    connection: Connection, grid_id: str, since: date, *conditions: ColumnElement[bool]
) -> list[GridConstraint]:
    query = select(t.constraints).where(t.constraints.c.key == grid_id, t.constraints.c.valid_to > since, *conditions)
    return list(map(_constraint, rows_of(connection, query)))


def _constraint(row: Row) -> GridConstraint:
    return GridConstraint(**json.loads(row["record"]), start_date=row["valid_from"], end_date=open_end(row["valid_to"]))


def limits_at(connection: Connection, places: Collection[Place], since: date) -> list[GridConstraint]:
    """The headroom that is published for these elements."""
    own = t.constraints.c
    query = select(t.constraints).where(
        own.key.in_({place.grid_id for place in places}), own.direction != "", own.valid_to > since
    )
    rows = rows_in(connection, query, own.element_id, {place.element_id for place in places})
    return [_constraint(row) for row in rows if (row["key"], row["element_id"]) in places]


def commitments(connection: Connection, topology: Topology, today: date, *conditions: ColumnElement[bool]) -> list[Row]:
    """Grid-qualified resources, each with the elements `above` it and its own `limitations`.

    Suspended ones count, and so do those that a longer contract would prolong: either may run again unasked.
    """
    rows = rows_of(connection, _COMMITTED.where(_points.valid_to > today, _granted.valid_to > today, *conditions))
    limits: dict[tuple[str, str], list[Row]] = {}
    capped = select(t.limitations).where(t.limitations.c.maximum_kw.is_not(None))
    for limit in rows_in(connection, capped, t.limitations.c.resource_key, {row["resource_key"] for row in rows}):
        limits.setdefault((limit["qualification_key"], limit["resource_key"]), []).append(limit)
    topology.read_above(Place(row["grid_id"], row["grid_connection_id"]) for row in rows if row["grid_connection_id"])
    for row in rows:
        row["limitations"] = limits.get((row["qualification_key"], row["resource_key"]), ())
        row["above"] = tuple(topology.places_of(row["grid_id"], row["grid_connection_id"]))
    return rows


def commitments_of(connection: Connection, topology: Topology, today: date, keys: Collection[str]) -> list[Row]:
    """Of these resources."""
    named = (_granted.resource_key.in_(batch) for batch in batches(keys))
    return [row for condition in named for row in commitments(connection, topology, today, condition)]


def loads_of(commitment: Row, until: date = FOREVER) -> Iterator[Load]:
    """A limitation on a whole pool does not say which resource gives way, so only the resource's own count."""
    start = max(commitment["valid_from"], commitment["placed_from"])
    end = min(commitment["granted_to"], commitment["placed_to"], until)
    for way in ways(commitment["direction"]) if start < end else ():
        if not commitment["limitations"]:
            yield Load(commitment["above"], way, commitment["maximum_kw"], start, end)
            continue
        limits: list[tuple[date, date, Decimal]] = [
            (limit["start_date"] or start, limit["end_date"] or end, limit["maximum_kw"])
            for limit in commitment["limitations"]
            if way in ways(limit["direction"])
        ]
        days = sorted({start, end, *(day for limit in limits for day in limit[:2] if start < day < end)})
        for first, beyond in pairwise(days):
            kw = min([commitment["maximum_kw"], *(most for since, to, most in limits if since <= first < to)])
            yield Load(commitment["above"], way, kw, first, beyond)
