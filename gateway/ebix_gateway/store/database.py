"""Opening the database, migrating it, and transactions."""

import logging
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from itertools import count, islice
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar
from uuid import uuid4

from sqlalchemy import URL, Connection, inspect, text
from sqlalchemy.exc import DataError, DBAPIError, IntegrityError, ProgrammingError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from ebix_gateway.business_process import Hook
from ebix_gateway.errors import Conflict, SetupError, Unavailable
from ebix_gateway.store import engines, late_lock, scopes
from ebix_gateway.store.engines import (
    CONNECTIONS,
    encoding_problem,
    is_conflict,
    is_duplicate,
    is_read_only,
    name_of,
    open_engine,
)
from ebix_gateway.store.waiting import holding

T = TypeVar("T")

log = logging.getLogger(__name__)

MIGRATIONS = Path(__file__).parent / "migrations"
_MOST_PARAMETERS = 10_000
_HURRY = "SET LOCAL lock_timeout = '0.1s'"
_LATE_ATTEMPTS = 2  # after these, a writer on SQLite takes the lock at its start
_MOST_DUPLICATES = 20  # beyond that, it is our own fault

# Called in the transaction that migrates an earlier release's database, for data that is derived from other data.
ON_UPGRADE = Hook[Callable[[Connection], None]]()


def revisions() -> list[str]:
    return sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    """Pieces that fit one IN (...)."""
    iterator = iter(items)
    while batch := list(islice(iterator, _MOST_PARAMETERS)):
        yield batch


def at_commit(connection: Connection, action: Callable[[Connection, list[T]], None], item: T) -> None:
    """`action` runs once, with all its items, as the last thing in the transaction."""
    connection.info["at_commit"].setdefault(action, []).append(item)


def after_commit(connection: Connection, action: Callable[[], None]) -> None:
    connection.info["after_commit"].append(action)


