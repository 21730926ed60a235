"""A table that has been found: its columns, what the file states about them, and what the user must be told."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, TypeVar

from ebix_flex.tables.cells import Ambiguous, NumberStyle, is_no_value, refuse_fault
from ebix_flex.tables.headings import TIMES, TRANSLATION, Heading, Vocabulary
from ebix_flex.tables.options import TableOptions
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import InvalidDocument, failure
from ebix_flex.wording import closest, listing, quote
from ebix_flex.xml.parser import DEFAULT_LIMITS

T = TypeVar("T")

IGNORE = "ignore"  # the field of a column that --column sets aside
_VARYING = re.compile(r"(?<!\w)'.*?'(?!\w)|[0-9][0-9:.,TZ-]*")
_ROWS_NAMED = 20


class Statement(NamedTuple):
    """What a heading, a row above the values or an option says on a topic, such as the unit."""

    topic: str
    words: str
    where: str  # such as "row 2"
    line: int | None = None
    at: int | None = None  # the column that it stands above
    label_at: int | None = None  # the column of its label, if it is the only value in its row


class Remark(NamedTuple):
    level: Literal["summary", "note", "warning"]
    text: str


@dataclass(eq=False)
class Column:
    at: int
    heading: Heading
    cells: Sequence[str]
    is_chosen: bool = False  # by --column
    is_used: bool = False
    is_joined: bool = False  # its times of day have got their day from elsewhere
    origins: Sequence[str] = ()  # each cell's own heading, if the cells come from several columns

    def name(self, row: int | None = None) -> str:
        text = self.origins[row] if self.origins and row is not None else self.heading.text
        return quote(text) if text else str(self.at + 1)


@dataclass(eq=False)
class Table:
    """A row is known by its index. Reading a cell notes its problem and goes on, so that all are reported at once."""

    options: TableOptions
    vocabulary: Vocabulary
    delimiter: str  # empty for a workbook
    header_line: int
    lines: list[int] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    margin: list[Column] = field(default_factory=list)  # values under no heading, which belong to no row
    statements: list[Statement] = field(default_factory=list)
    export: Mapping[str, str] = field(default_factory=dict)  # the defaults of a known export
    understood: dict[str, dict[str, None]] = field(default_factory=dict)  # the parts of the summary, by topic
    remarks: dict[object, Remark] = field(default_factory=dict)
    styles: list[NumberStyle] = field(default_factory=list)
    asked: dict[str, Column | None] = field(default_factory=dict)  # the fields that the reader has looked for
    _index: dict[tuple[str, int | str | None], list[Statement]] = field(default_factory=dict)
    _problems: dict[tuple[str, str, str], tuple[str, int | None, dict[int, str]]] = field(default_factory=dict)

    def candidates(self, *names: str) -> list[Column]:
        """The columns that name these fields most clearly."""
        found = {
            column: -1 if column.is_chosen else column.heading.rank
            for column in self.columns
            if column.heading.field in names
        }
        best = min(found.values(), default=None)
        return [column for column, rank in found.items() if rank == best]

    def column(self, name: str) -> Column | None:
        """The field's column, which then counts as used."""
        if name not in self.asked:
            found = self.candidates(name)
            if found[1:]:
                both = f"Both {found[0].name()} and {found[1].name()} are the column {name}."
                raise self.refusal("table.column", f"{both} Remove one, or choose with --column {name}=HEADING.")
            self.asked[name] = found[0] if found else None
            for column in found:
                column.is_used = True
        return self.asked[name]

    def set_aside_unless(self, name: str, fits: Callable[[str], object], rank: int = TRANSLATION) -> None:
        """A heading may mean something else, as 'Richtung' above 'Süd' does. Then none of its cells fits the field."""
        for column in self.candidates(name):
            cells = [cell for cell in dict.fromkeys(column.cells) if not is_no_value(cell)]
            results = (_attempt(fits, cell) for cell in cells)
            is_fit = any(isinstance(item, Ambiguous) or (item and not isinstance(item, ValueError)) for item in results)
            if cells and not is_fit and not column.is_chosen and column.heading.rank >= rank:
                self.warn(
                    f"the column {column.name()} (row {self.header_line}) is not read, since {quote(cells[0])} is no "
                    f"{name}. Correct it, or give --column {quote(f'{IGNORE}={column.heading.text}')}."
                )
                column.heading = replace(column.heading, field=IGNORE)
                self.asked.pop(name, None)

    def lacking(self, *names: str, advice: str = "") -> InvalidDocument:
        """The hint is to name the column, since renaming it would lose the unit or zone in its heading."""
        unknown = [column.heading.text for column in self.columns if not column.heading.field]
        near = next(((name, text) for name in names if (text := closest(name, unknown))), None)
        headings = listing([quote(column.heading.text, 30) for column in self.columns if column.heading.text], "and")
        what = f"The columns {listing(names, 'and')} are" if names[1:] else f"The column {names[0]} is"
        if near:
            hint = f"Is it {quote(near[1])}? Then give --column {quote('='.join(near))}."
        else:
            hint = f"The headings are {headings}. If one of them is meant, give --column {names[0]}=HEADING."
        return self.refusal("table.column", f"{what} missing. {hint}{advice}")

    def cells(self, name: str) -> Sequence[str]:
        return column.cells if (column := self.column(name)) else ()

    def cell(self, row: int, name: str) -> str:
        return column.cells[row] if (column := self.column(name)) else ""

    def number_style(self, *columns: Column | None) -> NumberStyle:
        def cells() -> Iterator[str]:
            return (cell for column in columns if column for cell in column.cells)

        self.styles.append(NumberStyle(cells, self.delimiter, self.options.decimal, self.export.get("decimal")))
        return self.styles[-1]

    def state(self, statements: Iterable[Statement]) -> None:
        """Replaces them all. The index keeps a sheet with thousands of labelled columns quick."""
        self.statements, self._index = list(statements), {}
        for item in self.statements:
            self._index.setdefault((item.topic, "all"), []).append(item)
            self._index.setdefault((item.topic, item.at if item.label_at is None else None), []).append(item)

    def stated(self, topic: str, column: Column | None = None, places: Container[int] = ()) -> list[Statement]:
        """What applies to a column, or all on the topic.

        A row's only value applies to every column, unless it stands above one of the `places`.
        """
        if column is None:
            return list(self._index.get((topic, "all"), ()))
        where = f"the heading {column.name()}"
        own = [Statement(topic, words, where, self.header_line) for words in column.heading.on(topic)]
        general = self._index.get((topic, None), ())
        own += [item for item in general if item.at in (None, column.at) or item.at not in places]
        return own + self._index.get((topic, column.at), [])

    def beside_or_above(self, topic: str, column: Column, places: Container[int]) -> list[Statement]:
        """In 'Unit:,kW', the value is beside its label and only by chance above one of the `places`."""
        return [
            item
            for item in self.stated(topic, column)
            if item.label_at is None or item.at in (column.at, item.label_at + 1) or item.at not in places
        ]

    @cached_property
    def first_with_unit(self) -> Column | None:
        is_known = self.options.tables.unit_named
        return next((column for column in self.columns if any(map(is_known, column.heading.on("unit")))), None)

    def agreed(self, statements: Sequence[Statement], parse: Callable[[str], T]) -> T | None:
        """The value that they all give. Raises `InvalidDocument` if one cannot be read, or contradicts another."""
        values = []
        for item in statements:
            try:
                refuse_fault(item.words)
                values.append(parse(item.words))
            except ValueError as error:
                raise self.refusal("table.value", f"{quote(item.words)} in {item.where} {error}", item.line) from None
            if values[-1] != values[0]:
                raise self.contradiction(statements[0], item)
        return values[0] if values else None

    def contradiction(self, first: Statement, second: Statement) -> InvalidDocument:
        says = f"{first.where} says {quote(first.words)}, but {second.where} says {quote(second.words)}"
        return self.refusal("table.ambiguous", f"On the {first.topic}, {says}. Correct one.", second.line or first.line)

    def constant(
        self, name: str, parse: Callable[[str], T], rows: Sequence[int], owner: str, stated: Sequence[Statement]
    ) -> T | None:
        """The value that these rows share. It is enough for one of them, or for a statement, to give it."""
        value, cells = self.agreed(stated, parse), self.cells(name)
        source = stated[0].where if stated else f"an earlier row of {owner}"
        for row in sorted({cells[row]: row for row in reversed(rows)}.values()) if cells else ():
            if (own := self.read(row, name, parse)) is not None and value not in (None, own):
                self.complain(row, name, f"{quote(cells[row])} differs from {source}.")
            value = own if value is None else value
        return value

    def read(self, row: int, name: str, parse: Callable[[str], T], *, required: bool = False) -> T | None:
        if not (cell := self.cell(row, name)) and not required:
            return None
        value = _attempt(parse, cell)
        if isinstance(value, ValueError):
            self._object(row, name, cell, value)
            return None
        return value

    def read_all(self, column: Column, parse: Callable[[str], T], *, required: bool = False) -> list[T | None]:
        """Equal cells are parsed once."""

        @lru_cache(maxsize=200_000, typed=True)
        def attempt(cell: str) -> T | ValueError | None:
            return _attempt(parse, cell) if cell or required else None

        values: list[T | None] = []
        for value in map(attempt, column.cells):
            if isinstance(value, ValueError):
                self._object(len(values), column, column.cells[len(values)], value)
                value = None
            values.append(value)
        return values

    def _object(self, row: int, column: Column | str, cell: str, error: ValueError) -> None:
        text = f"{quote(cell)} {error}" if cell else str(error)
        self.complain(row, column, text, ambiguous=isinstance(error, Ambiguous))

    def complain(self, row: int, column: Column | str | None, problem: str, *, ambiguous: bool = False) -> None:
        found = (self.column(column) or column) if isinstance(column, str) else column
        name = found.name(row) if isinstance(found, Column) else found and quote(found)
        field = (found.heading.field or "") if isinstance(found, Column) else found or ""
        # A missing zone or decimal mark is one cause, however many columns it concerns.
        cause = "" if ambiguous else "time" if field in TIMES else field
        text = f"Row {self.lines[row]}{f', column {name}' if name else ''}: {problem}"
        self.problem("table.ambiguous" if ambiguous else "table.value", text, self.lines[row], cause, problem)

    def problem(self, rule: str, text: str, line: int | None, cause: str = "", problem: str = "") -> None:
        """Problems that differ only in their values become one finding."""
        key = rule, cause, _VARYING.sub("", problem) if problem else text
        if key in self._problems or len(self._problems) < DEFAULT_LIMITS.max_findings:
            _, first, others = self._problems.setdefault(key, (text, line, {}))
            if line and line != first:
                value = _VARYING.match(problem) if len(others) < _ROWS_NAMED else None
                others.setdefault(line, f" ({value[0]})" if value and value[0] not in self._problems[key][0] else "")

    def raise_problems(self) -> None:
        findings = []
        for (rule, _, _), (text, line, others) in self._problems.items():
            named = [f"{other}{value}" for other, value in others.items()]
            rows = listing(named, "and", _ROWS_NAMED if len(named) <= _ROWS_NAMED else 3)
            findings.append(
                finding(rule, text + (f" The same in row{'s' * (len(named) > 1)} {rows}." if named else ""), line)
            )
        if findings:
            raise failure(*sorted(findings, key=lambda item: item.line or 0))

    def refusal(self, rule: str, text: str, line: int | None = None) -> InvalidDocument:
        return failure(finding(rule, text, line or self.header_line))

    def note(self, text: str) -> None:
        self.remarks[text] = Remark("note", text)

    def warn(self, text: str, cause: str | None = None) -> None:
        """Only the first warning of a cause is kept."""
        self.remarks.setdefault(cause or text, Remark("warning", text))

    def say(self, topic: str, text: str) -> None:
        """For the line that says how the table was understood."""
        self.understood.setdefault(topic, {})[text] = None


def _attempt(parse: Callable[[str], T], cell: str) -> T | ValueError:
    try:
        if not cell:
            raise ValueError("It is empty.")
        if cell[0] == "#":
            refuse_fault(cell)
        return parse(cell)
    except ValueError as error:
        return error.with_traceback(None)
