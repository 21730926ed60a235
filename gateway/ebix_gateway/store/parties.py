"""Parties, with their roles and tokens."""

import hashlib
import secrets
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby
from operator import itemgetter
from typing import Any

from cryptography import x509
from sqlalchemy import Connection, and_, bindparam, delete, insert, or_, select, update

from ebix_flex.documents.roles import Role
from ebix_gateway.store.certificates import add_certificates
from ebix_gateway.store.prepared import Prepared, one_of
from ebix_gateway.store.tables import parties, party_roles

_ALL = (
    select(
        *parties.c["id", "name", "hosted", "login_signs", "max_bytes", "disabled", "quota"],
        party_roles.c.role,
    )
    .join(party_roles)
    .order_by(parties.c.id)
)
_BY_IDS = Prepared(_ALL.where(one_of(parties.c.id, "ids")))
_BY_TOKEN = Prepared(
    _ALL.where(
        or_(
            parties.c.token_hash == bindparam("hash"),
            and_(parties.c.previous_token_hash == bindparam("hash"), parties.c.previous_token_until > bindparam("now")),
        )
    )
)


@dataclass(frozen=True)
class Party:
    id: str
    name: str | None
    roles: frozenset[Role]
    hosted: bool
    login_signs: bool = False
    max_bytes: int | None = None
    disabled: bool = False
    quota: int | None = None


def add_party(connection: Connection, party: Party, keys: Iterable[x509.Certificate], now: datetime) -> str:
    """Returns its token."""
    connection.execute(insert(parties).values(id=party.id, name=party.name, hosted=party.hosted, added_at=now))
    set_roles(connection, party.id, party.roles)
    add_certificates(connection, party.id, keys, now)
    return new_token(connection, party.id, None)


def new_token(connection: Connection, party_id: str, previous_until: datetime | None) -> str:
    """Only its hash is kept."""
    token, previous = secrets.token_hex(32), parties.c.token_hash if previous_until else None
    change_party(
        connection, party_id, token_hash=_hash(token), previous_token_hash=previous, previous_token_until=previous_until
    )
    return token


def set_roles(connection: Connection, party_id: str, roles: Iterable[Role]) -> None:
    connection.execute(delete(party_roles).filter_by(party_id=party_id))
    connection.execute(insert(party_roles), [{"party_id": party_id, "role": role.value} for role in roles])


def change_party(connection: Connection, party_id: str, **values: object) -> None:
    connection.execute(update(parties).filter_by(id=party_id).values(values))


def find_party(connection: Connection, party_id: str) -> Party | None:
    return find_parties(connection, [party_id]).get(party_id)


def find_parties(connection: Connection, ids: Collection[str]) -> dict[str, Party]:
    return {party.id: party for party in _parties(_BY_IDS.rows(connection, ids=ids))}


def party_with_token(connection: Connection, token: str) -> Party | None:
    return next(iter(_parties(_BY_TOKEN.rows(connection, hash=_hash(token), now=datetime.now(UTC)))), None)


def any_hosted(connection: Connection, role: Role) -> bool:
    return (
        connection.scalar(
            select(parties.c.id).join(party_roles).where(parties.c.hosted, party_roles.c.role == role.value).limit(1)
        )
        is not None
    )


def all_parties(connection: Connection) -> list[Party]:
    return _parties(map(dict, connection.execute(_ALL).mappings()))


def _parties(result: Iterable[dict[str, Any]]) -> list[Party]:
    found = []
    for _, group in groupby(result, itemgetter("id")):
        rows = list(group)
        roles = frozenset(Role(row.pop("role")) for row in rows)
        found.append(Party(**rows[0], roles=roles))
    return found


def _hash(token: str) -> str:
    # A token is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
