"""Operator coordination: a notification goes down the chain, and a restriction comes back from each operator."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from ebix_flex.coordination.spans import Span, clipped, joined, overlaid, quarter_hour_of, smallest
from ebix_flex.documents.ebix.congestion import (
    CapacityRestriction,
    CongestionNeed,
    CongestionNotification,
    CongestionResult,
    CongestionWithdrawal,
    CoordinatedNeed,
    Restriction,
    Status,
    head,
)
from ebix_flex.documents.ebix.values import kilowatts
from ebix_flex.documents.roles import Role
from ebix_flex.processes.coordination import CONGESTION
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding, Interval
from ebix_flex.wording import count, quote
from ebix_flex.xml.lexical import format_datetime, format_minute, parse_datetime
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler, issued_only
from ebix_gateway.market.coordination import queries as store
from ebix_gateway.market.coordination.queries import Powers
from ebix_gateway.market.coordination.settings import CoordinationSettings
from ebix_gateway.market.coordination.traffic_light import Limit, TrafficLight
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.deliverable import ON_RESTRICTION
from ebix_gateway.market.register.scopes import touch_grids
from ebix_gateway.market.register.topology import Place, Topology
from ebix_gateway.store.messages import Message
from ebix_gateway.store.processes import Process, advance, by_reference, detail_of, open_process, replace_subject

FAMILY = "congestion"


def on_notification(exchange: Exchange, message: Message, notification: CongestionNotification) -> None:
    connection, is_red = exchange.connection, notification.phase == "red"
    _need_administrator(exchange, message)
    chains = _chains(exchange, message.sender_id, notification)
    levels: dict[str, int] = {}
    for chain in chains.values():
        levels |= {operator: max(level, levels.get(operator, 0)) for operator, level in chain.items()}
    levels = dict(sorted(levels.items(), key=lambda item: item[::-1]))
    due = {} if is_red else _deadlines(exchange, levels)
    if problems := list(_too_late(notification.needs, exchange.now, max(due.values(), default=None))):
        raise Refusal(*problems)
    needs = {
        key: _added(clipped(spans, quarter_hour_of(exchange.now)))
        for key, spans in _by_element(notification.needs).items()
    }
    end = max(need.end for need in notification.needs)
    subject = {
        "grid": notification.grid_id,
        "phase": notification.phase,
        "start": format_minute(min(need.start for need in notification.needs)),
        "end": format_minute(end),
        "chain": list(levels),
        "awaiting": _listed(due),
    }
    process = open_process(
        connection,
        CONGESTION,
        "declare" if is_red else "notify",
        exchange.caused_by(message),
        responder_id=message.recipient_id,
        family=FAMILY,
        reference=message.document_id,
        subject=subject,
        detail={"levels": levels},
        readers=[message.sender_id, message.recipient_id, *levels],
        deadline=min(due.values(), default=end),
    )
    store.store_needs(connection, process, needs)
    for operator in due:
        asked = {
            key: joined(Span(start, end, None) for start, end, _ in spans)
            for key, spans in needs.items()
            if operator in chains[key[0]]
        }
        store.store_limits(connection, process, operator, asked)
    exchange.deliver(message, *levels)
    if message.recipient_id not in levels:
        exchange.deliver(message, message.recipient_id, handled=True)
    if is_red:
        _cut_trades(exchange, process)
    elif not due:
        _conclude(exchange, process, "approve", "approved")


def _cut_trades(exchange: Exchange, process: Process) -> None:
    point_ids = touch_grids(exchange.connection, [process.subject["grid"]])
    for listener in ON_RESTRICTION.listeners:
        listener(exchange, point_ids)


def _need_administrator(exchange: Exchange, message: Message) -> None:
    if message.recipient_id != (administrator := exchange.home.administrator):
        raise refusal("intake.recipient-role", f"At this gateway, {administrator} coordinates. Address it there.")


def _chains(exchange: Exchange, notifier: str, notification: CongestionNotification) -> dict[str, dict[str, int]]:
    """By element."""
    topology, grid, chains = Topology(exchange.connection, exchange.today), notification.grid_id, {}
    for element in dict.fromkeys(need.element_id for need in notification.needs):
        if problem := topology.problem(grid, element):
            raise refusal("grid.element-unknown", problem)
        if (chain := topology.chain(Place(grid, element), notifier)) is None:
            text = f"Element {quote(element)} is operated by {topology.operators[grid]}, and no grid of yours feeds it."
            raise refusal("congestion.not-upstream", text)
        chains[element] = chain
    return chains


def _deadlines(exchange: Exchange, levels: Mapping[str, int]) -> dict[str, datetime]:
    """The lowest answer first, so that each operator can take the limits from below into account."""
    order = sorted(set(levels.values()), reverse=True)
    step = exchange.home.settings.section(CoordinationSettings).restriction_deadline
    now = exchange.now.replace(microsecond=0)
    return {operator: now + (order.index(level) + 1) * step for operator, level in levels.items()}


def _too_late(needs: Iterable[CongestionNeed], now: datetime, answered: datetime | None) -> Iterator[Finding]:
    for need in needs:
        which = f"The need at {quote(need.element_id)} from {Interval(need.start, need.end)}"
        if need.end <= now:
            yield finding("congestion.too-late", f"{which} has already ended.")
        elif answered and need.start < answered:
            text = f"{which} starts before {format_datetime(answered)}, until when the chain has time to answer."
            yield finding("congestion.too-late", text)


def _by_element(rows: Iterable[CongestionNeed | Restriction]) -> Powers[Decimal]:
    found: dict[tuple[str, str], list[Span[Decimal]]] = {}
    for row in rows:
        kw = (row.limit if isinstance(row, Restriction) else row.power).kw
        found.setdefault((row.element_id, row.direction), []).append(Span(row.start, row.end, kw))
    return found


def _added(spans: Iterable[Span[Decimal]]) -> list[Span[Decimal]]:
    return joined(Span(*block[:3]) for block in power.added([power.Block(*span)] for span in spans))


def on_restriction(exchange: Exchange, message: Message, answer: CapacityRestriction) -> None:
    connection, operator, name = exchange.connection, message.sender_id, answer.original_document_id
    process = by_reference(connection, message.recipient_id, FAMILY, [name], reader=operator).get(name)
    if process is None or operator not in process.subject["chain"] or process.subject["phase"] == "red":
        text = f"{message.recipient_id} has sent no notification {quote(name)} that asks you for a restriction."
        raise refusal("process.unknown", text)
    if operator not in (awaiting := _awaiting(process)) or process.state == "withdrawn":
        done = "has been withdrawn" if process.state == "withdrawn" else "already has your answer"
        raise refusal("process.already-answered", f"Notification {quote(name)} {done}.")
    if process.state != "pending" or _due(process) <= exchange.now:
        text = f"Notification {quote(name)} is not approved: an answer was due at {format_datetime(_due(process))}."
        raise refusal("process.deadline-passed", text)
    limits = _answered(store.asked_of(connection, process, operator), _by_element(answer.restrictions))
    store.store_limits(connection, process, operator, limits)
    levels = detail_of(connection, process)["levels"]
    exchange.deliver(message, process.initiator_id, *(other for other in levels if levels[other] < levels[operator]))
    del awaiting[operator]
    process = replace(process, subject=process.subject | {"awaiting": _listed(awaiting)})
    replace_subject(connection, process, process.subject)
    deadline = _due(process) if awaiting else None
    process = advance(connection, process, "restrict", exchange.caused_by(message), deadline=deadline)
    _cut_trades(exchange, process)
    if not awaiting:
        _conclude(exchange, process, "approve", "approved")


def _listed(due: Mapping[str, datetime]) -> list[dict[str, str]]:
    return [{"operator": operator, "deadline": format_datetime(deadline)} for operator, deadline in due.items()]


def _awaiting(process: Process) -> dict[str, datetime]:
    return {item["operator"]: parse_datetime(item["deadline"]) for item in process.subject["awaiting"]}


def _due(process: Process) -> datetime:
    return min(_awaiting(process).values())


def _answered(asked: Powers[None], given: Powers[Decimal]) -> Powers[Decimal]:
    """The limits for just the time that was asked about."""
    problems = [
        finding("process.answer-mismatch", f"You were not asked about flexibility {way} at {quote(element)}.")
        for element, way in given
        if (element, way) not in asked
    ]
    limits = {}
    for (element, way), windows in asked.items():
        facts: list[Span[Any]] = [*windows, *smallest(given.get((element, way), ()), Decimal)]
        pieces = joined(
            Span(start, end, min((kw for kw in holding if kw is not None), default=None))
            for start, end, holding in overlaid(facts)
            if None in holding
        )
        limits[element, way] = [Span(start, end, kw) for start, end, kw in pieces if kw is not None]
        if missing := [Interval(start, end) for start, end, kw in pieces if kw is None]:
            more = f", and {count(len(missing) - 1, 'more period')}" if missing[1:] else ""
            text = f"There is no limit on flexibility {way} at {quote(element)} from {missing[0]}{more}."
            problems.append(finding("restriction.incomplete", text))
    if problems:
        raise Refusal(*problems)
    return limits


def on_withdrawal(exchange: Exchange, message: Message, withdrawal: CongestionWithdrawal) -> None:
    _need_administrator(exchange, message)
    connection, name = exchange.connection, withdrawal.original_document_id
    if (process := by_reference(connection, message.sender_id, FAMILY, [name]).get(name)) is None:
        raise refusal("process.unknown", f"You have sent no notification {quote(name)}.")
    if not process.allows("withdraw"):
        text = f"Notification {quote(name)} is {process.state}, and cannot be withdrawn."
        raise refusal("process.already-answered", text)
    if process.state == "pending" and _due(process) <= exchange.now:  # ahead of the timer
        process = _not_approved(exchange, process)
    if process.state == "pending":  # a deadline that was missed cannot be taken back
        store.end_questions(connection, process)
    store.end_needs(connection, process, exchange.now.replace(microsecond=0))
    advance(connection, process, "withdraw", exchange.caused_by(message))
    exchange.deliver(message, *process.subject["chain"])
    if message.recipient_id not in process.subject["chain"]:
        exchange.deliver(message, message.recipient_id, handled=True)


def on_deadline(exchange: Exchange, process: Process) -> None:
    if process.state == "pending":
        _not_approved(exchange, process)
    else:
        advance(exchange.connection, process, "time-out", exchange.by_administrator())


def _not_approved(exchange: Exchange, process: Process) -> Process:
    silent = [name for name, due in _awaiting(process).items() if due <= exchange.now]
    return _conclude(exchange, process, "time-out", "not-approved", silent)


def _conclude(exchange: Exchange, process: Process, event: str, status: Status, silent: Sequence[str] = ()) -> Process:
    end = parse_datetime(process.subject["end"])
    result = CongestionResult(
        **head("E44", exchange.home.administrator, process.initiator_id),
        original_document_id=process.reference,
        status=status,
        grid_id=process.subject["grid"],
        silent_operators=silent,
        needs=_coordinated(exchange, process, end),
    )
    cause = exchange.caused_by(exchange.issue(result, *process.subject["chain"]))
    return advance(exchange.connection, process, event, cause, deadline=end)


def _coordinated(exchange: Exchange, process: Process, until: datetime) -> Iterator[CoordinatedNeed]:
    light = TrafficLight(exchange.connection, parse_datetime(process.subject["start"]), until)
    topology = Topology(exchange.connection, exchange.today)
    for (element, way), needs in store.needs_of(exchange.connection, process).items():
        path = topology.upwards(Place(process.subject["grid"], element))
        facts: list[Span[Any]] = [*needs, *light.binding(path, way)]
        for start, end, holding in overlaid(facts):
            limit = next((fact for fact in holding if isinstance(fact, Limit)), None)
            for kw in (fact for fact in holding if fact is not limit):
                yield CoordinatedNeed(
                    start=start,
                    end=end,
                    element_id=element,
                    direction=way,
                    power=kilowatts(kw),
                    limit=limit and kilowatts(limit.kw),
                    limited_by=limit and limit.operator_id,
                )


_OPERATOR, _ADMINISTRATOR = [Role.SYSTEM_OPERATOR], [Role.REGISTER_ADMINISTRATOR]
HANDLERS = [
    Handler("CongestionNotification", _OPERATOR, _ADMINISTRATOR, on_notification),
    Handler("CapacityRestriction", _OPERATOR, _OPERATOR, on_restriction),
    Handler("CongestionWithdrawal", _OPERATOR, _ADMINISTRATOR, on_withdrawal),
    issued_only("CongestionResult"),
]
ON_DEADLINE = {CONGESTION.name: on_deadline}
