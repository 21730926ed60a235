"""A backup is one SQLite file, whichever database it is of: every table, and the home's keys and settings."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from sqlalchemy import Column, LargeBinary, MetaData, String, Table, insert, inspect, select

from ebix_flex.xml.parser import marked_encoding
from ebix_gateway.errors import SetupError
from ebix_gateway.home import SETTINGS_FILE, Home, empty_database
from ebix_gateway.settings import DEFAULT_DATABASE
from ebix_gateway.store.backup import copy_tables
from ebix_gateway.store.database import Database
from ebix_gateway.store.engines import database_url, sqlite_url

# Clients that poll by number have seen some from after the backup, and would miss a message that got one again.
_NUMBERING_GAP = 10_000_000
_SQLITE = b"SQLite format 3\0"

_files = Table("home_files", MetaData(), Column("name", String, primary_key=True), Column("content", LargeBinary))


def back_up(home: Home, target: Path) -> None:
    """Of one instant, while gateways keep running. The file appears only once it is whole."""
    if os.path.lexists(target):
        raise SetupError(f"{target} already exists, and a backup overwrites nothing.")
    if not target.parent.is_dir():
        raise SetupError(f"There is no folder {target.parent}.")
    files = list(_home_files(home.path))
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
        partial = Path(folder) / "backup"
        partial.touch(mode=0o600)
        with closing(Database(sqlite_url(partial))) as copy:
            copy.migrate()
            with home.database.read() as source, copy.write() as connection:
                copy_tables(source, connection, 0)
                _files.create(connection)
                connection.execute(insert(_files), files)
        partial.rename(target)


def _home_files(home: Path) -> Iterator[dict[str, object]]:
    for path in sorted(home.rglob("*")):
        if path.is_file() and not path.name.endswith(("-wal", "-shm")) and not _is_sqlite(path):
            yield {"name": path.relative_to(home).as_posix(), "content": path.read_bytes()}


def _is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def restore(backup: Path, home: Path, database: str | None) -> None:
    """Into a new home and an empty database. A backup of an earlier release is migrated on the way."""
    if home.exists() and any(home.iterdir()):
        raise SetupError(f"{home} is not empty, and `restore` overwrites nothing.")
    if not _is_sqlite(backup):
        raise SetupError(f"{backup} is not a backup that `ebix-gateway backup` made.")
    url = database_url(database or DEFAULT_DATABASE, home)
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(dir=home) as folder:
            working = Path(shutil.copyfile(backup, Path(folder) / "backup"))
            with closing(Database(sqlite_url(working), name=str(backup))) as copy:
                copy.migrate()
                with copy.read() as source:
                    if not inspect(source).has_table(_files.name):
                        raise SetupError(f"{backup} is a database, but not a backup that `ebix-gateway backup` made.")
                    for name, content in source.execute(select(_files)):
                        _write(home, name, _with_database(content, database) if name == SETTINGS_FILE else content)
                    with empty_database(url) as connection:
                        copy_tables(source, connection, _NUMBERING_GAP)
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
    path.write_bytes(content)
