"""The meters in a table, each with its energy per step: consumption less injection, in kWh."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from operator import sub

from ebix_flex.tables.amounts import EXACT, Amounts, Unit, in_kilo, refuse_factor
from ebix_flex.tables.cells import resolution
from ebix_flex.tables.doubts import only_rising
from ebix_flex.tables.layouts import is_identifier, name_of, value_columns
from ebix_flex.tables.meter_rows import channels_of, qualified, qualities_of, rows_by_flow
from ebix_flex.tables.steps import Steps, Timeline
from ebix_flex.tables.table import Column, Statement, Table
from ebix_flex.timeseries.steps import hours
from ebix_flex.validation.rules.metering import is_meter_step
from ebix_flex.wording import count, quote
from ebix_flex.xml.lexical import format_minute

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
    if (
        (own := table.candidates("meter"))
        and not table.candidates("accounting_point")
        and own[0].cells
        and is_identifier(own[0].cells[0])
    ):
        own[0].heading = replace(own[0].heading, field="accounting_point")
    points, names = table.cells("accounting_point"), table.cells("meter")
    channels = channels_of(table)
    columns = value_columns(
        table, is_long=bool(table.column("accounting_point") or table.column("meter")), is_meter=True
    )
    is_wide = len(columns) > 1 and [column.heading.field for column in columns] != ["consumption", "injection"]
    table.understood.setdefault("layout", {"a column per meter" if is_wide else "a row per step": None})
    are_readings = any(column.heading.field == "reading" for column in columns) or any(
        channel.is_cumulative for channel in set(channels)
    )
    timeline, style = Timeline(table, are_readings=are_readings), table.number_style(*columns)
    refuse_factor(table, style)
    qualities, groups = qualities_of(table, is_wide), rows_by_flow(table, points, names, channels)
    by_row = list(filter(None, [table.column("unit")]))
    if any(channel.unit for channel in set(channels)):
        by_row.append(replace(table.column("channel") or columns[0], cells=[item.unit for item in channels]))
    if left_out := {row for key, rows in groups.items() if key[2] == "reactive" for row in rows}:
        table.note(
            f"reactive energy is left out: {count(len(left_out), 'row')}, from row {table.lines[min(left_out)]} on."
        )
        by_row = [
            replace(item, cells=["" if row in left_out else cell for row, cell in enumerate(item.cells)])
            for item in by_row
        ]
    places = {column.at for column in columns}
    flows: dict[tuple[str, str, int], dict[str, Meter]] = {}
    for column in columns:
        amounts = Amounts(table, column, style, places=places, by_row=by_row)
        values = qualified(table, amounts.values, qualities)
        for (point, name, flow), rows in groups.items():
            if flow == "reactive":
                continue
            stated = table.stated("resolution", column)
            stated += [
                Statement("resolution", text, "the channel")
                for text in {channels[row].resolution for row in rows if channels}
                if text
            ]
            steps = timeline.steps(rows, stated, values.__getitem__)
            if not steps.rows or not _are_sound(table, timeline, steps, stated):
                continue
            kwh = _energy(
                table,
                column,
                steps,
                [values[row] for row in steps.rows],
                amounts.units(steps.rows, "kWh"),
                are_readings,
            )
            estimated = [qualities[row] == "estimated" for row in steps.rows] if qualities else [False] * len(kwh)
            meter = Meter(point, name, column, *steps, kwh, estimated)
            if are_readings:
                meter = _differences(table, meter)
            elif not column.is_chosen or column.heading.field == "injection":
                only_rising(table, column, meter.rows, meter.kwh)
            flow = "injection" if column.heading.field == "injection" and not is_wide else flow
            flows.setdefault((point, name, column.at if is_wide else 0), {})[flow] = meter
    table.raise_problems()
    meters = [_netted(table, own) for own in flows.values()]
    table.raise_problems()
    if not any(meter.rows for meter in meters):
        raise table.refusal("table.unreadable", "The table has no step with active energy.")
    for meter in meters if not points else ():
        _name(table, meter, places if is_wide else set(), is_wide=is_wide)
    if estimates := sum(sum(meter.estimated) for meter in meters):
        table.say("quality", f"{count(estimates, 'value')} estimated")
    return meters, timeline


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
    lengths = list(map(sub, steps.ends, steps.starts))
    wrong, given = {length for length in set(lengths) if not is_meter_step(length)}, table.agreed(stated, resolution)
    is_sound, reached, previous, is_stated = (
        not wrong,
        steps.starts[0],
        steps.rows[0],
        given or table.column("resolution"),
    )
    for row, start, end, length in zip(*steps, lengths, strict=True):
        if start < reached:
            table.complain(
                row,
                timeline.column,
                f"Row {table.lines[previous]} of this meter already covers {format_minute(start)}.",
            )
            is_sound = False
        elif wrong and length in wrong:
            table.complain(
                row,
                timeline.column,
                f"The step lasts {hours(length) or length}, but must be whole minutes that divide an hour.",
            )
        elif is_stated:
            for said in filter(None, (given, timeline.resolution_of(row))):
                if said.time != length or said.days or said.months:
                    table.complain(
                        row,
                        timeline.column,
                        f"The step lasts {hours(length)}, but its resolution is {said}. Correct one.",
                        ambiguous=True,
                    )
        if end > reached:
            reached, previous = end, row
    for length in sorted(set(lengths), reverse=True):
        table.say("step", f"steps of {hours(length)}")
    return is_sound


def _energy(
    table: Table, column: Column, steps: Steps, values: list[Decimal | None], units: list[Unit], are_readings: bool
) -> list[Decimal | None]:
    for unit in set(units):
        if unit.of != "energy" and (are_readings or unit.of != "power"):
            allowed = "energy" if are_readings else "energy or power"
            text = f"It is in {quote(unit.name)}, which is no unit of {allowed}. If that is no unit, give --unit."
            table.complain(steps.rows[units.index(unit)], column, text)
        elif unit.of == "power":
            table.say("values", "mean power, turned into kWh")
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
