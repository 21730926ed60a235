"""The daily job: verify what is due, then send the energy accounts that this has changed.

Each piece is worked out and signed on a reader's view. A short write then keeps it, unless its input has changed or
another gateway has been faster. So the job can be repeated, interrupted, and run in several places at once.
"""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Literal

from sqlalchemy import Connection, select, update

from ebix_flex.documents.ebix.envelope import Role as RoleCode
from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.metering import NotifyMissingMeterData
from ebix_flex.documents.ebix.results import NotifyActivationResult
from ebix_flex.documents.roles import Role
from ebix_gateway.errors import Unavailable
from ebix_gateway.handling.exchange import Exchange, Outgoing
from ebix_gateway.handling.handlers import LongDuty
from ebix_gateway.home import Home
from ebix_gateway.market.activation.policy import Stored
from ebix_gateway.market.activation.queries import add_readers, find_activation
from ebix_gateway.market.activation.results import add_result, as_row, load_result
from ebix_gateway.market.activation.tables import activations
from ebix_gateway.market.register.scopes import METERS
from ebix_gateway.market.settlement import accounts
from ebix_gateway.market.settlement.verification import Judgement, judge
from ebix_gateway.store.parties import Party, find_parties
from ebix_gateway.store.processes import advance, find_process
from ebix_gateway.store.scopes import touch

Outcome = Literal["verified", "incomplete", "unchanged", "overtaken", "failed", "account", "same account"]

_TURN = 5.0  # seconds, after which deadlines get their turn
# A run sends its accounts when it has verified all. Another steps in only if that run seems to have stopped.
_LEFT_BEHIND = timedelta(minutes=1)
_RETRY = timedelta(hours=1)
_MOST = 100_000

log = logging.getLogger(__name__)


def _waiting(connection: Connection, now: datetime, limit: int, *, early: bool = False) -> list[str]:
    own = activations.c
    is_due = (own.due_at.is_not(None) & (own.ends_at <= now)) if early else own.due_at <= now
    return list(connection.scalars(select(own.id).where(is_due).order_by(own.due_at, own.id).limit(limit)))


def is_due(exchange: Exchange) -> bool:
    connection, now = exchange.connection, exchange.now
    return bool(_waiting(connection, now, 1) or accounts.changed_accounts(connection, now - _LEFT_BEHIND, 1))


def run_briefly(home: Home) -> None:
    until = time.monotonic() + _TURN
    for _ in _work(home, early=False):
        if time.monotonic() > until:
            return


def run_now(home: Home) -> Counter[Outcome]:
    """Also verifies what has ended but is not yet due."""
    return Counter(_work(home, early=True))


def _work(home: Home, *, early: bool) -> Iterator[Outcome]:
    with home.database.read() as connection:
        waiting = _waiting(connection, datetime.now(UTC), _MOST, early=early)
    for activation_id in waiting:
        try:
            yield _verify(home, activation_id)
        except Unavailable:
            raise
        except Exception:  # it must not hold up the others
            log.exception("activation %s could not be verified", activation_id, extra={"process_id": activation_id})
            with home.database.write(exclusive=False) as connection:
                later = update(activations).filter_by(id=activation_id).where(activations.c.due_at.is_not(None))
                connection.execute(later.values(due_at=datetime.now(UTC) + _RETRY))
            yield "failed"
    with home.database.read() as connection:
        changed = accounts.changed_accounts(connection, datetime.now(UTC), _MOST)
    for key in changed:
        try:
            yield "account" if accounts.send_account(home, key) else "same account"
        except Unavailable:
            raise
        except Exception:
            log.exception("the energy account of %s could not be sent", key["party_id"])
            with home.database.write(exclusive=False) as connection:
                accounts.postpone(connection, key, datetime.now(UTC) + _RETRY)
            yield "failed"


def _verify(home: Home, activation_id: str) -> Outcome:
    with home.database.read() as connection:
        item = find_activation(connection, activation_id)
        assert item is not None
        if item.due_at is None or item.ends_at > datetime.now(UTC):
            return "overtaken"
        judgement, last = judge(home, connection, item), load_result(connection, item.id, item.version)
        parties = find_parties(connection, {*judgement.stored.traders, *judgement.stored.parts, *judgement.missing})
    stored, entries = judgement.stored, accounts.by_account(home, judgement.entries)
    is_new = (
        last is None or replace(stored, summary=stored.summary.model_copy(update={"version": item.version})) != last
    )
    row, results = as_row(stored), _results(home, stored, parties) if is_new else []
    requests = _requests(home, judgement, parties) if is_new else []

    def keep(connection: Connection) -> Outcome:
        touch(connection, METERS, [item.provider_id])
        done = {"due_at": None, "changes": item.changes + 1, "version": item.version + is_new}
        if not connection.execute(
            update(activations).filter_by(id=item.id, changes=item.changes).values(done)
        ).rowcount:
            return "overtaken"
        accounts.book(connection, item.id, entries, datetime.now(UTC))
        if not is_new:
            return "unchanged"
        exchange, process = Exchange(home, connection, datetime.now(UTC)), find_process(connection, item.id)
        assert process is not None
        add_result(connection, row)
        add_readers(connection, process.sequence, stored.parts)
        event = "verify" if stored.summary.status == "verified" else "report-missing"
        for message in (outgoing.send(exchange) for outgoing in results):
            if stored.trades(parties[message.recipient_id]):  # as a step, it is in their evidence
                process, event = advance(connection, process, event, exchange.caused_by(message)), "notify"
        if event != "notify":  # no trader is left to be told
            advance(connection, process, event, exchange.by_administrator())
        for outgoing in requests:
            outgoing.send(exchange)
        return stored.summary.status

    return home.database.transact(keep)


def _results(home: Home, stored: Stored, parties: Mapping[str, Party]) -> list[Outgoing]:
    roles: dict[str, RoleCode] = {stored.market_operator_id: "Z09", stored.summary.provider_id: "FSP"}
    return [
        Outgoing.of(home, NotifyActivationResult(**head, result=result))
        for party_id in dict.fromkeys([*stored.traders, *stored.parts])
        if (result := stored.shown_to(parties[party_id], home.administrator))
        for head in [envelope("E44", "Z04", home.administrator, party_id, role=roles.get(party_id, "EZ"))]
    ]


def _requests(home: Home, judgement: Judgement, parties: Mapping[str, Party]) -> list[Outgoing]:
    return [
        Outgoing.of(home, NotifyMissingMeterData(**head, gaps=tuple(gaps)))
        for party_id, gaps in judgement.missing.items()
        if parties[party_id].roles & {Role.METERED_DATA_RESPONSIBLE, Role.SYSTEM_OPERATOR}
        for head in [envelope("E44", "E23", home.administrator, party_id, role="MDR")]
    ]


DUTIES = [LongDuty(is_due, run_briefly)]
