"""`convert` and `ack`."""

from dataclasses import replace
from enum import StrEnum
from typing import Annotated

import typer

from ebix_flex.cli.common import (
    INVALID,
    FileArgument,
    MaxBytesOption,
    MaxDepthOption,
    OutputOption,
    SchemasOption,
    StrictOption,
    load_schemas,
    notice,
    reading,
    show_report,
    write_output,
)
from ebix_flex.validation.engine import check_tree, read_tree
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.xml.parser import Limits, decode
from ebix_flex.xml.tree import enveloped_signature


class Target(StrEnum):
    xml = "xml"
    json = "json"


def convert(
    file: FileArgument,
    to: Annotated[Target, typer.Option(help="The form to write.")],
    output: OutputOption = None,
    rules: Annotated[bool, typer.Option(help="Without rules, a document need only be valid under its schema.")] = True,
    schemas: SchemasOption = None,
    max_bytes: MaxBytesOption = Limits.max_bytes,
    max_depth: MaxDepthOption = Limits.max_depth,
) -> None:
    """Convert a document between XML and JSON."""
    from ebix_flex.conversion import bind, from_json, to_json, to_xml

    limits, packages = Limits(max_bytes=max_bytes, max_depth=max_depth), load_schemas(schemas)
    with reading(file, limits) as data:
        is_json = decode(data[:200]).lstrip().startswith(("{", "["))
        xml = to_xml(from_json(data)) if is_json else data
        root = read_tree(xml, limits)
        if enveloped_signature(root) is not None:
            notice("note: the signature is left out, since it would not hold after conversion.")
        report = check_tree(root, schemas=packages, limits=limits, rules=rules)
        if is_json:  # those lines are of XML that the user never saw
            report = replace(report, findings=tuple(replace(finding, line=None) for finding in report.findings))
        if not report.valid:
            if report.checks["schema"] == "passed":
                notice("note: --no-rules converts a document that only breaks rules.")
            raise InvalidDocument(report)
        document = bind(root)
        write_output(to_xml(document) if to is Target.xml else f"{to_json(document)}\n".encode(), output)
    if report.findings:
        show_report(replace(report, source=file), data)


def ack(
    file: FileArgument,
    output: OutputOption = None,
    schemas: SchemasOption = None,
    strict: StrictOption = False,
    max_bytes: MaxBytesOption = Limits.max_bytes,
    max_depth: MaxDepthOption = Limits.max_depth,
) -> None:
    """Write the acknowledgement that a receiver would send. The exit status is 1 if it rejects."""
    from ebix_flex.acknowledging import acknowledge
    from ebix_flex.conversion import to_xml

    limits = Limits(max_bytes=max_bytes, max_depth=max_depth)
    with reading(file, limits) as data:
        acknowledgement = acknowledge(data, schemas=load_schemas(schemas), strict=strict, limits=limits)
    write_output(to_xml(acknowledgement), output)
    raise typer.Exit(0 if acknowledgement.accepted else INVALID)
