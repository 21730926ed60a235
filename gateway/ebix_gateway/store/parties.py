"""Parties, with their roles, certificates and tokens."""

import hashlib
import secrets
from collections.abc import Collection, Iterable, Sequence, Set
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

from cryptography import x509
from sqlalchemy import ColumnElement, Connection, delete, insert, select, true, union, update

from ebix_flex.roles import Role
from ebix_flex.signing.keys import certificate_pem, fingerprint
from ebix_gateway.store.database import batches
from ebix_gateway.store.tables import certificates, client_certificates, parties, party_roles

_LOGINS = (certificates, client_certificates)


@dataclass(frozen=True)
class Party:
    id: str
    name: str | None
    roles: frozenset[Role]
    hosted: bool
    login_signs: bool = False
    max_bytes: int | None = None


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


def change_party(connection: Connection, party_id: str, **values: object) -> None:
    connection.execute(update(parties).filter_by(id=party_id).values(values))


def set_client_certificates(connection: Connection, party_id: str, given: Iterable[x509.Certificate]) -> None:
    connection.execute(delete(client_certificates).filter_by(party_id=party_id))
    for key, pem in {fingerprint(certificate): certificate_pem(certificate) for certificate in given}.items():
        connection.execute(insert(client_certificates).values(fingerprint=key, party_id=party_id, pem=pem))


def parties_with_certificate(connection: Connection, key: str) -> Sequence[str]:
    return connection.scalars(union(*(select(table.c.party_id).filter_by(fingerprint=key) for table in _LOGINS))).all()


def login_certificates(connection: Connection, known: Set[str]) -> dict[str, str]:
    """As PEM by fingerprint, except those that are known."""
    found: dict[str, str] = {}
    for table in _LOGINS:
        for batch in batches(set(connection.scalars(select(table.c.fingerprint))) - known):
            found |= {
                row.fingerprint: row.pem
                for row in connection.execute(select(table).where(table.c.fingerprint.in_(batch)))
            }
    return found


def _select(connection: Connection, condition: ColumnElement[bool]) -> list[Party]:
    query = select(parties, party_roles.c.role).join(party_roles).where(condition).order_by(parties.c.id)
    found = []
    for _, group in groupby(connection.execute(query), attrgetter("id")):
        rows = list(group)
        row, roles = rows[0], frozenset(Role(item.role) for item in rows)
        found.append(Party(row.id, row.name, roles, row.hosted, row.login_signs, row.max_bytes))
    return found


@lru_cache(maxsize=4096)
def _load(pem: str) -> x509.Certificate:
    return x509.load_pem_x509_certificate(pem.encode())


def _hash(token: str) -> str:
    # A token is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
