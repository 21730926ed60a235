"""Assigned flex-offers, and how much of each accounting point's metered energy they have used up."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    delete,
    exists,
    select,
    update,
)

from ebix_flex.documents.ebix.offer_terms import Assignment
from ebix_gateway.market.offers.tables import offer_assignments, offer_points
from ebix_gateway.store.database import batches
from ebix_gateway.store.prepared import insert_rows, one_of
from ebix_gateway.store.tables import processes

_parsed = lru_cache(maxsize=10_000)(Assignment.model_validate_json)  # each check reads all that run at its time


def store_assignment(connection: Connection, process_id: str, assignment: Assignment, points: Iterable[str]) -> None:
    insert_rows(connection, offer_assignments, {"process_id": process_id, "assignment": assignment.model_dump_json()})
    row = {"process_id": process_id, "starts_at": assignment.start, "ends_at": assignment.end, "metered": False}
    insert_rows(connection, offer_points, *(row | {"accounting_point_id": point, "used": []} for point in points))


def assignments_during(
    connection: Connection, start: datetime, end: datetime, point_ids: Collection[str] | None = None
) -> list[tuple[Assignment, list[str], str]]:
    """All, or those at these accounting points. Each with its own points and its process."""
    own, found = offer_points.c, dict[tuple[str, str], list[str]]()
    query = select(own.process_id, offer_assignments.c.assignment, own.accounting_point_id)
    query = query.where(offer_assignments.c.process_id == own.process_id, own.ends_at > start, own.starts_at < end)
    if point_ids is not None:
        at = offer_points.alias().c
        there = select(at.process_id).where(one_of(at.accounting_point_id, "ids"), at.ends_at > start)
        query = query.where(own.process_id.in_(there))
    rows = connection.execute(query.order_by(offer_assignments.c.sequence), {"ids": point_ids})
    for process_id, assignment, point in rows:
        found.setdefault((process_id, assignment), []).append(point)
    return [(_parsed(text), points, name) for (name, text), points in found.items()]


def shorten_assignment(connection: Connection, process_id: str, assignment: Assignment, slices: int) -> None:
    """With none left, no meter data reaches it any more."""
    if not slices:
        connection.execute(delete(offer_points).filter_by(process_id=process_id))
        return
    shorter = assignment.model_copy(update={"kwh": assignment.kwh[:slices]})
    connection.execute(
        update(offer_assignments).filter_by(process_id=process_id).values(assignment=shorter.model_dump_json())
    )
    connection.execute(update(offer_points).filter_by(process_id=process_id).values(ends_at=shorter.end))


def assignment_of(connection: Connection, process_id: str) -> tuple[Assignment, Decimal | None] | None:
    """With the delivered kWh, once it is settled."""
    row = connection.execute(select(offer_assignments).where(offer_assignments.c.process_id == process_id)).first()
    return (Assignment.model_validate_json(row.assignment), row.delivered_kwh) if row else None


def assigned_at(connection: Connection, points: Iterable[str], start: datetime, end: datetime) -> list[Row[Any]]:
    own = offer_points.c
    query = select(offer_points).where(own.ends_at > start, own.starts_at < end)
    return [
        row for batch in batches(points) for row in connection.execute(query.where(own.accounting_point_id.in_(batch)))
    ]


def note_point(connection: Connection, process_id: str, point: str, **values: object) -> None:
    own = offer_points.c
    connection.execute(
        update(offer_points).where(own.process_id == process_id, own.accounting_point_id == point).values(values)
    )


def fully_metered(connection: Connection, process_ids: Iterable[str]) -> list[Row[Any]]:
    """Those already settled first, as they were settled; then as they were assigned."""
    own, points = offer_assignments.c, offer_points.c
    waits = select(points.process_id).where(points.process_id == own.process_id, ~points.metered).exists()
    query = select(offer_assignments).where(~waits)
    rows = [row for batch in batches(process_ids) for row in connection.execute(query.where(own.process_id.in_(batch)))]
    return sorted(rows, key=lambda row: (row.settled_at is None, row.settled_at or 0, row.sequence))


def points_of(connection: Connection, process_id: str) -> list[str]:
    own = offer_points.c
    return sorted(connection.scalars(select(own.accounting_point_id).where(own.process_id == process_id)))


def note_settlement(
    connection: Connection, process_id: str, at: datetime, delivered: Decimal, used: Mapping[str, Sequence[object]]
) -> None:
    settled = update(offer_assignments).where(offer_assignments.c.process_id == process_id)
    connection.execute(settled.values(settled_at=at, delivered_kwh=delivered))
    for point, steps in used.items():
        note_point(connection, process_id, point, used=steps)


def in_force(since: datetime) -> ColumnElement[bool]:
    return exists().where(offer_points.c.process_id == processes.c.id, offer_points.c.ends_at >= since)
