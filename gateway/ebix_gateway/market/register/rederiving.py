"""Deriving the readers and the sums for headroom anew, where something outside the register has changed them."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Duty
from ebix_gateway.market.register import elements, headroom_sums, policy, upstream
from ebix_gateway.store.parties import Party, find_party


def on_party_change(exchange: Exchange, before: Party) -> None:
    connection = exchange.connection
    if (party := find_party(connection, before.id)) and party.roles != before.roles:
        policy.refresh_all(connection, party.id)
        upstream.refresh(connection, upstream.running(connection, exchange.today), exchange.today)


def on_upgrade(connection: Connection) -> None:
    """An earlier release derived them by its own policy."""
    today = datetime.now(UTC).date()
    elements.rebuild(connection)
    headroom_sums.rebuild(connection, today - timedelta(days=1))  # the market's day may be behind UTC's
    policy.refresh_all(connection)
    upstream.refresh(connection, upstream.running(connection, today), today)


def _outdated(exchange: Exchange) -> list[str]:
    return headroom_sums.outdated(exchange.connection, exchange.today)


def _renew_sums(exchange: Exchange) -> None:
    headroom_sums.refresh(exchange.connection, _outdated(exchange), exchange.today)


DUTIES = [Duty(lambda exchange: bool(_outdated(exchange)), _renew_sums)]
