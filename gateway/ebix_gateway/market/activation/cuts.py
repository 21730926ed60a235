"""Cutting future bids and orders to what the register still allows, and telling their parties.

Earlier orders keep their power first. Nothing comes back by itself, since the buyer may have bought elsewhere.
"""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import ROUND_FLOOR, Decimal
from functools import partial
from math import ceil
from operator import attrgetter
from typing import Any

from sqlalchemy import Connection, Table, select, union

from ebix_flex.coordination.spans import QUARTER_HOUR, Span, clipped, next_quarter_hour, smallest
from ebix_flex.documents.ebix.cuts import NotifyTradeCut, RemainingPower, TradeCut
from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.values import kilowatts
from ebix_flex.offers.solver import SolverError
from ebix_flex.qualification.verdict import Way, ways
from ebix_flex.xml.lexical import format_timedelta
from ebix_gateway.business_process import Hook
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import ON_PARTY_CHANGE
from ebix_gateway.market.activation.bids import Offered, bids_for, bids_named, bids_where, by_group, replace_bids
from ebix_gateway.market.activation.changing import change
from ebix_gateway.market.activation.draws import Recorder, running
from ebix_gateway.market.activation.queries import Ordered, activations_where, add_readers, save_activation
from ebix_gateway.market.activation.tables import activations, bids
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.conditions import OVER_TIME, Cause, Trade
from ebix_gateway.market.register.capacity.deliverable import ON_RESTRICTION, Deliverable, Shortage
from ebix_gateway.market.register.capacity.neighbours import RUNNING
from ebix_gateway.market.register.capacity.power import Block
from ebix_gateway.market.register.capacity.supply import Outlet
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.notifications import ON_CHANGE
from ebix_gateway.store.database import batches
from ebix_gateway.store.messages import Message
from ebix_gateway.store.parties import Party
from ebix_gateway.store.prepared import one_of
from ebix_gateway.store.processes import find_process

# An operator that has not answered yet bars new orders only, and an order may have been reduced below its shortest run.
_SPARE_ORDERS: frozenset[Cause] = frozenset(["unanswered", "shortest"])
# These come and go, and each order is checked against them.
_SPARE_BIDS: frozenset[Cause] = frozenset(["offer", "restriction", "unanswered", *OVER_TIME])
_WATT, _ROOM = Decimal("0.001"), attrgetter("room")
_OPPOSED = Shortage("others", Decimal(0), Decimal(0), "One of its resources is activated in the other direction then.")


def after_change(exchange: Exchange, made: Change) -> None:
    keys = _traded_at(exchange, made.point_ids) | _traded(exchange, "pool_key", made.stale["pool"])
    cut_trades(exchange, keys | _traded(exchange, "product_id", made.product_ids))


def after_restriction(exchange: Exchange, point_ids: Collection[str]) -> None:
    cut_trades(exchange, _traded_at(exchange, point_ids), with_bids=False)


def _traded_at(exchange: Exchange, point_ids: Collection[str]) -> set[str]:
    """The keys of the resources at these accounting points, and of their pools, that have future bids or orders."""
    resources, members = t.resources.c, t.pool_members.c
    keys = select(resources.key).where(one_of(resources.accounting_point_id, "ids"))
    units = union(keys, select(members.key).where(members.resource_key.in_(keys)))
    return _future_units(exchange, point_ids, lambda table: table.c.pool_key.in_(units))


def _traded(exchange: Exchange, column: str, values: Collection[str]) -> set[str]:
    return _future_units(exchange, values, lambda table: one_of(table.c[column], "ids"))


def _future_units(exchange: Exchange, ids: Collection[str], condition: Callable[[Table], Any]) -> set[str]:
    if not ids:
        return set()
    each = (select(own.c.pool_key).where(condition(own), own.c.ends_at > exchange.now) for own in (activations, bids))
    return set(exchange.connection.scalars(union(*each), {"ids": ids}))


def after_party_change(exchange: Exchange, before: Party) -> None:
    cut_trades(exchange, _traded(exchange, "provider_id", [before.id]))


