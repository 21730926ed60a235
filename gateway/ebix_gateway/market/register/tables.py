"""The flexibility register. Every change here needs a migration.

A row holds from `valid_from` up to but not including `valid_to`; an open end is 9999-12-31. A changed
record gets a new row from the day of the change, so the register can be read as of any day. `record` is
the JSON that readers get; the columns beside it repeat what queries need.
"""

from typing import Any

from sqlalchemy import Boolean, Column, Date, ForeignKey, Index, Integer, String, Table, Text, text

from ebix_gateway.store.columns import Exact, Serial, Utc, metadata, party_column, text_column


def _period(*, primary_key: bool = False) -> list[Column[Any]]:
    return [
        Column("valid_from", Date, primary_key=primary_key, nullable=False),
        Column("valid_to", Date, nullable=False),
    ]


def _timeline(name: str, keys: list[str], *columns: Any) -> Table:
    return Table(
        name,
        metadata,
        *(Column(key, String, primary_key=True) for key in ("key", *keys)),
        *_period(primary_key=True),
        *columns,
        Column("record", Text, nullable=False),
    )


# The keys of resources and pools that a provider has named itself: see names.py.
own_names = Table(
    "own_names",
    metadata,
    Column("provider_id", ForeignKey("parties.id"), primary_key=True),
    Column("kind", String, primary_key=True),
    Column("name", String, primary_key=True),
    text_column("key"),
)

grids = _timeline("grids", [], party_column("system_operator_id"), party_column("qualifier_id"))

accounting_points = _timeline(
    "accounting_points",
    [],
    text_column("grid_id"),
    Column("grid_connection_id", String),
    party_column("brp_id", nullable=True),
    party_column("supplier_id", nullable=True),
    Index("ix_accounting_points_place", "grid_id", "grid_connection_id"),
)

# The key is "ACCOUNTING POINT/PARTY".
consents = _timeline("consents", [], text_column("accounting_point_id", index=True), party_column("party_id"))

resources = _timeline(
    "resources",
    [],
    text_column("code", index=True),
    text_column("accounting_point_id", index=True),
    text_column("type"),
    text_column("direction"),
    Column("maximum_kw", Exact, nullable=False),
)

# The key is the resource's, so a resource cannot have two contracts that start on one day.
contracts = _timeline("contracts", [], party_column("provider_id"))

pools = _timeline("pools", [], text_column("code"), party_column("provider_id"))

# The key is the pool's.
pool_members = _timeline(
    "pool_members", ["resource_key"], party_column("provider_id"), Index("ix_pool_members_resource", "resource_key")
)

products = _timeline("products", [], party_column("market_operator_id"), party_column("qualifier_id"))

# The key is the grid's. A row without a direction says under which element its own element hangs.
constraints = _timeline("constraints", ["element_id", "direction"])

# The key is the grid's.
needs = _timeline("needs", ["need_id"])

# The key is that of its process. The period spans those of its resources.
qualifications = Table(
    "qualifications",
    metadata,
    Column("key", String, primary_key=True),
    *_period(),
    text_column("kind"),
    party_column("provider_id"),
    party_column("qualifier_id"),
    Column("pool_key", String, index=True),
    Column("product_id", String, index=True),
    party_column("market_operator_id", nullable=True),  # the product's at the time: an ended product's ID is free again
    Column("maximum_kw", Exact),
    Column("pool_kw", Exact),  # the pool's registered capacity then, against which its growth is measured
    Column("discloses_provider", Boolean, nullable=False),  # to balance responsible parties
    text_column("sector"),
    Column("terms", Text),  # QualifiedTerms, as JSON
    Column("record", Text, nullable=False),
)

_UNANNOUNCED = text("NOT end_announced")
qualified_resources = Table(
    "qualified_resources",
    metadata,
    Column("qualification_key", ForeignKey("qualifications.key"), primary_key=True),
    Column("resource_key", String, primary_key=True, index=True),
    text_column("code"),
    text_column("scheme"),
    text_column("accounting_point_id", index=True),
    text_column("direction"),
    Column("maximum_kw", Exact, nullable=False),
    *_period(),
    Column("granted_to", Date, nullable=False),  # after valid_to where only the contract's end cuts it short
    Column("end_announced", Boolean, nullable=False),
    Column("terms", Text),  # ResourceTerms, as JSON
    Index("ix_qualified_resources_ending", "valid_to", sqlite_where=_UNANNOUNCED, postgresql_where=_UNANNOUNCED),
    Index("ix_qualified_resources_last_day", "qualification_key", "valid_to"),
)

limitations = Table(
    "limitations",
    metadata,
    Column("qualification_key", ForeignKey("qualifications.key"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("resource_key", String, index=True),
    Column("direction", String),
    Column("maximum_kw", Exact),
    Column("start_date", Date),
    Column("end_date", Date),
    Column("text", Text),
)

# The key is the qualification's. An empty resource_key suspends it as a whole.
suspensions = _timeline(
    "suspensions",
    ["party_id", "resource_key"],
    Column("maximum_kw", Exact, nullable=False),
    Column("spared", Text),  # JSON: the day from which it no longer follows a resource, by that resource's key
)

# The resources of requests that wait for their qualifier.
pending_resources = Table(
    "pending_resources",
    metadata,
    Column("process_id", ForeignKey("processes.id"), primary_key=True),
    Column("resource_key", String, primary_key=True, index=True),
    party_column("provider_id"),
    party_column("qualifier_id"),
    Column("pool_key", String, index=True),
    Column("product_id", String),
    *_period(),
)

# Who stands in which relation to which record, and when. Derived: see policy.py.
readers = Table(
    "register_readers",
    metadata,
    text_column("party_id"),
    text_column("subject"),
    text_column("key"),
    text_column("relation"),
    *_period(),
    Index("ix_register_readers_party", "party_id", "subject", "key"),
    Index("ix_register_readers_record", "subject", "key"),
)

# Every element that a grid's constraints have named, with its present parent. Derived: see elements.py.
grid_elements = Table(
    "grid_elements",
    metadata,
    text_column("grid_id", primary_key=True),
    text_column("element_id", primary_key=True),
    Column("parent_id", String),
    Index("ix_grid_elements_parent", "parent_id", "grid_id"),
)

# What grid qualifications have taken of an element. Derived, as is the next: see headroom_sums.py.
headroom_sums = Table(
    "headroom_sums",
    metadata,
    text_column("grid_key", primary_key=True),  # a ruling rewrites each `grid_id`, and this must match the entries
    text_column("element_id", primary_key=True),
    text_column("providers", primary_key=True),  # one, or with spaces between them all that hold the same kW
    text_column("direction", primary_key=True),
    Column("steps", Text, nullable=False),  # JSON: the change in kW, by day
)

headroom_entries = Table(
    "headroom_entries",
    metadata,
    text_column("resource_key", primary_key=True),
    Column("loads", Text, nullable=False),  # JSON: what the resource has put into the sums
    Column("outdated_from", Date, nullable=False, index=True),
)

history = Table(
    "register_history",
    metadata,
    Column("sequence", Serial, primary_key=True),
    text_column("record_type"),
    text_column("key"),
    text_column("action"),
    *_period(),
    Column("owner_id", String),  # the provider or consented party whose record it is
    Column("at", Utc, nullable=False),
    party_column("party_id"),
    Column("message_id", ForeignKey("messages.id")),
    Column("record", Text, nullable=False),
    Index("ix_register_history_record", "record_type", "key", "sequence"),
    sqlite_autoincrement=True,
)
