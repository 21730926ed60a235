"""Scopes keep apart the writers that work at the same time.

Each writer reads a snapshot, and names what its decisions rest on and what it changes, such as a provider or a grid
element. It commits only if no other writer has committed one of these scopes since that snapshot, and otherwise starts
again. So it does not matter when a scope is named.
"""

import hashlib
import json
from collections.abc import Collection, Iterable

from sqlalchemy import BigInteger, Column, Connection, Table, inspect

from ebix_gateway.store.columns import metadata

scopes = Table(
    "write_scopes",
    metadata,
    Column("name", BigInteger, primary_key=True, autoincrement=False),  # a hash, `_EVERYTHING` or `_CLOCK`
    Column("version", BigInteger, nullable=False),
)
_EVERYTHING, _CLOCK, _FIRST_ID = 0, -1, 2**62

ID = "id"  # the kind of scope for single records, of which one document can have thousands
TOUCHED = "touched scopes"


def _number_of(kind: str, name: object) -> int:
    digest = hashlib.blake2b(f"{kind}/{name}".encode(errors="replace"), digest_size=8).digest()
    return (int.from_bytes(digest) >> 2 or 1) + (_FIRST_ID if kind == ID else 0)


def touch(connection: Connection, kind: str, names: Iterable[object]) -> None:
    if (touched := connection.info.get(TOUCHED)) is not None:  # a reader and an exclusive writer need none
        touched.update(_number_of(kind, name) for name in names)


def touch_everything(connection: Connection) -> None:
    """For an exclusive writer. On PostgreSQL, no other can then commit before it."""
    if not inspect(connection).has_table(scopes.name):  # it is about to be migrated
        return
    if connection.dialect.name == "sqlite":
        stamp(connection, [_EVERYTHING])
    else:
        connection.exec_driver_sql(f"UPDATE write_scopes SET version = version + 1 WHERE name = {_EVERYTHING}")


# PostgreSQL


def locking(numbers: Collection[int]) -> str:
    """Under REPEATABLE READ, this fails on a row that has changed since the snapshot, and locks the others.

    The few busy scopes come before the many IDs, so that they have next to no time to change before they are locked.
    """
    groups = ([number for number in numbers if (number >= _FIRST_ID) is is_id] for is_id in (False, True))
    counted_up = (
        f"INSERT INTO write_scopes SELECT {_in_order(group)}, 1 "
        "ON CONFLICT (name) DO UPDATE SET version = write_scopes.version + 1; "
        for group in groups
        if group
    )
    return f"{''.join(counted_up)}SELECT FROM write_scopes WHERE name = {_EVERYTHING} FOR SHARE"


def take_turns(connection: Connection, kind: str, names: Iterable[object]) -> None:
    """Waits for the others that have taken one of these to commit. Unlike `touch`, it undoes nobody's work."""
    if connection.dialect.name != "sqlite":
        numbers = _in_order([_number_of(kind, name) for name in names])
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({numbers} # hashtext(current_schema()))")


def _in_order(numbers: Collection[int]) -> str:
    """The same for all, so that two writers cannot wait for each other."""
    return f"unnest('{{{','.join(map(str, sorted(numbers)))}}}'::bigint[])"


# SQLite, where a scope's version is the number of the commit that last touched it


def clock(connection: Connection) -> int:
    return int(connection.exec_driver_sql(f"SELECT version FROM write_scopes WHERE name = {_CLOCK}").scalar_one())


def stamp(connection: Connection, numbers: Collection[int]) -> None:
    connection.exec_driver_sql(
        "REPLACE INTO write_scopes SELECT value, version + 1 FROM write_scopes, json_each(?) WHERE name = ?",
        (json.dumps([_CLOCK, *sorted(numbers)]), _CLOCK),
    )


def have_changed(connection: Connection, numbers: Collection[int], since: int) -> bool:
    query = "SELECT 1 FROM write_scopes WHERE name IN (SELECT value FROM json_each(?)) AND version > ? LIMIT 1"
    return connection.exec_driver_sql(query, (json.dumps([_EVERYTHING, *numbers]), since)).first() is not None
