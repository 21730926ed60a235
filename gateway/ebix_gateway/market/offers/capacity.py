"""Flex-offers in the calculation of what can be delivered, and their end when what they rest on ends."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, select

from ebix_flex.coordination.spans import Span
from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.offer_checks import when
from ebix_flex.documents.ebix.offer_terms import Assignment, Offer
from ebix_flex.documents.ebix.offers import PROCESS, NotifyFlexOfferLapse, OfferReference
from ebix_flex.documents.roles import Role
from ebix_flex.processes.flex_offer import FLEX_OFFER
from ebix_flex.qualification.verdict import Way
from ebix_flex.timeseries.steps import day_interval
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import number, quote
from ebix_gateway.business_process import Hook
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import ON_PARTY_CHANGE
from ebix_gateway.market.offers import queries as stored
from ebix_gateway.market.register.capacity.conditions import OVER_TIME, Trade
from ebix_gateway.market.register.capacity.deliverable import ON_RESTRICTION, Deliverable, Shortage
from ebix_gateway.market.register.capacity.neighbours import ASSIGNED
from ebix_gateway.market.register.capacity.power import END, Block, added, within
from ebix_gateway.market.register.capacity.supply import Outlet, Unit
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.contracts import Holdings
from ebix_gateway.market.register.notifications import ON_CHANGE
from ebix_gateway.store.parties import Party
from ebix_gateway.store.processes import Process, advance, detail_of, find_process
from ebix_gateway.store.tables import processes

_HOUR = timedelta(hours=1)
_NOT_ENTITLED = "the provider may no longer offer its accounting points to this party."


def as_trade(assignment: Assignment, points: Sequence[str], process_id: str) -> Trade:
    step, per_hour = assignment.resolution, _HOUR // assignment.resolution
    blocks = [
        Block(assignment.start + at * step, assignment.start + (at + 1) * step, kwh * per_hour)
        for at, kwh in enumerate(assignment.kwh)
        if kwh
    ]
    unit = Unit(assignment.provider_id, points=frozenset(points))
    return Trade(
        Outlet(unit, None), "up" if assignment.direction == "production" else "down", blocks, process_id, unit.points
    )


def assigned(connection: Connection, start: datetime, end: datetime) -> list[Trade]:
    return [as_trade(*found) for found in stored.assignments_during(connection, start, end)]


def shortages(exchange: Exchange, trades: dict[str, Trade]) -> Iterator[Finding]:
    """Of new assignments, by their offers' IDs. Each comes after those before it."""
    register = Deliverable(exchange, exchange.now)
    pending: list[Trade] = []
    for name, trade in trades.items():
        if trade.blocks:
            for start, _, found in register.shortages(trade, register.around(trade, pending), OVER_TIME - {"storage"})[
                :1
            ]:
                has, room = number(found.asked), number(found.room)
                text = f"from {when(start)} it has {has} kW, but its accounting points may have {room} kW. {found.text}"
                yield finding("offer.over-limit", f"Offer {quote(name)}: {text}".rstrip())
            pending.append(trade)


def after_change(exchange: Exchange, made: Change) -> None:
    if made.stale["point"]:
        _end_open_offers(exchange, made.party_ids, made.stale["point"])
    cut_assignments(exchange, made.point_ids)


def after_party_change(exchange: Exchange, before: Party) -> None:
    _end_open_offers(exchange, [before.id], None)
    cut_assignments(exchange)


def _end_open_offers(exchange: Exchange, provider_ids: Collection[str], point_ids: set[str] | None) -> None:
    connection, own = exchange.connection, processes.c
    is_open = select(own.id).where(own.type == FLEX_OFFER.name, own.deadline.is_not(None))
    is_open = is_open.where(own.initiator_id.in_(provider_ids))
    for process in filter(None, [find_process(connection, name) for name in connection.scalars(is_open).all()]):
        offer = Offer.model_validate(detail_of(connection, process))
        if point_ids is None or not point_ids.isdisjoint(offer.accounting_points):
            until = _entitled_until(exchange, process, offer.accounting_points, offer.earliest_start)
            if until < offer.latest_start + len(offer.slices) * offer.resolution:
                _tell(exchange, process, "void", f"From {when(until)} on, {_NOT_ENTITLED}")


