"""Parties, with their roles, certificates and tokens."""

import hashlib
import secrets
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from cryptography import x509
from sqlalchemy import ColumnElement, Connection, insert, select, true

from ebix_flex.roles import Role
from ebix_flex.signing.keys import certificate_pem, fingerprint
from ebix_gateway.store.database import batches
from ebix_gateway.store.tables import certificates, parties, party_roles


@dataclass(frozen=True)
class Party:
    id: str
    name: str | None
    roles: frozenset[Role]
    hosted: bool


def add_party(connection: Connection, party: Party, keys: Iterable[x509.Certificate], now: datetime) -> str:
    """Returns its token, of which only a hash is kept."""
    token = secrets.token_hex(32)
    connection.execute(
        insert(parties).values(id=party.id, name=party.name, hosted=party.hosted, token_hash=_hash(token), added_at=now)
    )
    connection.execute(insert(party_roles), [{"party_id": party.id, "role": role.value} for role in party.roles])
    pems = {fingerprint(certificate): certificate_pem(certificate) for certificate in keys}
    connection.execute(
        insert(certificates),
        [{"party_id": party.id, "fingerprint": key, "pem": pem, "added_at": now} for key, pem in pems.items()],
    )
    return token


def find_party(connection: Connection, party_id: str) -> Party | None:
    return next(iter(_select(connection, parties.c.id == party_id)), None)


def find_parties(connection: Connection, ids: Collection[str]) -> dict[str, Party]:
    return {party.id: party for batch in batches(ids) for party in _select(connection, parties.c.id.in_(batch))}


def party_with_token(connection: Connection, token: str) -> Party | None:
    return next(iter(_select(connection, parties.c.token_hash == _hash(token))), None)


def all_parties(connection: Connection) -> list[Party]:
    return _select(connection, true())


def certificates_of(connection: Connection, party_id: str) -> list[x509.Certificate]:
    query = select(certificates.c.pem).where(certificates.c.party_id == party_id).order_by(certificates.c.added_at)
    return [_load(pem) for pem in connection.scalars(query)]


def _select(connection: Connection, condition: ColumnElement[bool]) -> list[Party]:
    query = select(parties.c.id, parties.c.name, parties.c.hosted, party_roles.c.role).join(party_roles)
    roles: dict[tuple[str, str | None, bool], set[Role]] = {}
    for party_id, name, hosted, role in connection.execute(query.where(condition).order_by(parties.c.id)):
        roles.setdefault((party_id, name, hosted), set()).add(Role(role))
    return [Party(party_id, name, frozenset(held), hosted) for (party_id, name, hosted), held in roles.items()]


@lru_cache(maxsize=4096)
def _load(pem: str) -> x509.Certificate:
    return x509.load_pem_x509_certificate(pem.encode())


def _hash(token: str) -> str:
    # A token is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
