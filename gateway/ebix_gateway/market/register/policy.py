"""Who may see what. Queries, history and notifications all go by this; what it does not grant is denied.

A party reads a record through a relation to the record's subject, for the days on which that relation holds, and
only while it has the role that goes with it. The relations are kept in a table, so that a page costs the same in a
register of any size.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any, Literal, get_args

from sqlalchemy import (
    ColumnElement,
    Connection,
    Insert,
    Table,
    and_,
    case,
    delete,
    exists,
    func,
    insert,
    literal,
    select,
)

from ebix_flex.documents.roles import Role
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.timeline import FOREVER, Row, rows_in
from ebix_gateway.store.database import batches
from ebix_gateway.store.parties import Party
from ebix_gateway.store.prepared import insert_rows, one_of
from ebix_gateway.store.tables import party_roles

Subject = Literal["point", "consent", "resource", "pool", "qualification"]

PROVIDER, CONSENTED, QUALIFIER = "provider", "consented", "qualifier"
SYSTEM_OPERATOR, MARKET_OPERATOR, BRP, SUPPLIER = "system-operator", "market-operator", "brp", "supplier"
UPSTREAM = "upstream-operator"  # see upstream.py
OVERSEERS = frozenset([QUALIFIER, SYSTEM_OPERATOR, UPSTREAM, MARKET_OPERATOR])  # they may suspend a qualification

_ALL: frozenset[str] = frozenset()
_WHERE = frozenset(["accounting_point_id", "name", "coordinate", "meter_id", "grid_node"])
_WHO = frozenset(["provider_id", "product_id"])
_POOL = frozenset(["pool_id", "maximum_flex_capacity"])
_PUBLISHED = frozenset(Role)


@dataclass(frozen=True)
class View:
    table: Table
    subject: Subject | None = None
    hidden_by_relation: Mapping[str, frozenset[str]] = field(default_factory=dict)
    open_to: frozenset[Role] = frozenset([Role.REGISTER_ADMINISTRATOR])  # these roles see every record whole

    def is_open_to(self, party: Party) -> bool:
        return not self.open_to.isdisjoint(party.roles)

    def hidden(self, relations: Collection[str], row: Row) -> frozenset[str]:
        """The fields that none of these relations may see."""
        each = [
            self.hidden_by_relation[relation] - (_WHO if row.get("discloses_provider") else _ALL)
            for relation in relations
        ]
        return frozenset.intersection(*each) if each else _ALL

    def shows(self, fields: Collection[str]) -> ColumnElement[bool]:
        """Whether a row of the readers table lets its party see all of these fields."""
        relation, by_relation = t.readers.c.relation, self.hidden_by_relation
        always = [name for name, hidden in by_relation.items() if hidden.isdisjoint(fields)]
        if "discloses_provider" not in self.table.c:
            return relation.in_(always)
        if_disclosed = [name for name, hidden in by_relation.items() if (hidden - _WHO).isdisjoint(fields)]
        return relation.in_(always) | (relation.in_(if_disclosed) & self.table.c.discloses_provider)


VIEWS: dict[str, View] = {
    "grids": View(t.grids, open_to=_PUBLISHED),
    "products": View(t.products, open_to=_PUBLISHED),
    "constraints": View(t.constraints, open_to=_PUBLISHED),
    "needs": View(t.needs, open_to=_PUBLISHED),
    "accounting-points": View(
        t.accounting_points, "point", dict.fromkeys([SYSTEM_OPERATOR, BRP, SUPPLIER, CONSENTED], _ALL)
    ),
    "consents": View(
        t.consents,
        "consent",
        {SYSTEM_OPERATOR: _ALL, CONSENTED: _ALL},
        frozenset([Role.REGISTER_ADMINISTRATOR, Role.CONSENT_ADMINISTRATOR]),
    ),
    "resources": View(
        t.resources,
        "resource",
        {PROVIDER: _ALL, SYSTEM_OPERATOR: _ALL, QUALIFIER: _ALL, CONSENTED: _ALL, BRP: _ALL, MARKET_OPERATOR: _WHERE},
    ),
    "contracts": View(t.contracts, "resource", {PROVIDER: _ALL, SYSTEM_OPERATOR: frozenset(["reference"])}),
    "pools": View(t.pools, "pool", dict.fromkeys([PROVIDER, QUALIFIER, MARKET_OPERATOR], _ALL)),
    "pool-members": View(t.pool_members, "pool", {PROVIDER: _ALL}),
    "qualifications": View(
        t.qualifications,
        "qualification",
        {
            PROVIDER: _ALL,
            QUALIFIER: _ALL,
            SYSTEM_OPERATOR: frozenset(["maximum_flex_capacity"]),  # the pool may reach into other grids
            UPSTREAM: frozenset(["maximum_flex_capacity", "accounting_point_id"]),
            MARKET_OPERATOR: frozenset(["accounting_point_id"]),
            BRP: _WHO | _POOL,
        },
    ),
}
TYPE_OF = {view.table: name for name, view in VIEWS.items()}


def _during(*tables: Table) -> tuple[Any, Any]:
    """The days that the tables' rows have in common."""
    start: Any = tables[0].c.valid_from
    end: Any = tables[0].c.valid_to
    for table in tables[1:]:
        start = case((table.c.valid_from > start, table.c.valid_from), else_=start)
        end = case((table.c.valid_to < end, table.c.valid_to), else_=end)
    return start, end


