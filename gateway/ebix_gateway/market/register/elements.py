"""Keeps the table of grid elements, which lets a topology follow one path without reading its whole grid."""

import json
from collections.abc import Iterable

from sqlalchemy import Connection, bindparam, delete, select, update

from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.timeline import FOREVER, Row, rows_in, rows_of
from ebix_gateway.store.prepared import insert_rows

_own = t.grid_elements.c


def note(connection: Connection, grid_id: str, constraints: Iterable[Row]) -> None:
    """Takes in rows of the table of constraints. Later rows win."""
    names, parents = set[str](), dict[str, str]()
    for row in constraints:
        names.add(row["element_id"])
        if not row["direction"]:
            parents[row["element_id"]] = json.loads(row["record"])["parent_id"]
    names.update(parents.values())
    query = select(_own.element_id).where(_own.grid_id == grid_id)
    known = {row["element_id"] for row in rows_in(connection, query, _own.element_id, names)}
    new = ({"grid_id": grid_id, "element_id": name, "parent_id": parents.get(name)} for name in names - known)
    insert_rows(connection, t.grid_elements, *new)
    if moved := [{"name": name, "parent_id": parents[name]} for name in known & parents.keys()]:
        one = update(t.grid_elements).where(_own.grid_id == grid_id, _own.element_id == bindparam("name"))
        connection.execute(one, moved)


def rebuild(connection: Connection) -> None:
    connection.execute(delete(t.grid_elements))
    own = t.constraints.c
    standing = select(t.constraints).where((own.direction != "") | (own.valid_to == FOREVER))
    for grid_id in connection.scalars(select(own.key).distinct()).all():
        note(connection, grid_id, rows_of(connection, standing.where(own.key == grid_id)))