def cut_trades(exchange: Exchange, keys: Collection[str], *, with_bids: bool = True) -> None:
    """Of these pools and resources."""
    if not keys:
        return
    connection, register = exchange.connection, Deliverable(exchange, exchange.now)
    _cut_orders(exchange, register, keys)
    for batch in batches(keys) if with_bids else ():
        cut_bids(exchange, register, bids_where(connection, bids.c.ends_at > exchange.now, bids.c.pool_key.in_(batch)))


def _orders(connection: Connection, keys: Iterable[str], since: datetime) -> Iterator[Ordered]:
    for batch in batches(keys):
        found = activations_where(connection, activations.c.ends_at > since, activations.c.pool_key.in_(batch))
        yield from (item for item in found if item.blocks)


def _by_outlet(items: Iterable[Ordered]) -> dict[tuple[Outlet, Way], list[Ordered]]:
    groups: dict[tuple[Outlet, Way], list[Ordered]] = {}
    for item in items:
        groups.setdefault((item.outlet, item.direction), []).append(item)
    return groups


def _cut_orders(exchange: Exchange, register: Deliverable, keys: Collection[str]) -> None:
    since = next_quarter_hour(exchange.now)  # a meter cannot tell the parts of a quarter-hour apart

    def trade(item: Ordered, start: datetime, end: datetime) -> Trade:
        points = register.records_of(item.outlet.unit).point_ids
        return Trade(item.outlet, item.direction, power.within(item.blocks, start, end), item.id, points)

    spared = [
        _spared(exchange, register, item, trade(item, exchange.now, since))
        for item in _orders(exchange.connection, keys, exchange.now)
    ]
    alike = _by_outlet(item for item in spared if item.ends_at > since)
    tight, unseen = set(), list(alike)
    while unseen:
        group = alike[name := unseen.pop()]
        whole = Trade(*name, power.added(trade(item, since, power.END).blocks for item in group))
        past = [trade(item, power.BEGINNING, since) for item in group]
        if _shortages(register, whole, past):
            tight |= {item.id for item in group}
            # A later order of a pool that has not changed may have to give way.
            linked = {(item.outlet, item.way) for item in register.around(whole, past)}
            groups = _by_outlet(_orders(exchange.connection, {outlet.unit.key for outlet, _ in linked}, since))
            unseen += (further := [name for name in groups if name in linked and name not in alike])
            alike |= {name: groups[name] for name in further}
    items = sorted((item for group in alike.values() for item in group), key=attrgetter("ordered_at", "bid_id", "id"))
    kept = {item.id: trade(item, power.BEGINNING, since) for item in items if item.id in tight}
    cuts: dict[tuple[str, ...], list[tuple[Ordered, TradeCut]]] = {}
    for item in (item for item in items if item.id in tight):
        ahead = trade(item, since, power.END)
        if shortages := _shortages(register, ahead, list(kept.values())):
            blocks = _left(register, item.outlet, item.direction, item.blocks, shortages)
            item = replace(item, blocks=blocks)
            cuts.setdefault((item.provider_id, item.buyer_id, item.product_id), []).append(
                (item, _described(register, item, shortages))
            )
        kept[item.id] = trade(item, power.BEGINNING, power.END)
    now = {item.id: item for item in items}
    for (provider_id, buyer_id, _), pairs in cuts.items():
        notice = _tell(exchange, [cut for _, cut in pairs], buyer_id, provider_id)
        for item, _ in pairs:
            change(exchange, exchange.caused_by(notice), item, "cut" if item.blocks else "void")
            now[item.id] = item
    for (outlet, way), group in alike.items():
        group = [now[item.id] for item in group]
        if blocks := power.within(power.added(item.blocks for item in group), since, power.END):
            recorder = Recorder(exchange.connection, register.drawn(Trade(outlet, way, blocks), _SPARE_ORDERS))
            for item in group:
                if recorder.record(item, since) and (process := find_process(exchange.connection, item.id)):
                    add_readers(exchange.connection, process.sequence, recorder.operator_ids)


