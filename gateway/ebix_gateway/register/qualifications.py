"""Recording a qualification."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, bindparam, insert, select, update

from ebix_flex.documents.ebix.answers import GridConfirmPayload, ProductConfirmPayload
from ebix_flex.documents.ebix.requests import ProductRequestPayload, RequestPayload
from ebix_gateway.register.asked import asked_resources
from ebix_gateway.register.keys import key_of
from ebix_gateway.register.timeline import FOREVER, Record, log
from ebix_gateway.store.database import batches
from ebix_gateway.store.processes import Cause
from ebix_gateway.store.register_tables import limitations, qualifications, qualified_resources


@dataclass(frozen=True)
class Qualification:
    record: Record
    resources: list[Record]
    limitations: list[Record]


def record_qualification(
    connection: Connection,
    qualification_id: str,
    request: RequestPayload,
    confirm: GridConfirmPayload | ProductConfirmPayload,
    sector: str,
    cause: Cause,
    today: date,
) -> Qualification:
    provider_id, product = request.provider_id.value, request if isinstance(request, ProductRequestPayload) else None
    own = {"qualification_id": qualification_id}
    new = Qualification(
        {
            "id": qualification_id,
            "kind": "product" if product else "grid",
            "provider_id": provider_id,
            "qualifier_id": cause.party_id,
            "pool_key": key_of(request.pool_id, provider_id) if request.pool_id else None,
            "product_id": product.product_id if product else None,
            "maximum_kw": product.maximum_flex_capacity.kw if product else None,
            "sector": sector,
            "registered_at": cause.at,
        },
        [
            {
                **own,
                "resource_key": asked.key,
                "direction": asked.direction,
                "maximum_kw": asked.maximum_kw,
                "valid_from": max(asked.start, today),  # nothing is qualified after the fact
                "valid_to": min(asked.end, confirm.valid_until or FOREVER),
            }
            for asked in asked_resources(request)
        ],
        [
            {
                **own,
                "position": position,
                "resource_key": key_of(limit.resource_id, provider_id) if limit.resource_id else None,
                "direction": limit.regulation_direction,
                "maximum_kw": limit.maximum_capacity.kw if limit.maximum_capacity else None,
                "start_date": limit.start_date,
                "end_date": limit.end_date,
                "text": limit.text,
            }
            for position, limit in enumerate(confirm.limitations)
        ],
    )
    _supersede(connection, new, cause)
    connection.execute(insert(qualifications), new.record)
    connection.execute(insert(qualified_resources), new.resources)
    if new.limitations:
        connection.execute(insert(limitations), new.limitations)
    log(connection, qualifications.name, [(qualification_id, new.record)], cause)
    return new


def _supersede(connection: Connection, new: Qualification, cause: Cause) -> None:
    """A renewal ends the old one on its own first day, unless one is for up and the other for down."""
    record, rows = new.record, qualified_resources.c
    earlier = (
        select(qualified_resources)
        .join(qualifications)
        .where(qualifications.c.kind == record["kind"], qualifications.c.product_id == record["product_id"])
    )
    by_key = {resource["resource_key"]: resource for resource in new.resources}
    if record["kind"] == "product" and record["pool_key"]:
        # A product qualification is of the pool as a whole, so it also ends for resources that were left out.
        queries = [earlier.where(qualifications.c.pool_key == record["pool_key"])]
    else:
        if record["kind"] == "product":
            earlier = earlier.where(qualifications.c.pool_key.is_(None))
        queries = [earlier.where(rows.resource_key.in_(batch)) for batch in batches(by_key)]
    ended = []
    for old in (row for query in queries for row in connection.execute(query)):
        renewal = by_key.get(old.resource_key, new.resources[0])
        overlaps = old.valid_from < renewal["valid_to"] and renewal["valid_from"] < old.valid_to
        if overlaps and {old.direction, renewal["direction"]} != {"up", "down"}:
            end = max(old.valid_from, renewal["valid_from"])
            ended.append({"old": old.qualification_id, "resource": old.resource_key, "valid_to": end})
    if ended:
        where = (rows.qualification_id == bindparam("old"), rows.resource_key == bindparam("resource"))
        connection.execute(update(qualified_resources).where(*where), ended)
        renewed = dict.fromkeys(change["old"] for change in ended)
        log(connection, qualifications.name, [(old, {"renewed_by": record["id"]}) for old in renewed], cause)
