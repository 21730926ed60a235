"""A schedule from a table."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from functools import partial
from typing import Any

from pydantic import ValidationError

from ebix_flex.documents.base import now
from ebix_flex.documents.entsoe.schedule import INTERNAL_TRADE, Schedule, default_areas, default_product
from ebix_flex.documents.identifiers import new_id
from ebix_flex.tables.amounts import Amounts, Unit, in_kilo, refuse_factor
from ebix_flex.tables.cells import identifier, is_no_value, resolution
from ebix_flex.tables.doubts import NEARLY_A_YEAR
from ebix_flex.tables.layouts import is_identifier, name_of, value_columns
from ebix_flex.tables.margins import UNKNOWN
from ebix_flex.tables.schedule_periods import Step, periods_of
from ebix_flex.tables.series_columns import DOCUMENT_COLUMNS, IDENTIFIER_COLUMNS, INTERVAL_FIELDS, SERIES_COLUMNS
from ebix_flex.tables.steps import Timeline
from ebix_flex.tables.table import Column, Statement, Table
from ebix_flex.timeseries.curves import FIXED_BLOCKS
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import listing, quote
from ebix_flex.xml.garbage_collector import collector_paused

MAX_STEPS = 500_000  # of a document that is checked as one tree, which takes nearly 2 kB for each

_TIMES = ("created", *INTERVAL_FIELDS)
_UNITS = {"W": "WTT", "kW": "KWT", "MW": "MAW", "kWh": "KWH", "MWh": "MWH", "GWh": "GWH"}
_FREE_TEXT = ("document", "agreement_id")
_DEFAULTS = {
    "type": "A01",
    "process_type": "A01",
    "classification_type": "A01",
    "sender_role": "A08",
    "receiver_role": "A04",
}


@dataclass
class _Series:
    name: str
    column: Column
    steps: list[Step]
    fields: dict[str, Any]
    stated: dict[str, Statement] = field(default_factory=dict)  # of the fields that stand above the values


class TableSchedule:
    """`given` overrides the header's columns. `zone` is that of the market's days."""

    @collector_paused()
    def __init__(self, table: Table, given: Mapping[str, str], zone: tzinfo) -> None:
        self._table, self._is_long = table, table.column("series") is not None
        self._columns = value_columns(table, is_long=self._is_long, is_meter=False)
        # With a row for each series and step, the limit on the file's size already bounds the memory.
        if not self._is_long and len(table.lines) * len(self._columns) > MAX_STEPS:
            raise table.refusal("table.unreadable", f"The schedule has more than {MAX_STEPS:,} values. Split it.")
        names = listing([column.name() for column in self._columns], "and", 5)
        table.understood.setdefault(
            "layout", {"a row per step" if self._is_long else f"a column per series ({names})": None}
        )
        self._places = {column.at for column in self._columns}
        self._timeline, self._stated = Timeline(table), dict[str, Statement]()
        self._series = self._read_series()
        fields = [name for name in (*DOCUMENT_COLUMNS, *INTERVAL_FIELDS) if name not in given]
        header = self._fields(fields, range(len(table.lines)), None, "the schedule", self._stated) | dict(given)
        for name in given:
            table.column(name)
        for name in ("sender", "receiver", "domain"):
            if name not in header and not any(table.cells(name)):
                table.problem("table.column", f"Give a column {name}, or --{name}.", table.header_line)
        table.raise_problems()
        if not self._series:
            raise table.refusal("table.unreadable", "The table has no values below its headings.")
        self._doubt_labels()
        self.document = self._document(header, zone)

    def line_of(self, finding: Finding) -> int | None:
        """The user's row for a finding in the document: that of its time, or of the field that it quotes."""
        series = next((item for item in self._series if finding.series and item.name == finding.series.id), None)
        if series and finding.interval:
            at = bisect_right(series.steps, finding.interval.start, key=lambda step: step.start)
            return self._table.lines[series.steps[max(at - 1, 0)].row]
        stated = (*(series.stated.values() if series else ()), *self._stated.values())
        first = self._table.lines[series.steps[0].row] if series else None
        return next((item.line for item in stated if quote(item.words.upper()) in finding.message), first)

    def _read_series(self) -> list[_Series]:
        table, groups, found = self._table, dict[str | None, list[int]](), dict[str, _Series]()
        if column := table.column("series"):
            for row, name in enumerate(table.read_all(column, identifier, required=True)):
                groups.setdefault(name, []).append(row)
            groups.pop(None, None)
        else:
            groups[None] = list(range(len(table.lines)))
        style = table.number_style(*self._columns)
        refuse_factor(table, style)
        for number, column in enumerate(self._columns, 1):
            amounts = Amounts(
                table, column, style, places=self._places, by_row=list(filter(None, [table.column("unit")]))
            )
            for given, rows in groups.items():
                name = (
                    given
                    or table.agreed(self._above("series", column), identifier)
                    or name_of(table, column)
                    or str(number)
                )
                if (series := self._one_series(name, column, rows, amounts)) is None:
                    continue
                if found.setdefault(name, series) is not series:
                    text = f"Columns {found[name].column.at + 1} and {column.at + 1} are both the series {quote(name)}."
                    table.problem(
                        "table.column",
                        f"{text} Name each in its heading, or in a row 'series' above it.",
                        table.header_line,
                    )
        return list(found.values())

    def _one_series(self, name: str, column: Column, rows: list[int], amounts: Amounts) -> _Series | None:
        table, values = self._table, amounts.values
        stated = self._above("resolution", column)
        given, timed = table.agreed(stated, resolution), self._timeline.steps(rows, stated, values.__getitem__)
        units, steps = amounts.units(rows, "MW"), []
        for row, unit in zip(rows, units, strict=True):
            if unit != units[0]:
                table.complain(row, "unit", f"{quote(unit.name)} differs from an earlier row of series {quote(name)}.")
        code, unit = _unit(units[0])
        for row, start, end in zip(*timed, strict=True):
            if (value := values[row]) is not None:
                steps.append(Step(row, start, end, in_kilo(value, unit), self._timeline.resolution_of(row) or given))
                if given and steps[-1].resolution != given:
                    table.complain(row, "resolution", f"It differs from {stated[0].where}.", ambiguous=True)
            elif is_no_value(cell := column.cells[row]) and (cell or not self._columns[1:]):
                table.complain(row, column, f"{quote(cell)} is not a number." if cell else "It is empty.")
        if not steps:
            table.note(f"the series {quote(name)} has no values, and is left out.")
            return None
        series = _Series(name, column, steps, {"unit": code})
        names = [field for field in SERIES_COLUMNS if field != "unit"]
        series.fields |= self._fields(names, rows, column, f"series {quote(name)}", series.stated)
        _doubt_length(table, steps)
        return series

    def _above(self, topic: str, column: Column | None) -> list[Statement]:
        return self._table.stated(topic, column, () if self._is_long else self._places)

    def _fields(
        self,
        names: Sequence[str],
        rows: Sequence[int],
        column: Column | None,
        owner: str,
        sources: dict[str, Statement],
    ) -> dict[str, Any]:
        """The values that these rows share, or that stand above them."""
        table, values = self._table, {}
        for name in names:
            topic = "accounting_point" if name == "metering_point" else name
            parse: Callable[[str], Any] = partial(_attribute, name)
            if name in _TIMES:
                parse = self._timeline.clock.instant(table.column(name))
            stated = []
            for item in self._above(topic, column):
                # Above a row per step, 'Type: load' or 'Sender: Kim' is more likely a title than a code.
                if (
                    not self._is_long
                    or item.where == "--set"
                    or (name in IDENTIFIER_COLUMNS and is_identifier(item.words))
                ):
                    stated.append(item)
                    sources[name] = item
                else:
                    table.warn(
                        f"{item.where} is not read as the {name}. If it is, give --set {quote(f'{name}={item.words}')}."
                    )
            if (value := table.constant(topic, parse, rows, owner, stated)) is not None:
                values[name] = value
        return values

    def _doubt_labels(self) -> None:
        for item in self._table.stated(UNKNOWN) if not self._is_long else ():
            if item.at in self._places and (
                is_identifier(item.words) or (len(item.words) == 3 and item.words[1:].isdigit())
            ):
                self._table.warn(
                    f"{item.where} has {quote(item.words)} above a series, but its label is unknown, "
                    "so it is not read. Use a label such as in_party, or give --set FIELD=VALUE.",
                    item.where,
                )

    def _document(self, header: dict[str, Any], zone: tzinfo) -> Schedule:
        table = self._table
        whole = {
            "start": header.pop("schedule_start", min(item.steps[0].start for item in self._series)),
            "end": header.pop("schedule_end", max(step.end for item in self._series for step in item.steps)),
        }
        if "matching_start" in header or "matching_end" in header:
            header["matching_interval"] = {side: header.pop(f"matching_{side}", whole[side]) for side in whole}
        versions = [
            int(text) for item in self._series if (text := item.fields.get("version", "")).isdecimal() and len(text) < 4
        ]
        made = {"id": header.pop("document", None) or new_id(), "created": now(), "revision": max(versions, default=1)}
        header, series = _DEFAULTS | made | header, []
        for item in self._series:
            curve_type = item.fields.get("curve_type", FIXED_BLOCKS)
            periods = periods_of(
                table, self._timeline.column if self._is_long else item.column, item.steps, curve_type, whole, zone
            )
            series.append(_defaults(item.fields, header) | item.fields | {"id": item.name, "periods": periods})
            for period in periods:
                table.say("step", f"steps of {period['resolution']}")
        table.raise_problems()
        if lacking := [
            quote(item.name)
            for item in self._series
            if item.fields.keys().isdisjoint(("business_type", "in_party", "out_party"))
        ]:
            table.note(
                f"no parties are given for {listing(lacking, 'and', 3)}. Add in_party and out_party, as columns or as "
                "labelled rows above the values, or give --set in_party=ID --set out_party=ID."
            )
        try:
            return Schedule.model_validate(header | {"time_interval": whole, "series": series})
        except ValidationError as error:
            self._complain(error)
            table.raise_problems()
            raise

    def _complain(self, error: ValidationError) -> None:
        """Puts the model's objections at the cells that they came from."""
        times = {
            getattr(step, side): (step.row, side)
            for item in self._series
            for step in item.steps
            for side in ("start", "end")
        }
        for item in error.errors():
            where, given, stated = item["loc"], item["input"], self._stated
            if isinstance(given, datetime) and given in times:
                row, name = times[given]
            elif where[0] == "series":
                series = self._series[int(where[1])]
                row, name, stated = series.steps[0].row, "series" if where[2] == "id" else str(where[2]), series.stated
            else:
                row, name = 0, "document" if where[0] == "id" else str(where[0])
            problem = item["msg"].removeprefix("Value error, ").removeprefix("Input ")
            if said := stated.get(name):
                self._table.problem(
                    "table.value", f"The {name} {quote(said.words)} in {said.where}: It {problem}.", said.line
                )
            else:
                self._table.complain(row, name, f"It {problem}.")


