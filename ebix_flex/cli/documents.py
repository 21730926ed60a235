"""`convert` and `ack`."""

import sys
from dataclasses import replace
from datetime import tzinfo
from enum import StrEnum
from typing import Annotated

import typer
from lxml import etree

from ebix_flex.cli.common import (
    FileArgument,
    MaxBytesOption,
    MaxDepthOption,
    OutputOption,
    ProfileOption,
    SchemasOption,
    StrictOption,
    reading,
    write_output,
)
from ebix_flex.cli.messages import (
    AT_HELP,
    INVALID,
    ZONE_HELP,
    fail,
    load_profile,
    load_schemas,
    notice,
    read_clock,
    show_report,
)
from ebix_flex.cli.table_options import (
    ColumnOption,
    DecimalOption,
    EncodingOption,
    MappingsOption,
    SheetOption,
    StampsOption,
    UnitOption,
    table_options,
)
from ebix_flex.documents.formats import BY_TAG, METERING, is_legacy
from ebix_flex.validation.engine import check_tree, read_tree
from ebix_flex.validation.findings import Finding, InvalidDocument
from ebix_flex.wording import listing, quote
from ebix_flex.xml.parser import Limits, decode
from ebix_flex.xml.tree import CIM_ROOT, enveloped_signature, local_name, qualified


class Target(StrEnum):
    xml = "xml"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


def convert(
    file: FileArgument,
    to: Annotated[
        Target, typer.Option(help="The form to write. CSV has a row per time step, and xlsx a column per series.")
    ],
    output: OutputOption = None,
    schema_version: Annotated[
        str | None, typer.Option(metavar="VERSION", help="Write another version of the document, such as 5:0.")
    ] = None,
    sender: Annotated[str | None, typer.Option(metavar="ID", help="For a schedule or meter data from CSV.")] = None,
    receiver: Annotated[str | None, typer.Option(metavar="ID", help="For a schedule or meter data from CSV.")] = None,
    domain: Annotated[
        str | None, typer.Option(metavar="EIC", help="For a schedule from CSV, or a legacy one without a Domain.")
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="TZ", help="The market's time zone, and that of CSV times without an offset.")
    ] = None,
    blocks: Annotated[
        bool, typer.Option("--blocks", help="In CSV, a row for each block of an A03 curve instead of each step.")
    ] = False,
    wide: Annotated[bool, typer.Option("--wide", help="In a schedule's CSV, a column for each series.")] = False,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="FIELD=VALUE", help="A field that a table lacks, such as in_party. May be repeated."
        ),
    ] = None,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    unit: UnitOption = None,
    stamps: StampsOption = None,
    column: ColumnOption = None,
    mappings: MappingsOption = None,
    rules: Annotated[bool, typer.Option(help="Without rules, a document need only be valid under its schema.")] = True,
    schemas: SchemasOption = None,
    profile: ProfileOption = None,
    max_bytes: MaxBytesOption = Limits.max_bytes,
    max_depth: MaxDepthOption = Limits.max_depth,
) -> None:
    """Convert a document between XML, JSON and tables, or to another version. A legacy ESS schedule becomes CIM."""
    from ebix_flex.conversion import from_json, package_json, to_xml

    if schema_version and to in (Target.csv, Target.xlsx):
        fail("--schema-version is for XML and JSON; CSV is the same in every version.")
    if (blocks or wide) and to not in (Target.csv, Target.xlsx):
        fail(f"{'--blocks' if blocks else '--wide'} is for CSV.")
    if to is Target.xlsx and output is None and sys.stdout.isatty():
        fail("A workbook needs a file. Name it with -o FILE.xlsx.")
    wide = wide or to is Target.xlsx
    limits, packages, market = (
        Limits(max_bytes=max_bytes, max_depth=max_depth),
        load_schemas(schemas),
        load_profile(profile, zone),
    )
    given = {name: value for name, value in (("sender", sender), ("receiver", receiver), ("domain", domain)) if value}
    with reading(file, limits) as data:
        form, table = _form_of(file, data), None
        if form is Target.csv:
            from ebix_flex.cli.convert_table import from_table

            options = table_options(
                sheet,
                encoding,
                decimal,
                unit,
                stamps,
                column,
                mappings,
                zone=market.zone if zone else None,
                values=values,
            )
            # A user's own schema or rules may ask something of any step.
            has_own_rules = packages or (market.rulebook and market.rulebook.schematrons)
            is_whole = bool(has_own_rules or schema_version or to is Target.json)
            table = from_table(data, options, given, market.zone, is_whole=is_whole)
            xml = table.xml
        elif encoding or decimal or unit or stamps or column or values:
            fail("--encoding, --decimal, --unit, --stamps, --column and --set are for reading a table.")
        else:
            xml = to_xml(from_json(data)) if form is Target.json else data
        # The size limit is for what the user gave, not for the XML that we made of it.
        root = read_tree(xml, replace(limits, max_bytes=max(limits.max_bytes, len(xml))))
        if form is not Target.csv and (unused := set(given) - ({"domain"} if is_legacy(root.tag) else set())):
            fail(f"{listing([f'--{name}' for name in sorted(unused)], 'and')}: this document has its own header.")
        if enveloped_signature(root) is not None:
            notice("note: the signature is left out, since it would not hold after conversion.")
        report = check_tree(root, schemas=packages, profile=market, limits=limits, rules=rules)
        if form is not Target.xml:
            findings = map(_without_line, report.findings)
            report = replace(report, findings=tuple(map(table.at_its_row, findings) if table else findings))
        if not report.valid:
            if report.checks["schema"] == "passed":
                notice("note: --no-rules converts a document that only breaks rules.")
            raise InvalidDocument(report)
        if is_legacy(root.tag):
            root = _from_legacy(root, domain)
        if wide:
            converted = _to_wide(root, market.zone, blocks, is_workbook=to is Target.xlsx)
        elif table and to is Target.xml and not schema_version:
            converted = table.meters.xml() if table.meters else table.xml
        elif table and table.meters and to is Target.csv:
            converted = table.meters.csv()
        elif to is Target.csv:
            converted = _to_csv(root, market.zone, blocks)
        elif to is Target.json and packages and root.tag not in BY_TAG and root.tag != CIM_ROOT and not schema_version:
            converted = f"{package_json(root, packages)}\n".encode()
            notice("note: only a schema package knows this document, so its JSON cannot be converted back to XML.")
        else:
            converted = _to_model(root, to, schema_version)
        write_output(converted, output)
    if report.findings:
        show_report(replace(report, source=file), data)


