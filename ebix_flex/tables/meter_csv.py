"""Meter data as a table with a row per meter and step, and a table as a meter data document."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from pydantic import ValidationError

from ebix_flex.conversion import to_xml
from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.metering import MOST_DIGITS, MeterValue, NotifyMeterData
from ebix_flex.documents.identifiers import accounting_point_id_problem, party_id_problem
from ebix_flex.tables.cells import identifier
from ebix_flex.tables.layouts import is_identifier, name_of
from ebix_flex.tables.meters import Meter, read_meters
from ebix_flex.tables.table import Table
from ebix_flex.tables.writer import write_table
from ebix_flex.timeseries.steps import hours
from ebix_flex.validation.rules.metering import is_on_step
from ebix_flex.wording import quote
from ebix_flex.xml.garbage_collector import collector_paused
from ebix_flex.xml.lexical import format_datetime
from ebix_flex.xml.simple import xml_text

MAX_SERIES = 50_000

_HEADINGS = ("accounting_point", "meter", "start", "end", "kwh", "quality", "document", "created", "sender", "receiver")
_OF_SCHEDULES = ("series", "in_party", "out_party", "business_type", "in_area", "out_area")
_LONGEST_ID = 60
_OBSERVATION = re.compile(rb"    <Observation>\n.*?</Observation>\n", re.DOTALL)


class _Run(NamedTuple):
    """Adjacent steps of one length. Time without a row is in no run, so that it replaces nothing."""

    meter: Meter
    first: int
    beyond: int
    step: timedelta


def is_meter_table(table: Table, *, has_domain: bool) -> bool:
    """Rather than a schedule."""

    def names(*fields: str) -> bool:
        return bool(table.candidates(*fields)) or any(item.topic in fields for item in table.statements)

    if names(*_OF_SCHEDULES):
        return False
    titles = [name_of(table, column) or "" for column in table.columns]
    if names("accounting_point", "meter") or any(re.search("(?<![0-9])[0-9]{18}(?![0-9])", title) for title in titles):
        return True
    is_like_meter = names("consumption", "injection", "reading", "quality", "channel") or any(
        unit.lower() in ("wh", "kwh") for column in table.columns for unit in column.heading.on("unit")
    )
    return is_like_meter and not has_domain and not names("domain")


def meter_csv(document: NotifyMeterData) -> bytes:
    return _csv(document, (series.values() for series in document.series))


def _csv(document: NotifyMeterData, values: Iterable[Iterable[MeterValue]]) -> bytes:
    """The rows also carry the header, so that they convert back with no further input."""
    head, written = document.header, cache(format_datetime)
    header = (head.id, format_datetime(head.creation), str(head.sender), str(head.recipient))

    def rows() -> Iterator[tuple[str | Decimal | None, ...]]:
        for series, own in zip(document.series, values, strict=True):
            for start, end, kwh, estimated in own:
                quality = "missing" if kwh is None else "estimated" if estimated else "measured"
                yield series.accounting_point_id, series.meter_id, written(start), written(end), kwh, quality, *header

    return write_table(_HEADINGS, rows())


@dataclass
class MeterData:
    """A document whose observations stay in lists, since a model or an XML element for each would fill the memory."""

    outline: NotifyMeterData  # with one observation in each series
    runs: list[_Run]

    def sample(self) -> bytes:
        """The document cut to each series' first step. The reader has checked all that the rules ask of the others."""
        series = tuple(item.model_copy(update={"end": item.start + item.resolution}) for item in self.outline.series)
        return to_xml(self.outline.model_copy(update={"series": series}))

    def xml(self) -> bytes:
        runs = iter(self.runs)
        return _OBSERVATION.sub(lambda _: _observations(next(runs)), to_xml(self.outline))

    def csv(self) -> bytes:
        def values(meter: Meter, own: slice) -> Iterator[MeterValue]:
            return map(MeterValue, meter.starts[own], meter.ends[own], meter.kwh[own], meter.estimated[own])

        return _csv(self.outline, (values(run.meter, slice(run.first, run.beyond)) for run in self.runs))


def _observations(run: _Run) -> bytes:
    """As `to_xml` writes them. They hold nothing but numbers, so there is nothing to escape."""
    parts, own = [], slice(run.first, run.beyond)
    for position, (kwh, estimated) in enumerate(zip(run.meter.kwh[own], run.meter.estimated[own], strict=True), 1):
        quantity = "" if kwh is None else f"      <EnergyQuantity>{kwh:f}</EnergyQuantity>\n"
        name = "missing" if kwh is None else "estimated" if estimated else ""
        quality = name and f"      <QuantityQuality>{name}</QuantityQuality>\n"
        parts.append(
            f"    <Observation>\n      <Position>{position}</Position>\n{quantity}{quality}    </Observation>\n"
        )
    return "".join(parts).encode()