class Database:
    def __init__(self, url: URL, name: str | None = None) -> None:
        self.name = name or name_of(url)
        self._engine, self._begin = open_engine(url)
        # Waiting writers queue here, where they hold no connection, and need not poll as they do in SQLite.
        self._writer = threading.Semaphore()
        self._retries = threading.Semaphore(CONNECTIONS // 2)  # they wait with a connection, and must leave others some
        self._is_closed = self._has_failed_to_write = False

    def read(self) -> AbstractContextManager[Connection]:
        """One consistent view."""
        return self._transaction(self._begin.read)

    def look_up(self, query: Callable[[Connection], T]) -> T:
        """For reading that needs no consistent view, and so no round trips for a transaction."""
        try:
            with self._transaction(None) as connection:
                return query(connection)
        except Unavailable:  # the connection may have been cut while it lay in the pool
            with self.read() as connection:
                return query(connection)

    def transact(self, work: Callable[[Connection], T], *, reads_first: bool = False) -> T:
        """Writes beside other writers, and is on disk when it returns. `work` must `touch` its scopes.

        It is run again if a writer that shares a scope commits first. `reads_first` is for work that reads and
        calculates much before it writes, which SQLite then does without its lock.
        """
        touched, until = set[int](), math.inf
        for attempt in count():
            try:
                if self._begin.exclude:
                    return self._on_postgresql(work, touched, is_retry=attempt > 0)
                return self._on_sqlite(work, locks_late=reads_first and attempt < _LATE_ATTEMPTS)
            except (Conflict, IntegrityError) as error:
                # A duplicate key is a conflict too: the next snapshot shows the other writer's row.
                if isinstance(error, IntegrityError) and (not is_duplicate(error) or attempt >= _MOST_DUPLICATES):
                    raise
                until = min(until, monotonic() + engines.PATIENCE)
                if monotonic() > until and (self._begin.exclude or attempt >= _LATE_ATTEMPTS):
                    break
        self._has_failed_to_write = True  # `is_writable` then finds out whether all writers are shut out
        raise Conflict

    def _on_postgresql(self, work: Callable[[Connection], T], touched: set[int], *, is_retry: bool) -> T:
        """A retry holds the scopes from its start, so that a long piece of work is not overtaken for ever."""
        held, begin = frozenset(touched), "BEGIN ISOLATION LEVEL REPEATABLE READ"
        patience = f"SET LOCAL lock_timeout = '{engines.PATIENCE}s'"
        if is_retry:
            begin = f"{begin}; {patience}; {scopes.locking(held)}"
        with (
            holding(self._retries) if is_retry else nullcontext(),
            self._transaction(begin, touched) as connection,
        ):
            result = work(connection)
            # Whoever holds one of them is about to win, and may be waiting for a row that this writer has changed.
            connection.exec_driver_sql(f"{_HURRY}; {scopes.locking(touched - held)}; {patience}")
        return result

    def _on_sqlite(self, work: Callable[[Connection], T], *, locks_late: bool) -> T:
        touched, begin = set[int](), self._begin.read if locks_late else self._begin.write
        with ExitStack() as held:
            if not locks_late:
                held.enter_context(holding(self._writer))
            with self._transaction(begin, touched) as connection:
                result = (
                    late_lock.run(connection, work, holding(self._writer), held) if locks_late else work(connection)
                )
                if touched:
                    scopes.stamp(connection, touched)
        return result

    @contextmanager
    def write(self, *, exclusive: bool = True) -> Iterator[Connection]:
        """On disk when it returns. An `exclusive` writer is alone across all gateway processes.

        So what it reads stays true until it commits. That is for the administrator's commands; documents `transact`.
        """
        begin, exclude = self._begin.write, self._begin.exclude
        with (
            holding(self._writer) if exclusive or not exclude else nullcontext(),
            self._transaction(f"{begin}; {exclude}" if exclude and exclusive else begin) as connection,
        ):
            if exclusive:
                scopes.touch_everything(connection)
            yield connection

    def is_writable(self) -> bool:
        """Waits for no other writer, unless a write has failed: only a real one shows that the fault has passed."""
        try:
            if self._has_failed_to_write:
                with self.write(exclusive=False) as connection:
                    if self._begin.exclude:
                        connection.exec_driver_sql(f"{_HURRY}; {scopes.locking(())}")
                    table = f"trial_{uuid4().hex}"  # a disk that is nearly full would still take a single row
                    connection.exec_driver_sql(f"CREATE TABLE {table} AS {self._begin.filler}")
                    connection.exec_driver_sql(f"DROP TABLE {table}")
                self._has_failed_to_write = False
            elif self._begin.exclude:
                with self.write(exclusive=False) as connection:
                    connection.exec_driver_sql("UPDATE alembic_version SET version_num = version_num WHERE false")
        except Unavailable as error:
            log.warning("%s", error)
            return False
        except ProgrammingError:  # an account that may not change tables cannot try, and must not stay unready for good
            self._has_failed_to_write = False
        return True

    @contextmanager
    def _transaction(self, begin: str | None, touched: set[int] | None = None) -> Iterator[Connection]:
        try:
            with self._begun(begin) if begin else self._engine.connect() as connection:
                actions = connection.info["after_commit"] = list[Callable[[], None]]()
                last = connection.info["at_commit"] = dict[Callable[[Connection, list[Any]], None], list[Any]]()
                connection.info[scopes.TOUCHED] = touched
                yield connection
                for finish, items in last.items():
                    finish(connection, items)
                connection.commit()
        except (DBAPIError, PoolTimeout) as error:
            if isinstance(error, IntegrityError | DataError | ProgrammingError):
                raise  # our own fault, which waiting would not mend
            if is_conflict(error):
                raise Conflict from error
            if touched is not None or (begin and begin.startswith(self._begin.write)):
                self._has_failed_to_write = True
            if is_read_only(error):  # new connections may reach the primary
                self._engine.dispose()
            cause = str(getattr(error, "orig", "it is busy")).strip().partition("\n")[0].rstrip(".")
            raise Unavailable(f"The database {self.name} cannot be used: {cause}.") from error
        finally:
            if self._is_closed:  # a late caller has opened the pool again
                self._engine.dispose()
        for action in actions:
            action()

    def _begun(self, begin: str, *, again: bool = True) -> Connection:
        connection = self._engine.connect()
        try:
            connection.exec_driver_sql(begin)
        except BaseException as error:
            connection.close()
            if again and isinstance(error, DBAPIError) and error.connection_invalidated:
                return self._begun(begin, again=False)  # it was cut while it lay in the pool
            raise
        return connection

    def is_current(self) -> bool:
        with self.read() as connection:
            return revision_of(connection) == revisions()[-1]

    def migrate(self, *, from_nothing: bool = True) -> None:
        """Brings the tables up to this release, whole or not at all."""
        try:
            with self.read() as connection:
                current, problem = revision_of(connection), encoding_problem(connection)
        except Unavailable as error:
            raise SetupError(str(error)) from None
        if current is None and not from_nothing:  # never start afresh in silence
            raise SetupError(
                f"The database {self.name} holds no gateway. Restore it, or correct the setting `database`."
            )
        if current is not None and current not in revisions():
            raise SetupError(
                f"The database {self.name} was written by a newer release of ebix-flex. Upgrade to open it."
            )
        if problem:
            log.warning("The database %s %s. Back it up, and restore that into a new one.", self.name, problem)
        if current != revisions()[-1]:
            with self.write() as connection:
                upgrade(connection)
                for listener in ON_UPGRADE.listeners if current else ():
                    listener(connection)

    def close(self) -> None:
        self._is_closed = True
        self._engine.dispose()


def upgrade(connection: Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    # A new gateway must not take over another application's alembic_version further along the search path.
    is_new = connection.dialect.name != "sqlite" and revision_of(connection) is None
    schema = connection.scalar(text("SELECT current_schema()")) if is_new else None
    if schema and inspect(connection).has_table("alembic_version", schema):
        raise SetupError(
            f"The schema {schema} holds another application's table alembic_version. "
            "Give the gateway a database or a schema of its own."
        )
    config = Config(attributes={"connection": connection, "schema": schema})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


def revision_of(connection: Connection) -> str | None:
    # Other applications have an alembic_version too.
    if not all(map(inspect(connection).has_table, ("alembic_version", "message_bodies"))):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()
