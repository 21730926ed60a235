"""Registering resources and pools from a ResourceCapacityMarketUnit document. The answer is in CIM too."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from ebix_flex.documents.ebix.records import PoolChange, Resource
from ebix_flex.documents.entsoe.acknowledgement import ACCEPTED, REJECTED, Acknowledgement, RejectedTimeSeries
from ebix_flex.documents.entsoe.market_units import MarketUnitSeries, ResourceCapacityMarketUnit
from ebix_flex.documents.entsoe.values import MarketReason
from ebix_flex.documents.identifiers import new_id
from ebix_flex.documents.mappings import Tables
from ebix_flex.documents.roles import Role
from ebix_flex.resources import ebix, entsoe
from ebix_flex.resources.data import ResourceData, known, resource_id
from ebix_flex.wording import listing, quote, shorten
from ebix_gateway.errors import refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.changes import Apply
from ebix_gateway.market.register.changes.contracts import register_resources
from ebix_gateway.market.register.changes.pools import change_pools
from ebix_gateway.market.register.contracts import Holdings
from ebix_gateway.market.register.handlers.requests import conclude, open_change
from ebix_gateway.market.register.names import Names
from ebix_gateway.store.messages import Message

_MOST_NOTICES = 100
_WITHDRAWN = ("A09", "A13")  # document statuses: cancelled, withdrawn


def on_market_units(exchange: Exchange, message: Message, document: ResourceCapacityMarketUnit) -> None:
    if message.recipient_id != exchange.home.administrator:
        exchange.deliver(message, message.recipient_id)
        return
    sender = exchange.party(message.sender_id)
    if sender is None or Role.FSP not in sender.roles:
        raise refusal(
            "intake.sender-role", f"The sender {message.sender_id} does not hold the role fsp, which registering needs."
        )
    process = open_change(exchange, message, "market-units", len(document.series))
    change, notices = Change.begin(exchange, exchange.caused_by(message)), list[str]()
    with exchange.connection.begin_nested() as attempt:  # pools can only be checked once the resources are in
        _apply(exchange, change, document, notices)
        if change.reasons:
            attempt.rollback()
    conclude(exchange, process, change, _answer(exchange, document, change, notices))


def _apply(exchange: Exchange, change: Change, document: ResourceCapacityMarketUnit, notices: list[str]) -> None:
    home = exchange.home
    first_day = home.day_of(max(document.time_interval.start, exchange.now))
    found: dict[object, tuple[int, ResourceData]] = {}
    pools: dict[int, PoolChange] = {}
    for index, series in enumerate(document.series):
        if problem := _problem(document, series, change.sender_id):
            change.reject(index, "E14", problem)
            continue
        try:
            members = [
                replace(item, start_date=item.start_date or first_day)
                for item in entsoe.from_market_unit(series, home.tables, home.profile.zone, notices)
            ]
            if entsoe.is_pool(series):
                names = list(dict.fromkeys(map(resource_id, members)))
                pools[index] = PoolChange(
                    id=entsoe.ebix_id(series.market_unit.id), add=names, start_date=members[0].start_date
                )
        except ValidationError:
            change.reject(index, "E14", "An mRID is empty.")
            continue
        if end := members[0].end_date:
            if end <= change.day(members[0].start_date):
                change.reject(index, "E50", f"The eligibility ends on {end}, before the registration would start.")
            notices.append(f"The register does not keep the end of {quote(series.market_unit.id)}: end the contracts.")
        for member in members:
            if found.setdefault(resource_id(member), (index, member))[1] != replace(
                member, pools=found[resource_id(member)][1].pools
            ):
                change.reject(index, "E59", f"Resource {quote(member.id)} is described twice, and differently.")
    records = _records(change, home.tables, list(found.values()))
    _by_series(change, [index for index, _ in records], register_resources, [record for _, record in records])
    if not change.reasons:
        _by_series(change, list(pools), change_pools, list(pools.values()))


def _problem(document: ResourceCapacityMarketUnit, series: MarketUnitSeries, sender_id: str) -> str | None:
    if document.status in _WITHDRAWN:
        return "This document can only register. To withdraw a resource, end its contract."
    if series.provider and str(series.provider) != sender_id:
        return f"The provider is {quote(series.provider)}, but a provider registers only its own resources."
    return None


def _records(change: Change, tables: Tables, resources: list[tuple[int, ResourceData]]) -> list[tuple[int, Resource]]:
    """What the document has no place for stays as the provider has registered it."""
    names = Names(change.connection, change.sender_id, "resource", [resource_id(item) for _, item in resources])
    keys = [names[resource_id(item)] for _, item in resources]
    held, records = Holdings(change.connection, change.sender_id, keys), []
    for (index, item), key in zip(resources, keys, strict=True):
        day = change.day(item.start_date)
        row = held.resources.on(day, key) if held.contract_until(day, key) > day else None
        # The document states no direction. Both restricts nothing: each qualification names its own.
        before = (
            ebix.from_record(Resource.model_validate_json(row["record"])) if row else replace(item, direction="both")
        )
        # Several of our types share one psrType.
        is_same_type = tables.psr_type(before.type) == tables.psr_type(item.type)
        merged = replace(before, **known(replace(item, type=None) if is_same_type else item))
        if lacking := merged.lacks("registration"):
            change.reject(index, "E14", f"Resource {quote(item.id)} lacks {listing(lacking, 'and')}.")
            continue
        try:
            records.append((index, Resource.model_validate(ebix.fields_for(Resource, merged))))
        except ValidationError as error:
            change.reject(index, "E14", f"Resource {quote(item.id)} has an unusable {error.errors()[0]['loc'][0]}.")
    return records


def _by_series(change: Change, series: list[int], apply: Apply, records: list[Any]) -> None:
    """Applies records, and lets each new reason count time series in place of records."""
    known_before = len(change.reasons)
    apply(change, records)
    change.reasons[known_before:] = [
        reason.model_copy(update={"record": series[(reason.record or 1) - 1] + 1})
        for reason in change.reasons[known_before:]
    ]


def _answer(
    exchange: Exchange, document: ResourceCapacityMarketUnit, change: Change, notices: list[str]
) -> Acknowledgement:
    tables = exchange.home.tables
    rejected: dict[int, list[MarketReason]] = {}
    for reason in change.reasons:
        text = shorten(f"[{reason.code}] {reason.text}", 512)
        rejected.setdefault((reason.record or 1) - 1, []).append(
            MarketReason(code=tables.entsoe_reason(reason.code), text=text)
        )
    verdict = (REJECTED, "Nothing was registered.") if rejected else (ACCEPTED, "Registered.")
    return Acknowledgement(
        id=new_id(),
        created=exchange.now.replace(microsecond=0),
        sender=exchange.home.administrator,
        sender_role=tables.entsoe_role("FRA"),
        receiver=document.sender,
        receiver_role=document.sender_role,
        received_id=document.id,
        received_revision=document.revision,
        received_type=document.type,
        received_process_type=document.process_type,
        received_created=document.created,
        rejected_time_series=[
            RejectedTimeSeries(id=document.series[at].id, reasons=own) for at, own in sorted(rejected.items())
        ],
        reasons=[
            MarketReason(code=code, text=shorten(text, 512))
            for code, text in (verdict, *(("A95", line) for line in notices[:_MOST_NOTICES]))
        ],
    )


HANDLERS = [Handler("ResourceCapacityMarketUnit_MarketDocument", list(Role), (), on_market_units, limit="max_records")]
