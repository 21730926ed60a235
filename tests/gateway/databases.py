"""The database under test: SQLite, or the PostgreSQL server that EBIX_TEST_DATABASE names."""

import atexit
import os
from contextlib import closing, contextmanager

import psycopg
import pytest
from sqlalchemy import make_url

from ebix_flex.documents.identifiers import new_id
from ebix_gateway.store import database, engines

SERVER = os.environ.get("EBIX_TEST_DATABASE") or None

only_postgresql = pytest.mark.skipif(SERVER is None, reason="needs PostgreSQL: scripts/with-postgres scripts/test")


def _on_server(statement):
    with psycopg.connect(SERVER, autocommit=True) as connection:
        connection.execute(statement)


def new_database():
    """The URL of an empty schema, or None for a home's own SQLite file."""
    if SERVER is None:
        return None
    schema = f"test_{new_id()}"
    _on_server(f"CREATE SCHEMA {schema}")
    atexit.register(_on_server, f"DROP SCHEMA {schema} CASCADE")
    return make_url(SERVER).update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(False)


def be_impatient(monkeypatch):
    """For the gateways that start after this."""
    monkeypatch.setattr(engines, "PATIENCE", 0.2)


@contextmanager
def locked(gateway):
    """As by a writer in another process."""
    url = engines.database_url(gateway.home.settings.database, gateway.path)
    with closing(database.Database(url)) as other, other.write():
        yield
