"""Power and energy: the numbers of a column, each with the unit that the table states for it."""

from collections.abc import Container, Sequence
from decimal import Context, Decimal
from functools import partial
from typing import NamedTuple

from ebix_flex.documents.mappings import Tables
from ebix_flex.tables.cells import NumberStyle, is_no_value, split_unit
from ebix_flex.tables.headings import words_of
from ebix_flex.tables.table import Column, Statement, Table
from ebix_flex.wording import quote

EXACT = Context(prec=500)  # more than any cell's digits


class Unit(NamedTuple):
    name: str
    of: str = ""  # power or energy; empty for any other unit
    kilo: Decimal = Decimal(1)


def unit_named(tables: Tables, text: str) -> Unit:
    if (name := tables.unit_named(text)) is None:
        return Unit(text.strip("()[] "))
    entry = tables.table("units")[name]
    return Unit(name, entry["of"], Decimal(entry["kilo"]))


def in_kilo(value: Decimal, unit: Unit) -> Decimal:
    """Without the zeros that the factor brings."""
    return value if unit.kilo == 1 else Decimal(format(EXACT.multiply(value, unit.kilo).normalize(EXACT), "f"))


class Amounts:
    """A unit may stand in the heading, above it, in an option, in a column of its own, or in the cell."""

    def __init__(
        self,
        table: Table,
        column: Column,
        style: NumberStyle,
        *,
        places: Container[int] = (),
        of: str | None = None,
        by_row: Sequence[Column] = (),
    ) -> None:
        """`places` are those of all columns of values. `by_row` are the columns that give each row's unit.

        With `of`, a unit for the whole table counts only if it is of that kind.
        """
        self._table, self._column, column.is_used = table, column, True
        named = partial(unit_named, table.options.tables)
        self._stated = [
            item
            for item in table.beside_or_above("unit", column, places)
            if of is None or item.where.startswith("the heading") or item.at == column.at or named(item.words).of == of
        ]
        remarks = table.stated("remark", column)[: len(column.heading.on("remark"))]
        if remarks and not self._stated and not by_row and not table.export.get("unit"):
            self._stated = [Statement("unit", *remarks[0][1:])]  # it may be a unit that we do not know
        elif remarks and not table.export:
            table.warn(
                f"{quote(remarks[0].words)} in the heading {column.name()} (row {table.header_line}) is not understood."
            )
        self.stated = table.agreed(self._stated, named)

        def amount(cell: str) -> tuple[Decimal, str] | None:
            if is_no_value(cell):
                return None
            number, unit = split_unit(cell)
            if unit and not named(unit).of and type(cell) is str:
                raise ValueError("is not a number, or its unit is unknown.")
            return style.parse(number), unit

        found = table.read_all(column, amount)
        self.values = [item and item[0] for item in found]
        self._units: dict[int, Unit] = {}  # of the rows that state one which the whole column does not
        self._settle(column, [item[1] if item else "" for item in found], is_own=True)
        for source in by_row:
            self._settle(source, source.cells, is_own=False)

    def _settle(self, source: Column, cells: Sequence[str], *, is_own: bool) -> None:
        units = {cell: unit_named(self._table.options.tables, cell) for cell in set(cells) if not is_no_value(cell)}
        # The columns of our own templates have a unit in their names, which a unit typed into a cell overrides.
        may_differ = is_own and self._column.heading.text.endswith(("_kw", "_kwh")) and len(self._stated) == 1
        for row, cell in enumerate(cells if set(units.values()) - {self.stated} else ()):
            if (unit := units.get(cell)) is None or unit == (other := self._units.get(row, self.stated)):
                continue
            if other is None or may_differ:
                self._units[row] = unit
            else:
                where = "the value's own cell" if row in self._units else self._stated[0].where
                problem = f"It says {quote(cell)}, but {where} says {quote(other.name)}. Correct one."
                self._table.complain(row, source, problem, ambiguous=True)

    def unit(self, row: int) -> Unit | None:
        return self._units.get(row, self.stated)

    def units(self, rows: Sequence[int], default: str) -> list[Unit]:
        """For rows that belong together. If those that state a unit agree, it is enough for one to do so."""
        table = self._table
        found = {self._units[row] for row in rows if row in self._units} if self._units else set()
        shared = self.stated or next(iter(found), None)
        if shared is None:
            shared = unit_named(table.options.tables, table.export.get("unit", default))
            heading, other_kind = self._column.heading, "energy" if shared.of == "power" else "power"
            if heading.field and any(table.vocabulary.is_word(word, other_kind) for word in words_of(heading.text)):
                text = f"The heading {self._column.name()} speaks of {other_kind}, but no unit is stated. Give --unit."
                raise table.refusal("table.ambiguous", text)
            table.say("unit", f"{shared.name}, since no unit is stated")
            for item in (table.stated("mention", self._column) or table.stated("unit", table.first_with_unit))[:1]:
                table.warn(
                    f"{item.where} mentions {quote(item.words)}, but the column {self._column.name()} is read as "
                    f"{shared.name}. Name its unit in its heading, or with --unit.",
                    "mention",
                )
            if self._units:
                table.warn(
                    f"row {table.lines[rows[0]]} has no unit, unlike other rows, and is read as {shared.name}.", "unit"
                )
        else:
            for name in sorted({unit.name for unit in (*found, shared)}):
                table.say("unit", name)
        for row in rows if len(found) > 1 and not self.stated else ():
            if row not in self._units and self.values[row] is not None:
                table.complain(row, self._column, "It has no unit, and those of the other rows differ.", ambiguous=True)
        return [self._units.get(row, shared) for row in rows] if found - {shared} else [shared] * len(rows)


def refuse_factor(table: Table, style: NumberStyle) -> None:
    """Whether the values have already been multiplied by it, no file says."""

    def one(cell: str) -> None:
        if style.parse(cell) != 1:
            raise ValueError(
                "is a factor, and it is unclear whether the values include it. If they do, remove it or give "
                "--column ignore=HEADING. If not, multiply them."
            )

    table.agreed(table.stated("factor"), one)
    if column := table.column("factor"):
        table.read_all(column, one)
