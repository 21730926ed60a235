"""Recording a qualification."""

import json
from collections.abc import Sequence
from contextlib import nullcontext
from datetime import date

from sqlalchemy import insert, select

from ebix_flex.documents.ebix.answers import GridConfirmPayload, ProductConfirmPayload
from ebix_flex.documents.ebix.requests import ProductRequestPayload
from ebix_flex.documents.ebix.resources import GridResource, ProductResource
from ebix_gateway.market.prequalification.request import QualificationRequest, RequestedResource
from ebix_gateway.market.register import endings, requirements
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.few_readers import changing_only
from ebix_gateway.market.register.qualifications import log_event, qualifications_where, qualified_rows
from ebix_gateway.market.register.qualified_terms import request_terms, resource_terms
from ebix_gateway.market.register.timeline import FOREVER, Row, overlaps, period, rows_in

# Under the other models, a balance responsible party is not to learn who aggregates its customers.
_OPEN_MODELS = ("integrated", "broker", "contractual")


def record_qualification(
    change: Change,
    key: str,
    asked: QualificationRequest,
    confirm: GridConfirmPayload | ProductConfirmPayload,
    sector: str,
) -> None:
    described: Sequence[GridResource | ProductResource] = asked.request.resources
    resources: list[Row] = [
        _granted(asked, item, key, confirm.valid_until or FOREVER) | {"terms": resource_terms(stated)}
        for item, stated in zip(asked.resources, described, strict=True)
    ]
    product_id = asked.product_id or confirm.product_id  # a grid qualifier may narrow what was asked
    header = _header(change, asked, key, sector, product_id)
    header |= period(asked.first_day, max(row["valid_to"] for row in resources))
    renewed = [
        (old, new["valid_from"])
        for old, new in _earlier(change, asked, header, resources)
        if replaces(new["direction"], new["valid_from"], new["granted_to"], old)
    ]
    replaced = {row["qualification_key"] for row, _ in renewed}
    with changing_only(change, asked.keys, replaced) if asked.is_for_grid else nullcontext():
        change.connection.execute(insert(t.qualifications), header)
        change.connection.execute(insert(t.qualified_resources), resources)
        endings.end_rows(change, renewed, None)
        change.stale["pool"].update(filter(None, [asked.pool_key]))
    keys = {item.id: item.key for item in asked.resources} if confirm.limitations else {}
    limitations = [
        {
            "qualification_key": key,
            "position": position,
            "resource_key": keys[limit.resource_id] if limit.resource_id else None,
            "direction": limit.regulation_direction,
            "maximum_kw": limit.maximum_capacity.kw if limit.maximum_capacity else None,
            "start_date": limit.start_date,
            "end_date": limit.end_date,
            "text": limit.text,
        }
        for position, limit in enumerate(confirm.limitations)
    ]
    if limitations:
        change.connection.execute(insert(t.limitations), limitations)
    headers = rows_in(change.connection, select(t.qualifications), t.qualifications.c.key, replaced)
    change.log("qualifications", [(old | {"valid_from": asked.first_day}, "renewed") for old in headers])
    log_event(change, header, "registered", asked.first_day, asked.keys)
    if any(row["valid_from"] > asked.first_day for row in (*asked.held.resources, *asked.products)):
        requirements.after_granting(change, key)
    if asked.is_for_grid:
        requirements.after_grid_windows(change, resources, product_id)
    change.stale["qualification"].add(key)
    change.judged.update(asked.keys)


def _header(change: Change, asked: QualificationRequest, key: str, sector: str, product_id: str | None) -> Row:
    request = asked.request
    offered = request.maximum_flex_capacity if isinstance(request, ProductRequestPayload) else None
    shared = {
        "kind": "product" if offered else "grid",
        "provider_id": asked.provider_id,
        "qualifier_id": change.sender_id,
        "product_id": product_id,
    }
    named = {"pool_id": request.pool_id, "maximum_flex_capacity": offered}
    capacities = (
        endings.pool_capacities(change.connection, asked.pool_key, asked.first_day)
        if offered and asked.pool_key
        else []
    )
    product = None if asked.is_for_grid else asked.product
    model = json.loads(product["record"]).get("aggregation_model") if product else None
    return shared | {
        "key": key,
        "pool_key": asked.pool_key,
        "market_operator_id": product["market_operator_id"] if product else None,
        "maximum_kw": offered.kw if offered else None,
        "pool_kw": max((kw for _, kw in capacities), default=None),
        "discloses_provider": model in _OPEN_MODELS,
        "sector": sector,
        "terms": request_terms(request),
        "record": json.dumps(shared | {name: value and value.model_dump(mode="json") for name, value in named.items()}),
    }


def _granted(asked: QualificationRequest, item: RequestedResource, key: str, until: date) -> Row:
    day, end = item.start, min(until, asked.lasts_until(item))
    return {
        "qualification_key": key,
        "resource_key": item.key,
        "code": item.id.value,
        "scheme": item.id.scheme,
        "accounting_point_id": item.accounting_point_id,
        "direction": item.direction,
        "maximum_kw": item.maximum_kw,
        **period(day, min(end, asked.held.contract_until(day, item.key))),
        "granted_to": end,
        "end_announced": False,
    }


def replaces(direction: str, start: date, end: date, old: Row) -> bool:
    """A renewal takes over from its own first day, unless it is for other days or only the opposite direction."""
    return {old["direction"], direction} != {"up", "down"} and overlaps(
        old | {"valid_to": old["granted_to"]}, start, end
    )


def _earlier(change: Change, asked: QualificationRequest, header: Row, resources: list[Row]) -> list[tuple[Row, Row]]:
    """The rows of earlier qualifications for the same thing, each with the new row that follows it."""
    held = t.qualifications.c
    alike = [held[name] == header[name] for name in ("kind", "provider_id", "product_id")]
    if not asked.is_for_grid and asked.pool_key:
        # A product qualification is of the pool as a whole, so it also ends for resources that were left out.
        earlier = [
            row["key"] for row in qualifications_where(change.connection, *alike, held.pool_key == asked.pool_key)
        ]
        rows = qualified_rows(change.connection, "qualification_key", earlier)
    else:
        alone = [] if asked.is_for_grid else [held.pool_key.is_(None)]
        rows = qualified_rows(change.connection, "resource_key", asked.keys, *alike, *alone)
    by_key = {row["resource_key"]: row for row in resources}
    return [(old, by_key.get(old["resource_key"], resources[0])) for old in rows]