_Relation = tuple[str, Any, Any, tuple[Any, Any], list[ColumnElement[bool]]]  # name, party, key, period, joins


def _holds(party: Any, role: Any) -> ColumnElement[bool]:
    return exists().where(party_roles.c.party_id == party, party_roles.c.role == role)


@cache
def _relations(subject: Subject) -> list[_Relation]:
    def in_role(name: str, party: Any) -> list[ColumnElement[bool]]:
        if name == CONSENTED:  # any party may have consent, but a provider had it as a provider
            providers = select(t.contracts.alias().c.provider_id).distinct()
            return [_holds(party, Role.FSP.value) | party.not_in(providers)]
        return [] if name == QUALIFIER else [_holds(party, Role.FSP.value if name == PROVIDER else Role(name).value)]

    return [
        (name, party, key, days, joins + in_role(name, party)) for name, party, key, days, joins in _related(subject)
    ]


def _qualifies(party: Any, for_grid: ColumnElement[bool]) -> ColumnElement[bool]:
    return _holds(party, case((for_grid, Role.GRID_QUALIFIER.value), else_=Role.PRODUCT_QUALIFIER.value))


def _asked(key: Any) -> _Relation:
    """The qualifier of a pending request, until another takes its place."""
    pending, points, resources = t.pending_resources.c, t.accounting_points.c, t.resources.c

    def replaced(table: Table, *joins: ColumnElement[bool]) -> Any:
        others = (table.c.qualifier_id != pending.qualifier_id, table.c.valid_to > pending.valid_from)
        first = select(func.min(table.c.valid_from)).where(*joins, *others, table.c.valid_from < pending.valid_to)
        return first.correlate(t.pending_resources).scalar_subquery()

    for_grid = pending.product_id.is_(None)
    at_point = (resources.key == pending.resource_key, points.key == resources.accounting_point_id)
    then = (rows.valid_from <= pending.valid_from for rows in (resources, points))
    still = (rows.valid_to > pending.valid_from for rows in (resources, points))
    end = case(
        (for_grid, replaced(t.grids, *at_point, *then, *still, t.grids.c.key == points.grid_id)),
        else_=replaced(t.products, t.products.c.key == pending.product_id),
    )
    days = pending.valid_from, func.coalesce(end, pending.valid_to)
    return QUALIFIER, pending.qualifier_id, key, days, [_qualifies(pending.qualifier_id, for_grid)]


