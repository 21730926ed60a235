"""The meters in a table, each with its energy per step: consumption less injection, in kWh."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache, partial
from operator import sub

from ebix_flex.tables.amounts import EXACT, Amounts, Unit, in_kilo, refuse_factor
from ebix_flex.tables.cells import resolution
from ebix_flex.tables.doubts import only_rising
from ebix_flex.tables.headings import words_of
from ebix_flex.tables.layouts import is_identifier, name_of, value_columns
from ebix_flex.tables.meter_rows import (
    FLOWS,
    channels_of,
    flow_of,
    owner_of,
    qualify,
    qualities_of,
    quality_columns,
    rows_by_flow,
    unit_columns,
)
from ebix_flex.tables.steps import Steps, Timeline
from ebix_flex.tables.table import Column, Statement, Table
from ebix_flex.timeseries.steps import hours
from ebix_flex.validation.rules.metering import is_meter_step
from ebix_flex.wording import count, quote
from ebix_flex.xml.lexical import Duration, format_minute

_ENERGY = ("quantity", "consumption", "injection")
_LARGEST = Decimal(10**15)
_FINEST = Decimal("1e-9")  # kWh, for the power of steps such as 10 minutes, which are no finite decimal of an hour


@dataclass
class Meter:
    """The lists are in time order, and no steps overlap."""

    point: str  # as the table names it; empty if it does not
    meter: str
    column: Column
    rows: list[int]
    starts: list[datetime]
    ends: list[datetime]
    kwh: list[Decimal | None]
    estimated: list[bool]


def read_meters(table: Table) -> tuple[list[Meter], Timeline]:
    for column in table.candidates("meter") if not table.candidates("accounting_point") else ():
        if any(map(is_identifier, column.cells[:1])):  # many call the accounting point a meter
            column.heading = replace(column.heading, field="accounting_point")
    is_long, channels = bool(table.candidates("accounting_point", "meter")), channels_of(table)
    columns = value_columns(table, is_long=is_long, is_meter=True)
    places = {column.at for column in columns}
    own_flows = [flow_of(table, column, places) for column in columns]
    is_pair = len(columns) == 2 and set(own_flows) == set(FLOWS)
    is_wide = len(columns) > 1 and not (is_pair and len({owner_of(table, column, set()) for column in columns}) == 1)
    table.understood.setdefault("layout", {"a column per meter" if is_wide else "a row per step": None})
    are_readings = any(column.heading.field == "reading" for column in columns)
    if are_readings and (other := next((item for item in columns if item.heading.field in _ENERGY), None)):
        text = f"The table mixes meter readings with the energy per step in {other.name()}. Keep one kind."
        raise table.refusal("table.ambiguous", text)
    timeline = Timeline(table, are_readings=are_readings or any(channel.is_cumulative for channel in set(channels)))
    style = table.number_style(*columns)
    refuse_factor(table, style)
    qualities_in, groups = cache(partial(qualities_of, table)), rows_by_flow(table, channels)
    units = unit_columns(table, channels, groups)
    flows: dict[tuple[object, ...], dict[str, Meter]] = {}
    for column, own_flow, flags in zip(columns, own_flows, quality_columns(table, columns), strict=True):
        amounts, qualities = Amounts(table, column, style, places=places, by_row=units), qualities_in(flags)
        qualify(table, flags, amounts.values, qualities)
        owner = owner_of(table, column, places) or column.at if is_wide else None
        for (point, name, flow), rows in groups.items():
            own = {channels[row].resolution for row in rows} - {""} if channels else ()
            stated = table.stated("resolution", column) + [Statement("resolution", text, "the channel") for text in own]
            steps = timeline.steps(rows, stated, amounts.values.__getitem__)
            if steps.rows and _are_sound(table, timeline, steps, stated):
                kwh = _energy(table, column, steps, amounts, timeline.are_readings)
                estimated = [qualities[row] == "estimated" for row in steps.rows] if qualities else [False] * len(kwh)
                meter = _per_step(table, timeline, Meter(point, name, column, *steps, kwh, estimated))
                if own_flow == "injection" or (is_wide and not table.column("channel")):
                    flow = own_flow or "consumption"
                is_taken = flow in flows.get((point, name, owner), ())
                flows.setdefault((point, name, column.at if is_taken else owner), {})[flow] = meter
    table.raise_problems()
    _doubt_direction(table, is_said=any(own_flows) or bool(channels))
    meters = [_netted(table, own) for own in flows.values()]
    table.raise_problems()
    if not (meters := [meter for meter in meters if meter.rows]):
        raise table.refusal("table.unreadable", "The table has no step with active energy.")
    for meter in meters if not table.column("accounting_point") else ():
        _name(table, meter, places if is_wide else set(), is_wide=is_wide)
    if estimates := sum(sum(meter.estimated) for meter in meters):
        table.say("quality", f"{count(estimates, 'value')} estimated")
    return meters, timeline


def _doubt_direction(table: Table, *, is_said: bool) -> None:
    for item in () if is_said else table.stated("injection"):
        if item.words.lower() != "export":  # that is mostly the file itself
            table.warn(
                f"{item.where} mentions {quote(item.words)}, but the values are read as consumption. "
                "Give --column injection=HEADING or --column consumption=HEADING.",
                "direction",
            )


def _per_step(table: Table, timeline: Timeline, meter: Meter) -> Meter:
    if timeline.are_readings:
        return _differences(table, meter)
    # --column confirms that the values are energy only if it was not needed to find them.
    if not meter.column.is_chosen or table.vocabulary.heading(meter.column.heading.text).field not in _ENERGY:
        only_rising(table, meter.column, meter.rows, meter.kwh)
    return meter


def _name(table: Table, meter: Meter, others: set[int], *, is_wide: bool) -> None:
    """From the rows above its column, or from its heading."""
    name = name_of(table, meter.column) or ""
    stated = [item for item in table.stated("accounting_point", meter.column, others) if item.where != "--set"]
    stated = stated or [item for item in table.stated("meter", meter.column, others) if is_identifier(item.words)]
    ids = re.findall(r"(?<![\w-])(?:[0-9]{18}|[0-9]{2}[A-Z][0-9A-Z-]{13})(?![\w-])", name)
    stated += [Statement("accounting_point", text, f"the heading {meter.column.name()}") for text in ids]
    meter.point = table.agreed(stated, str) or (name if is_wide else "")
    if is_wide and meter.point != (own := table.agreed(table.stated("meter", meter.column, others), str)):
        meter.meter = own or ""


def _are_sound(table: Table, timeline: Timeline, steps: Steps, stated: list[Statement]) -> bool:
    lengths, column = list(map(sub, steps.ends, steps.starts)), timeline.column
    wrong, given = {length for length in set(lengths) if not is_meter_step(length)}, table.agreed(stated, resolution)
    is_sound, is_stated = not wrong, given or table.column("resolution")
    reached, previous = steps.starts[0], steps.rows[0]
    for row, start, end, length in zip(*steps, lengths, strict=True):
        if wrong and length in wrong:
            text = f"The step lasts {hours(length)}, but must be whole minutes that divide an hour."
            table.complain(row, column, text)
            continue
        if start < reached:
            text = f"Row {table.lines[previous]} of this meter already covers {format_minute(start)}."
            table.complain(row, column, text)
            is_sound = False
        elif is_stated:
            for said in {given, timeline.resolution_of(row)} - {None, Duration.of(length)}:
                text = f"The step lasts {hours(length)}, but its resolution is {said}. Correct one."
                table.complain(row, column, text, ambiguous=True)
        if end > reached:
            reached, previous = end, row
    for length in sorted(set(lengths), reverse=True):
        table.say("step", f"steps of {hours(length)}")
    return is_sound


def _energy(table: Table, column: Column, steps: Steps, amounts: Amounts, are_readings: bool) -> list[Decimal | None]:
    values, units = [amounts.values[row] for row in steps.rows], amounts.units(steps.rows, "kWh")
    for unit in set(units):
        if unit.of != "energy" and (are_readings or unit.of != "power"):
            allowed = "energy" if are_readings else "energy or power"
            text = f"It is in {quote(unit.name)}, which is no unit of {allowed}. If that is no unit, give --unit."
            table.complain(steps.rows[units.index(unit)], column, text)
        elif unit.of == "power":
            table.say("values", "mean power, turned into kWh")
            if any(table.vocabulary.is_word(word, "extreme") for word in words_of(column.heading.text)):
                table.warn(
                    f"The column {column.name()} may hold a step's highest or lowest power, but is read as its mean. "
                    "If it is the mean, rename it; otherwise name another column with --column kwh=HEADING."
                )
    if any(unit.of == "power" or unit.kilo != 1 for unit in set(units)):
        lengths = map(sub, steps.ends, steps.starts)
        values = list(map(_in_kwh, values, units, lengths))
    if max(map(Decimal.copy_abs, filter(None, values)), default=0) >= _LARGEST:
        row = next(row for row, value in zip(steps.rows, values, strict=True) if value and abs(value) >= _LARGEST)
        table.complain(row, column, f"{quote(column.cells[row])} is too large for a meter's step.")
    return values


def _in_kwh(value: Decimal | None, unit: Unit, length: timedelta) -> Decimal | None:
    if value is None or unit.of != "power":
        return value and in_kilo(value, unit)
    energy = EXACT.divide(EXACT.multiply(in_kilo(value, unit), length.seconds), 3600)
    return Decimal(format(energy.quantize(_FINEST, context=EXACT).normalize(EXACT), "f"))


def _differences(table: Table, meter: Meter) -> Meter:
    """Each step's energy is the next reading less its own."""
    table.say("values", "the differences of meter readings")
    kwh: list[Decimal | None] = []
    for at, (first, second) in enumerate(zip(meter.kwh, meter.kwh[1:], strict=False)):
        is_known = first is not None and second is not None and meter.ends[at] == meter.starts[at + 1]
        kwh.append(EXACT.subtract(second, first) if is_known and first is not None and second is not None else None)
        if (kwh[-1] or 0) < 0:
            option = quote(f"kwh={meter.column.heading.text}")
            text = f"The meter reading falls. If the column holds each step's energy, give --column {option}."
            table.complain(meter.rows[at + 1], meter.column, text)
    estimated = [first or second for first, second in zip(meter.estimated, meter.estimated[1:], strict=False)]
    return replace(
        meter, rows=meter.rows[:-1], starts=meter.starts[:-1], ends=meter.ends[:-1], kwh=kwh, estimated=estimated
    )


