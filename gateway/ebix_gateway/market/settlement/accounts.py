"""Energy accounts: one document for each party, role and day, with the sums of all activations.

Nothing in one derives from a single activation, its IDs and its order of series included.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from ebix_flex.documents.base import now
from ebix_flex.documents.entsoe.accounts import EnergyAccount
from ebix_flex.documents.identifiers import eic_problem, new_id
from ebix_flex.documents.roles import Role
from ebix_flex.settlement.amounts import ZERO, cents, exact, rounded
from ebix_flex.timeseries.steps import day_interval
from ebix_gateway.handling.exchange import Exchange, Outgoing
from ebix_gateway.home import Home
from ebix_gateway.market.settlement.energy_transfer import Entry, Holder, Line
from ebix_gateway.market.settlement.measurement import STEP
from ebix_gateway.market.settlement.tables import account_entries, energy_accounts
from ebix_gateway.store.parties import Party, find_party
from ebix_gateway.store.prepared import insert_rows

_KEY = ("party_id", "role", "day")
_LAST_REVISION = 999
_ACTIVE_ENERGY, _INCOMPLETE = "8716867000030", "A05"
_LONGEST_AREA = 18

Account = tuple[str, str, date]
Sums = dict[Line, dict[datetime, Entry]]


def _as_text(entries: Iterable[Entry]) -> str:
    return json.dumps(sorted(entries), default=str)


def _from_text(text: str) -> Iterator[Entry]:
    for line, start, kwh, amount, is_complete in json.loads(text):
        yield Entry(Line(*line), datetime.fromisoformat(start), Decimal(kwh), Decimal(amount), is_complete)


def by_account(home: Home, entries: Iterable[tuple[Holder, Entry]]) -> dict[Account, str]:
    """The input for `book`."""
    found = defaultdict(list)
    for (party_id, role), entry in entries:
        found[party_id, role.value, home.day_of(entry.start)].append(entry)
    return {account: _as_text(own) for account, own in found.items()}


def book(connection: Connection, activation_id: str, new: dict[Account, str], at: datetime) -> None:
    """Replaces an activation's entries, and notes the accounts that this changes."""
    rows = connection.execute(select(account_entries).filter_by(activation_id=activation_id))
    old = {(row.party_id, row.role, row.day): row.entries for row in rows}
    for account in sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key)):
        key = dict(zip(_KEY, account, strict=True))
        connection.execute(delete(account_entries).filter_by(activation_id=activation_id, **key))
        if account in new:
            insert_rows(connection, account_entries, key | {"activation_id": activation_id, "entries": new[account]})
        noted = update(energy_accounts).filter_by(**key).values(changes=energy_accounts.c.changes + 1, changed_at=at)
        if not connection.execute(noted).rowcount:
            first = {"document_id": new_id(), "revision": 0, "changes": 1, "changed_at": at}
            connection.execute(insert(energy_accounts), key | first)


def changed_accounts(connection: Connection, until: datetime, limit: int) -> list[dict[str, Any]]:
    columns = [energy_accounts.c[name] for name in _KEY]
    query = (
        select(*columns)
        .where(energy_accounts.c.changed_at <= until)
        .order_by(energy_accounts.c.changed_at)
        .limit(limit)
    )
    return [dict(row) for row in connection.execute(query).mappings()]


def postpone(connection: Connection, key: dict[str, Any], until: datetime) -> None:
    waiting = update(energy_accounts).filter_by(**key).where(energy_accounts.c.changed_at.is_not(None))
    connection.execute(waiting.values(changed_at=until))


def on_party_change(exchange: Exchange, before: Party) -> None:
    """A party that gets a role back gets the accounts that were withheld from it."""
    party = find_party(exchange.connection, before.id)
    for role in party.roles - before.roles if party else ():
        own = update(energy_accounts).filter_by(party_id=before.id, role=role.value)
        exchange.connection.execute(own.values(changes=energy_accounts.c.changes + 1, changed_at=exchange.now))


