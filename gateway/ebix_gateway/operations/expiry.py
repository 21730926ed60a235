"""Certificates that are about to end."""

import logging
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from ebix_flex.errors import UnusableFile
from ebix_gateway.home import Home
from ebix_gateway.store.certificates import Registered, registered
from ebix_gateway.store.parties import all_parties

WARNING_TIME = timedelta(days=30)

log = logging.getLogger(__name__)


def last_end(certificates: Iterable[Registered]) -> datetime | None:
    return max((item.certificate.not_valid_after_utc for item in certificates if item.revoked_at is None), default=None)


def expiring(home: Home, now: datetime) -> dict[str, str]:
    """A warning for each party that soon cannot sign, or no longer can."""
    with home.database.read() as connection:
        parties, by_party = all_parties(connection), dict[str, list[Registered]]()
        for item in registered(connection):
            by_party.setdefault(item.party_id, []).append(item)
    warnings = {}
    for party in (party for party in parties if not party.disabled):
        try:  # a hosted party has only the key that the gateway uses
            own = home.signer(party.id).certificate if party.hosted else None
        except UnusableFile as error:
            warnings[party.id] = f"The gateway cannot sign for {party.id}. {error}"
            continue
        end = own.not_valid_after_utc if own else last_end(by_party.get(party.id, ()))
        if end and end < now + WARNING_TIME:
            verb = "ends" if end > now else "ended"
            warnings[party.id] = f"The certificate of {party.id} {verb} on {end:%Y-%m-%d}. Add a new one."
    return warnings


class DailyWarning:
    def __init__(self, home: Home) -> None:
        self._home = home
        self._done: date | None = None

    def __call__(self) -> None:
        if (now := datetime.now(UTC)).date() != self._done:
            for party_id, warning in expiring(self._home, now).items():
                log.warning("%s", warning, extra={"party_id": party_id})
            self._done = now.date()
