"""Who may claim an ID. An EIC or GS1 number names one thing, and the administrator's ruling says whose it is.

Rulings stand in the history alone: "awarded" for the holder, and "forfeited" for each party that lost its claim.
"""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date

from sqlalchemy import Table, select

from ebix_flex.documents.identifiers import looks_like_eic, looks_like_gs1
from ebix_flex.wording import quote
from ebix_gateway.market.register import endings, timeline
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.policy import TYPE_OF
from ebix_gateway.market.register.qualifications import qualified_rows
from ebix_gateway.market.register.suspensions import reaching, sparing
from ebix_gateway.market.register.timeline import Row, Timeline, ending, period, rows_in
from ebix_gateway.store.parties import find_parties
from ebix_gateway.store.scopes import ID, touch

NAMED = {
    t.resources: "a resource",
    t.pools: "a pool",
    t.accounting_points: "an accounting point",
    t.grids: "a grid",
    t.products: "a product",
}
LOST = "Its ID, or one that it rests on, has gone to another party."


def is_issued(value: str) -> bool:
    """Any other ID is unique only among things of its own kind."""
    return looks_like_eic(value) or looks_like_gs1(value)


def check_claims(
    change: Change, table: Table, ids: Mapping[int, str], anew: Collection[str] = (), void: Collection[str] = ()
) -> set[str]:
    """Rejects each record whose ID the sender may not use. Gives the IDs that were awarded to the sender.

    `ids` is by the record's index. Those in `anew` are not registered so yet; the others keep working even if they
    name two things. The pools in `void` are about to end.
    """
    touch(change.connection, ID, ids.values())
    holders: dict[str, tuple[str, str]] = {}
    lost: set[str] = set()
    entries = t.history.c
    rulings = select(*entries["record_type", "key", "action", "owner_id"]).order_by(entries.sequence)
    rulings = rulings.where(entries.record_type.in_([TYPE_OF[each] for each in NAMED]))
    rulings = rulings.where(entries.action.in_(["awarded", "forfeited"]))
    for row in rows_in(change.connection, rulings, entries.key, set(ids.values())):
        key, is_award = row["key"], row["action"] == "awarded"
        if row["record_type"] == TYPE_OF[table] or is_issued(key):
            if is_award:
                holders[key] = row["record_type"], row["owner_id"]
            if row["owner_id"] == change.sender_id:
                (lost.discard if is_award else lost.add)(key)
    issued = {key for key in ids.values() if key in anew and is_issued(key)}
    taken = dict.fromkeys(find_parties(change.connection, issued) if issued else (), "a party")
    for other in NAMED.keys() - {table}:
        running = select(other.c.key).where(other.c.valid_to > change.today)
        keys = issued.difference(void) if other is t.pools else issued
        taken |= {row["key"]: NAMED[other] for row in rows_in(change.connection, running, other.c.key, keys)}
    own = TYPE_OF[table], change.sender_id
    for index, key in ids.items():
        if key in lost or (key in anew and holders.get(key, own) != own):
            text = f"The register administrator has ruled that {quote(key)} is not {NAMED[table]} of the sender."
            change.reject(index, "Z05", text)
        elif key in taken:
            text = f"{quote(key)} already names {taken[key]}, and an EIC or GS1 number names one thing."
            change.reject(index, "E59", f"{text} The register administrator can settle whose it is.")
    return {key for key, holder in holders.items() if holder == own}


def check_ids(change: Change, table: Table, ids: Sequence[str], known: Timeline) -> set[str]:
    """`check_claims` for records that each have one ID, which is their key."""
    return check_claims(change, table, dict(enumerate(ids)), {key for key in ids if not known.since(change.today, key)})


def announce(change: Change, table: Table, action: str, entries: Iterable[tuple[str, str, date, Row]]) -> None:
    """Puts each ID into the history as one party's, from a day and with these facts, and tells that party."""
    rows = []
    for key, party_id, day, facts in entries:
        rows.append(({"key": key, "party_id": party_id, **period(day), "record": json.dumps(facts)}, action))
        change.tell(party_id, TYPE_OF[table], action, day, key)
    touch(change.connection, ID, (row["key"] for row, _ in rows))
    change.log(TYPE_OF[table], rows)


def end_contracts(change: Change, contracts: Collection[tuple[Row, date]]) -> None:
    """Ends wrongful contracts. What was suspended under them was another device, so it does not follow the ID."""
    days = {(row["key"], row["provider_id"]): day for row, day in sorted(contracts, key=lambda item: item[1])[::-1]}
    rows = qualified_rows(change.connection, "resource_key", {key for key, _ in days})
    lost = [(row, days[key]) for row in rows if (key := (row["resource_key"], row["provider_id"])) in days]
    endings.end_explained(change, [(row, day, LOST) for row, day in lost], "revoked")
    endings.end_contracts(change, list(contracts), "revoked")
    kept = []
    for suspension, origin, until in reaching(change.connection, {key for key, _ in days}, ()):
        if spared := {key: days[key, origin["provider_id"]] for key in until if (key, origin["provider_id"]) in days}:
            kept.append(sparing(suspension, spared))
    timeline.put(change.connection, t.suspensions, kept)


def end_pools(change: Change, pools: Collection[Row]) -> None:
    """Ends wrongful pools today, with their product qualifications. The members and their suspensions stay."""
    connection, today = change.connection, change.today
    owners = {(row["key"], row["provider_id"]) for row in pools}
    keys = {key for key, _ in owners}
    members = [row for row in Timeline(connection, t.pool_members, keys) if (row["key"], row["provider_id"]) in owners]
    change.put(t.pools, [ending(row, today) for row in pools])
    change.put(t.pool_members, [ending(row, today) for row in members if row["valid_to"] > today])
    rows = qualified_rows(connection, "resource_key", {row["resource_key"] for row in members})
    lost = [row for row in rows if row["kind"] == "product" and (row["pool_key"], row["provider_id"]) in owners]
    endings.end_explained(change, [(row, today, LOST) for row in lost], "revoked")
    # A whole pool's suspension would reach the next pool of that ID, so it goes on for each resource alone.
    wholes: list[Row] = []
    each: list[Row] = []
    for suspension, origin, until in reaching(connection, (), keys):
        start = change.day(suspension["valid_from"])
        if origin["kind"] == "product" and (origin["pool_key"], origin["provider_id"]) in owners:
            wholes += [ending(suspension, today)] if start < suspension["valid_to"] else []
            each += [
                suspension | {"resource_key": key} | period(start, end) for key, end in until.items() if start < end
            ]
    timeline.put(connection, t.suspensions, wholes + sorted(each, key=lambda row: -row["maximum_kw"]))
