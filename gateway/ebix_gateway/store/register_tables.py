"""The flexibility register. Every change here needs a migration.

A row holds from `valid_from` up to but not including `valid_to`; an open end is 9999-12-31. A changed
record gets a new row from the day of the change, so the register can be read as of any day.
"""

from typing import Any

from sqlalchemy import JSON, Column, Date, ForeignKey, Index, Integer, String, Table, Text

from ebix_gateway.store.columns import Exact, Serial, Utc, metadata


def _timeline(name: str, keys: list[str], *columns: Any) -> Table:
    return Table(
        name,
        metadata,
        *(Column(key, String, primary_key=True) for key in keys),
        Column("valid_from", Date, primary_key=True),
        Column("valid_to", Date, nullable=False),
        *columns,
    )


def _party(name: str, *, nullable: bool = False) -> Column[str]:
    return Column(name, ForeignKey("parties.id"), nullable=nullable)


grids = _timeline("grids", ["id"], _party("system_operator_id"), _party("qualifier_id"))

accounting_points = _timeline(
    "accounting_points",
    ["id"],
    Column("grid_id", String, nullable=False),
    Column("grid_connection_id", String),
    _party("brp_id", nullable=True),
    _party("supplier_id", nullable=True),
)

# A key is the ID itself or, where a provider assigned the ID, "PROVIDER/ID": see register/keys.py.
resources = _timeline("resources", ["key"], Column("accounting_point_id", String, nullable=False))

contracts = _timeline("contracts", ["resource_key"], _party("provider_id"))

consents = _timeline("consents", ["accounting_point_id", "provider_id"], _party("recorded_by"))

pools = _timeline("pools", ["key"], _party("provider_id"))

pool_members = _timeline("pool_members", ["pool_key", "resource_key"])

products = _timeline("products", ["id"], _party("market_operator_id"), _party("qualifier_id"))

qualifications = Table(
    "qualifications",
    metadata,
    Column("id", String, primary_key=True),  # that of its process
    Column("kind", String, nullable=False),
    _party("provider_id"),
    _party("qualifier_id"),
    Column("pool_key", String, index=True),
    Column("product_id", String),
    Column("maximum_kw", Exact),
    Column("sector", String, nullable=False),
    Column("registered_at", Utc, nullable=False),
)

qualified_resources = Table(
    "qualified_resources",
    metadata,
    Column("qualification_id", ForeignKey("qualifications.id"), primary_key=True),
    Column("resource_key", String, primary_key=True, index=True),
    Column("direction", String, nullable=False),
    Column("maximum_kw", Exact, nullable=False),
    Column("valid_from", Date, nullable=False),
    Column("valid_to", Date, nullable=False),
)

limitations = Table(
    "limitations",
    metadata,
    Column("qualification_id", ForeignKey("qualifications.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("resource_key", String),
    Column("direction", String),
    Column("maximum_kw", Exact),
    Column("start_date", Date),
    Column("end_date", Date),
    Column("text", Text),
)

register_history = Table(
    "register_history",
    metadata,
    Column("sequence", Serial, primary_key=True),
    Column("record_type", String, nullable=False),
    Column("record_key", String, nullable=False),
    Column("at", Utc, nullable=False),
    _party("party_id"),
    Column("message_id", ForeignKey("messages.id")),
    Column("record", JSON, nullable=False),
    Index("ix_register_history_record", "record_type", "record_key", "sequence"),
    sqlite_autoincrement=True,
)