def _without_line(finding: Finding) -> Finding:
    """The line is of XML that the user never saw; the series and the time lead to the row."""
    if finding.series is None:
        return replace(finding, line=None)
    where = f"Series {quote(finding.series.id)}{f', {finding.interval}' if finding.interval else ''}"
    message = finding.message.removeprefix(f"Series {quote(finding.series.id)}: ")
    return replace(finding, line=None, path=None, message=f"{where}: {message}")


def _form_of(file: str, data: bytes) -> Target:
    start = decode(data[:4096]).lstrip()
    is_json = start.startswith(("{", "[", "//", "/*")) or (file.lower().endswith(".json") and not start.startswith("<"))
    if is_json and not file.lower().endswith(".csv"):
        return Target.json
    return Target.xml if start.startswith("<") or not start or file.lower().endswith(".xml") else Target.csv


def _from_legacy(root: etree._Element, domain: str | None) -> etree._Element:
    from ebix_flex.documents.entsoe.legacy import as_cim, set_domain
    from ebix_flex.documents.identifiers import eic_problem

    if domain and (problem := eic_problem(domain)):
        fail(f"--domain: {problem}")
    cim, _ = as_cim(root)
    chosen = set_domain(cim, domain)
    if domain and not chosen:
        fail("--domain: this schedule has its own Domain.")
    if chosen and not domain:
        notice(f"note: the schedule has no Domain, so it gets {chosen}, the area that all its series touch.")
    if cim.find("{*}domain.mRID") is None:
        fail("The schedule has no Domain, and its series have no one area in common. Name it with --domain.")
    return cim


def _to_csv(root: etree._Element, zone: tzinfo, blocks: bool) -> bytes:
    from ebix_flex.tables.series_to_csv import series_csv

    if root.tag == qualified(METERING, "NotifyMeterData"):
        return _meter_csv(root)
    table, notes = series_csv(root, zone, fill=not blocks)
    for note in notes:
        notice(f"note: {note}")
    return table


def _to_wide(root: etree._Element, zone: tzinfo, blocks: bool, *, is_workbook: bool) -> bytes:
    from ebix_flex.tables.series_to_csv import series_rows
    from ebix_flex.tables.wide_schedule import as_csv, as_workbook, wide_rows

    if local_name(root) != "Schedule_MarketDocument":
        fail(f"Only a schedule is written with a column per series. For a {local_name(root)}, use --to csv.")
    headings, rows, notes = series_rows(root, zone, fill=not blocks)
    table, lost = wide_rows(headings, rows, zone)
    for note in (*notes, *lost):
        notice(f"note: {note}")
    try:
        return as_workbook(table) if is_workbook else as_csv(table)
    except ValueError as error:
        fail(str(error))


def _meter_csv(root: etree._Element) -> bytes:
    from ebix_flex.conversion import bind
    from ebix_flex.documents.ebix.metering import NotifyMeterData
    from ebix_flex.tables.meter_csv import meter_csv

    document = bind(root)
    assert isinstance(document, NotifyMeterData)
    try:
        return meter_csv(document)
    except OverflowError:
        fail("A position lies beyond the year 9999.")


def _to_model(root: etree._Element, to: Target, version: str | None) -> bytes:
    from ebix_flex.conversion import bind, format_of, to_json, to_xml

    document = bind(root)
    try:
        target = format_of(document, version)
    except ValueError as error:
        fail(str(error))
    xml = to_xml(document, version=target.version)  # refuses to lose anything
    if to is Target.xml:
        return xml
    if version and "schema_version" in type(document).model_fields:
        document = document.model_copy(update={"schema_version": target.version})
    return f"{to_json(document)}\n".encode()


def ack(
    file: FileArgument,
    output: OutputOption = None,
    schemas: SchemasOption = None,
    profile: ProfileOption = None,
    at: Annotated[str | None, typer.Option(metavar="INSTANT|created", help=AT_HELP)] = None,
    zone: Annotated[str | None, typer.Option(metavar="TZ", help=ZONE_HELP)] = None,
    strict: StrictOption = False,
    max_bytes: MaxBytesOption = Limits.max_bytes,
    max_depth: MaxDepthOption = Limits.max_depth,
) -> None:
    """Write the acknowledgement that a receiver would send. The exit status is 1 if it rejects."""
    from ebix_flex.conversion import to_xml
    from ebix_flex.validation.acknowledgement import acknowledge

    limits = Limits(max_bytes=max_bytes, max_depth=max_depth)
    market, clock = load_profile(profile, zone), read_clock(at, zone)
    with reading(file, limits) as data:
        acknowledgement = acknowledge(
            data, schemas=load_schemas(schemas), profile=market, strict=strict, limits=limits, at=clock
        )
    write_output(to_xml(acknowledgement), output)
    raise typer.Exit(0 if acknowledgement.accepted else INVALID)