@collector_paused()
def meter_data(table: Table, given: Mapping[str, str]) -> MeterData:
    """`given` overrides the header's columns."""
    meters, timeline = read_meters(table)
    created = timeline.clock.instant(table.column("created"))
    header: dict[str, Any] = {}
    for name, parse in (("document", _name), ("created", created), ("sender", _party), ("receiver", _party)):
        stated = [
            item
            for item in table.stated(name)
            if item.where == "--set" or (parse is _party and is_identifier(item.words))
        ]
        table.column(name)
        header[name] = given.get(name) or table.constant(name, parse, range(len(table.lines)), "the table", stated)
        if parse is _party and not header[name] and not any(table.cells(name)):
            table.problem("table.column", f"Give a column {name}, or --{name}.", table.header_line)
    _identify(table, meters)
    if any(meter.meter for meter in meters):
        table.say("meters", "meter IDs as those of sub-meters")
    runs = [run for meter in meters for run in _runs(table, meter)]
    if len(runs) > MAX_SERIES:
        text = f"The meters and their gaps make {len(runs):,} series, and the limit is {MAX_SERIES:,}. Split the table."
        raise table.refusal("table.unreadable", text)
    table.raise_problems()
    head = envelope("E66", "E23", header["sender"], header["receiver"], role="MDR")
    own = {field: header[name] for field, name in (("id", "document"), ("creation", "created")) if header[name]}
    head["header"] = head["header"].model_copy(update=own)
    series = [
        {
            "accounting_point_id": meter.point,
            "meter_id": meter.meter or None,
            "start": meter.starts[first],
            "end": meter.ends[beyond - 1],
            "resolution": step,
            "observations": [
                {"position": 1, "kwh": meter.kwh[first], "quality": "missing" if meter.kwh[first] is None else None}
            ],
        }
        for meter, first, beyond, step in runs
    ]
    try:
        return MeterData(NotifyMeterData.model_validate({**head, "series": series}), runs)
    except ValidationError as error:
        raise table.refusal("table.value", f"{error.errors()[0]['msg']}.") from None


def _identify(table: Table, meters: list[Meter]) -> None:
    """Gives each meter its checked IDs. --set may name the point of a table that has only a national number."""
    given = table.agreed([item for item in table.stated("accounting_point") if item.where == "--set"], _point)
    sub_meter = table.agreed([item for item in table.stated("meter") if item.where == "--set"], _name)
    is_single, seen = len({meter.point for meter in meters}) == 1, dict[tuple[str, str], Meter]()
    for meter in meters:
        column = table.column("accounting_point") or meter.column
        if given and is_single and not is_identifier(meter.point):
            meter.point = given
        elif not meter.point and column is meter.column:
            text = "The table names no accounting point. Add a column gsrn, or give --set accounting_point=ID."
            raise table.refusal("table.column", text)
        try:
            if not meter.point:
                raise ValueError("is empty.")
            if (point := _point(meter.point)) != (given or point):
                raise ValueError("differs from what --set says.")
            meter.point = point
        except ValueError as error:
            is_national = is_single and not given and meter.point.isalnum() and not is_identifier(meter.point)
            advice = " Give its GSRN or EIC with --set accounting_point=ID." if is_national else ""
            table.complain(min(meter.rows), column, f"{quote(meter.point)} {error}{advice}")
        meter.meter = (
            (table.read(meter.rows[0], "meter", _name) if table.column("meter") else meter.meter) or sub_meter or ""
        )
        if (other := seen.setdefault((meter.point, meter.meter), meter)) is not meter:
            table.complain(
                meter.rows[0],
                column,
                f"This meter is also in row {table.lines[other.rows[0]]}, column {other.column.name()}. Write its "
                "ID alike, and keep one.",
            )


def _name(cell: str) -> str:
    if len(name := " ".join(identifier(cell).split())) > _LONGEST_ID:
        raise ValueError(f"is longer than {_LONGEST_ID} characters.")
    return xml_text(name)


def _point(cell: str) -> str:
    if problem := accounting_point_id_problem(name := identifier(cell).upper()):
        raise ValueError(f"is no accounting point's ID. {problem}")
    return name


def _party(cell: str) -> str:
    if problem := party_id_problem(name := identifier(cell).upper()):
        raise ValueError(f"is no party's ID. {problem}")
    return name


def _runs(table: Table, meter: Meter) -> Iterator[_Run]:
    for row, kwh in zip(meter.rows, meter.kwh, strict=True):
        if (
            kwh
            and (len(text := str(kwh)) > MOST_DIGITS or "E" in text)
            and len(f"{kwh:f}".lstrip("-0").replace(".", "")) > MOST_DIGITS
        ):
            table.complain(
                row, meter.column, f"{quote(meter.column.cells[row])} has more than {MOST_DIGITS} digits. Round it."
            )
    first, reached, step = 0, None, timedelta(0)
    for at, (start, end) in enumerate(zip(meter.starts, meter.ends, strict=True)):
        if start != reached or end - start != step:
            if at:
                yield _Run(meter, first, at, step)
            first, step = at, end - start
            if not is_on_step(start, step):
                table.complain(
                    meter.rows[at], None, f"Steps of {hours(step)} are counted from the full hour, and this one is not."
                )
        reached = end
    if meter.rows:
        yield _Run(meter, first, len(meter.rows), step)
