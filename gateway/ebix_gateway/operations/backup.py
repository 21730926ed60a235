"""A backup is one SQLite file, whichever database it is of: every table, and the home's keys and settings."""

import hashlib
import io
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from sqlalchemy import Column, Connection, LargeBinary, MetaData, Table, insert, inspect, select

from ebix_flex.xml.parser import marked_encoding
from ebix_gateway.business_process import declared
from ebix_gateway.errors import SetupError
from ebix_gateway.home import SETTINGS_FILE, Home, empty_database
from ebix_gateway.home.settings import DEFAULT_DATABASE, from_environment
from ebix_gateway.store.columns import metadata
from ebix_gateway.store.database import Database, revision_of
from ebix_gateway.store.engines import continue_numbering, database_url, sqlite_file, sqlite_url
from ebix_gateway.store.scopes import scopes
from ebix_gateway.store.sessions import sessions
from ebix_gateway.store.tables import message_bodies

# Clients that poll by number have seen some from after the backup, and would miss a message that got one again.
_NUMBERING_GAP = 10_000_000
_ROWS, _BODIES = 5000, 20  # how many are copied at once
_SQLITE = b"SQLite format 3\0"
_MARK = b"\nebix-flex backup, SHA-256 "

_files = Table("home_files", MetaData(), Column("name", LargeBinary, primary_key=True), Column("content", LargeBinary))


def back_up(home: Home, target: Path) -> None:
    """Of one instant, while gateways keep running. The file appears only once it is whole."""
    if os.path.lexists(target):
        raise SetupError(f"{target} already exists, and a backup overwrites nothing.")
    if not target.parent.is_dir():
        raise SetupError(f"There is no folder {target.parent}.")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
        partial = Path(folder) / "backup"
        partial.touch(mode=0o600)
        with closing(Database(sqlite_url(partial), name=str(target))) as copy:
            copy.migrate()
            with home.database.read() as source, copy.write() as connection:
                revision_of(source)  # the first query fixes the instant
                _files.create(connection)
                # Right after it, so that the keys belong to the tables.
                for path in _home_files(home):
                    name = os.fsencode(path.relative_to(home.path).as_posix())
                    connection.execute(insert(_files), {"name": name, "content": path.read_bytes()})
                _copy(_tables_of(connection), source, connection, 0)
        with partial.open("r+b") as file:
            file.write(_checksum(file))
            file.flush()
            os.fsync(file.fileno())
        partial.rename(target)


def _tables_of(backup: Connection) -> list[Table]:
    """Those that the migrations have made. One that no business process declares must not be left out in silence."""
    declared()  # puts their tables into the metadata
    if unknown := set(inspect(backup).get_table_names()) - {*metadata.tables, _files.name, "alembic_version"}:
        raise SetupError(f"No business process declares the table {min(unknown)}, so it cannot be copied.")
    # A restore must not bring back a used link or an ended session. Scopes matter only to running writers.
    return [table for table in metadata.sorted_tables if table not in (sessions, scopes)]


def _copy(tables: list[Table], source: Connection, target: Connection, gap: int) -> None:
    """Sequence numbers go on `gap` above the highest that is copied."""
    for table in tables:
        at_once = _BODIES if table is message_bodies else _ROWS
        for rows in source.execute(select(table), execution_options={"yield_per": at_once}).mappings().partitions():
            target.execute(insert(table), list(map(dict, rows)))
        if table.autoincrement_column is not None:
            continue_numbering(target, table, gap)


def _home_files(home: Home) -> Iterator[Path]:
    """Without databases, which earlier backups are too, and without hidden files, which drafts are."""
    live, seen = sqlite_file(database_url(home.settings.database, home.path)), set[Path]()
    for folder, folders, names in os.walk(home.path, followlinks=True):
        seen.add(Path(folder).resolve())
        folders[:] = [name for name in folders if name[0] != "." and Path(folder, name).resolve() not in seen]
        for path in (Path(folder, name) for name in names if name[0] != "." and not name.endswith(("-wal", "-shm"))):
            # Even opening the live file would, on closing, drop the locks that SQLite holds on it for this process.
            if path.is_file() and not (live and path.samefile(live)) and not _is_sqlite(path):
                yield path


def _is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _checksum(file: io.BufferedIOBase) -> bytes:
    """It ends the file, since SQLite does not notice a changed byte in a value."""
    return _MARK + hashlib.file_digest(file, "sha256").hexdigest().encode()


def _checked_copy(backup: Path, folder: Path) -> Path:
    working = Path(shutil.copyfile(backup, folder / "backup"))
    with working.open("r+b") as file:
        end = file.seek(max(working.stat().st_size - len(_MARK) - 64, 0))
        stated = file.read()
        file.truncate(end)
        file.seek(0)
        if not stated.startswith(_MARK):
            raise SetupError(f"{backup} is cut off, or is a database that `ebix-gateway backup` did not make.")
        if stated != _checksum(file):
            raise SetupError(f"{backup} is damaged: it does not match its checksum.")
    return working


def restore(backup: Path, home: Path, database: str | None) -> None:
    """Into a new home and an empty database. A backup of an earlier release is migrated on the way."""
    if home.exists() and any(home.iterdir()):
        raise SetupError(f"{home} is not empty, and `restore` overwrites nothing.")
    if not _is_sqlite(backup):
        raise SetupError(f"{backup} is not a backup that `ebix-gateway backup` made. If it is packed, unpack it.")
    url = database_url(database or from_environment("database") or DEFAULT_DATABASE, home)
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with (
            tempfile.TemporaryDirectory(dir=home) as folder,
            closing(Database(sqlite_url(_checked_copy(backup, Path(folder))), name=str(backup))) as copy,
        ):
            copy.migrate()
            with copy.read() as source:
                for stored, content in source.execute(select(_files)):
                    name = os.fsdecode(stored)
                    _write(home, name, _with_database(content, database) if name == SETTINGS_FILE else content)
                with empty_database(url) as connection:
                    _copy(_tables_of(source), source, connection, _NUMBERING_GAP)
    except BaseException:
        for item in home.iterdir():
            shutil.rmtree(item) if item.is_dir() else item.unlink()
        raise


def _with_database(settings: bytes, database: str | None) -> bytes:
    text = re.sub(
        r"""(?m)^[ \t]*["']?database["']?[ \t]*=.*\n?""", "", settings.decode(marked_encoding(settings) or "utf-8")
    )
    return f"{text.rstrip()}\n\ndatabase = {json.dumps(database or DEFAULT_DATABASE, ensure_ascii=False)}\n".encode()


def _write(home: Path, name: str, content: bytes) -> None:
    path = home / name
    if not path.resolve().is_relative_to(home.resolve()):
        raise SetupError(f"The backup names a file outside the home: {name}")
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(mode=0o600)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
