"""The `baseline` command."""

from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from ebix_flex.cli.common import MaxBytesOption, OutputOption, one_file, reading, write_output
from ebix_flex.cli.messages import INVALID, fail, notice
from ebix_flex.cli.table_options import (
    ColumnOption,
    DecimalOption,
    EncodingOption,
    MappingsOption,
    SheetOption,
    StampsOption,
    UnitOption,
    table_options,
    tell,
)
from ebix_flex.timeseries.steps import day_interval
from ebix_flex.wording import count, listing, quote
from ebix_flex.xml.parser import Limits

if TYPE_CHECKING:
    from ebix_flex.settlement import Calendar, EnergySeries, HighXOfY
    from ebix_flex.settlement.days import Activation


def baseline(
    file: Annotated[
        str,
        typer.Argument(
            metavar="METER.csv", callback=one_file, help="CSV or xlsx with times and energy or power; - for stdin."
        ),
    ],
    zone: Annotated[str, typer.Option(metavar="TZ", help="The local time zone, such as Europe/Helsinki.")],
    country: Annotated[str, typer.Option(metavar="CODE", help="Whose public holidays count, such as FI or DE-BY.")],
    day: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The local day, such as 2027-02-01.")] = None,
    adjust: Annotated[bool, typer.Option(help="Scale each hour by the meter three to one hours before it.")] = True,
    activation: Annotated[
        list[str] | None,
        typer.Option(
            metavar="YYYY-MM-DD|START/END",
            help="An activation's day, or its start and end, each like 2027-02-01T17:00. May be repeated.",
        ),
    ] = None,
    error: Annotated[
        bool, typer.Option("--error", help="Report the baseline's error on all days with no activation, or on --day.")
    ] = False,
    output: OutputOption = None,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    unit: UnitOption = None,
    stamps: StampsOption = None,
    column: ColumnOption = None,
    mappings: MappingsOption = None,
    max_bytes: MaxBytesOption = Limits.max_bytes,
) -> None:
    """Estimate a day's use from a meter's history: high 5 of 10 working days, or 2 of 4 other days."""
    from ebix_flex.settlement import Calendar, HighXOfY
    from ebix_flex.tables.meter_table import read_meter
    from ebix_flex.tables.writer import write_table

    if day is None and not error:
        fail("Give --day for that day's baseline, or --error for the baseline's error.")
    try:
        calendar = Calendar.of(zone, country)
    except ValueError as problem:
        fail(str(problem))
    target = None if day is None else _day("--day", day)
    activations = [_activation(text, calendar.zone) for text in activation or ()]
    with reading(file, Limits(max_bytes=max_bytes)) as data:
        meter, remarks = read_meter(
            data, table_options(sheet, encoding, decimal, unit, stamps, column, mappings, zone=calendar.zone)
        )
    tell(remarks)
    if not meter.lines_up(calendar.hour_of(meter.start)):
        _refuse(f"The rows do not line up with the hours of {zone}: the first is at {_local(meter.start, calendar)}.")
    if missing := meter.missing():
        runs = [f"{_local(start, calendar)} to {_local(end, calendar)}" for start, end in missing]
        notice(f"warning: no meter data from {listing(runs, 'and', 5)}. A day with a gap is in no baseline.")
    method = HighXOfY(adjust=adjust)
    if target and not error:
        table = write_table(("start", "baseline"), _baseline(meter, method, calendar, activations, target))
    else:
        headings = ("day", "mean_kwh", "mae_kwh", "rmse_kwh", "bias_kwh", "mae_percent", "bias_percent")
        table = write_table(headings, _errors(meter, method, calendar, activations, target))
    write_output(table, output)


def _baseline(
    meter: "EnergySeries", method: "HighXOfY", calendar: "Calendar", activations: list["Activation"], day: date
) -> list[tuple[str, Decimal | None]]:
    from ebix_flex import settlement

    start, end = day_interval(day, calendar.zone)
    if not meter.lines_up(start, end):
        _refuse(f"The meter's steps do not fill {day} in {calendar.zone}.")
    found = settlement.baseline(meter, start, end, method, calendar, activations=activations)
    if found.series.total is None:
        _refuse(found.gaps[0].text)
    notice(f"note: the mean of {listing([str(chosen) for chosen in found.days], 'and')}.")
    if (age := (start - meter.end).days) >= 7:
        notice(f"warning: the meter data ends {count(age, 'day')} before {day}.")
    if method.adjust and day in activations:
        notice(f"warning: the activation on {day} distorts the adjustment. Give its START/END, or --no-adjust.")
    for gap in found.gaps:
        notice(f"warning: {gap.text}")
    return [(_local(moment, calendar), kwh) for moment, _, kwh in found.series.steps()]


def _errors(
    meter: "EnergySeries", method: "HighXOfY", calendar: "Calendar", activations: list["Activation"], day: date | None
) -> list[tuple[str | Decimal | None, ...]]:
    from ebix_flex.settlement import baseline_error

    overall = baseline_error(meter, method, calendar, activations=activations, days=[day] if day else None)
    if overall is None:
        _refuse(
            f"{f'{day} cannot' if day else 'No day can'} be compared. A day needs complete meter data, no activation, "
            "and 10 such working days, or 4 such other days, before it."
        )
    rows: list[tuple[str | Decimal | None, ...]] = []
    for name, found in (*((str(own), found) for own, found in overall.by_day.items()), ("all", overall)):
        shares = (
            round(100 * kwh / found.mean_load, 2) + 0 if found.mean_load else None for kwh in (found.mae, found.bias)
        )
        rows.append((name, found.mean_load, found.mae, found.rmse, found.bias, *shares))
    return rows


def _day(option: str, text: str) -> date:
    from ebix_flex.tables.times import DayOrder

    try:
        day = DayOrder(None).day(text.strip())
    except ValueError as problem:
        fail(f"{option}: {quote(text)} {problem}")
    if not 1900 <= day.year < 3000:
        fail(f"{option}: {quote(text)} is not in the years 1900 to 2999.")
    return day


def _activation(text: str, zone: tzinfo) -> "Activation":
    from ebix_flex.tables.times import DayOrder

    if text.count("/") != 1:
        if ":" in text:
            fail(f"--activation: {quote(text)} has no end. Give a day, or START/END.")
        return _day("--activation", text)
    times = []
    for part in text.split("/"):
        if ":" not in part:  # whether a last day is included would be a guess
            fail(f"--activation: {quote(part)} has no time of day. For whole days, repeat --activation.")
        try:
            times.append(DayOrder(None).instant(part.strip(), zone))
        except ValueError as problem:
            fail(f"--activation: {quote(part)} {problem}")
        _day("--activation", times[-1].date().isoformat())
    if times[1] <= times[0]:
        fail(f"--activation: {quote(text)} does not end after its start.")
    return times[0], times[1]


def _local(moment: datetime, calendar: "Calendar") -> str:
    return moment.astimezone(calendar.zone).isoformat(timespec="seconds" if moment.second else "minutes")


def _refuse(message: str) -> NoReturn:
    notice(f"error: {message}")
    raise typer.Exit(INVALID)
