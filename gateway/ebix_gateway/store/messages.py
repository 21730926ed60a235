"""Messages and inboxes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, exists, func, insert, literal, or_, select, update

from ebix_gateway.store.tables import deliveries, message_bodies, messages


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
    signed_with: str


def store_message(
    connection: Connection, message: Message, content: bytes, receipt: bytes | None, now: datetime
) -> None:
    connection.execute(insert(messages), asdict(message) | {"size": len(content), "received_at": now})
    connection.execute(insert(message_bodies), {"message_id": message.id, "content": content, "receipt": receipt})


def earlier_message(connection: Connection, message: Message) -> Row[*tuple[Any, ...]] | None:
    """The one that the same sender sent under the same document ID and revision."""
    query = (
        select(messages.c.id, messages.c.digest, messages.c.received_at, message_bodies.c.receipt)
        .join(message_bodies)
        .where(
            messages.c.sender_id == message.sender_id,
            messages.c.document_id == message.document_id,
            messages.c.revision == message.revision,
        )
    )
    return connection.execute(query).first()


def add_delivery(connection: Connection, message_id: str, party_id: str, confirmed_at: datetime | None) -> None:
    connection.execute(
        insert(deliveries), {"message_id": message_id, "party_id": party_id, "confirmed_at": confirmed_at}
    )


def waiting(connection: Connection, party_id: str, after: int, limit: int) -> Sequence[Row[Any]]:
    query = (
        select(deliveries.c.sequence, messages)
        .join(messages)
        .where(deliveries.c.party_id == party_id, deliveries.c.confirmed_at.is_(None), deliveries.c.sequence > after)
        .order_by(deliveries.c.sequence)
        .limit(limit)
    )
    return connection.execute(query).all()


def content_for(connection: Connection, message_id: str, party_id: str) -> bytes | None:
    """Only for its sender and those to whom it was delivered; being named in its header is not enough."""
    delivered = exists().where(deliveries.c.message_id == message_id, deliveries.c.party_id == party_id)
    query = (
        select(message_bodies.c.content)
        .join(messages)
        .where(messages.c.id == message_id, or_(messages.c.sender_id == party_id, delivered))
    )
    content: bytes | None = connection.scalar(query)
    return content


def confirm_delivery(connection: Connection, message_id: str, party_id: str, now: datetime) -> bool:
    """False if it was never delivered to that party."""
    result = connection.execute(
        update(deliveries)
        .where(deliveries.c.message_id == message_id, deliveries.c.party_id == party_id)
        .values(confirmed_at=func.coalesce(deliveries.c.confirmed_at, literal(now, deliveries.c.confirmed_at.type)))
    )
    return result.rowcount > 0
