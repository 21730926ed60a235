"""How much of a bid, order, schedule or flex-offer can be delivered, beside all that is already running.

Time is cut only where a trade, the register, a window or a restriction changes. Pieces that are alike share one answer.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import cache, partial
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from ebix_flex.coordination.spans import Span, clipped, joined, next_quarter_hour, overlaid, quarter_hour_of
from ebix_flex.documents.ebix.values import Capacity
from ebix_flex.qualification.verdict import Way
from ebix_flex.timeseries.steps import day_interval
from ebix_flex.wording import listing, number, quote
from ebix_flex.xml.lexical import format_timedelta
from ebix_gateway.business_process import Hook
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.conditions import (
    CAUSES,
    OVER_TIME,
    Cause,
    Piece,
    Restriction,
    Trade,
    network_of,
    outside_durations,
    outside_windows,
    stores_of,
    taken_by_offers,
)
from ebix_gateway.market.register.capacity.neighbours import ASSIGNED, Neighbours
from ebix_gateway.market.register.capacity.power import Block
from ebix_gateway.market.register.capacity.records import UnitRecords
from ebix_gateway.market.register.capacity.split import Network, Share, Step, split
from ebix_gateway.market.register.capacity.supply import UNBOUNDED, Outlet, Source, Supply, Unit
from ebix_gateway.market.register.scopes import PARTY
from ebix_gateway.market.register.timeline import Row, Timeline
from ebix_gateway.market.register.topology import Place, Topology
from ebix_gateway.store.scopes import touch

LOOKS_BACK = timedelta(days=35)  # for the start of an unbroken run

_WHY: dict[Cause, str] = {
    "window": "Some of its resources are not available then.",
    "offer": "A flex-offer is assigned at some of its accounting points then.",
    "others": "Other orders draw on the same resources or limits.",
    "shortest": "Some of its resources have a longer minimum duration.",
    "longest": "Some of its resources would run beyond their maximum duration.",
    "storage": "Its resources would run out of stored energy.",
}
_BY_LIMITS = ("limit", "suspension", "others", "headroom", "restriction", "unanswered")
_EARLIEST = datetime(1971, 1, 1, tzinfo=UTC)
_ZERO, _TICK, _LAST_DAY = Decimal(0), timedelta(microseconds=1), date(9998, 1, 1)


# Called when an operator has set a limit above these accounting points, so that what no longer fits is cut.
ON_RESTRICTION = Hook[Callable[[Exchange, Collection[str]], None]]()
RESTRICTIONS = Hook[Callable[[Connection, Way, datetime, datetime], Iterable[Span[Restriction]]]]()


class Drawing(NamedTuple):
    """The resources that may deliver for an outlet at some time."""

    supply: Supply
    network: Network

    def sources(self) -> dict[str, Source]:
        """Each with what its own limits leave of it."""
        bounds, outlet = self.network.bounds, self.supply.outlet
        return {
            key: item._replace(kw=kw) for key, item in self.supply.sources.items() if (kw := bounds.get((outlet, key)))
        }


class Shortage(NamedTuple):
    cause: Cause
    asked: Decimal
    room: Decimal
    text: str  # on the limit that binds. It names no resource or accounting point, since a buyer may read it


class Deliverable:
    """It reads the register once, so make a new one after a change. No time before `since` may be asked about."""

    def __init__(self, exchange: Exchange, since: datetime) -> None:
        self._connection, self._home = exchange.connection, exchange.home
        self.since = max(since, _EARLIEST) - LOOKS_BACK
        self.products = Timeline(self._connection, t.products, set(self._connection.scalars(select(t.products.c.key))))
        self._topology = Topology(self._connection, exchange.today)
        self.records_of, self._network, self._room = cache(self._read), cache(network_of), cache(_room)
        self._headrooms, self.around = cache(self._headrooms_in), Neighbours(self, self._connection).around

    def places(self, point: Row) -> tuple[Place, ...]:
        return tuple(self._topology.places_of(point["grid_id"], point["grid_connection_id"]))

    def _read(self, unit: Unit) -> UnitRecords:
        touch(self._connection, PARTY, [unit.provider_id])
        return UnitRecords(self._connection, unit, self._home.day_of(self.since), self.products, self.places)

    def supplies(self, outlet: Outlet, way: Way, start: datetime, end: datetime) -> list[Span[Supply]]:
        records, zone = self.records_of(outlet.unit), self._home.profile.zone
        spans = (
            Span(
                day_interval(first, zone)[0],
                day_interval(beyond, zone)[0],
                records.supply(outlet.product_id, way, first),
            )
            for first, beyond in records.periods(*self.days(start, end))
        )
        return clipped(spans, start, end)

    def days(self, start: datetime, end: datetime) -> tuple[date, date]:
        """The market's first and last."""
        return self._home.day_of(start), self._home.day_of(end - _TICK)

    def tradable(self, supply: Supply, ignoring: Collection[Cause] = ()) -> Decimal:
        """By its qualifications alone, when all of its resources are available. Zero if below the product's minimum."""
        kw = self._room(self._network(frozenset([supply]), frozenset(ignoring)), supply.outlet, frozenset()).granted
        return (
            _ZERO
            if supply.product and supply.product.minimum_capacity and kw < supply.product.minimum_capacity.kw
            else kw
        )

    def shortages(
        self, trade: Trade, others: Sequence[Trade] = (), ignoring: Collection[Cause] = ()
    ) -> list[Span[Shortage]]:
        """Where the trade cannot be delivered in full, or would take from the others.

        The cause is the first of `CAUSES` with which it is short at that time.
        """

        @cache
        def short(cause: Cause) -> list[Span[tuple[Decimal, Share]]]:
            later = frozenset([*ignoring, *CAUSES[CAUSES.index(cause) + 1 :]])
            return [span for span in self._shares(trade, others, later) if span.value[1].granted < span.value[0]]

        found = []
        for start, end, (asked, share) in short(CAUSES[-1]):
            cause, first = next((cause, spans[0]) for cause in CAUSES if (spans := clipped(short(cause), start, end)))
            # The limits that earlier causes have set help to explain the room that is left.
            binding = sorted(first.value[1].binding, key=lambda limit: limit.cause != cause)
            text = " ".join(list(dict.fromkeys(limit.text for limit in binding))[:2]) if cause in _BY_LIMITS else ""
            text = f"{_WHY.get(cause, '')} {text or self._terms(trade, cause, first)}".strip()
            found.append(Span(start, end, Shortage(cause, asked, Decimal(f"{share.granted.normalize():f}"), text)))
        return found

    def _terms(self, trade: Trade, cause: Cause, when: Span[Any]) -> str:
        """The values of the terms that may bind."""
        supply = self.supplies(trade.outlet, trade.way, when.start, when.end)[0].value
        sources = supply.tiring.values()
        if cause == "window":
            windows = sorted({str(item) for own in supply.by_windows for item in own})
            return f"Its windows are {listing(windows, 'and', 3)}."
        if cause == "storage":
            return f"They store {number(sum((item.kwh or _ZERO for item in sources), _ZERO))} kWh."
        if spans := sorted({span for item in sources if cause in OVER_TIME and (span := getattr(item, cause))}):
            return f"That is {listing([format_timedelta(span) for span in spans], 'or', 3)}."
        return ""

    def drawn(self, trade: Trade, ignoring: Collection[Cause] = ()) -> list[Span[Drawing]]:
        """The resources that may deliver it, which are those whose meters count."""
        found = []
        for start, end, piece in self._pieces(
            trade, self.offers_at(trade), frozenset([*ignoring, *OVER_TIME, "others"])
        ):
            (supply,) = piece.supplies
            found.append(Span(start, end, Drawing(supply, piece.network)))
        return joined(found)

    def opposed(self, trade: Trade, others: Iterable[Trade]) -> list[Span[None]]:
        """When one of its resources is drawn on in the other direction."""
        against = [item for item in others if item.way != trade.way and item.outlet.product_id]
        theirs = [span for item in against for span in self.drawn(item, ["unanswered"])]
        keys = cache(Drawing.sources)
        return [
            Span(*span[:2], None)
            for start, end, own in (self.drawn(trade) if theirs else ())
            for span in clipped(theirs, start, end)
            if not keys(own).keys().isdisjoint(keys(span.value))
        ]

    def is_same_pool(self, trade: Trade, other: Trade) -> bool:
        """Also if another pool has the very same resources for the product."""
        if (trade.way, trade.outlet.product_id) != (other.way, other.outlet.product_id) or not other.blocks:
            return False
        day = self._home.day_of(other.blocks[0].start)
        own, theirs = (
            self.records_of(item.outlet.unit).supply(item.outlet.product_id, item.way, day) for item in (trade, other)
        )
        return own is theirs or own.sources.keys() == theirs.sources.keys()

    def offers_at(self, trade: Trade) -> list[Trade]:
        """The assigned flex-offers that may take some of its meters."""
        start, end = quarter_hour_of(trade.blocks[0].start), next_quarter_hour(trade.blocks[-1].end)
        points = self.records_of(trade.outlet.unit).point_ids
        return [
            item
            for find in ASSIGNED.listeners
            for item in find(self._connection, start, end)
            if not points.isdisjoint(item.points)
        ]

    def restrictions(
        self, supplies: Iterable[Supply], way: Way, start: datetime, end: datetime
    ) -> list[Span[Restriction]]:
        places = frozenset[Place]().union(*(item.places for item in supplies))
        found = [
            span for grid_id in sorted({place.grid_id for place in places}) for span in self._headrooms(grid_id, way)
        ]
        found += [span for find in RESTRICTIONS.listeners for span in find(self._connection, way, start, end)]
        return clipped((span for span in found if span.value.place in places), start, end)

    def _headrooms_in(self, grid_id: str, way: Way) -> list[Span[Restriction]]:
        """It binds even where a qualifier has granted more, or the operator has lowered it since."""
        own, zone, found = t.constraints.c, self._home.profile.zone, []
        query = (
            select(t.constraints)
            .filter_by(key=grid_id, direction=way)
            .where(own.valid_to > self._home.day_of(self.since))
        )
        for row in self._connection.execute(query):
            kw = Capacity.model_validate(json.loads(row.record)["headroom"]).kw
            text = f"{quote(row.element_id)} has {number(kw)} kW of headroom."
            start, end = (day_interval(min(day, _LAST_DAY), zone)[0] for day in (row.valid_from, row.valid_to))
            found.append(Span(start, end, Restriction(Place(grid_id, row.element_id), kw, "headroom", text)))
        return found

    def _shares(
        self, trade: Trade, others: Sequence[Trade], ignoring: frozenset[Cause]
    ) -> list[Span[tuple[Decimal, Share]]]:
        """What is asked and what is granted, over the trade's time."""
        found = self._solved(trade, others, ignoring)
        # Nor may it push another order onto a resource that cannot run so briefly.
        if ignoring.isdisjoint(["shortest", "others"]) and self._has_shortest(others):
            found = min(found, self._solved(trade, others, ignoring, strictly=True), key=_granted)
        # A trade can also harm others by being there: it makes a run longer, or takes a meter for a flex-offer.
        for way in {item.way for item in others if item.way == trade.way or trade.outlet.unit.points}:
            after = (
                found
                if way == trade.way
                else self._solved(trade._replace(way=way, blocks=[]), [*others, trade], ignoring)
            )
            if (short := _missed(after)) and short > _missed(
                self._solved(trade._replace(way=way, blocks=[]), others, ignoring)
            ):
                found = [
                    Span(start, end, (asked, share._replace(granted=_ZERO))) for start, end, (asked, share) in found
                ]
        return [span for span in found if span.value[0]]

    def _has_shortest(self, trades: Iterable[Trade]) -> bool:
        supplies = {
            span.value
            for item in trades
            if item.blocks
            for span in self.supplies(item.outlet, item.way, item.blocks[0].start, item.blocks[-1].end)
        }
        return any(source.shortest for supply in supplies for source in supply.tiring.values())

    def _solved(
        self, trade: Trade, others: Sequence[Trade], ignoring: frozenset[Cause], *, strictly: bool = False
    ) -> list[Span[tuple[Decimal, Share]]]:
        pieces, steps, shares = self._pieces(trade, others, ignoring, strictly=strictly), [], []
        for start, end, (demands, network, _) in pieces:
            ordered = {outlet: kw for outlet, kw in demands.items() if outlet}
            steps.append(
                Step(
                    network,
                    Decimal((end - start) // _TICK) / 3_600_000_000,
                    dict[Hashable, Decimal](ordered.items()),
                    asked := demands.get(None, _ZERO),
                )
            )
            own = ordered.pop(trade.outlet, _ZERO)
            room = self._room(network, trade.outlet, frozenset(ordered.items()))
            shares.append(
                Share(
                    max(min(asked, room.granted - own), _ZERO),
                    room.short + max(own - room.granted, _ZERO),
                    room.binding,
                )
            )
        if "storage" not in ignoring and (stores := stores_of(pieces, steps)):
            shares = split(steps, trade.outlet, stores)
        return [
            Span(start, end, (step.asked, share))
            for (start, end, _), step, share in zip(pieces, steps, shares, strict=True)
        ]

    def _pieces(
        self, trade: Trade, others: Sequence[Trade], ignoring: frozenset[Cause], *, strictly: bool = False
    ) -> list[Span[Piece]]:
        alike: defaultdict[Outlet | None, list[Sequence[Block]]] = defaultdict(list, {None: [trade.blocks]})
        for item in others if "others" not in ignoring else ():
            if item.way == trade.way:
                alike[item.outlet].append(item.blocks)
        demands = {outlet: power.added(series) for outlet, series in alike.items()}
        runs = {
            outlet: power.runs([demands.get(outlet, ()), demands[None] if outlet == trade.outlet else ()])
            for outlet in {*filter(None, demands), trade.outlet}
        }
        supplies = [
            span for outlet, own in runs.items() for run in own for span in self.supplies(outlet, trade.way, *run)
        ]
        if not supplies:
            return []
        start, end = min(span.start for span in supplies), max(span.end for span in supplies)
        facts: list[Span[Any]] = [*supplies]  # each a `Fact`, or an outlet with its demand
        facts += [
            span
            for span in self.restrictions({span.value for span in supplies}, trade.way, start, end)
            if span.value.cause not in ignoring
        ]
        closed = [*outside_windows(supplies)] if "window" not in ignoring else []
        facts += [*closed, *outside_durations(supplies, closed, None if strictly else trade, ignoring)]
        facts += taken_by_offers([trade, *others], supplies) if "offer" not in ignoring else ()
        facts += [
            Span(block.start, block.end, (outlet, block.kw)) for outlet, blocks in demands.items() for block in blocks
        ]
        pieces = []
        for first, beyond, holding in overlaid(facts):
            if demanded := dict[Outlet | None, Decimal](fact for fact in holding if isinstance(fact, tuple)):
                state = frozenset(fact for fact in holding if not isinstance(fact, tuple))
                own = frozenset(fact for fact in state if isinstance(fact, Supply))
                pieces.append(
                    Span(first, beyond, Piece(demanded, self._network(state, ignoring & {"suspension"}), own))
                )
        return joined(pieces)


def _room(network: Network, outlet: Outlet, ordered: frozenset[tuple[Outlet, Decimal]]) -> Share:
    return split([Step(network, Decimal(1), dict[Hashable, Decimal](ordered), UNBOUNDED)], outlet)[0]


def _kwh(part: Callable[[Share], Decimal], shares: Iterable[Span[tuple[Decimal, Share]]]) -> Decimal:
    """To the watt-hour, since the solver's last digits vary."""
    return round(power.kwh(Block(start, end, part(share)) for start, end, (_, share) in shares), 3)


_granted, _missed = partial(_kwh, attrgetter("granted")), partial(_kwh, attrgetter("short"))
