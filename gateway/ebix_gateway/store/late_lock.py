"""SQLite has one writer at a time. So a writer may read and calculate on a snapshot, and lock at its first write."""

import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, ExitStack
from typing import TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from ebix_gateway.errors import Conflict, Refusal
from ebix_gateway.store import scopes

T = TypeVar("T")

_PENDING = "before the first write"
_WRITES = re.compile(r"^(?!SELECT|WITH)|\b(INSERT|UPDATE|DELETE)\b")


def before_first_write(connection: Connection, action: Callable[[], None]) -> None:
    """For a write that must come first, but is no reason to take the lock yet."""
    if (pending := connection.info.get(_PENDING)) is None:
        action()
    else:
        pending.append(action)


def touch_for_update(connection: Connection, kind: str, names: Iterable[str]) -> None:
    """For rows that it reads now and overwrites later. PostgreSQL notices that conflict without a scope."""
    if _PENDING in connection.info:
        scopes.touch(connection, kind, names)


def on_statement(connection: Connection, cursor: object, statement: str, *_: object) -> None:
    if _PENDING in connection.info and _WRITES.search(statement):
        _start_writing(connection)


def _start_writing(connection: Connection) -> None:
    for action in connection.info.pop(_PENDING, ()):
        action()


def run(
    connection: Connection, work: Callable[[Connection], T], turn: AbstractContextManager[None], held: ExitStack
) -> T:
    """`connection` has begun as a reader. The `turn` to write is put on `held`, which must last until the commit."""
    info, since, is_overtaken = connection.info, scopes.clock(connection), False

    def lock() -> None:
        nonlocal is_overtaken
        connection.exec_driver_sql("COMMIT")
        held.enter_context(turn)
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        is_overtaken = scopes.clock(connection) > since
        check()

    def check() -> None:
        if is_overtaken and scopes.have_changed(connection, info[scopes.TOUCHED], since):
            raise Conflict

    info[_PENDING] = [lock]
    try:
        result = work(connection)
        _start_writing(connection)
    except Refusal:
        check()
        raise
    except (IntegrityError, ValueError) as error:  # a key may be taken by now, or a process have moved on
        raise Conflict from error
    finally:
        info.pop(_PENDING, None)
    check()
    return result
