"""Statements that run for every document, compiled once and handed straight to the driver.

Building and dispatching a statement through SQLAlchemy costs ten times what the database needs for it.
"""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Date,
    Dialect,
    Insert,
    Select,
    String,
    Table,
    TypeDecorator,
    bindparam,
    insert,
)
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from ebix_gateway.store.columns import Utc

Row = dict[str, Any]
_Convert = Callable[[Any], Any]


class _Texts(TypeDecorator[Collection[str]]):
    impl = String
    cache_ok = True

    def bind_processor(self, dialect: Dialect) -> _Convert:
        return (lambda values: json.dumps(list(values))) if dialect.name == "sqlite" else list


class _OneOf(FunctionElement[bool]):
    inherit_cache = True


@compiles(_OneOf)
def _compile_one_of(element: _OneOf, compiler: SQLCompiler, **options: Any) -> str:
    column, values = (compiler.process(clause, **options) for clause in element.clauses)
    if compiler.dialect.name == "sqlite":
        return f"{column} IN (SELECT value FROM json_each({values}))"
    return f"{column} = ANY({values.partition('::')[0]}::text[])"


def one_of(column: ColumnElement[Any], parameter: str) -> ColumnElement[bool]:
    """IN, with the same SQL for any number of texts."""
    return _OneOf(column, bindparam(parameter, type_=_Texts()))


class _Plan:
    def __init__(self, statement: Select[Any] | Insert, dialect: Dialect) -> None:
        # The server's own placeholders: psycopg would translate a long statement anew each time.
        numbered = type(dialect)(paramstyle="numeric_dollar")  # type: ignore[call-arg]
        compiled = statement.compile(dialect=dialect if dialect.name == "sqlite" else numbered)
        assert isinstance(compiled, SQLCompiler)
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        self.sql, self.positions = compiled.string, compiled.positiontup or []
        self.constants = {name: bind.value for name, bind in binds.items() if not bind.required}
        self.inputs = [
            (name, lru_cache(maxsize=256)(convert) if isinstance(bind.type, Date | Utc) else convert)  # few, and slow
            for name, bind in binds.items()
            if (convert := bind.type.dialect_impl(dialect).bind_processor(dialect))
        ]
        columns = list(statement.exported_columns)
        self.names = [str(column.key) for column in columns]
        self.outputs = [
            (str(column.key), convert)
            for column in columns
            if (convert := column.type.dialect_impl(dialect).result_processor(dialect, None))
        ]

    def parameters(self, given: Mapping[str, Any]) -> list[Any]:
        values = {**self.constants, **given}
        for name, convert in self.inputs:
            values[name] = convert(values[name])
        return [values[name] for name in self.positions]


class Prepared:
    """A query. Inserts go through `insert_rows`."""

    def __init__(self, statement: Select[Any] | Insert) -> None:
        self._statement, self._plans = statement, dict[str, _Plan]()

    def rows(self, connection: Connection, /, **values: Any) -> list[Row]:
        plan, cursor = self._run(connection, [values])
        rows = [dict(zip(plan.names, row, strict=True)) for row in cursor.fetchall()]
        for name, convert in plan.outputs:
            for row in rows:
                row[name] = convert(row[name])
        return rows

    def run(self, connection: Connection, each: Sequence[Mapping[str, Any]]) -> None:
        self._run(connection, each)

    def _run(self, connection: Connection, each: Sequence[Mapping[str, Any]]) -> tuple[_Plan, Any]:
        dialect = connection.dialect
        plan = self._plans.get(dialect.name) or self._plans.setdefault(dialect.name, _Plan(self._statement, dialect))
        parameters = list(map(plan.parameters, each))
        driver: Any = connection.connection.dbapi_connection
        cursor = driver.cursor() if dialect.name == "sqlite" else dialect.loaded_dbapi.RawCursor(driver)
        for listener in connection.dispatch.before_cursor_execute:
            listener(connection, cursor, plan.sql, parameters, None, len(each) > 1)
        try:
            cursor.executemany(plan.sql, parameters) if len(each) != 1 else cursor.execute(plan.sql, parameters[0])
        except dialect.loaded_dbapi.Error as error:
            if dialect.is_disconnect(error, driver, cursor):
                connection.invalidate()
            raise DBAPIError.instance(plan.sql, None, error, dialect.loaded_dbapi.Error, dialect=dialect) from error
        return plan, cursor


@lru_cache(maxsize=256)
def _inserting(table: Table, names: tuple[str, ...], *, numbered: bool = False) -> Prepared:
    statement = insert(table).values({name: bindparam(name) for name in names}).inline()
    return Prepared(statement.returning(table.c.sequence) if numbered else statement)


def insert_rows(connection: Connection, table: Table, *rows: Mapping[str, Any]) -> None:
    """All have the same keys. A column's Python default is not applied."""
    if rows:
        _inserting(table, tuple(name for name in rows[0] if name in table.c)).run(connection, rows)


def insert_numbered(connection: Connection, table: Table, row: Mapping[str, Any]) -> int:
    """Returns its sequence number."""
    return int(_inserting(table, tuple(row), numbered=True).rows(connection, **row)[0]["sequence"])