def send_account(home: Home, key: dict[str, Any]) -> bool:
    """False if its sums are as last sent, its party has lost the role, or somebody else has been at it meanwhile."""
    with home.database.read() as connection:
        row = connection.execute(select(energy_accounts).filter_by(**key)).one()
        if row.changed_at is None:
            return False
        texts = connection.scalars(select(account_entries.c.entries).filter_by(**key))
        sums = _sums((entry for text in texts for entry in _from_text(text)), row.series)
        holder = find_party(connection, row.party_id)
    series = _as_text(entry for own in sums.values() for entry in own.values())
    values: dict[str, Any] = {"changed_at": None, "changes": row.changes + 1}
    outgoing = None
    if sums and series != row.series and holder and Role(row.role) in holder.roles:
        is_full = row.revision == _LAST_REVISION
        values |= {"series": series, "revision": 1 if is_full else row.revision + 1}
        values["document_id"] = new_id() if is_full else row.document_id
        outgoing = Outgoing.of(home, _document(home, row, values, sums))

    def keep(connection: Connection) -> bool:
        unchanged = update(energy_accounts).filter_by(**key, changes=row.changes).values(values)
        if not connection.execute(unchanged).rowcount or outgoing is None:
            return False
        outgoing.send(Exchange(home, connection, datetime.now(UTC)))
        return True

    return home.database.transact(keep)


@exact
def _sums(entries: Iterable[Entry], sent: str | None) -> Sums:
    """What was once sent stays, as zero if nothing is left of it, so that a revision takes it back."""
    sums: Sums = defaultdict(dict)
    zeros = (entry._replace(kwh=ZERO, amount=ZERO, is_complete=True) for entry in _from_text(sent or "[]"))
    for each in (zeros, entries):
        for entry in each:
            line, start = entry.line, entry.start
            old = sums[line].get(start, Entry(line, start, ZERO, ZERO, True))
            kwh, amount = rounded(old.kwh + entry.kwh), cents(old.amount + entry.amount)
            sums[line][start] = Entry(line, start, kwh, amount, old.is_complete and entry.is_complete)
    return sums


def _document(home: Home, account: Any, values: dict[str, Any], sums: Sums) -> EnergyAccount:
    start, end = day_interval(account.day, home.profile.zone)
    steps = [start + at * STEP for at in range((end - start) // STEP)]
    return EnergyAccount.model_validate(
        {
            "id": values["document_id"],
            "revision": values["revision"],
            "type": "A10",  # regulation data report
            "status": "A01",  # intermediate, since meter data can always be corrected
            "process_type": "A06",
            "classification_type": "A01" if any(line.accounting_point_id for line in sums) else "A02",
            "sender": home.administrator,
            "sender_role": home.tables.entsoe_role("FRA"),
            "receiver": account.party_id,
            "receiver_role": home.tables.entsoe_role(home.tables.ebix_role(Role(account.role))),
            "created": now(),
            "time_interval": {"start": start, "end": end},
            "series": [_series(line, steps, sums[line]) for line in sorted(sums)],
        }
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _area(grid_id: str) -> dict[str, str]:
    if not eic_problem(grid_id):
        return {"value": grid_id, "coding_scheme": "A01"}
    # The code list has no scheme for an operator's own names. That of grid models is the nearest.
    return {
        "value": grid_id if len(grid_id) <= _LONGEST_AREA else _digest(grid_id)[:_LONGEST_AREA],
        "coding_scheme": "A02",
    }


def _series(line: Line, steps: Sequence[datetime], entries: dict[datetime, Entry]) -> dict[str, Any]:
    points = []
    for position, start in enumerate(steps, 1):
        entry = entries.get(start, Entry(line, start, ZERO, ZERO, True))
        quality = None if entry.is_complete else _INCOMPLETE
        point = {"position": position, "in_quantity": max(ZERO, entry.kwh), "out_quantity": max(ZERO, -entry.kwh)}
        points.append(
            point | {"in_quality": quality, "out_quality": quality, "amount": entry.amount if line.currency else None}
        )
    interval = {"start": steps[0], "end": steps[-1] + STEP}
    return {
        "id": _digest(json.dumps(line))[:32],
        "business_type": line.business_type,
        "product": _ACTIVE_ENERGY,
        "object_aggregation": "A05" if line.accounting_point_id else "A03" if line.party_id else "A01",
        "curve_type": "A01",
        "area": _area(line.grid_id),
        "party": line.party_id or None,
        "unit": "KWH",
        "currency": line.currency or None,
        "metering_point": line.accounting_point_id or None,
        "periods": [{"time_interval": interval, "resolution": "PT15M", "points": points}],
    }
