"""All that differs between SQLite and PostgreSQL."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, func, make_url, select, text
from sqlalchemy.exc import ArgumentError

from ebix_gateway.errors import SetupError
from ebix_gateway.store.late_lock import on_statement

PATIENCE = 60  # seconds that a writer waits for its turn, which is more than the largest bulk change takes
CONNECTIONS = 20  # to PostgreSQL, for each process
_FORMS = "sqlite:///gateway.db or postgresql://user@host/name"
# One lock for each schema, so that gateways with different data can share a server.
_LOCK = "SELECT pg_advisory_xact_lock(1700948344, hashtext(current_schema()))"
# Another writer was first; a deadlock; a lock was not given in time; a query of the snapshot was still being read.
_CONFLICTS = ("40001", "40P01", "55P03", "SQLITE_BUSY_SNAPSHOT")


@dataclass(frozen=True)
class Beginnings:
    read: str
    write: str
    exclude: str | None  # shuts out other writers, where `write` does not
    filler: str  # a query for about 1 MB


_SQLITE = Beginnings("BEGIN", "BEGIN IMMEDIATE", None, "SELECT zeroblob(1000000) AS filler")
_POSTGRESQL = Beginnings(
    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
    "BEGIN ISOLATION LEVEL READ COMMITTED",
    _LOCK,
    "SELECT generate_series(1, 30000) AS filler",
)


def database_url(given: str, home: Path) -> URL:
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        raise SetupError(f"The database must be a URL such as {_FORMS}.") from None
    if url.drivername != "sqlite" and "@" in f"{url.host}{url.database}":  # its rest would be shown as the host
        raise SetupError("Write an @ in the database's password as %40.")
    if url.drivername in ("postgresql", "postgres", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise SetupError(f"The database must be an SQLite file or PostgreSQL, given like {_FORMS}.")
    return sqlite_url(home / str(url.database))


def sqlite_url(file: Path) -> URL:
    return URL.create("sqlite", database=str(file))


def sqlite_file(url: URL) -> Path | None:
    return Path(str(url.database)) if url.drivername == "sqlite" else None


def name_of(url: URL) -> str:
    """Without its password."""
    return str(sqlite_file(url) or url.set(drivername="postgresql", query={}).render_as_string())


def open_engine(url: URL) -> tuple[Engine, Beginnings]:
    if sqlite_file(url):
        engine = create_engine(
            url, connect_args={"timeout": PATIENCE}, pool_size=10, max_overflow=50, hide_parameters=True
        )
        event.listen(engine, "connect", _prepare_sqlite)
        event.listen(engine, "before_cursor_execute", on_statement)
        return engine, _SQLITE
    # Without these, a server that has silently gone would hold a request for a quarter of an hour.
    patience = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "tcp_user_timeout": 30_000}
    defaults = patience | {"application_name": "ebix-gateway", "client_encoding": "utf8"}
    if "," in ",".join(url.normalized_query.get("host", ())):  # a lone standby can still serve a backup
        defaults["target_session_attrs"] = "read-write"
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    try:
        engine = create_engine(
            url,
            connect_args=arguments,
            pool_size=CONNECTIONS,
            max_overflow=0,
            pool_timeout=PATIENCE,
            hide_parameters=True,
        )
    except ImportError:
        raise SetupError(
            'PostgreSQL needs its driver. Install ebix-flex with the extra: pip install ".[postgres]"'
        ) from None
    event.listen(engine, "connect", _prepare_postgresql)
    return engine, _POSTGRESQL


def _prepare_sqlite(connection: Any, record: object) -> None:
    connection.isolation_level = None  # we say BEGIN ourselves
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = FAST"):
        connection.execute(f"PRAGMA {pragma}")
    # A bulk change would otherwise write the same pages to the log again and again, while all others wait.
    connection.execute("PRAGMA cache_spill = OFF")


def _prepare_postgresql(connection: Any, record: object) -> None:
    connection.autocommit = True  # we say BEGIN ourselves
    # A frozen gateway process must not keep the lock for good, and a receipt promises that its message is on disk.
    connection.execute(
        f"SET lock_timeout = '{PATIENCE}s'; SET idle_in_transaction_session_timeout = '5min'; "
        # Plans are kept, and one that was made while a table was small would go on scanning it.
        "SET enable_seqscan = off; SET jit = off;"
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
    )


def is_read_only(error: BaseException) -> bool:
    """Whether a PostgreSQL node refused a write because it is not the primary, or was told to refuse."""
    return _state(error) == "25006"


def is_conflict(error: BaseException) -> bool:
    return _state(error) in _CONFLICTS


def is_duplicate(error: BaseException) -> bool:
    return _state(error) == "23505"


def _state(error: BaseException) -> str | None:
    cause = getattr(error, "orig", None)
    return getattr(cause, "sqlstate", getattr(cause, "sqlite_errorname", None))


def encoding_problem(connection: Connection) -> str | None:
    encoding = "UTF8" if connection.dialect.name == "sqlite" else connection.scalar(text("SHOW server_encoding"))
    return None if encoding == "UTF8" else f"has the encoding {encoding}, and the gateway needs UTF8"


def continue_numbering(connection: Connection, table: Table, gap: int) -> None:
    """After rows were copied in with their own sequence numbers."""
    values = {"name": table.name, "last": (connection.scalar(select(func.max(table.c.sequence))) or 0) + gap}
    if connection.dialect.name == "sqlite":
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
    else:
        connection.execute(text("SELECT setval(pg_get_serial_sequence(:name, 'sequence'), :last)"), values)