def _related(subject: Subject) -> list[_Relation]:
    points, granted, held = t.accounting_points, t.qualified_resources, t.qualifications
    grids, products = t.grids, t.products
    operator, market = grids.c.system_operator_id, held.c.market_operator_id
    in_grid = grids.c.key == points.c.grid_id
    of_qualification, always = granted.c.qualification_key == held.c.key, (literal(date.min), literal(FOREVER))
    # A qualification is overseen by whoever its grid or product names, not by who once confirmed it.
    grid_judge, product_judge, for_grid = grids.c.qualifier_id, products.c.qualifier_id, held.c.kind == "grid"
    of_product = and_(products.c.key == held.c.product_id, products.c.market_operator_id == market)
    as_grid_judge = [of_qualification, for_grid, points.c.key == granted.c.accounting_point_id, in_grid]
    as_grid_judge.append(_holds(grid_judge, Role.GRID_QUALIFIER.value))
    as_product_judge = [of_product, _holds(product_judge, Role.PRODUCT_QUALIFIER.value)]
    if subject == "point":
        return [
            (SYSTEM_OPERATOR, operator, points.c.key, _during(points), [in_grid]),
            (BRP, points.c.brp_id, points.c.key, _during(points), []),
            (SUPPLIER, points.c.supplier_id, points.c.key, _during(points), []),
            (CONSENTED, t.consents.c.party_id, t.consents.c.accounting_point_id, _during(t.consents), []),
        ]
    if subject == "consent":
        at_point = points.c.key == t.consents.c.accounting_point_id
        return [
            (SYSTEM_OPERATOR, operator, t.consents.c.key, _during(points), [at_point, in_grid]),
            (CONSENTED, t.consents.c.party_id, t.consents.c.key, always, []),
        ]
    if subject == "resource":
        key, place = t.resources.c.key, t.resources.c.accounting_point_id
        return [
            (PROVIDER, t.contracts.c.provider_id, t.contracts.c.key, _during(t.contracts), []),
            (SYSTEM_OPERATOR, operator, key, _during(t.resources, points), [points.c.key == place, in_grid]),
            (BRP, points.c.brp_id, key, _during(t.resources, points), [points.c.key == place]),
            (
                CONSENTED,
                t.consents.c.party_id,
                key,
                _during(t.resources, t.consents),
                [t.consents.c.accounting_point_id == place],
            ),
            _asked(t.pending_resources.c.resource_key),
            (QUALIFIER, grid_judge, granted.c.resource_key, _during(granted, points, grids), as_grid_judge),
            (
                QUALIFIER,
                product_judge,
                granted.c.resource_key,
                _during(granted, products),
                [of_qualification, *as_product_judge],
            ),
            (MARKET_OPERATOR, market, granted.c.resource_key, _during(granted), [of_qualification]),
        ]
    if subject == "pool":
        return [
            (PROVIDER, t.pools.c.provider_id, t.pools.c.key, _during(t.pools), []),
            _asked(t.pending_resources.c.pool_key),
            (QUALIFIER, grid_judge, held.c.pool_key, _during(granted, points, grids), as_grid_judge),
            (QUALIFIER, product_judge, held.c.pool_key, _during(held, products), as_product_judge),
            (MARKET_OPERATOR, market, held.c.pool_key, _during(held), []),
        ]
    at_point = and_(points.c.key == granted.c.accounting_point_id, concerns(points.c.valid_from, points.c.valid_to))
    # What lost its place or its product before it began has no other qualifier than the one that confirmed it.
    logged, never_ran = t.history.c, granted.c.valid_to <= granted.c.valid_from
    moved = exists().where(logged.record_type == "qualifications", logged.key == held.c.key, logged.action == "moved")
    offered = exists().where(of_product, concerns(*_during(products))).correlate(held, granted)
    orphaned = [never_ran, (for_grid & moved) | (~for_grid & ~offered), _qualifies(held.c.qualifier_id, for_grid)]
    key, placed = granted.c.qualification_key, _during(points, grids)
    return [
        (PROVIDER, held.c.provider_id, held.c.key, always, []),
        (QUALIFIER, grid_judge, key, placed, [*as_grid_judge, concerns(*placed), ~(never_ran & moved)]),
        (
            QUALIFIER,
            product_judge,
            key,
            _during(products),
            [of_qualification, *as_product_judge, concerns(*_during(products))],
        ),
        (QUALIFIER, held.c.qualifier_id, key, always, [of_qualification, *orphaned]),
        (MARKET_OPERATOR, market, held.c.key, always, []),
        (SYSTEM_OPERATOR, operator, key, _during(points), [at_point, in_grid]),
        (BRP, points.c.brp_id, key, _during(points), [at_point]),
    ]


