"""`resources` and `request`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from ebix_flex.cli.common import OutputOption, write_output
from ebix_flex.cli.exchange import connect
from ebix_flex.cli.messages import fail, notice, show_report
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
from ebix_flex.documents.identifiers import party_id_problem
from ebix_flex.timeseries.steps import DEFAULT_ZONE, zone_of, zone_problem
from ebix_flex.validation.paths import matching
from ebix_flex.wording import count, listing, quote

if TYPE_CHECKING:
    from ebix_flex.documents.base import Document
    from ebix_flex.resources import ResourceData
    from ebix_flex.tables.options import TableOptions


class Export(StrEnum):
    csv = "csv"
    json = "json"
    geojson = "geojson"
    rcmu = "rcmu"


class Kind(StrEnum):
    grid = "grid"
    product = "product"
    registration = "registration"


class PowerUnit(StrEnum):
    W = "W"
    kW = "kW"
    MW = "MW"


class Direction(StrEnum):
    up = "up"
    down = "down"
    both = "both"


LoadsOption = Annotated[bool, typer.Option("--loads", help="Also read a CIM model's loads.")]
PowerUnitOption = Annotated[PowerUnit | None, typer.Option(help="A CIM model's unit of power, where it does not show.")]


def _option(metavar: str, about: str, panel: str | None = None) -> Any:
    return typer.Option(metavar=metavar, help=about, rich_help_panel=panel)


def read(files: Sequence[str], table: "TableOptions", **options: Any) -> list["ResourceData"]:
    from ebix_flex.resources.sources import gather

    found, remarks = gather(dict.fromkeys(path for pattern in files for path in matching(pattern)), table, **options)
    tell(remarks)
    return list(found)


def notes(lines: Sequence[str]) -> None:
    for line in lines:
        notice(f"note: {line}")


def resources(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE",
            help="CIM models, ENTSO-E or ebIX documents, CSV or xlsx. A table adds to the rest by ID.",
        ),
    ] = None,
    export: Annotated[
        Export, typer.Option("--format", help="rcmu is ENTSO-E's ResourceCapacityMarketUnit.")
    ] = Export.csv,
    output: OutputOption = None,
    loads: LoadsOption = False,
    power_unit: PowerUnitOption = None,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    unit: UnitOption = None,
    stamps: StampsOption = None,
    column: ColumnOption = None,
    mappings: MappingsOption = None,
    zone: Annotated[str, _option("TZ", "The market's time zone, for ENTSO-E's intervals.")] = DEFAULT_ZONE,
    sender: Annotated[str | None, _option("ID", "For rcmu.")] = None,
    receiver: Annotated[str | None, _option("ID", "For rcmu.")] = None,
    register: Annotated[bool, typer.Option("--register", help="Read a gateway's register in place of files.")] = False,
    on: Annotated[str | None, _option("YYYY-MM-DD", "For --register: as of this day.")] = None,
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", envvar="EBIX_FLEX_URL", help="For --register.")
    ] = None,
    token: Annotated[
        str | None, typer.Option("--token", metavar="TOKEN", envvar="EBIX_FLEX_TOKEN", help="For --register.")
    ] = None,
    max_bytes: Annotated[
        int, typer.Option(min=1, metavar="N", help="Limits a CIM file, and what an archive unpacks to.")
    ] = 2 * 10**9,
) -> None:
    """List the resources in files or in a register, and say what each lacks for a request."""
    from ebix_flex.resources import export as exports
    from ebix_flex.resources.entsoe import to_market_units
    from ebix_flex.xml.simple import Day

    if problem := zone_problem(zone):
        fail(problem)
    if bool(files) == register:
        fail("Give either files or --register.")
    if on and not register:
        fail("--on is for --register.")
    if output and output.suffix.lower() == ".xlsx":
        fail("Resources are not written as a workbook. Write a .csv file, which a spreadsheet opens.")
    if export is Export.rcmu:
        sender, receiver = _party("--sender", sender), _party("--receiver", receiver)
    table = table_options(sheet, encoding, decimal, unit, stamps, column, mappings)
    if files:
        found = read(files, table, loads=loads, power_unit=power_unit, time_zone=zone, max_bytes=max_bytes)
    elif url and token:
        with connect(url, token=token) as client:
            found = client.register.resources(on=_value("--on", on, Day))
    else:
        fail("--register needs --url and --token, or EBIX_FLEX_URL and EBIX_FLEX_TOKEN.")
    if export is Export.rcmu:
        lost: list[str] = []
        try:
            document = to_market_units(found, str(sender), str(receiver), table.tables, zone_of(zone), lost)
        except ValueError as error:
            _does_not_fit(error)
        _write_valid(document, output)
        notes(lost)
        return
    write_output(
        {Export.csv: exports.as_csv, Export.json: exports.as_json, Export.geojson: exports.as_geojson}[export](found),
        output,
    )
    _say_what_lacks(found, loads=loads or register)


def _say_what_lacks(found: Sequence["ResourceData"], *, loads: bool) -> None:
    if not found:
        notice(
            f"note: there are no resources in this.{'' if loads else ' A CIM model gives its loads only with --loads.'}"
        )
    groups: dict[tuple[str, ...], list[str]] = {}
    for resource in found:
        if lacking := tuple(resource.lacks()):
            groups.setdefault(lacking, []).append(quote(resource.id))
    for lacking, names in groups.items():
        verb = "lacks" if len(names) == 1 else "lack"
        notice(f"note: for a grid request, {listing(names, 'and')} {verb} {listing(lacking, 'and')}.")
    if groups:
        notice("note: give a table with the column id and those columns as a further file.")


def request(
    kind: Annotated[Kind, typer.Argument(metavar="grid|product|registration", help="What to ask for.")],
    files: Annotated[
        list[str] | None, typer.Argument(metavar="TABLE", help="A table, or whatever `resources` reads.")
    ] = None,
    provider: Annotated[str | None, _option("ID", "The sender.")] = None,
    qualifier: Annotated[str | None, _option("ID", "The recipient of a grid or product request.")] = None,
    administrator: Annotated[str | None, _option("ID", "The recipient of a registration.")] = None,
    output: OutputOption = None,
    template: Annotated[
        bool, typer.Option("--template", help="Write a blank table; a workbook with -o FILE.xlsx.")
    ] = False,
    pool: Annotated[str | None, _option("ID", "For resources that name none.")] = None,
    start: Annotated[
        str | None, _option("YYYY-MM-DD", "The first day: of the product, or of resources that name none.")
    ] = None,
    end: Annotated[
        str | None,
        _option("YYYY-MM-DD", "The first day after the end: of the product, or of resources that name none."),
    ] = None,
    direction: Annotated[
        Direction | None, typer.Option(help="The direction of the product, or of resources that name none.")
    ] = None,
    product: Annotated[str | None, _option("ID", "The product.", "Product")] = None,
    activation_time: Annotated[str | None, _option("PT5M", "By default, the slowest resource's.", "Product")] = None,
    min_capacity: Annotated[str | None, _option("'100 kW'", "By default, the smallest resource.", "Product")] = None,
    max_capacity: Annotated[str | None, _option("'1 MW'", "By default, the resources' sum.", "Product")] = None,
    min_duration: Annotated[str | None, _option("PT15M", "Of one activation.", "Product")] = None,
    max_duration: Annotated[str | None, _option("PT2H", "Of one activation.", "Product")] = None,
    loads: LoadsOption = False,
    power_unit: PowerUnitOption = None,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    unit: UnitOption = None,
    stamps: StampsOption = None,
    column: ColumnOption = None,
    mappings: MappingsOption = None,
) -> None:
    """Make a valid request from a table of resources. Each pool is one transaction, as is a resource without a pool."""
    from ebix_flex.documents.ebix.changes import change_request
    from ebix_flex.documents.ebix.records import Resource
    from ebix_flex.documents.ebix.values import Capacity, Identification
    from ebix_flex.resources import export, requests
    from ebix_flex.resources.data import NEEDED
    from ebix_flex.xml.simple import Day, TimeSpan

    if template:
        write_output(export.template(kind.value, workbook=bool(output and output.suffix.lower() == ".xlsx")), output)
        return
    if not files:
        fail("Give a table of resources. --template writes a blank one.")
    sender = _party("--provider", provider)
    recipient = (
        _party("--administrator", administrator) if kind is Kind.registration else _party("--qualifier", qualifier)
    )
    days: dict[str, date | None] = {"start_date": _value("--start", start, Day), "end_date": _value("--end", end, Day)}
    terms: dict[str, str | timedelta | Capacity | None] = {
        "product_id": _value("--product", product, Identification),
        "full_activation_time": _value("--activation-time", activation_time, TimeSpan),
        "minimum_flex_capacity": _value("--min-capacity", min_capacity, Capacity),
        "maximum_flex_capacity": _value("--max-capacity", max_capacity, Capacity),
        "minimum_duration": _value("--min-duration", min_duration, TimeSpan),
        "maximum_duration": _value("--max-duration", max_duration, TimeSpan),
    }
    if (kind is Kind.product) != any(value is not None for value in terms.values()) or (
        kind is Kind.product and not product
    ):
        fail(
            "A product request needs --product." if kind is Kind.product else "Those options are for a product request."
        )
    pools, way = (_value("--pool", pool, Identification),) if pool else (), direction and direction.value
    defaults: dict[str, Any] = {"pools": pools, "direction": way, **days}
    needed = [name for name in NEEDED[kind.value] if not defaults.get(name)]
    table = table_options(sheet, encoding, decimal, unit, stamps, column, mappings)
    found = read(files, table, needed=needed, loads=loads, power_unit=power_unit)
    found = requests.with_defaults(found, **defaults)
    document: Document
    if kind is Kind.grid:
        document = requests.grid_request(found, sender, recipient)
    elif kind is Kind.product:
        try:
            document = requests.product_request(
                found, sender, recipient, {**terms, **days, "regulation_direction": way}
            )
        except ValueError as error:
            _does_not_fit(error)
    else:
        document = change_request(
            requests.models_of(Resource, "registration", found), sender=sender, administrator=recipient
        )
    _write_valid(document, output)
    notes(requests.losses(kind.value, found))
    notice(f"A {document.kind} with {count(len(found), 'resource')}.")


def _does_not_fit(error: ValueError) -> NoReturn:
    from pydantic import ValidationError

    if isinstance(error, ValidationError):
        first = error.errors()[0]
        fail(f"{'.'.join(map(str, first['loc']))} does not fit: {first['msg'].removeprefix('Value error, ')}.")
    fail(str(error))


def _party(option: str, given: str | None) -> str:
    if given is None:
        fail(f"{option} is needed: the party's EIC or GLN.")
    if problem := party_id_problem(given):
        fail(f"{option}: {problem}")
    return given


def _value(option: str, given: str | None, kind: Any) -> Any:
    from pydantic import TypeAdapter, ValidationError

    try:
        return None if given is None else TypeAdapter(kind).validate_python(given)
    except ValidationError as error:
        fail(f"{option} {quote(given)}: {error.errors()[0]['msg'].removeprefix('Value error, ')}.")


def _write_valid(document: "Document", output: Path | None) -> None:
    from ebix_flex import InvalidDocument, to_xml, validate
    from ebix_flex.xml.parser import UNLIMITED

    data = to_xml(document)
    report = validate(data, limits=UNLIMITED)
    # The lines are of XML that the user has not seen.
    report = replace(report, source="the result", findings=tuple(replace(item, line=None) for item in report.findings))
    if not report.valid:
        raise InvalidDocument(report)
    if report.findings:
        show_report(report)
    write_output(data, output)
