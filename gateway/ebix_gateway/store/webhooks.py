"""Each webhook, and how the push of the oldest message in its party's inbox stands."""

import base64
import secrets
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, and_, delete, exists, func, insert, or_, select, update

from ebix_gateway.store.tables import deliveries, parties, webhooks

_WAITING = (deliveries.c.party_id == webhooks.c.party_id, deliveries.c.confirmed_at.is_(None))
_OLDEST = select(func.min(deliveries.c.sequence)).where(*_WAITING).scalar_subquery()
# Failures count against one message. Once that has left the inbox by any way, the next starts afresh.
_FRESH = {"failing": None, "attempts": 0, "retry_at": None, "error": None}


def set_webhook(connection: Connection, party_id: str, url: str, *, new_secret: bool) -> str:
    """Returns its secret."""
    kept = None if new_secret else connection.scalar(select(webhooks.c.secret).filter_by(party_id=party_id))
    secret = kept or "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    if not change_webhook(connection, party_id, url=url, secret=secret, **_FRESH):
        connection.execute(insert(webhooks).values(party_id=party_id, url=url, secret=secret, **_FRESH))
    return secret


def remove_webhook(connection: Connection, party_id: str) -> bool:
    return connection.execute(delete(webhooks).filter_by(party_id=party_id)).rowcount > 0


def change_webhook(connection: Connection, party_id: str, **values: object) -> bool:
    return connection.execute(update(webhooks).filter_by(party_id=party_id).values(values)).rowcount > 0


def start_afresh(connection: Connection, party_id: str) -> bool:
    return change_webhook(connection, party_id, **_FRESH)


def all_webhooks(connection: Connection) -> Sequence[Row[Any]]:
    waiting = select(func.count()).where(*_WAITING).scalar_subquery()
    query = select(webhooks, _OLDEST.label("oldest"), waiting.label("waiting")).order_by(webhooks.c.party_id)
    return connection.execute(query).all()


def _is_due(now: datetime) -> ColumnElement[bool]:
    return and_(
        _OLDEST.is_not(None),
        ~exists().where(parties.c.id == webhooks.c.party_id, parties.c.disabled),
        or_(webhooks.c.claimed_until.is_(None), webhooks.c.claimed_until <= now),
        or_(webhooks.c.failing.is_distinct_from(_OLDEST), webhooks.c.retry_at <= now),
    )


def due_parties(connection: Connection, now: datetime) -> Sequence[str]:
    return connection.scalars(select(webhooks.c.party_id).where(_is_due(now))).all()


def claim(connection: Connection, party_id: str, now: datetime, until: datetime) -> Row[Any] | None:
    """Keeps other gateway processes off this webhook. If this one dies, the claim runs out."""
    query = select(webhooks).where(webhooks.c.party_id == party_id, _is_due(now))
    found = connection.execute(query.with_for_update(skip_locked=True, of=webhooks)).first()
    if found is not None:
        change_webhook(connection, party_id, claimed_until=until)
    return found


def release(connection: Connection, party_id: str, until: datetime) -> Row[Any] | None:
    """The webhook as it stands now. None if that claim has passed to another process, or the webhook is gone."""
    query = select(webhooks).filter_by(party_id=party_id, claimed_until=until)
    found = connection.execute(query.with_for_update()).first()
    if found is not None:
        change_webhook(connection, party_id, claimed_until=None)
    return found