def concerns(start: Any, end: Any) -> ColumnElement[bool]:
    """Whether a period meets a qualified resource's, even one that was ended before it began."""
    granted = t.qualified_resources.c
    return and_(end > granted.valid_from, (start < granted.valid_to) | (start <= granted.valid_from))


def refresh(connection: Connection, subject: Subject, keys: Collection[str], only: Collection[str] = ()) -> None:
    """Derives the relations to these records anew: all, or `only` some."""
    if not keys:
        return
    relations = [relation for relation in _relations(subject) if not only or relation[0] in only]
    stale = (t.readers.c.subject == subject, t.readers.c.relation.in_({relation[0] for relation in relations}))
    given = {"keys": sorted(keys)}
    connection.execute(delete(t.readers).where(*stale, one_of(t.readers.c.key, "keys")), given)
    for relation in relations:
        connection.execute(_deriving(subject, relation, one_of(relation[2], "keys")), given)


def refresh_all(connection: Connection, party_id: str | None = None) -> None:
    """Derives every relation anew, or every one of a party."""
    connection.execute(delete(t.readers).filter_by(party_id=party_id) if party_id else delete(t.readers))
    for subject in get_args(Subject):
        for relation in _relations(subject):
            _, party, key, *_ = relation
            whose = [party == party_id] if party_id else []
            connection.execute(_deriving(subject, relation, key.is_not(None), *whose))


def _deriving(subject: Subject, relation: _Relation, *conditions: ColumnElement[bool]) -> Insert:
    name, party, key, (start, end), joins = relation
    rows = select(party, literal(subject), key, literal(name), start, end).distinct()
    rows = rows.where(*conditions, party.is_not(None), start < end, *joins)
    return insert(t.readers).from_select(list(t.readers.c), rows)


def spans(
    connection: Connection, keys: Collection[str], party_id: str, relations: Collection[str]
) -> Iterator[tuple[str, str, date, date]]:
    """For the relations that hold by resource: the qualification, the resource, its end, and the relation's end."""
    granted = t.qualified_resources.c
    for name, party, key, (start, end), joins in _relations("qualification"):
        if name in relations and key is granted.qualification_key:
            query = select(key, granted.resource_key, granted.valid_to, end).where(
                party == party_id, start < end, *joins
            )
            for batch in batches(keys):
                yield from connection.execute(query.where(key.in_(batch))).all()


def add_pending(connection: Connection, pending: Collection[Row]) -> None:
    """What `refresh` would add for these new pending resources, at a fraction of its cost."""
    relations = {
        (row["qualifier_id"], subject, row[f"{subject}_key"], QUALIFIER, row["valid_from"], row["valid_to"])
        for row in pending
        for subject in ("resource", "pool")
        if row[f"{subject}_key"] and row["valid_from"] < row["valid_to"]
    }
    insert_rows(connection, t.readers, *(dict(zip(t.readers.c.keys(), values, strict=True)) for values in relations))


def audience(
    connection: Connection, view: View, ends: Mapping[str, date], day: date, but: str
) -> Iterator[tuple[str, str]]:
    """Each other party that may read one of these records between that day and the record's end, with its key."""
    readers = t.readers.c
    query = select(readers.party_id, readers.key, readers.valid_from).where(
        readers.subject == view.subject, readers.relation.in_(list(view.hidden_by_relation)), readers.valid_to > day
    )
    if view.subject:
        rows = connection.execute(query.where(one_of(readers.key, "keys"), readers.party_id != but), {"keys": ends})
        yield from ((party_id, key) for party_id, key, start in rows if start < ends[key])


def readers_of(connection: Connection, view: View, keys: Collection[str], party_id: str | None = None) -> Iterator[Row]:
    """The relations through which these records may be read."""
    query = select(t.readers).where(t.readers.c.subject == view.subject)
    for row in rows_in(connection, query, t.readers.c.key, keys):
        if row["relation"] in view.hidden_by_relation and party_id in (None, row["party_id"]):
            yield row
