"""Whether the register supports a request, before any qualifier sees it."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from sqlalchemy import Connection, select

from ebix_flex.documents.ebix.answers import Reason, ReasonCode
from ebix_flex.documents.ebix.codes import SECTORS
from ebix_flex.documents.ebix.resources import GridResource
from ebix_flex.documents.ebix.values import Capacity
from ebix_flex.qualification.verdict import Way, ways
from ebix_flex.wording import number, quote
from ebix_gateway.market.prequalification.request import QualificationRequest, RequestedResource
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.qualifications import qualified_rows, with_resources
from ebix_gateway.market.register.qualified_terms import of_resource
from ebix_gateway.market.register.suspensions import reaching
from ebix_gateway.market.register.timeline import Row, overlaps, rows_in

_Objection = tuple[ReasonCode, str]


def objections(connection: Connection, asked: QualificationRequest, qualifier_id: str, sector: str) -> list[Reason]:
    """Every reason to reject. The register is read as of the first day asked for."""
    pool = list(_pool(asked))
    found = [Reason(code=code, text=text) for code, text in (*pool, *_product(asked, qualifier_id))]
    in_known_pool, on_grid = bool(asked.pool_key) and not pool, _stated_for_grid(asked)
    for resource in asked.resources:
        stated = on_grid.get(resource.key)
        for code, text in _resource(asked, resource, stated, qualifier_id, sector, in_known_pool=in_known_pool):
            found.append(Reason(code=code, text=text, resource_id=resource.id))
    # These tell of other qualifications, so only a provider with consent and contract gets that far.
    return found or [*_kept_out(connection, asked), *_caps_on_others(connection, asked, on_grid)]


def _stated_for_grid(asked: QualificationRequest) -> dict[str, GridResource]:
    described = zip(asked.keys, asked.request.resources, strict=True)
    return {key: item for key, item in described if isinstance(item, GridResource)}


def _pool(asked: QualificationRequest) -> Iterator[_Objection]:
    if asked.pool_key is None:
        return
    pool, name = asked.pools.on(asked.first_day, asked.pool_key), quote(asked.request.pool_id)
    if pool is None:
        yield "E72", f"Pool {name} is not registered on {asked.first_day}."
    elif pool["provider_id"] != asked.provider_id:
        yield "Z02", f"Pool {name} belongs to another provider."


def _product(asked: QualificationRequest, qualifier_id: str) -> Iterator[_Objection]:
    if asked.product_id is None:
        return
    if asked.product is None:
        yield "E29", f"Product {quote(asked.product_id)} is not registered on {asked.first_day}."
    elif not asked.is_for_grid and (judge := asked.product["qualifier_id"]) != qualifier_id:
        yield "E14", f"The qualifier for product {quote(asked.product_id)} is {judge}, not {qualifier_id}."


def _resource(
    asked: QualificationRequest,
    item: RequestedResource,
    stated: GridResource | None,
    qualifier_id: str,
    sector: str,
    *,
    in_known_pool: bool,
) -> Iterator[_Objection]:
    day, point_id, held = item.start, item.accounting_point_id, asked.held
    if item.end <= day:
        yield "E50", f"The period asked for ended on {item.end}."
        return
    point, resource = held.points.on(day, point_id), held.resources.on(day, item.key)
    if point is None:
        yield "E10", f"Accounting point {point_id} is not registered on {day}."
    elif held.consent_until(day, point_id) == day:
        yield "Z01", f"The provider has no consent for accounting point {point_id} on {day}."
    if resource is None:
        yield "E72", f"Resource {quote(item.id)} is not registered on {day}."
        return
    if held.contract_until(day, item.key) == day:
        # Nothing more: what the register holds about it is not this provider's to know.
        yield "Z02", f"The provider has no contract for resource {quote(item.id)} on {day}."
        return
    if in_known_pool and asked.members.on(day, str(asked.pool_key), item.key) is None:
        yield "E14", f"Resource {quote(item.id)} is not in pool {quote(asked.request.pool_id)} on {day}."
    if item.maximum_kw > resource["maximum_kw"]:
        registered = number(resource["maximum_kw"])
        yield "E14", f"Resource {quote(item.id)} is registered with {registered} kW, not {number(item.maximum_kw)} kW."
    if resource["direction"] not in ("both", item.direction):
        yield "E14", f"Resource {quote(item.id)} is registered for {resource['direction']}, not {item.direction}."
    if stated and stated.type != resource["type"]:
        yield "E14", f"Resource {quote(item.id)} is registered as {resource['type']}, not {stated.type}."
    if (place := resource["accounting_point_id"]) != point_id:
        yield "E10", f"Resource {quote(item.id)} is at accounting point {place}, not {point_id}."
    elif point is not None:
        yield from _place(asked, item, point, qualifier_id, sector)


def _place(
    asked: QualificationRequest, item: RequestedResource, point: Row, qualifier_id: str, sector: str
) -> Iterator[_Objection]:
    if (own := json.loads(point["record"]).get("sector", "23")) != sector:
        yield "E14", f"Accounting point {point['key']} is for {SECTORS[own]} ({own}), not {SECTORS[sector]} ({sector})."
    connection_id = point["grid_connection_id"]
    if connection_id and item.grid_connection_id not in (None, connection_id):
        given = quote(item.grid_connection_id)
        yield "E14", f"Resource {quote(item.id)} is at grid connection {quote(connection_id)}, not {given}."
    judge = (asked.grids.on(item.start, point["grid_id"]) or {}).get("qualifier_id")
    if asked.is_for_grid and judge != qualifier_id:
        yield (
            "E14",
            f"Resource {quote(item.id)} is in another grid, {quote(point['grid_id'])}, whose qualifier is {judge}.",
        )


def _kept_out(connection: Connection, asked: QualificationRequest) -> Iterator[Reason]:
    """Or a hosted qualifier would at once grant again what was revoked, and its headroom would be taken again."""
    kind, items = "grid" if asked.is_for_grid else "product", {item.key: item for item in asked.resources}
    stops = {
        key: reach.suspension["party_id"]
        for reach in reaching(connection, items, ())
        if reach.applies_to(kind, asked.product_id) and not reach.suspension["maximum_kw"]
        for key, until in reach.until.items()
        if key in items and overlaps(reach.suspension | {"valid_to": until}, items[key].start, items[key].end)
    }
    if not stops:
        return
    earlier = qualified_rows(connection, "resource_key", stops, t.qualifications.c.kind == kind)
    earlier = [row for row in earlier if asked.is_for_grid or row["product_id"] == asked.product_id]
    entries = t.history.c
    query = select(entries.key).where(entries.record_type == "qualifications", entries.action == "revoked")
    revoked = {
        row["key"] for row in rows_in(connection, query, entries.key, {row["qualification_key"] for row in earlier})
    }
    barred = {row["resource_key"] for row in earlier if row["qualification_key"] in revoked}
    # What lasts anyway for the days asked for may be renewed: it was another resource that was revoked, or long ago.
    barred -= {
        row["resource_key"]
        for row in earlier
        if overlaps(row, asked.today) and row["valid_to"] >= items[row["resource_key"]].end
    }
    for item in (item for item in asked.resources if item.key in barred):
        text = f"The {kind} qualification of {quote(item.id)} was revoked, and {stops[item.key]} still suspends it."
        yield Reason(code="E14", text=text, resource_id=item.id)


def _caps_on_others(
    connection: Connection, asked: QualificationRequest, on_grid: dict[str, GridResource]
) -> Iterator[Reason]:
    """A stated cap binds everybody at the point, so it must leave others what they have."""
    caps = [
        (item, cap)
        for item in asked.resources
        if item.key in on_grid and (cap := on_grid[item.key].accounting_point.maximum_flex_capacity)
    ]
    if not caps:
        return
    held, point_ids = t.qualifications.c, {item.accounting_point_id for item, _ in caps}
    others = (
        held.kind == "grid",
        held.provider_id != asked.provider_id,
        t.qualified_resources.c.valid_to > asked.today,
    )
    at_point = defaultdict[str, list[tuple[Row, list[Row]]]](list)
    rows = qualified_rows(connection, "accounting_point_id", point_ids, *others)
    for qualification in with_resources(connection, rows) if rows else ():
        limits = defaultdict[str | None, list[Row]](list)
        for limit in qualification.limitations:
            limits[limit["resource_key"]] += [limit] if limit["maximum_kw"] is not None else []
        for row in qualification.resources:
            at_point[row["accounting_point_id"]].append((row, limits[row["resource_key"]] + limits[None]))
    for item, cap in caps:
        there, points = at_point[item.accounting_point_id], asked.held.points
        changes = [row["valid_from"] for row in points.since(item.start, item.accounting_point_id)]
        for row, own in there:
            changes += [row["valid_from"], row["valid_to"], *(limit["end_date"] or item.start for limit in own)]
        for day in sorted({max(day, item.start) for day in changes if day < item.end} if there else ()):
            if any(_taken(points.on(day, item.accounting_point_id), there, way, day) > cap.kw for way in ways("both")):
                text = f"Other providers are grid-qualified for more than {cap} at {item.accounting_point_id}"
                advice = "Leave MaximumFlexCapacity out, or have the system operator register it."
                yield Reason(code="E14", text=f"{text} on {day}. {advice}", resource_id=item.id)
                break


def _taken(point: Row | None, qualified: list[tuple[Row, list[Row]]], way: Way, day: date) -> Decimal:
    """What these resources may deliver together, under the caps that the point has already."""
    registered = json.loads(point["record"]).get("maximum_flex_capacity") if point else None
    caps, each = [Capacity.model_validate(registered)] if registered else [], defaultdict[str, Decimal](Decimal)
    for row, limits in qualified:
        if row["valid_from"] <= day < row["valid_to"]:
            caps += filter(None, [of_resource(row["terms"]).accounting_point_capacity])
            binding = [
                limit["maximum_kw"]
                for limit in limits
                if way in ways(limit["direction"])
                and (limit["start_date"] or day) <= day < (limit["end_date"] or date.max)
            ]
            if way in ways(row["direction"]):
                each[row["resource_key"]] = max(each[row["resource_key"]], min([row["maximum_kw"], *binding]))
    return min([sum(each.values(), Decimal(0)), *(cap.kw for cap in caps)])
