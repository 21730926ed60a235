"""Who hears of a qualification, and how much of it."""

from collections.abc import Iterator

from sqlalchemy import Connection

from ebix_flex.documents.ebix.answers import Limitation
from ebix_flex.documents.ebix.envelope import Process, Role, envelope
from ebix_flex.documents.ebix.notification import NotifyQualification, QualificationPayload, QualifiedResource
from ebix_flex.documents.ebix.values import kilowatts
from ebix_flex.identifiers import new_id
from ebix_gateway.register.keys import id_of
from ebix_gateway.register.qualifications import Qualification
from ebix_gateway.register.timeline import Record, Timeline, open_end
from ebix_gateway.store import register_tables as tables

_Share = list[tuple[Record, str]]  # qualified resources, each with its accounting point


def notifications(connection: Connection, qualification: Qualification, sender: str) -> Iterator[NotifyQualification]:
    """One for each entitled party and role, built from the register and holding only that party's share."""
    record = qualification.record
    for (party_id, role), share in _entitled(connection, qualification).items():
        process: Process = "Z02" if record["kind"] == "product" else "Z01"
        head = envelope("E44", process, sender, party_id, role=role, sector=record["sector"])
        yield NotifyQualification(**head, payloads=(_payload(qualification, role, share),))


def _entitled(connection: Connection, qualification: Qualification) -> dict[tuple[str, Role], _Share]:
    product_id = qualification.record["product_id"]
    resources = Timeline(connection, tables.resources, [row["resource_key"] for row in qualification.resources])
    points = Timeline(connection, tables.accounting_points, resources.values("accounting_point_id"))
    grids = Timeline(connection, tables.grids, points.values("grid_id"))
    products = Timeline(connection, tables.products, [product_id] if product_id else [])
    shares: dict[tuple[str, Role], _Share] = {}
    for row in qualification.resources:
        day = row["valid_from"]
        resource = resources.on(day, row["resource_key"]) or {}
        point = points.on(day, resource.get("accounting_point_id", "")) or {}
        entitled: dict[Role, str | None] = {
            "EZ": (grids.on(day, point.get("grid_id", "")) or {}).get("system_operator_id"),
            "Z09": (products.on(day, product_id or "") or {}).get("market_operator_id"),
            "DDK": point.get("brp_id"),
        }
        for role, party_id in entitled.items():
            if party_id:
                shares.setdefault((party_id, role), []).append((row, point["id"]))
    return shares


def _payload(qualification: Qualification, role: Role, share: _Share) -> QualificationPayload:
    record, keys = qualification.record, {row["resource_key"] for row, _ in share}
    sees_all = len(keys) == len(qualification.resources) and role != "DDK"
    # A qualifier's free text may name anything, so only the operator that it speaks for gets it.
    sees_text = sees_all and role == ("EZ" if record["kind"] == "grid" else "Z09")
    limitations = [
        Limitation(
            resource_id=id_of(row["resource_key"]) if row["resource_key"] else None,
            regulation_direction=row["direction"],
            maximum_capacity=None if row["maximum_kw"] is None else kilowatts(row["maximum_kw"]),
            start_date=row["start_date"],
            end_date=row["end_date"],
            text=row["text"] if sees_text else None,
        )
        for row in qualification.limitations
        if row["resource_key"] in keys or (row["resource_key"] is None and role != "DDK")
    ]
    return QualificationPayload(
        id=new_id(),
        qualification_id=record["id"],
        qualifier_id=record["qualifier_id"],
        provider_id=record["provider_id"],
        pool_id=id_of(record["pool_key"]) if record["pool_key"] else None,
        product_id=record["product_id"],
        maximum_flex_capacity=kilowatts(record["maximum_kw"]) if sees_all and record["maximum_kw"] else None,
        resources=[
            QualifiedResource(
                id=id_of(row["resource_key"]),
                accounting_point_id=None if role == "Z09" else point_id,
                maximum_capacity=kilowatts(row["maximum_kw"]),
                regulation_direction=row["direction"],
                start_date=row["valid_from"],
                end_date=open_end(row["valid_to"]),
            )
            for row, point_id in share
        ],
        limitations=limitations,
    )
