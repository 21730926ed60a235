"""A hosted system operator matches counterpart series and reports on them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ebix_flex.documents.entsoe.reports import Anomaly, AnomalyReport, Confirmation, ConfirmedSeries, ReasonedSeries
from ebix_flex.documents.entsoe.schedule import Schedule, ScheduleSeries
from ebix_flex.documents.entsoe.values import MarketReason
from ebix_flex.documents.identifiers import new_id
from ebix_flex.documents.roles import Role
from ebix_flex.processes.matching import compared_unit, first_difference, is_external
from ebix_flex.wording import number
from ebix_flex.xml.lexical import format_minute
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.scheduling.queries import StoredSeries, headers_of, series_in_trades, series_of
from ebix_gateway.store.parties import any_hosted, find_party
from ebix_gateway.store.processes import advance, find_process
from ebix_gateway.store.scopes import touch

SCOPE = "schedules"  # those of one party

_NOT_A_PARTY, _MISSING, _DIFFERENT = "A22", "A28", "A29"
_ACCEPTED, _MATCHED, _IGNORED = "B06", "A88", "A89"
_INTERMEDIATE = "A07"  # never final, since either side can still revise

_Side = list[tuple[Schedule, ScheduleSeries]]


@dataclass(frozen=True)
class _Verdict:
    series: ScheduleSeries
    reason: MarketReason
    counterparts: _Side

    @property
    def is_anomaly(self) -> bool:
        return self.reason.code in (_NOT_A_PARTY, _MISSING, _DIFFERENT)


def match_and_report(exchange: Exchange, process_id: str, changed_trades: Collection[str]) -> None:
    """Reports on a new revision, and on every schedule that holds the other side of a trade that it changed."""
    connection = exchange.connection
    if not any_hosted(connection, Role.SYSTEM_OPERATOR):
        return
    touched = series_in_trades(connection, changed_trades)
    headers = headers_of(connection, {process_id, *(item.process_id for item in touched)})
    sender = str(headers[process_id].sender)
    sides = ((item.series.in_party, item.series.out_party) for item in touched if _takes_part(sender, item.series))
    touch(connection, SCOPE, {str(party) for both in sides for party in both})
    # A report to somebody who merely names a trade would tell them that it is being nominated.
    affected = [
        item.process_id
        for item in touched
        if _takes_part(sender, item.series) and _takes_part(str(headers[item.process_id].sender), item.series)
    ]
    for each in dict.fromkeys([process_id, *affected]):
        operator = find_party(connection, str(headers[each].receiver))
        if operator and operator.hosted and not operator.disabled:
            _report(exchange, each, headers[each], _verdicts(exchange, each))


def _takes_part(party: str, series: ScheduleSeries) -> bool:
    return party in (str(series.in_party), str(series.out_party))


def _place(schedule: Schedule) -> tuple[str, str]:
    """Two operators may share a border as their domain, and one may run several areas."""
    return str(schedule.receiver), str(schedule.domain)


def _verdicts(exchange: Exchange, process_id: str) -> list[_Verdict]:
    own = series_of(exchange.connection, process_id)
    trades: dict[str | None, list[StoredSeries]] = {}
    for item in series_in_trades(exchange.connection, {item.trade for item in own if item.trade}):
        trades.setdefault(item.trade, []).append(item)
    headers = headers_of(
        exchange.connection, {process_id, *(item.process_id for many in trades.values() for item in many)}
    )
    return [
        _verdict(
            exchange,
            headers[process_id],
            item,
            [(headers[each.process_id], each.series) for each in trades.get(item.trade, ())],
        )
        for item in own
    ]


def _verdict(exchange: Exchange, schedule: Schedule, item: StoredSeries, nominations: _Side) -> _Verdict:
    def verdict(code: str, text: str | None = None, shown: _Side | None = None) -> _Verdict:
        return _Verdict(item.series, MarketReason(code=code, text=text), shown or [])

    series, sender = item.series, str(schedule.sender)
    if item.trade is None:
        return verdict(_ACCEPTED)
    if not _takes_part(sender, series):
        return verdict(_NOT_A_PARTY, "The sender is neither the in party nor the out party of this trade.")
    partner = str(series.out_party if str(series.in_party) == sender else series.in_party)
    # Across a border, the other side is nominated in the other area, perhaps by the same party.
    here = there = nominations
    if is_external(series):
        here = [(header, each) for header, each in nominations if _place(header) == _place(schedule)]
        there = [(header, each) for header, each in nominations if _place(header) != _place(schedule)]
    ours = [each for header, each in here if str(header.sender) == sender]
    theirs = [(header, each) for header, each in there if str(header.sender) == partner]
    difference = first_difference(ours, [each for _, each in theirs], exchange.home.profile.zone)
    if difference is None:
        return verdict(_MATCHED if theirs else _IGNORED)
    if not theirs:
        return verdict(_MISSING, f"{partner} has not nominated the other side of this trade.")
    unit = compared_unit(series).replace("MAW", "MW").replace("MWH", "MWh")
    text = (
        f"From {format_minute(difference.start)}, {sender} nominates {number(difference.own)} {unit} "
        f"and {partner} {number(difference.other)} {unit}."
    )
    return verdict(_DIFFERENT, text, theirs)


def _report(exchange: Exchange, process_id: str, schedule: Schedule, verdicts: list[_Verdict]) -> None:
    anomalies = [verdict for verdict in verdicts if verdict.is_anomaly]
    standing = [verdict for verdict in verdicts if not verdict.is_anomaly]

    def header() -> dict[str, Any]:
        return {
            "id": new_id(),
            "created": exchange.now.replace(microsecond=0),
            "sender": schedule.receiver,
            "sender_role": "A04",
            "receiver": schedule.sender,
            "receiver_role": schedule.sender_role,
            "time_interval": schedule.time_interval,
            "domain": schedule.domain,
            "process_type": schedule.process_type,
        }

    reports: list[AnomalyReport | Confirmation] = []
    if standing or not anomalies:
        whole = MarketReason(code="A07", text="Some series are in anomaly.") if anomalies else MarketReason(code="A06")
        confirmed = [ConfirmedSeries(**_with(verdict.series, verdict.reason)) for verdict in standing]
        names = {"confirmed_id": schedule.id, "confirmed_revision": schedule.revision}
        reports.append(
            Confirmation(**header(), **names, type=_INTERMEDIATE, reasons=[whole], confirmed_series=confirmed)
        )
    if anomalies:
        entries = [
            Anomaly(
                party=source.sender,
                schedule_id=source.id,
                revision=source.revision,
                series=ReasonedSeries(**_with(series, verdict.reason)),
            )
            for verdict in anomalies
            for source, series in [(schedule, verdict.series), *verdict.counterparts]
        ]
        reports.append(AnomalyReport(**header(), anomalies=entries))
    issued = [exchange.issue(report) for report in reports]
    process = find_process(exchange.connection, process_id)
    assert process is not None
    advance(exchange.connection, process, "report-anomaly" if anomalies else "confirm", exchange.caused_by(issued[-1]))


def _with(series: ScheduleSeries, reason: MarketReason) -> dict[str, Any]:
    return {name: value for name, value in series if name != "reason"} | {"reasons": [reason]}