def cut_assignments(exchange: Exchange, point_ids: Collection[str] | None = None) -> None:
    """Each keeps the slices that begin while the provider is still entitled, and can deliver them."""
    if not (ahead := stored.assignments_during(exchange.connection, exchange.now, END, point_ids)):
        return
    register = Deliverable(exchange, exchange.now)
    trades = [as_trade(*item) for item in ahead]
    kept, tight = {trade.id: trade._replace(blocks=[]) for trade in trades}, _tight(register, trades, exchange.now)
    for (assignment, points, name), trade in zip(ahead, trades, strict=True):
        process = find_process(exchange.connection, name)
        assert process is not None
        until, why = _entitled_until(exchange, process, points, assignment.start), _NOT_ENTITLED
        if trade[:2] in tight and (blocks := within(trade.blocks, exchange.now, until)):
            trade = trade._replace(blocks=blocks)
            for start, _, found in _short_beside_offers(register, trade, list(kept.values()))[:1]:
                until, why = start, f"its accounting points may have {number(found.room)} kW. {found.text}"
        kept[name] = trade._replace(blocks=within(trade.blocks, exchange.now, until))
        if until < assignment.end and (slices := -((assignment.start - until) // assignment.resolution)) < len(
            assignment.kwh
        ):
            stored.shorten_assignment(exchange.connection, name, assignment, max(slices, 0))
            rest = " The slices before that stand." * (slices > 0)
            _tell(exchange, process, "cut" if rest else "void", f"From {when(until)} on, {why.rstrip()}{rest}")


def _tight(register: Deliverable, trades: Sequence[Trade], now: datetime) -> set[tuple[Outlet, Way]]:
    """Where the sum of the assignments does not fit. Only there is it worth checking them one by one."""
    groups: dict[tuple[Outlet, Way], list[Trade]] = {}
    for trade in trades:
        groups.setdefault((trade.outlet, trade.way), []).append(trade)
    return {
        (outlet, way)
        for (outlet, way), group in groups.items()
        if (blocks := within(added(item.blocks for item in group), now, END))
        and _short_beside_offers(register, Trade(outlet, way, blocks), [item._replace(blocks=[]) for item in group])
    }


def _short_beside_offers(register: Deliverable, trade: Trade, pending: Sequence[Trade]) -> list[Span[Shortage]]:
    offers = [item for item in register.around(trade, pending) if item.outlet.unit.points]
    return register.shortages(trade, offers, ["unanswered", *OVER_TIME])


def _tell(exchange: Exchange, process: Process, event: str, text: str) -> None:
    lapsed = OfferReference(offer_id=process.reference, provider_id=process.initiator_id, text=text)
    head = envelope("E44", PROCESS, exchange.home.administrator, process.initiator_id)
    notice = exchange.issue(NotifyFlexOfferLapse(**head, offers=[lapsed]), process.responder_id)
    advance(exchange.connection, process, event, exchange.caused_by(notice))


def _entitled_until(exchange: Exchange, process: Process, points: Sequence[str], start: datetime) -> datetime:
    provider, first = exchange.party(process.initiator_id), exchange.home.day_of(max(start, exchange.now))
    if provider is None or provider.disabled or Role.FSP not in provider.roles:
        return exchange.now
    held = Holdings(exchange.connection, provider.id, (), points)
    last = min(
        min(held.consent_until(first, point), held.points.holds_until(first, point, brp_id=process.responder_id))
        for point in points
    )
    return END if last.year > 9000 else max(day_interval(last, exchange.home.profile.zone)[0], exchange.now)


LISTENERS: list[tuple[Hook[Any], Any]] = [
    ASSIGNED.listener(assigned),
    ON_RESTRICTION.listener(cut_assignments),
    ON_CHANGE.listener(after_change),
    ON_PARTY_CHANGE.listener(after_party_change),
]
