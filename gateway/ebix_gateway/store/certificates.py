"""The parties' certificates. One that is revoked is kept, for the documents that it signed before."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from cryptography import x509
from sqlalchemy import Connection, bindparam, delete, insert, select, union, update

from ebix_flex.signing.keys import certificate_pem, fingerprint
from ebix_gateway.store.database import batches
from ebix_gateway.store.prepared import Prepared, Row
from ebix_gateway.store.tables import certificates, client_certificates

_ALL = select(*certificates.c["party_id", "fingerprint", "pem", "revoked_at"]).order_by(
    certificates.c.party_id, certificates.c.added_at
)
_OF_PARTY = Prepared(_ALL.filter_by(party_id=bindparam("party_id")))
_HOLDERS = union(
    select(certificates.c.party_id).where(
        certificates.c.fingerprint == bindparam("key"), certificates.c.revoked_at.is_(None)
    ),
    select(client_certificates.c.party_id).where(client_certificates.c.fingerprint == bindparam("key")),
)


@dataclass(frozen=True)
class Registered:
    party_id: str
    fingerprint: str
    certificate: x509.Certificate
    revoked_at: datetime | None

    def has_key_of(self, certificate: x509.Certificate) -> bool:
        return self.certificate.public_key() == certificate.public_key()


def add_certificates(connection: Connection, party_id: str, given: Iterable[x509.Certificate], now: datetime) -> None:
    """Those that it does not have yet."""
    known = {item.fingerprint for item in registered(connection, party_id)}
    for key, pem in _by_fingerprint(given).items():
        if key not in known:
            connection.execute(insert(certificates).values(party_id=party_id, fingerprint=key, pem=pem, added_at=now))


def revoke(connection: Connection, party_id: str, given: x509.Certificate, now: datetime) -> list[str]:
    """All the party's certificates for that key, since it is the key that is lost. Returns their fingerprints."""
    keys = [item.fingerprint for item in registered(connection, party_id) if item.has_key_of(given)]
    for key in keys:
        connection.execute(
            update(certificates).filter_by(party_id=party_id, fingerprint=key, revoked_at=None).values(revoked_at=now)
        )
    for row in connection.execute(select(client_certificates).filter_by(party_id=party_id)).all():
        if _load(row.pem).public_key() == given.public_key():
            connection.execute(delete(client_certificates).filter_by(party_id=party_id, fingerprint=row.fingerprint))
    return keys


def any_revoked(connection: Connection, party_id: str, given: Sequence[x509.Certificate]) -> bool:
    return any(item.revoked_at and any(map(item.has_key_of, given)) for item in registered(connection, party_id))


def registered(connection: Connection, party_id: str | None = None) -> list[Registered]:
    """Of one party or of all, also the revoked ones."""
    if party_id is not None:
        return _registered(_OF_PARTY.rows(connection, party_id=party_id))
    return _registered(map(dict, connection.execute(_ALL).mappings()))


def _registered(rows: Iterable[Row]) -> list[Registered]:
    return [Registered(row["party_id"], row["fingerprint"], _load(row["pem"]), row["revoked_at"]) for row in rows]


def certificates_of(connection: Connection, party_id: str) -> list[x509.Certificate]:
    return [item.certificate for item in registered(connection, party_id) if item.revoked_at is None]


def set_client_certificates(connection: Connection, party_id: str, given: Iterable[x509.Certificate]) -> None:
    connection.execute(delete(client_certificates).filter_by(party_id=party_id))
    for key, pem in _by_fingerprint(given).items():
        connection.execute(insert(client_certificates).values(fingerprint=key, party_id=party_id, pem=pem))


def parties_with_certificate(connection: Connection, key: str) -> Sequence[str]:
    return connection.scalars(_HOLDERS, {"key": key}).all()


def login_certificates(connection: Connection, known: Set[str]) -> dict[str, str]:
    """As PEM by fingerprint, except those that are known."""
    found: dict[str, str] = {}
    for table in (certificates, client_certificates):
        for batch in batches(set(connection.scalars(select(table.c.fingerprint))) - known):
            found |= {
                row.fingerprint: row.pem
                for row in connection.execute(select(table).where(table.c.fingerprint.in_(batch)))
            }
    return found


def _by_fingerprint(given: Iterable[x509.Certificate]) -> dict[str, str]:
    return {fingerprint(certificate): certificate_pem(certificate) for certificate in given}


@lru_cache(maxsize=4096)
def _load(pem: str) -> x509.Certificate:
    return x509.load_pem_x509_certificate(pem.encode())
