"""Scheduling: a balance responsible party's schedule, its revisions, and the system operator's reports."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from ebix_flex.documents.entsoe.reports import AnomalyReport, Confirmation
from ebix_flex.documents.entsoe.schedule import Schedule, ScheduleSeries
from ebix_flex.documents.entsoe.values import CodedId
from ebix_flex.documents.roles import Role
from ebix_flex.processes.matching import first_difference, is_trade, trade_key
from ebix_flex.processes.scheduling import SCHEDULING
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding, SeriesName
from ebix_flex.validation.gates import closed_gate, gate_for
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import format_minute
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler
from ebix_gateway.home import Home
from ebix_gateway.market.scheduling.matching import SCOPE, match_and_report
from ebix_gateway.market.scheduling.queries import (
    SeriesRow,
    headers_of,
    headers_starting,
    series_before,
    store_schedule,
)
from ebix_gateway.store.messages import Message
from ebix_gateway.store.processes import Process, advance, by_reference, open_process, replace_subject
from ebix_gateway.store.scopes import touch

FAMILY = "scheduling"

_FIXED = ("type", "process_type", "receiver", "time_interval", "domain", "subject")
_REPORTED = {"A06": "confirm", "A01": "confirm", "A07": "report-anomaly", "A08": "reject", "A02": "reject"}


@dataclass(frozen=True)
class _Nomination:
    schedule: Schedule
    rows: list[SeriesRow]
    starts: dict[str, datetime]  # when each series first differs from zero
    problems: list[Finding]


def _prepare(home: Home, schedule: Schedule) -> _Nomination:
    starts, problems = {}, []
    for series in schedule.series:
        try:
            if difference := first_difference([series], [], home.profile.zone):
                starts[series.id] = difference.start
        except (ValueError, OverflowError) as error:  # a profile has relaxed the rule, or the calendar ends
            text = f"Series {quote(series.id)} has no well-defined time steps: {error}."
            problems.append(finding("model.loss", text, series=SeriesName(series.id, series.version)))
    rows = [SeriesRow(series, _trade(schedule, series), series.model_dump_json()) for series in schedule.series]
    return _Nomination(schedule, rows, starts, problems)


def on_schedule(exchange: Exchange, message: Message, nomination: _Nomination) -> None:
    connection, schedule = exchange.connection, nomination.schedule
    exchange.deliver(message, message.recipient_id)
    if _acts_as_operator(exchange, message.sender_id, schedule.sender_role):
        return  # what operators tell others is no nomination
    _check_parties(exchange, schedule)
    touch(connection, SCOPE, [message.sender_id])
    process = by_reference(connection, message.sender_id, FAMILY, [message.document_id]).get(message.document_id)
    before = series_before(connection, process.id, nomination.rows) if process else {}
    if process:
        problems = list(_revision_problems(headers_of(connection, [process.id])[process.id], before, schedule))
    else:
        problems = list(_first_problems(exchange, schedule))
    if problems := problems or nomination.problems or list(_timing_problems(exchange, before, nomination)):
        raise Refusal(*problems)

    subject = {
        "revision": schedule.revision,
        "start": format_minute(schedule.time_interval.start),
        "end": format_minute(schedule.time_interval.end),
        "series": len(schedule.series),
    }
    if process:
        process = advance(connection, process, "revise", exchange.caused_by(message))
        replace_subject(connection, process, subject)
    else:
        process = open_process(
            connection,
            SCHEDULING,
            "submit",
            exchange.caused_by(message),
            responder_id=message.recipient_id,
            family=FAMILY,
            reference=message.document_id,
            subject=subject,
            detail={},
            readers=[message.sender_id, message.recipient_id],
        )
    store_schedule(connection, process.id, schedule, nomination.rows)
    changed = [
        item
        for item in nomination.rows
        if (old := before.get(item.series.id)) is None or _values(old) != _values(item.series)
    ]
    match_and_report(exchange, process.id, {item.trade for item in changed if item.trade})


def _acts_as_operator(exchange: Exchange, party_id: str, role_code: str) -> bool:
    party = exchange.party(party_id)
    return party is not None and Role.SYSTEM_OPERATOR in exchange.home.tables.roles_for(role_code).intersection(
        party.roles
    )


def _differences(one: Schedule, other: Schedule) -> list[str]:
    def fixed(schedule: Schedule, name: str) -> object:
        return str(value) if isinstance(value := getattr(schedule, name), CodedId) else value

    return [name for name in _FIXED if fixed(one, name) != fixed(other, name)]


def _values(series: ScheduleSeries) -> object:
    return series.unit, series.curve_type, series.periods


def _trade(schedule: Schedule, series: ScheduleSeries) -> str | None:
    return hashlib.sha256(json.dumps(trade_key(schedule, series)).encode()).hexdigest() if is_trade(series) else None


def _check_parties(exchange: Exchange, schedule: Schedule) -> None:
    for side, named, role in (
        ("sender", schedule.sender, Role.BRP),
        ("recipient", schedule.receiver, Role.SYSTEM_OPERATOR),
    ):
        party = exchange.party(str(named))
        if party is None or role not in party.roles:
            raise refusal(
                f"intake.{side}-role", f"The {side} {named} does not hold the role {role}, which a schedule needs."
            )
    if schedule.domain is None:
        raise refusal(
            "schedule.domain-missing", "The schedule has no Domain, and its series have no one area in common."
        )


def _first_problems(exchange: Exchange, schedule: Schedule) -> Iterator[Finding]:
    profile = exchange.home.profile
    if profile.one_document_per_day and profile.severity.get("schedule.second-document", "error") == "error":
        for other in headers_starting(exchange.connection, str(schedule.sender), schedule.time_interval.start):
            if not _differences(other, schedule):
                text = f"{quote(other.id)} already covers this day. Send this as its revision {other.revision + 1}."
                yield finding("schedule.second-document", text)


def _revision_problems(old: Schedule, before: Mapping[str, ScheduleSeries], new: Schedule) -> Iterator[Finding]:
    if new.revision <= old.revision:
        text = (
            f"Revision {new.revision} is stale: revision {old.revision} is in force. Send {old.revision + 1} or higher."
        )
        yield finding("schedule.stale-revision", text)
        return
    for name in _differences(old, new):
        text = f"The {name.replace('_', ' ')} differs from revision {old.revision}. Another schedule needs another ID."
        yield finding("schedule.header-changed", text)
    current = {series.id: series for series in new.series}
    for name, was in before.items():
        where = SeriesName(name, current.get(name, was).version)
        if current.get(name) is was:
            continue
        if name not in current:
            text = f"Series {quote(name)} of revision {old.revision} is missing. To withdraw it, send it with zeros."
            yield finding("schedule.series-dropped", text, series=where)
        elif current[name].version < was.version:
            text = f"Series {quote(name)} has version {current[name].version}, but had {was.version} before."
            yield finding("schedule.series-stale", text, series=where)
        elif trade_key(old, was) != trade_key(old, current[name]):
            text = f"Series {quote(name)} now has other parties, areas or terms. Set it to zero and add a new series."
            yield finding("schedule.series-changed", text, series=where)


def _timing_problems(
    exchange: Exchange, before: Mapping[str, ScheduleSeries], nomination: _Nomination
) -> Iterator[Finding]:
    """The gate is judged here, after de-duplication, so that a replay gets its first receipt at any time."""
    profile, schedule = exchange.home.profile, nomination.schedule
    if not profile.gate_closure or profile.severity.get("schedule.gate-closed", "error") != "error":
        return
    changes = [start for name, start in nomination.starts.items() if name not in before]
    for series in schedule.series:
        if (old := before.get(series.id, series)) is not series and (
            difference := first_difference([series], [old], profile.zone)
        ):
            changes.append(difference.start)
    start = schedule.time_interval.start
    gate = gate_for(profile.gate_closure, schedule.process_type)
    if closed := closed_gate(gate, start, min(changes, default=None), exchange.now, profile.zone):
        yield finding("schedule.gate-closed", closed)


def on_anomaly_report(exchange: Exchange, message: Message, report: AnomalyReport) -> None:
    # It may also show the counterpart's series, which is from somebody else's schedule.
    own = {(item.schedule_id, item.revision) for item in report.anomalies if str(item.party) == message.recipient_id}
    if not _acts_as_operator(exchange, message.recipient_id, report.receiver_role):  # whose schedules open no process
        reported = [_reported(exchange, message, *name) for name in sorted(own)]
        for process in {process.id: process for process in reported}.values():
            advance(exchange.connection, process, "report-anomaly", exchange.caused_by(message))
    exchange.deliver(message, message.recipient_id)


def on_confirmation(exchange: Exchange, message: Message, report: Confirmation) -> None:
    # Without an ID, it imposes series on a party that sent nothing.
    if report.confirmed_id is not None and not _acts_as_operator(exchange, message.recipient_id, report.receiver_role):
        process = _reported(exchange, message, report.confirmed_id, report.confirmed_revision)
        event = next((_REPORTED[reason.code] for reason in report.reasons if reason.code in _REPORTED), "confirm")
        advance(exchange.connection, process, event, exchange.caused_by(message))
    exchange.deliver(message, message.recipient_id)


def _reported(exchange: Exchange, message: Message, document_id: str, revision: int | None) -> Process:
    name = " ".join(document_id.split())
    process = by_reference(exchange.connection, message.recipient_id, FAMILY, [name], reader=message.sender_id).get(
        name
    )
    if process is None or process.responder_id != message.sender_id or (revision or 0) > process.subject["revision"]:
        which = f", revision {revision}," if revision else ""
        raise refusal("process.unknown", f"{message.recipient_id} has sent no schedule {quote(name)}{which} to you.")
    if revision and revision < process.subject["revision"]:
        text = f"The report is on revision {revision}, but revision {process.subject['revision']} has replaced it."
        raise refusal("schedule.report-stale", text)
    return process


_PARTIES = (Role.BRP, Role.SYSTEM_OPERATOR)
HANDLERS = [
    *(
        Handler(kind, _PARTIES, (), on_schedule, _prepare)
        for kind in ("Schedule_MarketDocument", "ScheduleMessage", "ScheduleDocument")
    ),
    Handler("AnomalyReport_MarketDocument", [Role.SYSTEM_OPERATOR], _PARTIES, on_anomaly_report),
    Handler("Confirmation_MarketDocument", [Role.SYSTEM_OPERATOR], _PARTIES, on_confirmation),
]
