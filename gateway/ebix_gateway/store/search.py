"""Searching all that was ever delivered to a party, confirmed or not."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, and_, or_, select

from ebix_gateway.store.tables import deliveries, messages


@dataclass(frozen=True, kw_only=True)
class Search:
    after: int = 0
    sequence: int | None = None
    received: tuple[datetime, datetime] | None = None
    applies: tuple[datetime, datetime] | None = None  # a document without an interval applies when it is received
    kind: str | None = None
    sender_id: str | None = None
    id_parts: Sequence[str] = ("", "")  # of the document's ID, with anything between them
    revision: str | None = None


def delivered(connection: Connection, party_id: str, search: Search, limit: int) -> Sequence[Row[Any]]:
    """Oldest first."""
    own = messages.c
    query = (
        select(deliveries.c.sequence, messages)
        .join(messages)
        .where(deliveries.c.party_id == party_id, deliveries.c.sequence > search.after, ~own.pruned)
    )
    equal = {
        deliveries.c.sequence: search.sequence,
        own.kind: search.kind,
        own.sender_id: search.sender_id,
        own.revision: search.revision,
    }
    query = query.where(*(column == value for column, value in equal.items() if value not in (None, "")))
    if len(search.id_parts) == 1:
        query = query.where(own.document_id == search.id_parts[0])
    elif any(search.id_parts):
        escaped = (part.replace("/", "//").replace("%", "/%").replace("_", "/_") for part in search.id_parts)
        # In any letter case, since that is all that every database can do.
        query = query.where(own.document_id.ilike("%".join(escaped), escape="/"))
    if search.received:
        query = query.where(own.received_at.between(*search.received))
    if search.applies:
        start, end = search.applies
        timeless = and_(own.starts_at.is_(None), own.received_at.between(start, end))
        query = query.where(or_(and_(own.starts_at < end, own.ends_at > start), timeless))
    return connection.execute(query.order_by(deliveries.c.sequence).limit(limit)).all()
