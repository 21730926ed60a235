"""`setpoints` and `phases`."""

import json
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated

import typer

from ebix_flex.cli.common import MaxBytesOption, OutputOption, one_file, reading, write_output
from ebix_flex.cli.exchange import ListFormat, TimeoutOption, TokenOption, UrlOption, connect
from ebix_flex.cli.messages import fail, notice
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
from ebix_flex.timeseries.steps import zone_of, zone_problem
from ebix_flex.wording import number, printable, quote
from ebix_flex.xml.lexical import format_minute
from ebix_flex.xml.parser import Limits


def setpoints(
    file: Annotated[
        str,
        typer.Argument(
            metavar="REQUESTS.csv",
            callback=one_file,
            help="CSV or xlsx with the columns requestor, priority, submitted, start, end and kw; - is standard input.",
        ),
    ],
    zone: Annotated[str | None, typer.Option(metavar="TZ", help="The time zone of times without an offset.")] = None,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    unit: UnitOption = None,
    stamps: StampsOption = None,
    column: ColumnOption = None,
    mappings: MappingsOption = None,
    output: OutputOption = None,
    max_bytes: MaxBytesOption = Limits.max_bytes,
) -> None:
    """Arbitrate setpoint requests: each quarter-hour goes to the lowest priority, then the earliest submission."""
    from ebix_flex.coordination.arbitration import arbitrate
    from ebix_flex.tables.setpoint_table import read_requests, write_runs

    if zone and (problem := zone_problem(zone)):
        fail(problem)
    with reading(file, Limits(max_bytes=max_bytes)) as data:
        options = table_options(
            sheet, encoding, decimal, unit, stamps, column, mappings, zone=zone_of(zone) if zone else None
        )
        requests, remarks = read_requests(data, options)
    tell(remarks)
    write_output(write_runs(arbitrate(requests)), output)


def phases(
    url: UrlOption,
    grid: Annotated[str | None, typer.Argument(metavar="GRID", help="By default, every grid.")] = None,
    element: Annotated[str | None, typer.Argument(metavar="ELEMENT", help="Only this element or connection.")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="Such as 2027-02-01T06:00Z; by default now.")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="By default, 24 hours after the start.")] = None,
    form: Annotated[ListFormat, typer.Option("--format", help="How to print.")] = ListFormat.text,
    token: TokenOption = None,
    timeout: TimeoutOption = 30,
) -> None:
    """Show the traffic-light phase of grid elements, and the limits on flexibility below them."""
    period = {"start": _instant("--start", start), "end": _instant("--end", end)}
    with connect(url, token=token, timeout=timeout) as client:
        grids = [grid] if grid else dict.fromkeys(entry.key for entry in client.register.entries("grids"))
        found = [phase for name in grids for phase in client.phases(name, element, **period)]
    if form is ListFormat.json:
        print(json.dumps([phase.model_dump(mode="json") for phase in found], indent=2))
        return
    if not found:
        notice("The register has no grid elements to show.")
        return
    rows: list[tuple[str, ...]] = [("GRID", "ELEMENT", "FROM", "TO", "PHASE", "UP LIMIT", "DOWN LIMIT")]
    for item in found:
        place, times = map(printable, (item.grid_id, item.element_id)), map(format_minute, (item.start, item.end))
        rows.append((*place, *times, item.phase, _limit(item.up_limit_kw), _limit(item.down_limit_kw)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _instant(option: str, given: str | None) -> datetime | None:
    try:
        if given is None or (value := datetime.fromisoformat(given)).tzinfo:
            return value.astimezone(UTC) if given else None
    except (ValueError, OverflowError):
        pass
    fail(f"{option} {quote(given)} is not a time with Z or an offset, such as 2027-02-01T06:00Z.")


def _limit(kw: Decimal | None) -> str:
    return "-" if kw is None else f"{number(kw)} kW"
