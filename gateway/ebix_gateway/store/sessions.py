"""The console's sessions and sign-in links. Of each secret, only a hash is kept."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from sqlalchemy import Column, Connection, ForeignKey, String, Table, delete, insert, select

from ebix_gateway.store.columns import Utc, metadata
from ebix_gateway.store.parties import Party, _hash, find_party
from ebix_gateway.store.tables import parties

Kind = Literal["session", "link", "reusable-link"]

sessions = Table(
    "console_sessions",
    metadata,
    Column("secret_hash", String, primary_key=True),
    Column("kind", String, nullable=False),
    Column("party_id", ForeignKey("parties.id"), nullable=False),
    Column("token_hash", String, nullable=False),  # the row counts only while this is the party's token
    Column("seal_key", String, nullable=False),  # never leaves the gateway
    Column("expires_at", Utc, nullable=False),
)


@dataclass(frozen=True)
class Grant:
    """What a session's or a link's secret, or a token, stands for."""

    party: Party
    token_hash: str
    seal_key: str = ""


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def grant_for(connection: Connection, party_id: str) -> Grant | None:
    return _grant(connection, party_id, connection.scalar(select(parties.c.token_hash).filter_by(id=party_id)))


def grant_of_token(connection: Connection, token: str) -> Grant | None:
    """Not for a replaced token during its overlap, which a session would outlast."""
    digest = _hash(token)
    return _grant(connection, connection.scalar(select(parties.c.id).filter_by(token_hash=digest)), digest)


def grant_of(connection: Connection, secret: str, *kinds: Kind) -> Grant | None:
    own = sessions.c
    row = connection.execute(
        select(sessions)
        .join(parties)
        .where(own.secret_hash == _hash(secret), own.kind.in_(kinds), own.expires_at > datetime.now(UTC))
        .where(own.token_hash == parties.c.token_hash)
    ).first()
    return _grant(connection, row.party_id, row.token_hash, row.seal_key) if row else None


def _grant(connection: Connection, party_id: str | None, token_hash: str | None, seal_key: str = "") -> Grant | None:
    party = find_party(connection, party_id) if party_id else None
    return Grant(party, token_hash, seal_key) if party and token_hash and not party.disabled else None


def begin(connection: Connection, kind: Kind, grant: Grant, lifetime: timedelta) -> str:
    """Returns the secret."""
    secret, now = new_secret(), datetime.now(UTC)
    connection.execute(delete(sessions).where(sessions.c.expires_at <= now))
    values = {"party_id": grant.party.id, "token_hash": grant.token_hash, "expires_at": now + lifetime}
    connection.execute(insert(sessions).values(secret_hash=_hash(secret), kind=kind, seal_key=new_secret(), **values))
    return secret


def end(connection: Connection, secret: str, kind: Kind) -> None:
    connection.execute(delete(sessions).filter_by(secret_hash=_hash(secret), kind=kind))


def end_all(connection: Connection, party_id: str) -> None:
    connection.execute(delete(sessions).filter_by(party_id=party_id))