def _unit(unit: Unit) -> tuple[str, Unit]:
    """ENTSO-E's code, and the unit by which the values must be scaled to fit it."""
    if unit.name in _UNITS or not unit.of:
        return _UNITS.get(unit.name, unit.name.upper()), Unit(unit.name)
    return "KWT" if unit.of == "power" else "KWH", unit


def _doubt_length(table: Table, steps: list[Step]) -> None:
    shortest = min(step.end - step.start for step in steps)
    for step in steps:
        length = step.end - step.start
        if (
            not step.resolution
            and length >= NEARLY_A_YEAR
            and (length > timedelta(days=367) or 12 * shortest < NEARLY_A_YEAR)
        ):
            table.warn(
                f"row {table.lines[step.row]} lasts {length.days:,} days. Is its year mistyped? "
                "If not, state its resolution in a column, or with --set resolution=DURATION.",
                "length",
            )


def _attribute(name: str, cell: str) -> Any:
    text = identifier(cell)
    if name in IDENTIFIER_COLUMNS:
        scheme, colon, value = text.partition(":")
        return {"coding_scheme": scheme.upper(), "value": value} if colon else text.upper()
    return text if name in _FREE_TEXT else text.upper()


def _defaults(fields: dict[str, Any], header: dict[str, Any]) -> dict[str, Any]:
    business_type = fields.get("business_type", INTERNAL_TRADE)
    return {
        "version": header["revision"],
        "business_type": business_type,
        "product": default_product(fields["unit"]),
        "object_aggregation": "A03" if "in_party" in fields or "out_party" in fields else "A01",
        **default_areas(business_type, header.get("domain")),
    }
