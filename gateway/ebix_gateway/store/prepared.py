"""Statements that run for every document, compiled once and handed straight to the driver.

Building and dispatching a statement through SQLAlchemy costs ten times what the database needs for it.
"""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Dialect,
    Insert,
    Select,
    SelectBase,
    String,
    Table,
    TypeDecorator,
    UpdateBase,
    bindparam,
    insert,
)
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import visitors
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

_HELD, _MOST_HELD = "held rows", 16
READ_AHEAD = "rows read ahead"  # by table, then by the column and the query, then by value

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
            (name, convert)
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
        # Those in which it must see every row that was inserted before it.
        self._tables = {item for item in visitors.iterate(statement) if isinstance(item, Table)}
        self._tables |= {item.table for item in visitors.iterate(statement) if isinstance(item, Column)}
        if not isinstance(statement, Select):
            self._tables |= {key.column.table for table in self._tables for key in table.foreign_keys}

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
        if any(table in self._tables for table, _ in connection.info.get(_HELD, ())):
            flush(connection)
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


def _insert(table: Table, names: tuple[str, ...], suffix: str = "") -> Insert:
    return insert(table).values({name: bindparam(name + suffix) for name in names}).inline()


@lru_cache(maxsize=256)
def _inserting(*shapes: tuple[Table, tuple[str, ...]], numbered: bool = False) -> Prepared:
    """If `numbered`, it returns the last row's sequence number."""
    *others, last = (_insert(*shape, f"_{at}" if shapes[1:] else "") for at, shape in enumerate(shapes))
    statement = last.add_cte(*(other.cte(f"part_{at}") for at, other in enumerate(others)))
    return Prepared(statement.returning(shapes[-1][0].c.sequence) if numbered else statement)


def insert_rows(connection: Connection, table: Table, *rows: Mapping[str, Any]) -> None:
    """All have the same keys. A column's Python default is not applied.

    To save round trips, PostgreSQL gets them later and with others: before anything could miss them.
    """
    if connection.dialect.name == "sqlite" or len(rows) > _MOST_HELD:
        if rows:
            _outdate(connection, table)
            _inserting((table, tuple(rows[0]))).run(connection, rows)
        return
    for row in rows:
        _hold(connection, table, row)


def insert_numbered(connection: Connection, table: Table, row: Mapping[str, Any]) -> int:
    """Returns its sequence number."""
    _hold(connection, table, row)
    statement, values = _release(connection, numbered=True)
    return int(statement.rows(connection, **values)[0]["sequence"])


def _hold(connection: Connection, table: Table, row: Mapping[str, Any]) -> None:
    held = connection.info.get(_HELD, ())
    # The parts of one statement run in no promised order, and sequence numbers need one.
    if len(held) >= _MOST_HELD or (table.autoincrement_column is not None and any(table is other for other, _ in held)):
        flush(connection)
    for (column, *_), known in connection.info.get(READ_AHEAD, {}).get(table, {}).items():
        known.pop(row[column], None)
    connection.info.setdefault(_HELD, []).append((table, row))


def _release(connection: Connection, *, numbered: bool = False) -> tuple[Prepared, Mapping[str, Any]]:
    held = connection.info.pop(_HELD)
    values = {f"{name}_{at}": value for at, (_, row) in enumerate(held) for name, value in row.items()}
    statement = _inserting(*((table, tuple(row)) for table, row in held), numbered=numbered)
    return statement, values if held[1:] else held[0][1]


def flush(connection: Connection) -> None:
    if _HELD in connection.info:
        statement, values = _release(connection)
        statement.run(connection, [values])


def _outdate(connection: Connection, table: object) -> None:
    connection.info.get(READ_AHEAD, {}).pop(table, None)


def before_execute(connection: Connection, statement: object, *_: object) -> None:
    """For any statement that is not `Prepared`."""
    flush(connection)
    if isinstance(statement, UpdateBase):
        _outdate(connection, statement.table)
    elif not isinstance(statement, SelectBase):
        connection.info.pop(READ_AHEAD, None)


def forget(connection: Connection) -> None:
    """What an earlier transaction left behind."""
    connection.info.pop(_HELD, None)
    connection.info.pop(READ_AHEAD, None)
