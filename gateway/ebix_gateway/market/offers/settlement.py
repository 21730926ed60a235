"""Flex-offers, once their meter data is in. No metered kWh counts for two assignments."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from math import lcm
from typing import Any

from sqlalchemy import Connection, Row

from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.metering import MeterValue
from ebix_flex.documents.ebix.offer_checks import EPOCH
from ebix_flex.documents.ebix.offer_terms import Assignment
from ebix_flex.documents.ebix.offers import PROCESS, NotifyFlexOfferSettlement, Settlement
from ebix_flex.offers.settling import settlement
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.offers import queries as stored
from ebix_gateway.market.register.scopes import METERS, touch_parties_at
from ebix_gateway.market.settlement.handlers import ON_METER_DATA
from ebix_gateway.market.settlement.queries import Metered, current_values
from ebix_gateway.store.processes import Process, advance, find_process

_MINUTE, _HOUR = timedelta(minutes=1), timedelta(hours=1)

_Used = dict[str, list[list[Any]]]


def on_meter_data(exchange: Exchange, stretches: Sequence[Metered]) -> None:
    connection, touched = exchange.connection, set()
    arrived = defaultdict(list)
    for item in stretches:
        if item.meter_id is None:
            arrived[item.accounting_point_id].append(item)
    # An hour to spare, since the values may be compared by the hour.
    start, end = min(item.start for item in stretches) - _HOUR, max(item.end for item in stretches) + _HOUR
    for row in stored.assigned_at(connection, arrived, start, end):
        point = row.accounting_point_id
        if any(item.start < row.ends_at + _HOUR and item.end > row.starts_at - _HOUR for item in arrived[point]):
            values = current_values(connection, point, row.starts_at, row.ends_at)
            stored.note_point(connection, row.process_id, point, metered=_covers(values, row.starts_at, row.ends_at))
            touched.add(row.process_id)
    due = _due(connection, touched, set(arrived), start, end)
    waiting = {row.process_id for row in due}
    results: dict[tuple[str, str], list[tuple[Process, Settlement]]] = defaultdict(list)
    for row in due:
        assignment = Assignment.model_validate_json(row.assignment)
        touch_parties_at(connection, points := stored.points_of(connection, row.process_id), METERS)
        found = _delivered(connection, assignment, points, waiting)
        waiting.remove(row.process_id)
        if found is None:
            continue
        result = settlement(assignment, found[0])
        stored.note_settlement(
            connection, row.process_id, row.settled_at or exchange.now, result.delivered_kwh, found[1]
        )
        if result.delivered_kwh != row.delivered_kwh and (process := find_process(connection, row.process_id)):
            results[process.initiator_id, process.responder_id].append((process, result))
    for (provider, brp), settled in results.items():
        head = envelope("E44", PROCESS, exchange.home.administrator, provider)
        notice = exchange.issue(NotifyFlexOfferSettlement(**head, settlements=[item for _, item in settled]), brp)
        for process, _ in settled:
            if process.state == "assigned":
                process = advance(connection, process, "execute", exchange.by_administrator())
            advance(connection, process, "settle", exchange.caused_by(notice))


def _due(connection: Connection, touched: set[str], points: set[str], start: datetime, end: datetime) -> list[Row[Any]]:
    """A corrected assignment may take more or less from its other points, so those that share them are due too."""
    new = due = stored.fully_metered(connection, touched)
    while (
        further := {p for row in new if row.settled_at for p in stored.points_of(connection, row.process_id)} - points
    ):
        sharing = {row.process_id for row in stored.assigned_at(connection, further, start, end)} - touched
        points, touched = points | further, touched | sharing
        new, due = stored.fully_metered(connection, sharing), stored.fully_metered(connection, touched)
    return due


def _covers(values: Iterable[MeterValue], start: datetime, end: datetime) -> bool:
    return sum((min(item.end, end) - max(item.start, start) for item in values), timedelta(0)) == end - start


def _delivered(
    connection: Connection, assignment: Assignment, points: Sequence[str], waiting: Collection[str]
) -> tuple[Decimal, _Used] | None:
    """The kWh, and where they came from. What the `waiting` assignments have used is free again."""
    sign, start, end = 1 if assignment.direction == "consumption" else -1, assignment.start, assignment.end
    first, beyond = start - (start - EPOCH) % _HOUR, end + (EPOCH - end) % _HOUR
    values = {point: current_values(connection, point, first, beyond) for point in points}
    others = [
        (row.accounting_point_id, datetime.fromisoformat(at), minutes * _MINUTE, sign * Decimal(kwh))
        for row in stored.assigned_at(connection, points, first, beyond)
        if row.process_id not in waiting
        for at, minutes, kwh in row.used
    ]
    spans = [(item.start, item.end - item.start) for own in values.values() for item in own]
    spans += [(at, length) for _, at, length, _ in others]
    # The shortest step in which all of them can be compared. Each divides an hour, and so does this.
    lengths = {length for at, length in spans if at < end and at + length > start} | {assignment.resolution}
    step = lcm(*(length // _MINUTE for length in lengths)) * _MINUTE

    def step_of(instant: datetime) -> datetime:
        return instant - (instant - EPOCH) % step

    wanted: dict[datetime, Decimal] = defaultdict(Decimal)
    for position, energy in enumerate(assignment.kwh):
        wanted[step_of(start + position * assignment.resolution)] += energy
    first, beyond = min(wanted), max(wanted) + step
    free: dict[tuple[str, datetime], Decimal] = defaultdict(Decimal)
    for point, own in values.items():
        within = [item for item in own if item.start < beyond and item.end > first]
        if not _covers(within, first, beyond):
            return None
        for item in within:
            free[point, step_of(item.start)] += sign * (item.kwh or 0)
    for point, at, _, energy in others:
        free[point, step_of(at)] -= max(energy, Decimal(0))
    used: _Used = {point: [] for point in points}
    for point in points:
        for at in wanted:
            if (energy := min(wanted[at], free[point, at])) > 0:
                wanted[at] -= energy
                used[point].append([at.isoformat(), step // _MINUTE, str(sign * energy)])
    return assignment.total_kwh - sum(wanted.values(), Decimal(0)), used


LISTENERS = [ON_METER_DATA.listener(on_meter_data)]
