"""What a MADES sender may ask about later, beside its messages."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, insert, select

from ebix_gateway.store.messages import Labels
from ebix_gateway.store.tables import conversations, transfers


def add_transfer(
    connection: Connection,
    transfer_id: str,
    sender_id: str,
    receiver: str,
    labels: Labels,
    failure: str | None,
    now: datetime,
) -> None:
    values = {
        "id": transfer_id,
        "sender_id": sender_id,
        "recipient_id": receiver,
        "failure": failure,
        "received_at": now,
    }
    connection.execute(insert(transfers), values | asdict(labels))


def find_transfer(connection: Connection, transfer_id: str, sender_id: str) -> Row[Any] | None:
    return connection.execute(select(transfers).filter_by(id=transfer_id, sender_id=sender_id)).first()


def add_conversation(
    connection: Connection, sender_id: str, conversation_id: str, digest: str, answer: str, now: datetime
) -> None:
    values = {"sender_id": sender_id, "id": conversation_id, "digest": digest, "answer": answer, "at": now}
    connection.execute(insert(conversations), values)


def find_conversation(connection: Connection, sender_id: str, conversation_id: str) -> Row[Any] | None:
    return connection.execute(select(conversations).filter_by(sender_id=sender_id, id=conversation_id)).first()
