"""Messages and inboxes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, bindparam, exists, func, literal, or_, select, update

from ebix_flex.client.messages import Authentication
from ebix_flex.client.soap.mades import default_business_type
from ebix_gateway.store.database import at_commit
from ebix_gateway.store.prepared import Prepared, insert_rows
from ebix_gateway.store.scopes import take_turns
from ebix_gateway.store.tables import deliveries, message_bodies, messages

RECEIPT = "Acknowledgement_MarketDocument"  # the kind


@dataclass(frozen=True)
class Labels:
    """What MADES carries beside a document."""

    business_type: str | None = None
    sender_application: str | None = None
    ba_message_id: str | None = None


@dataclass(frozen=True, kw_only=True)
class Message:
    id: str
    sender_id: str
    recipient_id: str
    kind: str
    namespace: str
    document_id: str
    revision: str
    digest: str
    signed_with: str | None
    authenticated_by: Authentication = "signature"
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    labels: Labels = field(default_factory=Labels)


def store_message(
    connection: Connection,
    message: Message,
    content: bytes,
    receipt: bytes | None,
    now: datetime,
    envelope: bytes | None = None,
) -> None:
    values = vars(message) | vars(message.labels) | {"size": len(content), "received_at": now, "pruned": False}
    del values["labels"]
    values["business_type"] = message.labels.business_type or default_business_type(message.kind)
    insert_rows(connection, messages, values)
    insert_rows(
        connection,
        message_bodies,
        {"message_id": message.id, "content": content, "receipt": receipt, "envelope": envelope},
    )


def replace_receipt(connection: Connection, message_id: str, receipt: bytes) -> None:
    connection.execute(update(message_bodies).filter_by(message_id=message_id).values(receipt=receipt))


class Earlier(NamedTuple):
    id: str
    digest: str
    received_at: datetime
    receipt: bytes | None


_EARLIER = Prepared(
    select(*messages.c["id", "digest", "received_at"], message_bodies.c.receipt)
    .join(message_bodies)
    .where(*(messages.c[name] == bindparam(name) for name in ("sender_id", "document_id", "revision")))
)


def earlier_message(connection: Connection, message: Message) -> Earlier | None:
    """No two messages share their sender, document ID and revision."""
    return next((Earlier(**row) for row in _EARLIER.rows(connection, **vars(message))), None)


def add_delivery(connection: Connection, message_id: str, party_id: str, confirmed_at: datetime | None) -> None:
    at_commit(connection, _deliver, {"message_id": message_id, "party_id": party_id, "confirmed_at": confirmed_at})


def _deliver(connection: Connection, rows: list[dict[str, Any]]) -> None:
    """An inbox is polled by number, so its numbers must become visible in rising order."""
    take_turns(connection, "inbox", {row["party_id"] for row in rows})
    insert_rows(connection, deliveries, *rows)


def waiting(connection: Connection, party_id: str, after: int, limit: int) -> Sequence[Row[Any]]:
    query = (
        select(deliveries.c.sequence, messages)
        .join(messages)
        .where(deliveries.c.party_id == party_id, deliveries.c.confirmed_at.is_(None), deliveries.c.sequence > after)
        .order_by(deliveries.c.sequence)
        .limit(limit)
    )
    return connection.execute(query).all()


def oldest_waiting(
    connection: Connection, party_id: str, business_type: str | None, max_bytes: int | None
) -> tuple[Row[Any] | None, int]:
    """Of that type and at most that size; and how many such there are."""
    query = (
        select(messages).join(deliveries).where(deliveries.c.party_id == party_id, deliveries.c.confirmed_at.is_(None))
    )
    if business_type:
        query = query.where(messages.c.business_type == business_type)
    if max_bytes:
        query = query.where(messages.c.size <= max_bytes)
    total = connection.execute(query.with_only_columns(func.count(messages.c.id))).scalar_one()
    return connection.execute(query.order_by(deliveries.c.sequence).limit(1)).first(), total


def count_waiting(connection: Connection) -> tuple[int, datetime | None]:
    """In all inboxes, and when the oldest came."""
    total, first = connection.execute(
        select(func.count(), func.min(deliveries.c.sequence)).where(deliveries.c.confirmed_at.is_(None))
    ).one()
    return total, connection.scalar(
        select(messages.c.received_at).join(deliveries).where(deliveries.c.sequence == first)
    )


def _readable(message_id: str, party_id: str) -> tuple[ColumnElement[bool], ...]:
    """Only for its sender and those to whom it was delivered; being named in its header is not enough."""
    delivered = exists().where(deliveries.c.message_id == message_id, deliveries.c.party_id == party_id)
    return messages.c.id == message_id, or_(messages.c.sender_id == party_id, delivered)


def message_for(connection: Connection, message_id: str, party_id: str) -> Row[Any] | None:
    return connection.execute(select(messages).where(*_readable(message_id, party_id))).first()


def content_for(connection: Connection, message_id: str, party_id: str, part: str = "content") -> bytes | None:
    query = select(message_bodies.c[part]).join(messages).where(*_readable(message_id, party_id))
    content: bytes | None = connection.scalar(query)
    return content


def delivery_of(connection: Connection, message_id: str, party_id: str) -> Row[Any] | None:
    return connection.execute(select(deliveries).filter_by(message_id=message_id, party_id=party_id)).first()


def confirm_delivery(connection: Connection, message_id: str, party_id: str, now: datetime) -> bool:
    """False if it was never delivered to that party."""
    result = connection.execute(
        update(deliveries)
        .where(deliveries.c.message_id == message_id, deliveries.c.party_id == party_id)
        .values(confirmed_at=func.coalesce(deliveries.c.confirmed_at, literal(now, deliveries.c.confirmed_at.type)))
    )
    return result.rowcount > 0
