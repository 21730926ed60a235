"""A provider that can trade again keeps only the headroom that nobody has taken meanwhile."""

from datetime import date

from ebix_flex.documents.roles import Role
from ebix_flex.qualification.headroom import Load
from ebix_flex.qualification.verdict import ways
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.prequalification.grid_decision import headroom_after, places_above, places_in
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.constraints import commitments, limits_at, loads_of
from ebix_gateway.market.register.endings import end_rows
from ebix_gateway.market.register.headroom_sums import taken_below
from ebix_gateway.market.register.notifications import notify
from ebix_gateway.market.register.qualifications import qualified_rows
from ebix_gateway.market.register.timeline import FOREVER
from ebix_gateway.market.register.topology import Topology
from ebix_gateway.store.parties import Party, find_party


def _trades(party: Party | None) -> bool:
    return party is not None and not party.disabled and Role.FSP in party.roles


def on_party_change(exchange: Exchange, before: Party) -> None:
    connection = exchange.connection
    if _trades(before) or not _trades(find_party(connection, before.id)):
        return
    if ends := _first_days_without_room(exchange, before.id):
        change = Change.begin(exchange, exchange.by_administrator())
        rows = qualified_rows(connection, "qualification_key", {key for key, _ in ends})
        days = [(row, ends.get((row["qualification_key"], row["resource_key"]), FOREVER)) for row in rows]
        end_rows(change, days, "headroom-taken")
        notify(exchange, change)


def _first_days_without_room(exchange: Exchange, provider_id: str) -> dict[tuple[str, str], date]:
    """By qualification and resource. The earliest are fitted first."""
    connection, today = exchange.connection, exchange.today
    topology, own, taken = Topology(connection, today), dict[tuple[str, str], list[Load]](), dict[str, list[Load]]()
    rows = commitments(connection, topology, today, t.qualifications.c.provider_id == provider_id)
    for row in sorted(rows, key=lambda row: (row["valid_from"], row["qualification_key"], row["resource_key"])):
        ahead = (load._replace(start=max(load.start, today)) for load in loads_of(row) if load.end > today)
        own.setdefault((row["qualification_key"], row["resource_key"]), []).extend(ahead)
    wanted = [load for loads in own.values() for load in loads]
    limits = limits_at(connection, places_above(wanted), today)
    summed, apart = taken_below(connection, topology, places_in(limits), today, {key for _, key in own})
    for row in apart:
        if row["provider_id"] != provider_id:
            taken.setdefault(row["resource_key"], []).extend(loads_of(row))
    headroom, ends = headroom_after(limits, summed, taken, wanted), {}
    for key, loads in own.items():
        held = taken.setdefault(key[1], [])
        parts = (part for load in loads for way in ways(load.direction) for part in headroom.room(load, way, held))
        if (end := min((start for start, _, tightest in parts if tightest), default=FOREVER)) < FOREVER:
            ends[key] = end
        for load in loads:
            headroom.take(kept := load._replace(end=min(load.end, end)), held)
            held.append(kept)
    return ends
