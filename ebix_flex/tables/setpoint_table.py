"""A table of setpoint requests in, and a table of the winners out."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from ebix_flex.coordination.arbitration import Request, Run
from ebix_flex.coordination.power import Setpoint
from ebix_flex.coordination.spans import quarter_hour_of
from ebix_flex.tables.amounts import Amounts, refuse_factor
from ebix_flex.tables.cells import NumberStyle, is_no_value
from ebix_flex.tables.clock_changes import Side, settled
from ebix_flex.tables.doubts import NEARLY_A_YEAR, far_year
from ebix_flex.tables.headings import TIMES, Vocabulary
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.reader import read_table
from ebix_flex.tables.stamps import Clock, time_columns
from ebix_flex.tables.summary import remarks_on
from ebix_flex.tables.table import Column, Remark, Table
from ebix_flex.tables.writer import write_table
from ebix_flex.wording import listing, quote
from ebix_flex.xml.lexical import format_minute

LONGEST = timedelta(days=3660)  # from the first start to the last end; more is a mistyped year

_FIELDS = ("requestor", "priority", "submitted", "kw", *TIMES, "zone", "unit", "factor", "remark")


def read_requests(data: bytes, options: TableOptions) -> tuple[list[Request], list[Remark]]:
    table = read_table(data, Vocabulary(options.tables, "headings", _FIELDS, value="kw"), options)
    start, end, _ = time_columns(table)
    names = {name: table.column(name) for name in ("requestor", "priority", "submitted")} | {"start": start, "end": end}
    submitted, power = table.column("submitted"), table.column("kw")
    if missing := [name for name, column in (names | {"kw": power}).items() if column is None]:
        raise table.lacking(*missing)
    assert start and end and submitted and power
    table.say("layout", "a row per request, with a start and an end")
    clock, style = Clock(table, [start, end, submitted]), table.number_style(power, names["priority"])
    refuse_factor(table, style)
    windows, kw = _windows(table, clock, start, end), _kilowatts(table, power, style)
    times = table.read_all(clock.with_zones(submitted), clock.instant(submitted), required=True)
    requests, late = [], []
    for row, line in enumerate(table.lines):
        requestor = table.read(row, "requestor", str, required=True)
        priority = table.read(row, "priority", partial(_priority, style), required=True)
        if requestor and priority is not None and (sent := times[row]) and row in windows and row in kw:
            first, beyond = windows[row]
            window = {"submitted": sent, "start": first, "end": beyond}
            requests.append(
                Request(requestor=requestor, priority=priority, setpoint=Setpoint(kw[row]), id=str(line), **window)
            )
            late += [str(line)] if sent > first else []
            if max(beyond - first, abs(first - sent)) >= NEARLY_A_YEAR:
                table.warn(
                    f"the times of row {line} are {(max(beyond, sent) - min(first, sent)).days:,} days apart. Is a "
                    "year mistyped?",
                    "year",
                )
    table.raise_problems()
    _refuse_too_long(table, requests)
    far_year(table, start, sorted(windows), [windows[row][0] for row in sorted(windows)])
    if late:
        which = f"rows {listing(late, 'and')} were" if late[1:] else f"row {late[0]} was"
        table.note(
            f"{which} submitted after the start. The whole window counts here; a gateway leaves out what has begun."
        )
    return requests, remarks_on(table, "setpoint requests")


def _windows(table: Table, clock: Clock, start: Column, end: Column) -> dict[int, tuple[datetime, datetime]]:
    """When the clocks go back, the order of one requestor's rows tells the two hours apart."""
    sides, windows = [Side(clock, start, is_end=False), Side(clock, end, is_end=True)], {}
    by_requestor: dict[str, list[int]] = {}
    for row, requestor in enumerate(table.cells("requestor")):
        by_requestor.setdefault(requestor, []).append(row)
    for own in by_requestor.values():
        rows, (starts, ends) = settled(table, clock, sides, own)
        for row, first, beyond in zip(rows, starts, ends, strict=True):
            if odd := [column for column, value in ((start, first), (end, beyond)) if quarter_hour_of(value) != value]:
                problem = "is not on a quarter-hour. A window starts and ends at :00, :15, :30 or :45."
                table.complain(row, odd[0], f"{quote(odd[0].cells[row])} {problem}")
            elif beyond <= first:
                table.complain(row, end, f"{format_minute(beyond)} is not after the start, {format_minute(first)}.")
            else:
                windows[row] = first, beyond
    return windows


def _kilowatts(table: Table, column: Column, style: NumberStyle) -> dict[int, Decimal]:
    amounts, found = Amounts(table, column, style, by_row=list(filter(None, [table.column("unit")]))), {}
    units = amounts.units(range(len(table.lines)), "kW") if table.lines else []
    for row, (cell, value, unit) in enumerate(zip(column.cells, amounts.values, units, strict=True)):
        if is_no_value(cell):
            table.complain(row, column, f"{quote(cell)} is not a number." if cell else "It is empty.")
        elif unit.of != "power":
            table.complain(row, column, f"It is in {quote(unit.name)}, and not in a unit of power. Give kW.")
        elif value is not None:
            found[row] = (value * unit.kilo).normalize()
    return found


def _priority(style: NumberStyle, cell: str) -> int:
    if (value := style.parse(cell)) != int(value) or value < 0:
        raise ValueError("is not a whole number from 0 up. The lowest wins.")
    return int(value)


def _refuse_too_long(table: Table, requests: list[Request]) -> None:
    if not requests:
        return
    first, last = min(requests, key=lambda item: item.start), max(requests, key=lambda item: item.end)
    if last.end - first.start > LONGEST:
        text = (
            f"Row {first.id} starts at {format_minute(first.start)} and row {last.id} ends at "
            f"{format_minute(last.end)}, but a table may span {LONGEST.days} days. Is a year mistyped?"
        )
        raise table.refusal("table.value", text, int(str(last.id)))


def write_runs(runs: Iterable[Run]) -> bytes:
    """A row for each quarter-hour that has a setpoint."""
    rows = (
        (format_minute(start), run.request.setpoint.kw, run.request.requestor)
        for run in runs
        for start in run.quarter_hours()
    )
    return write_table(("start", "kw", "requestor"), rows)
