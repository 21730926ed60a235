"""The running trades that can have a bearing on another, because they share resources, points or limits with it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cache, partial
from typing import TYPE_CHECKING

from sqlalchemy import Connection, select

from ebix_flex.coordination.spans import next_quarter_hour, quarter_hour_of
from ebix_flex.qualification.verdict import Way
from ebix_gateway.business_process import Hook
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.conditions import Trade
from ebix_gateway.market.register.capacity.supply import Outlet
from ebix_gateway.market.register.scopes import ELEMENT, touch_parties_at
from ebix_gateway.market.register.timeline import Timeline, rows_in
from ebix_gateway.market.register.topology import Place
from ebix_gateway.store.scopes import touch

if TYPE_CHECKING:
    from ebix_gateway.market.register.capacity.deliverable import Deliverable

# The orders, and the assigned flex-offers, that meet an interval, or touch it.
RUNNING = Hook[Callable[[Connection, datetime, datetime], Iterable[Trade]]]()
ASSIGNED = Hook[Callable[[Connection, datetime, datetime], Iterable[Trade]]]()


class Neighbours:
    def __init__(self, register: Deliverable, connection: Connection) -> None:
        self._register, self._connection = register, connection
        self._points_of, self._above = cache(self._points_in), cache(self._places_above)
        self._touch_at = cache(partial(touch_parties_at, connection))

    def around(self, trade: Trade, pending: Sequence[Trade] = ()) -> list[Trade]:
        """The running trades that can have a bearing on this one. `pending` ones replace those of their ID."""
        start, end, replaced = trade.blocks[0].start, trade.blocks[-1].end, {item.id for item in pending}
        while True:
            quarters = quarter_hour_of(start), next_quarter_hour(end)
            running = [
                item for find in (*RUNNING.listeners, *ASSIGNED.listeners) for item in find(self._connection, *quarters)
            ]
            running = [*(item for item in running if item.id not in replaced), *pending]
            linked = self._linked(trade, [item for item in running if item.blocks], start, end)
            first = max(min(start, *(item.blocks[0].start for item in (trade, *linked))), self._register.since)
            last = max(end, *(item.blocks[-1].end for item in (trade, *linked)))
            if (first, last) == (start, end) or not self._remembers([trade, *linked], start, end):
                for outlet in {item.outlet for item in (trade, *linked)}:
                    self._touch_rivals(outlet, trade.way, start, end)
                return [
                    item._replace(blocks=blocks) for item in linked if (blocks := power.within(item.blocks, *quarters))
                ]
            start, end = first, last

    def _touch_rivals(self, outlet: Outlet, way: Way, start: datetime, end: datetime) -> None:
        """A trade that is being recorded at the same moment is not among the running ones."""
        supplies = [span.value for span in self._register.supplies(outlet, way, start, end)]
        touch(
            self._connection,
            ELEMENT,
            {span.value.place for span in self._register.restrictions(supplies, way, start, end)},
        )
        sharing = self._points_of(frozenset(name for item in supplies for name in item.shared_by))
        self._touch_at(sharing | self._register.records_of(outlet.unit).point_ids)

    def _remembers(self, trades: Iterable[Trade], start: datetime, end: datetime) -> bool:
        """Whether what happens before and after matters."""
        outlets = {(item.outlet, item.way) for item in trades}
        return any(
            supply.terms.minimum_duration or supply.terms.maximum_duration or supply.tiring
            for outlet, way in outlets
            for _, _, supply in self._register.supplies(outlet, way, start, end)
        )

    def _linked(self, trade: Trade, running: list[Trade], start: datetime, end: datetime) -> list[Trade]:
        """Those that share an accounting point or a limit with it, directly or through one another."""
        linked, outlets, seen = list[Trade](), {trade.outlet}, set[Outlet]()
        peak = max(block.kw for block in power.added(item.blocks for item in (trade, *running)))
        while running and outlets:
            supplies = [
                span.value for outlet in outlets for span in self._register.supplies(outlet, trade.way, start, end)
            ]
            sharing = frozenset(name for item in supplies for name in item.shared_by)
            points = [
                self._points_of(sharing),
                *(self._register.records_of(outlet.unit).point_ids for outlet in outlets),
            ]
            restrictions = self._register.restrictions(supplies, trade.way, start, end)
            places = {span.value.place for span in restrictions if span.value.kw < peak}
            units, seen = {outlet.unit for outlet in outlets}, seen | outlets
            is_near = [
                item.outlet.unit in units
                or not all(own.isdisjoint(item.points) for own in points)
                or bool(places and places & self._above(item.points))
                for item in running
            ]
            linked += [item for item, near in zip(running, is_near, strict=True) if near]
            running = [item for item, near in zip(running, is_near, strict=True) if not near]
            outlets = {item.outlet for item in linked} - seen
        return linked

    def _points_in(self, qualification_keys: frozenset[str]) -> frozenset[str]:
        granted = t.qualified_resources.c
        rows = rows_in(
            self._connection, select(granted.accounting_point_id), granted.qualification_key, qualification_keys
        )
        return frozenset(row["accounting_point_id"] for row in rows)

    def _places_above(self, point_ids: frozenset[str]) -> set[Place]:
        return {
            place
            for row in Timeline(self._connection, t.accounting_points, point_ids)
            for place in self._register.places(row)
        }
