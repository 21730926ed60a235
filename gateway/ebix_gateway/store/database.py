"""Opening the database, migrating it, and transactions."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import Connection, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from ebix_gateway.errors import SetupError, Unavailable

T = TypeVar("T")

MIGRATIONS = Path(__file__).parent / "migrations"
_PATIENCE = 20  # seconds that a writer waits for its turn
_MOST_PARAMETERS = 10_000


def revisions() -> list[str]:
    return sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def sqlite_path(url: str, home: Path) -> Path:
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise SetupError("The database must be a URL such as sqlite:///gateway.db.") from None
    if parsed.drivername != "sqlite" or parsed.database in (None, "", ":memory:"):
        raise SetupError("The database must be an SQLite file, given like sqlite:///gateway.db.")
    return home / str(parsed.database)


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    """Pieces that fit one IN (...)."""
    iterator = iter(items)
    while batch := list(islice(iterator, _MOST_PARAMETERS)):
        yield batch


class Database:
    def __init__(self, path: Path) -> None:
        self._path = path
        url = make_url("sqlite://").set(database=str(path))
        self._engine = create_engine(
            url, connect_args={"timeout": _PATIENCE}, pool_size=10, max_overflow=50, hide_parameters=True
        )
        event.listen(self._engine, "connect", _prepare)
        # SQLite makes waiting writers poll; within one process a lock hands over at once.
        self._writer = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One writer at a time, so what it reads stays true until it commits. On disk when it returns."""
        if not self._writer.acquire(timeout=_PATIENCE):
            raise Unavailable("The database is busy.")
        try:
            with self._transaction("BEGIN IMMEDIATE") as connection:
                yield connection
        finally:
            self._writer.release()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except (OperationalError, PoolTimeout) as error:
            raise Unavailable(f"The database cannot be used: {getattr(error, 'orig', 'it is busy')}.") from error

    def migrate(self) -> None:
        """Brings the tables up to this release, whole or not at all."""
        try:
            with self.read() as connection:
                current = _revision(connection)
        except DatabaseError as error:
            raise SetupError(f"{self._path} cannot be opened: {error.orig}.") from None
        known = revisions()
        if current == known[-1]:
            return
        if current is not None and current not in known:
            raise SetupError(f"{self._path} was written by a newer release of ebix-flex. Upgrade to open it.")
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        with self.write() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    def close(self) -> None:
        self._engine.dispose()


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def _prepare(connection: Any, record: object) -> None:
    connection.isolation_level = None  # we say BEGIN ourselves
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
