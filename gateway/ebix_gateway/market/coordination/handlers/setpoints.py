"""Setpoints: requests are arbitrated per quarter-hour, each requestor hears its share, the controller the winners."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

from ebix_flex.coordination.arbitration import Request, Run, arbitrate
from ebix_flex.coordination.power import Setpoint
from ebix_flex.coordination.spans import Span, clipped, joined, next_quarter_hour
from ebix_flex.documents.ebix.envelope import Envelope, envelope
from ebix_flex.documents.ebix.quarter_hours import Window
from ebix_flex.documents.ebix.setpoints import (
    AbsoluteExchange,
    ScheduledSetpoint,
    SetpointOutcome,
    SetpointRequest,
    SetpointResult,
    SetpointSchedule,
    SetpointWithdrawal,
    Status,
)
from ebix_flex.documents.roles import Role
from ebix_flex.processes.coordination import SETPOINT
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import number, quote
from ebix_flex.xml.lexical import format_minute
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler, issued_only
from ebix_gateway.market.coordination import queries as store
from ebix_gateway.market.coordination.queries import OpenRequest, Point
from ebix_gateway.market.register.topology import Topology
from ebix_gateway.store.messages import Message
from ebix_gateway.store.processes import Process, advance, by_reference, open_process, replace_subject
from ebix_gateway.store.scopes import touch

FAMILY = "setpoint"

_EVENTS: dict[Status, str] = {"planned": "arbitrate", "ended": "time-out", "withdrawn": "report", "revoked": "revoke"}

_Share = tuple[OpenRequest, Status, list[Span[None]]]


def on_request(exchange: Exchange, message: Message, request: SetpointRequest) -> None:
    connection, point = exchange.connection, Point(message.recipient_id, request.grid_id, request.element_id)
    if message.sender_id not in store.priorities_at(connection, point.controller_id):
        text = f"{message.sender_id} has no priority at {point.controller_id}. The gateway's administrator sets it."
        raise refusal("setpoint.no-priority", text)
    if problem := Topology(connection, exchange.today).problem(point.grid_id, point.element_id):
        raise refusal("grid.element-unknown", problem)
    if problems := list(_problems(exchange, message, request)):
        raise Refusal(*problems)
    exchange.deliver(message, point.controller_id, handled=True)  # it must act on schedules alone
    for item in request.payloads:
        subject = {
            "grid": point.grid_id,
            "element": point.element_id,
            "start": format_minute(item.start),
            "end": format_minute(item.end),
            "setpoint_kw": number(item.setpoint.kw),
        }
        process = open_process(
            connection,
            SETPOINT,
            "request",
            exchange.caused_by(message),
            responder_id=point.controller_id,
            family=FAMILY,
            reference=item.id,
            subject=subject,
            detail={},
            readers=[message.sender_id, point.controller_id],
            deadline=item.end,
        )
        store.add_request(connection, process, point, Span(item.start, item.end, item.setpoint.kw))
    rearbitrate(exchange, point)


def _problems(exchange: Exchange, message: Message, request: SetpointRequest) -> Iterator[Finding]:
    used = by_reference(exchange.connection, message.sender_id, FAMILY, [item.id for item in request.payloads])
    since = next_quarter_hour(exchange.now)
    for item in request.payloads:
        if item.id in used:
            yield finding("process.transaction-reused", f"Transaction {quote(item.id)} has been used before.")
        elif item.end <= since:
            text = f"ends at {format_minute(item.end)}, but the next quarter-hour starts at {format_minute(since)}."
            yield finding("setpoint.too-late", f"Transaction {quote(item.id)} {text}")


def on_withdrawal(exchange: Exchange, message: Message, withdrawal: SetpointWithdrawal) -> None:
    names = withdrawal.original_transaction_ids
    known = by_reference(exchange.connection, message.sender_id, FAMILY, names)
    points = set()
    for name in dict.fromkeys(names):
        if (process := known.get(name)) is None or process.responder_id != message.recipient_id:
            raise refusal("process.unknown", f"You have sent {message.recipient_id} no transaction {quote(name)}.")
        if not process.allows("withdraw"):
            raise refusal("process.already-answered", f"Transaction {quote(name)} is {process.state}.")
        advance(exchange.connection, process, "withdraw", exchange.caused_by(message))
        points.add(_point_of(process))
    exchange.deliver(message, message.recipient_id, handled=True)
    for point in sorted(points):
        rearbitrate(exchange, point)


def on_end(exchange: Exchange, process: Process) -> None:
    rearbitrate(exchange, _point_of(process))


def set_priority(exchange: Exchange, party_id: str, controller_id: str, priority: int | None) -> bool:
    """It counts from the next quarter-hour, also for open requests. Returns whether the party had one."""
    had_one = store.store_priority(exchange.connection, party_id, controller_id, priority)
    for point in store.points_of(exchange.connection, party_id):
        rearbitrate(exchange, point)
    return had_one


def _point_of(process: Process) -> Point:
    return Point(process.responder_id, process.subject["grid"], process.subject["element"])


def rearbitrate(exchange: Exchange, point: Point) -> None:
    """Shares out the quarter-hours that have not begun, and tells whom that concerns."""
    touch(exchange.connection, "setpoints", [point])
    since, priorities = next_quarter_hour(exchange.now), store.priorities_at(exchange.connection, point.controller_id)
    requests = [
        (item, _status(item, priorities, exchange.now)) for item in store.open_requests(exchange.connection, point)
    ]
    runs = arbitrate(
        Request(
            id=item.process.id,
            requestor=item.process.initiator_id,
            priority=priorities[item.process.initiator_id],
            submitted=item.process.opened_at,
            start=max(item.start, since),
            end=item.end,
            setpoint=Setpoint(item.kw),
        )
        for item, status in requests
        if status == "planned" and item.end > since
    )
    won: dict[str | None, list[Span[None]]] = {}
    for run in runs:
        won.setdefault(run.request.id, []).append(Span(run.start, run.end, None))
    news: dict[str, list[_Share]] = {}
    moved = []
    for item, status in requests:
        granted = joined([*clipped(item.granted or (), end=since), *won.get(item.process.id, ())])
        if granted != (item.granted or []):
            moved.append(item.process)
        if granted != item.granted or status != "planned":
            news.setdefault(item.process.initiator_id, []).append((item, status, granted))
    for requestor, shares in news.items():
        _report(exchange, point, requestor, shares)
    if moved:
        cause = exchange.caused_by(exchange.issue(_schedule(exchange, point, since, runs)))
        for process in moved:
            if process.id in won:
                advance(exchange.connection, process, "dispatch", cause, deadline=process.deadline)


def _status(request: OpenRequest, entitled: Collection[str], now: datetime) -> Status:
    if request.process.state == "withdrawing":
        return "withdrawn"
    if request.end <= now:
        return "ended"
    return "planned" if request.process.initiator_id in entitled else "revoked"


def _report(exchange: Exchange, point: Point, requestor: str, shares: Sequence[_Share]) -> None:
    connection = exchange.connection
    outcomes = [
        SetpointOutcome(
            original_transaction_id=item.process.reference,
            status=status,
            granted=[Window(start=span.start, end=span.end) for span in granted],
        )
        for item, status, granted in shares
    ]
    place = {"grid_id": point.grid_id, "element_id": point.element_id}
    cause = exchange.caused_by(exchange.issue(SetpointResult(**_head(exchange, requestor), **place, payloads=outcomes)))
    for item, status, granted in shares:
        windows = [f"{format_minute(span.start)}/{format_minute(span.end)}" for span in granted]
        replace_subject(connection, item.process, item.process.subject | {"granted": windows})
        advance(connection, item.process, _EVENTS[status], cause, deadline=item.end if status == "planned" else None)
        if status == "planned":
            store.store_granted(connection, item.process, granted)
        else:
            store.remove_request(connection, item.process)


def _schedule(exchange: Exchange, point: Point, since: datetime, runs: Sequence[Run]) -> SetpointSchedule:
    steps = [
        ScheduledSetpoint(
            start=run.start,
            end=run.end,
            setpoint=AbsoluteExchange(value=run.request.setpoint.kw, unit="KWT"),
            requestor_id=run.request.requestor,
        )
        for run in runs
    ]
    return SetpointSchedule(
        **_head(exchange, point.controller_id),
        grid_id=point.grid_id,
        element_id=point.element_id,
        revision=store.next_revision(exchange.connection, point),
        start=since,
        steps=steps,
    )


def _head(exchange: Exchange, recipient: str) -> Envelope:
    return envelope("E44", "Z07", exchange.home.administrator, recipient, role="FCO")


# Any role may ask, since it is the priority that entitles a party.
HANDLERS = [
    Handler("SetpointRequest", list(Role), [Role.CONTROLLER], on_request, limit="max_transactions"),
    Handler("SetpointWithdrawal", list(Role), [Role.CONTROLLER], on_withdrawal),
    *map(issued_only, ["SetpointResult", "SetpointSchedule"]),
]
ON_DEADLINE = {SETPOINT.name: on_end}