def _spared(exchange: Exchange, register: Deliverable, item: Ordered, rest: Trade) -> Ordered:
    """The provider may have to stop at once. The rest of the running quarter-hour then carries no penalty."""
    if not rest.blocks or not _shortages(register, rest, [rest._replace(blocks=[])]):
        return item
    start, end = rest.blocks[0].start.replace(microsecond=0), rest.blocks[-1].end
    item = replace(
        item, firm=[*power.within(item.firm, power.BEGINNING, start), *power.within(item.firm, end, power.END)]
    )
    save_activation(exchange.connection, item)
    return item


def _shortages(register: Deliverable, trade: Trade, pending: Sequence[Trade]) -> list[Span[Shortage]]:
    others = register.around(trade, pending)
    try:
        found = _until_empty(register, trade, others)
    except SolverError:  # a change to the register must not fail on it
        found = register.shortages(trade, others, _SPARE_ORDERS | {"storage"})
    # A new qualification can give a pool a resource that another pool draws on the other way.
    opposed = [Span(start, end, _OPPOSED) for start, end, _ in register.opposed(trade, others)]
    found = smallest([*found, *opposed], _ROOM)
    left = trade._replace(blocks=_left(register, trade.outlet, trade.way, trade.blocks, found))
    return smallest([*found, *_overlong(register, left, others)], _ROOM)


def _until_empty(register: Deliverable, trade: Trade, others: Sequence[Trade]) -> list[Span[Shortage]]:
    """Too little energy is spread over a stretch. If that leaves less than the minimum, it ends early instead."""

    def short(gone: Sequence[Span[Shortage]]) -> list[Span[Shortage]]:
        blocks = _left(register, trade.outlet, trade.way, trade.blocks, gone)
        return register.shortages(trade._replace(blocks=blocks), others, _SPARE_ORDERS) if blocks else []

    def is_thin(span: Span[Shortage]) -> bool:
        own = power.within(trade.blocks, span.start, span.end)
        is_spread = span.value.cause == "storage" and span.value.room > 0
        return is_spread and not _left(register, trade.outlet, trade.way, own, [span])

    def leaves_too_little(start: datetime, tail: Span[Shortage]) -> bool:
        return any(map(is_thin, clipped(short([*gone, tail]), start, tail.start)))

    found, gone = short([]), list[Span[Shortage]]()
    for start, end, why in filter(is_thin, found):
        none = why._replace(room=Decimal(0))
        tails = [Span(start + n * QUARTER_HOUR, end, none) for n in range(ceil((end - start) / QUARTER_HOUR))]
        kept = bisect_left(tails, True, 1, key=partial(leaves_too_little, start))
        gone.append(tails[kept - 1])
    return smallest([*gone, *short(gone)], _ROOM) if gone else found


def _overlong(register: Deliverable, trade: Trade, others: Sequence[Trade]) -> Iterator[Span[Shortage]]:
    """Where it makes the pool's run too long, as after a renewal with a shorter maximum duration."""
    held = [Block(*run, Decimal(1)) for run in power.runs(item.blocks for item in others if item[:2] == trade[:2])]
    own = [Block(*run, Decimal(1)) for run in power.runs([trade.blocks])]
    for start, end, *_ in power.beyond(own, held):
        first, beyond = next(run for run in power.runs([held, [Block(start, end, Decimal(1))]]) if run[1] >= end)
        supplies = register.supplies(trade.outlet, trade.way, start, end)
        most = min(span.value.terms.maximum_duration or timedelta.max for span in supplies)
        if beyond - first > most:
            # It ends early enough to leave a break before an order that follows.
            last = max(start, min(first + most, end - QUARTER_HOUR if beyond > end else end))
            text = f"It is qualified to run for at most {format_timedelta(most)}."
            yield Span(last, end, Shortage("longest", Decimal(0), Decimal(0), text))
            end = last
        held = power.added([held, [Block(start, end, Decimal(1))]]) if start < end else held


