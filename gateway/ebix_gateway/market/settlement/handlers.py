"""Meter data, from the metered data responsible to the register."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any

from ebix_flex.documents.ebix.metering import NotifyMeterData
from ebix_flex.documents.roles import Role
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding
from ebix_flex.validation.rules.metering import is_meter_step, is_on_step
from ebix_flex.xml.lexical import format_minute
from ebix_gateway.business_process import Hook
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler, issued_only
from ebix_gateway.home import Home
from ebix_gateway.market.activation.due_times import changed_at
from ebix_gateway.market.register.accounting_points import Points
from ebix_gateway.market.register.handlers.requests import addressed_administrator
from ebix_gateway.market.register.scopes import METERS, touch_parties_at
from ebix_gateway.market.settlement.queries import Metered, as_blocks, store_blocks
from ebix_gateway.store.messages import Message

# Called in the document's transaction, when `current_values` already gives the new values.
ON_METER_DATA = Hook[Callable[[Exchange, Sequence[Metered]], None]]()

_EARLIEST = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class _Reading:
    created: datetime
    stretches: list[Metered]
    blocks: list[dict[str, Any]]


def _prepare(home: Home, document: NotifyMeterData) -> _Reading:
    stretches = []
    for series in document.series:
        start, end, step = series.start.astimezone(UTC), series.end.astimezone(UTC), series.resolution
        positions = sorted(item.position for item in series.observations)
        # A market profile may have relaxed the rules that say so.
        is_whole = is_meter_step(step) and is_on_step(start, step) and end - start == step * len(positions)
        if start < _EARLIEST or not is_whole or positions != list(range(1, len(positions) + 1)):
            text = f"The series of {series.accounting_point_id} needs one value for each step, from 1970 on."
            raise refusal("model.loss", text)
        stretches.append(Metered(series.accounting_point_id, series.meter_id, start, end))
    return _Reading(document.header.creation, stretches, [row for item in document.series for row in as_blocks(item)])


def on_meter_data(exchange: Exchange, message: Message, reading: _Reading) -> None:
    administrator = addressed_administrator(exchange, message)
    problems = dict.fromkeys(_problems(exchange, message.sender_id, reading.stretches))
    if problems:
        raise Refusal(*islice(problems, exchange.home.limits.max_findings))
    touch_parties_at(exchange.connection, {item.accounting_point_id for item in reading.stretches}, METERS)
    # A creation time in the future would outrank every later correction.
    store_blocks(
        exchange.connection, reading.blocks, message.id, min(reading.created, exchange.now.replace(microsecond=0))
    )
    exchange.deliver(message, administrator, handled=True)
    for listener in (_verify_again, *ON_METER_DATA.listeners):
        listener(exchange, reading.stretches)


def _problems(exchange: Exchange, sender_id: str, stretches: Sequence[Metered]) -> Iterator[Finding]:
    points, day_of = Points(exchange.connection, {item.accounting_point_id for item in stretches}), exchange.home.day_of
    for item in stretches:
        point = item.accounting_point_id
        if item.end > exchange.now:
            text = f"The series of {point} ends at {format_minute(item.end)}, and it is {format_minute(exchange.now)}."
            yield finding("meter.in-future", text)
            continue
        beyond = day_of(item.end - timedelta(minutes=1)) + timedelta(days=1)
        if not points.may_send(sender_id, point, day_of(item.start), beyond, exchange.today):
            text = f"The register does not name {sender_id} as responsible for the meter data of {point}."
            yield finding("meter.not-responsible", text)


def _verify_again(exchange: Exchange, stretches: Sequence[Metered]) -> None:
    points: dict[tuple[datetime, datetime], set[str]] = {}
    for item in stretches:  # by whole days, which makes few statements of many stretches
        start, end = (
            instant.replace(hour=0, minute=0) for instant in (item.start, item.end + timedelta(hours=23, minutes=59))
        )
        points.setdefault((start, end), set()).add(item.accounting_point_id)
    for (start, end), ids in points.items():
        changed_at(exchange, ids, start, end)


HANDLERS = [
    Handler(
        "NotifyMeterData",
        [Role.METERED_DATA_RESPONSIBLE],
        [Role.REGISTER_ADMINISTRATOR],
        on_meter_data,
        _prepare,
        limit="max_records",
    ),
    *map(issued_only, ["NotifyMissingMeterData", "NotifyActivationResult"]),
]