def _netted(table: Table, flows: dict[str, Meter]) -> Meter:
    """Within the time that a direction covers, a step that it lacks has no value."""
    if (fed := flows.get("injection")) is None:
        return flows["consumption"]
    taken = flows.get("consumption")
    table.say("values", "consumption less injection" if taken else "injection, as negative energy")
    if len({value > 0 for value in fed.kwh if value}) > 1:
        row = next(row for row, value in zip(fed.rows, fed.kwh, strict=True) if value and value < 0)
        table.complain(row, fed.column, "Injection has both signs, so it is unclear which means what.", ambiguous=True)
    fed = replace(fed, kwh=[value and value.copy_abs().copy_negate() for value in fed.kwh])
    if taken is None or not taken.rows or not fed.rows:
        return taken if taken and taken.rows else fed
    if taken.starts[0] < fed.starts[0] or taken.ends[-1] > fed.ends[-1]:
        table.warn(
            f"injection is given only from {format_minute(fed.starts[0])} (row {table.lines[fed.rows[0]]}) to "
            f"{format_minute(fed.ends[-1])}, and is taken as zero outside that time.",
            "injection",
        )
    parts = [
        (meter, {span: at for at, span in enumerate(zip(meter.starts, meter.ends, strict=True))})
        for meter in (taken, fed)
    ]
    net = replace(taken, rows=[], starts=[], ends=[], kwh=[], estimated=[])
    for span in sorted({*parts[0][1], *parts[1][1]}):
        found = [(meter, places[span]) for meter, places in parts if span in places]
        values = [meter.kwh[at] for meter, at in found]
        is_whole = None not in values and (
            len(found) == 2 or (found[0][0] is taken and not fed.starts[0] <= span[0] < fed.ends[-1])
        )
        row = found[0][0].rows[found[0][1]]
        if net.ends and span[0] < net.ends[-1]:
            table.complain(row, None, "Consumption and injection have different steps here.")
        net.rows.append(row)
        net.starts.append(span[0])
        net.ends.append(span[1])
        net.kwh.append(sum(filter(None, values), Decimal(0)) if is_whole else None)
        net.estimated.append(any(meter.estimated[at] for meter, at in found))
    return net
