"""Master data that the administrator loads from a TOML file."""

from collections.abc import Iterator
from datetime import date

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Connection, Table

from ebix_flex.documents.ebix.values import ResourceId
from ebix_flex.roles import Role
from ebix_flex.wording import quote
from ebix_gateway.errors import SetupError
from ebix_gateway.register.keys import key_of
from ebix_gateway.register.timeline import FOREVER, Record, Timeline, put
from ebix_gateway.store import register_tables as tables
from ebix_gateway.store.parties import all_parties
from ebix_gateway.store.processes import Cause


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")

    valid_from: date | None = None
    valid_to: date = FOREVER


class _Grid(_Entry):
    id: str
    system_operator_id: str
    qualifier_id: str


class _AccountingPoint(_Entry):
    id: str
    grid_id: str
    grid_connection_id: str | None = None
    brp_id: str | None = None
    supplier_id: str | None = None


class _Consent(_Entry):
    accounting_point_id: str
    provider_id: str
    recorded_by: str


class _Resource(_Entry):
    id: ResourceId
    accounting_point_id: str
    provider_id: str


class _Pool(_Entry):
    id: ResourceId
    provider_id: str
    resources: list[ResourceId]


class _Product(_Entry):
    id: str
    market_operator_id: str
    qualifier_id: str


class MasterData(BaseModel):
    model_config = ConfigDict(extra="forbid")

    grids: list[_Grid] = []
    accounting_points: list[_AccountingPoint] = []
    consents: list[_Consent] = []
    resources: list[_Resource] = []
    pools: list[_Pool] = []
    products: list[_Product] = []


def load_master_data(connection: Connection, data: MasterData, cause: Cause, today: date) -> None:
    def period(entry: _Entry) -> Record:
        return {"valid_from": entry.valid_from or today, "valid_to": entry.valid_to}

    records: dict[Table, list[Record]] = {
        getattr(tables, name): [entry.model_dump() | period(entry) for entry in getattr(data, name)]
        for name in ("grids", "accounting_points", "consents", "products")
    }
    for resource in data.resources:
        key, when = key_of(resource.id, resource.provider_id), period(resource)
        records.setdefault(tables.resources, []).append(
            {"key": key, "accounting_point_id": resource.accounting_point_id} | when
        )
        records.setdefault(tables.contracts, []).append(
            {"resource_key": key, "provider_id": resource.provider_id} | when
        )
    for pool in data.pools:
        key, when = key_of(pool.id, pool.provider_id), period(pool)
        records.setdefault(tables.pools, []).append({"key": key, "provider_id": pool.provider_id} | when)
        records.setdefault(tables.pool_members, []).extend(
            {"pool_key": key, "resource_key": key_of(member, pool.provider_id)} | when for member in pool.resources
        )
    _refuse(list(_party_problems(connection, records)))
    for table, rows in records.items():
        put(connection, table, rows, cause)
    _refuse(list(_consent_problems(connection, records[tables.consents])))


def _refuse(problems: list[str]) -> None:
    if problems:
        raise SetupError("\n  ".join(["Nothing was loaded:", *problems]))


def _party_problems(connection: Connection, records: dict[Table, list[Record]]) -> Iterator[str]:
    roles = {party.id: party.roles for party in all_parties(connection)}
    for table, rows in records.items():
        needed = {
            "system_operator_id": {Role.SYSTEM_OPERATOR},
            "qualifier_id": {Role.GRID_QUALIFIER if table is tables.grids else Role.PRODUCT_QUALIFIER},
            "market_operator_id": {Role.MARKET_OPERATOR},
            "brp_id": {Role.BRP},
            "supplier_id": {Role.SUPPLIER},
            "provider_id": {Role.FSP},
            "recorded_by": {Role.CONSENT_ADMINISTRATOR, Role.SYSTEM_OPERATOR},
        }
        for row in rows:
            if row["valid_to"] <= row["valid_from"]:
                yield f"{table.name}: valid_to {row['valid_to']} is not after valid_from {row['valid_from']}."
            for name, allowed in needed.items():
                if row.get(name) and not allowed & roles.get(row[name], frozenset()):
                    yield f"{table.name}: {name} {quote(row[name])} is no {' or '.join(sorted(allowed))}."


def _consent_problems(connection: Connection, consents: list[Record]) -> Iterator[str]:
    roles = {party.id: party.roles for party in all_parties(connection)}
    points = Timeline(connection, tables.accounting_points, {row["accounting_point_id"] for row in consents})
    grids = Timeline(connection, tables.grids, points.values("grid_id"))
    for row in consents:
        point = points.on(row["valid_from"], row["accounting_point_id"]) or {}
        operator = (grids.on(row["valid_from"], point.get("grid_id", "")) or {}).get("system_operator_id")
        if row["recorded_by"] == row["provider_id"]:
            yield f"consents: provider {row['provider_id']} cannot record its own consent."
        elif Role.CONSENT_ADMINISTRATOR not in roles[row["recorded_by"]] and row["recorded_by"] != operator:
            yield f"consents: {row['recorded_by']} is not the system operator of {quote(row['accounting_point_id'])}."
