"""Certificates that are about to end."""

import logging
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from ebix_gateway.home import Home
from ebix_gateway.store.certificates import Registered, registered
from ebix_gateway.store.parties import all_parties

WARNING_TIME = timedelta(days=30)

log = logging.getLogger(__name__)


def last_end(certificates: Iterable[Registered]) -> datetime | None:
    return max((item.certificate.not_valid_after_utc for item in certificates if item.revoked_at is None), default=None)


def expiring(home: Home, now: datetime) -> dict[str, datetime]:
    """The parties that soon cannot sign, or no longer can. A hosted one has only the key that the gateway uses."""
    with home.database.read() as connection:
        parties, by_party = all_parties(connection), dict[str, list[Registered]]()
        for item in registered(connection):
            by_party.setdefault(item.party_id, []).append(item)
    ends = {
        party.id: home.signer(party.id).certificate.not_valid_after_utc
        if party.hosted
        else last_end(by_party.get(party.id, ()))
        for party in parties
        if not party.disabled
    }
    return {party_id: end for party_id, end in ends.items() if end and end < now + WARNING_TIME}


class DailyWarning:
    def __init__(self, home: Home) -> None:
        self._home = home
        self._done: date | None = None

    def __call__(self) -> None:
        if (now := datetime.now(UTC)).date() != self._done:
            self._done = now.date()
            for party_id, end in expiring(self._home, now).items():
                log.warning(
                    "the certificate of %s %s on %s",
                    party_id,
                    "ends" if end > now else "ended",
                    end.date(),
                    extra={"party_id": party_id},
                )
