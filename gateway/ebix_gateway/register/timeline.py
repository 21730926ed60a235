"""Records that change over time: reading them as of a day, and changing them with a history."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection, Table, bindparam, delete, insert, select

from ebix_gateway.store.database import batches
from ebix_gateway.store.processes import Cause
from ebix_gateway.store.register_tables import register_history

FOREVER = date.max

Record = dict[str, Any]
Key = tuple[str, ...]


def open_end(day: date) -> date | None:
    return None if day == FOREVER else day


def key_names(table: Table) -> list[str]:
    return [column.name for column in table.primary_key if column.name != "valid_from"]


class Timeline:
    """Every version of some records of one table, read with one query per 10,000."""

    def __init__(
        self, connection: Connection, table: Table, values: Collection[str], column: str | None = None
    ) -> None:
        """Reads the rows whose `column`, by default the first of the key, is among `values`."""
        self._names = key_names(table)
        self.versions: dict[Key, list[Record]] = {}
        query = select(table).order_by(table.c.valid_from)
        for batch in batches(values):
            rows = connection.execute(query.where(table.c[column or self._names[0]].in_(batch)))
            fields = list(rows.keys())
            for row in rows:
                record = dict(zip(fields, row, strict=True))
                self.versions.setdefault(self.key(record), []).append(record)

    def key(self, record: Record) -> Key:
        return tuple(record[name] for name in self._names)

    def on(self, day: date, *key: str) -> Record | None:
        for record in self.versions.get(key, ()):
            if record["valid_from"] <= day < record["valid_to"]:
                return record
        return None

    def during(self, start: date, end: date, *key: str) -> list[Record]:
        return [r for r in self.versions.get(key, ()) if r["valid_from"] < end and start < r["valid_to"]]

    def values(self, column: str) -> set[str]:
        return {record[column] for records in self.versions.values() for record in records} - {None}


def put(connection: Connection, table: Table, records: Sequence[Record], cause: Cause) -> None:
    """Makes each record the truth for its period. Earlier versions keep the days outside it."""
    if not records:
        return
    names = key_names(table)
    timeline = Timeline(connection, table, {record[names[0]] for record in records})
    before = {timeline.key(record): timeline.versions.get(timeline.key(record), []) for record in records}
    after = dict(before)
    for record in records:
        key = timeline.key(record)
        after[key] = [*_outside(after[key], record["valid_from"], record["valid_to"]), record]
    if stale := [dict(zip(names, key, strict=True)) for key, versions in before.items() if versions]:
        connection.execute(delete(table).where(*(table.c[name] == bindparam(name) for name in names)), stale)
    connection.execute(insert(table), [record for versions in after.values() for record in versions])
    log(connection, table.name, [(record[names[0]], record) for record in records], cause)


def _outside(versions: Iterable[Record], start: date, end: date) -> list[Record]:
    kept = []
    for record in versions:
        if record["valid_from"] < start:
            kept.append(record | {"valid_to": min(record["valid_to"], start)})
        if record["valid_to"] > end:
            kept.append(record | {"valid_from": max(record["valid_from"], end)})
    return kept


def log(connection: Connection, record_type: str, changes: Sequence[tuple[str, Record]], cause: Cause) -> None:
    common = {"record_type": record_type, "at": cause.at, "party_id": cause.party_id, "message_id": cause.message_id}
    rows = [common | {"record_key": key, "record": as_json(record)} for key, record in changes]
    if rows:
        connection.execute(insert(register_history), rows)


def as_json(record: Record) -> Record:
    return {
        name: None if value == FOREVER else str(value) if isinstance(value, date | Decimal) else value
        for name, value in record.items()
    }