def _left(
    register: Deliverable,
    outlet: Outlet,
    way: Way,
    blocks: Sequence[Block],
    shortages: Iterable[Span[Shortage]],
    least: Sequence[Block] = (),
) -> list[Block]:
    """What would be below the qualified minimum, or below `least`, goes altogether."""
    room = []
    for start, end, found in shortages:
        kw = found.room.quantize(_WATT, ROUND_FLOOR)
        for first, beyond, supply in register.supplies(outlet, way, start, end):
            minimum = supply.terms.minimum_flex_capacity
            bounds = [minimum.kw if minimum else 0, *(block.kw for block in power.within(least, first, beyond))]
            room.append(Block(first, beyond, kw if kw >= max(bounds) else Decimal(0)))
    return power.lowest(blocks, power.laid_over(blocks, room))


def cut_bids(exchange: Exchange, register: Deliverable, items: Iterable[Offered]) -> None:
    """With the provider's other bids for the same pools and products."""
    connection, since = exchange.connection, next_quarter_hour(exchange.now)
    outlets = {
        (item.outlet, way): None for item in items if item.is_own and item.blocks for way in ways(item.direction)
    }
    cut: dict[tuple[str, ...], tuple[Offered, list[Span[Shortage]]]] = {}
    for outlet, way in outlets:
        groups = by_group(bids_for(connection, outlet, way, since, power.END))
        tops = [power.within(power.highest(item.blocks for item in group), since, power.END) for group in groups]
        if not (total := power.added(tops)) or not (
            shortages := register.shortages(Trade(outlet, way, total), (), _SPARE_BIDS)
        ):
            continue
        for group in groups:
            changed = []
            for item in group:
                own = [
                    span
                    for block in item.blocks
                    for span in clipped(shortages, block.start, block.end)
                    if span.value.room < block.kw
                ]
                if own:
                    changed.append(
                        item := replace(item, blocks=_left(register, outlet, way, item.blocks, own, item.terms.least))
                    )
                    cut[item.provider_id, item.buyer_id, item.bid_id] = item, own
            replace_bids(connection, changed)
            now = {item.bid_id: item.blocks for item in (*group, *changed)}
            shortages = _less(shortages, power.highest(now.values()))
    told: dict[tuple[str, str], list[TradeCut]] = {}
    for (provider_id, buyer_id, bid_id), (item, own) in cut.items():
        copies = bids_named(connection, bids.c.provider_id == provider_id, [bid_id])
        passed_on = [each.buyer_id for each in copies if not each.is_own and each.blocks and each.outlet == item.outlet]
        for party_id in dict.fromkeys([buyer_id, *passed_on]):
            told.setdefault((party_id, provider_id), []).append(_described(register, item, own))
    for (party_id, provider_id), described in told.items():
        _tell(exchange, described, party_id, provider_id)


def _less(shortages: Iterable[Span[Shortage]], taken: Sequence[Block]) -> list[Span[Shortage]]:
    return [
        Span(block.start, block.end, found._replace(room=found.room - block.kw))
        for start, end, found in shortages
        for block in power.laid_over([Block(start, end, Decimal(0))], power.within(taken, start, end))
    ]


def _described(register: Deliverable, item: Ordered | Offered, shortages: Sequence[Span[Shortage]]) -> TradeCut:
    records = register.records_of(item.outlet.unit)
    why = shortages[0].value.text or "A consent, contract or qualification has ended, or allows less than before."
    return TradeCut(
        trade="order" if isinstance(item, Ordered) else "bid",
        order_id=item.order_id if isinstance(item, Ordered) else None,
        bid_id=item.bid_id,
        provider_id=item.provider_id,
        pool_id=records.id,
        product_id=item.product_id,
        start=shortages[0].start,
        remaining=[
            RemainingPower(start=block.start, end=block.end, power=kilowatts(block.kw)) for block in item.blocks
        ],
        text=why if records.is_active else "The provider may not trade at present.",
    )


def _tell(exchange: Exchange, cuts: Sequence[TradeCut], buyer_id: str, provider_id: str) -> Message:
    head = envelope("E44", "Z04", exchange.home.administrator, buyer_id, role="FRA")
    return exchange.issue(NotifyTradeCut(**head, cuts=tuple(cuts)), provider_id)


LISTENERS: list[tuple[Hook[Any], Any]] = [
    RUNNING.listener(running),
    ON_RESTRICTION.listener(after_restriction),
    ON_CHANGE.listener(after_change),
    ON_PARTY_CHANGE.listener(after_party_change),
]
