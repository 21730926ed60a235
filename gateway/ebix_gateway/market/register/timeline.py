"""Records that change over time: reading them as of a day, and changing them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, Table, bindparam, delete, select

from ebix_gateway.store.database import batches
from ebix_gateway.store.prepared import Prepared, insert_rows, one_of

FOREVER = date.max

Row = dict[str, Any]
Key = tuple[str, ...]


def open_end(day: date) -> date | None:
    return None if day == FOREVER else day


def period(start: date, end: date = FOREVER) -> Row:
    return {"valid_from": start, "valid_to": end}


def overlaps(row: Row, start: date, end: date = FOREVER) -> bool:
    return bool(max(row["valid_from"], start) < min(row["valid_to"], end))


def rows_of(connection: Connection, query: Select[Any]) -> list[Row]:
    result = connection.execute(query)
    names = list(result.keys())
    return [dict(zip(names, row, strict=True)) for row in result.all()]


def rows_in(connection: Connection, query: Select[Any], column: ColumnElement[Any], values: Iterable[str]) -> list[Row]:
    """With one query per 10,000 values."""
    return [row for batch in batches(values) for row in rows_of(connection, query.where(column.in_(batch)))]


@cache
def _versions(table: Table, column: str) -> tuple[Prepared, list[str]]:
    """The query, and the columns that make a record's key."""
    query = Prepared(select(table).where(one_of(table.c[column], "values")).order_by(table.c.valid_from))
    return query, [item.name for item in table.primary_key if item.name != "valid_from"]


class Timeline:
    """Every version of some records of one table."""

    def __init__(self, connection: Connection, table: Table, values: Collection[str], column: str = "key") -> None:
        query, self.names = _versions(table, column)
        self.versions: dict[Key, list[Row]] = {}
        for row in query.rows(connection, values=values) if values else ():
            self.versions.setdefault(self.key(row), []).append(row)

    def __iter__(self) -> Iterator[Row]:
        return (row for rows in self.versions.values() for row in rows)

    def key(self, row: Row) -> Key:
        return (row["key"],) if len(self.names) == 1 else tuple(row[name] for name in self.names)

    def on(self, day: date, *key: str) -> Row | None:
        for row in self.versions.get(key, ()):
            if row["valid_from"] <= day < row["valid_to"]:
                return row
        return None

    def since(self, day: date, *key: str) -> list[Row]:
        return [row for row in self.versions.get(key, ()) if row["valid_to"] > day]

    def holds_until(self, day: date, *key: str, **equal: object) -> date:
        """The first day from `day` on which there is no version, or none with these values."""
        for row in self.versions.get(key, ()):
            if row["valid_from"] <= day < row["valid_to"] and all(row[name] == equal[name] for name in equal):
                day = row["valid_to"]
        return day

    def values(self, column: str) -> set[str]:
        return {row[column] for row in self} - {None}


def put(connection: Connection, table: Table, rows: Sequence[Row]) -> list[tuple[Row, bool]]:
    """Makes each row the truth for its period; a row whose `record` is None empties it. Later rows win.

    Returns each change: a new row and True, or the part of an old row that was removed and False.
    """
    timeline = Timeline(connection, table, {row["key"] for row in rows})
    after: dict[Key, list[Row]] = {}
    changes: list[tuple[Row, bool]] = []
    for row in rows:
        key, start, end = timeline.key(row), row["valid_from"], row["valid_to"]
        versions = after.get(key, timeline.versions.get(key, []))
        after[key] = list(_outside(versions, start, end))
        if row["record"] is not None:
            after[key].append(row)
            changes.append((row, True))
        elif cut := [old for old in versions if overlaps(old, start, end)]:
            first = min(cut, key=lambda old: old["valid_from"])
            changes.append((first | {"valid_from": max(start, first["valid_from"])}, False))
    if stale := [dict(zip(timeline.names, key, strict=True)) for key in after if key in timeline.versions]:
        connection.execute(delete(table).where(*(table.c[name] == bindparam(name) for name in timeline.names)), stale)
    insert_rows(connection, table, *(row for versions in after.values() for row in versions))
    return changes


def ending(row: Row, day: date) -> Row:
    """For `put`: removes what is left of this version from `day` on."""
    return row | {"valid_from": max(day, row["valid_from"]), "record": None}


def _outside(versions: Iterable[Row], start: date, end: date) -> Iterator[Row]:
    for row in versions:
        if row["valid_from"] < start:
            yield row | {"valid_to": min(row["valid_to"], start)}
        if row["valid_to"] > end:
            yield row | {"valid_from": max(row["valid_from"], end)}
