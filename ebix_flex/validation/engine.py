"""The three checks in order: well-formedness, schema, rules."""

import os

from lxml import etree

from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.defects import Collector
from ebix_flex.validation.findings import InvalidDocument, Outcome, Report, failure
from ebix_flex.validation.rules import defects
from ebix_flex.validation.schema_check import check_schema, extra_signatures
from ebix_flex.xml.parser import DEFAULT_LIMITS, Limits, Source, XmlError, parse_xml, read_source
from ebix_flex.xml.schemas import Schemas
from ebix_flex.xml.tree import local_name, set_signature_aside


def validate(
    data: Source, *, schemas: Schemas | None = None, strict: bool = False, limits: Limits = DEFAULT_LIMITS
) -> Report:
    """Checks a document, given as bytes or a path. With `strict`, a warning makes it invalid too.

    Defects are findings in the report. Only an unreadable path raises, with `OSError`.
    """
    try:
        root = read_tree(data, limits)
    except InvalidDocument as error:
        return error.report
    return check_tree(root, source=source_name(data), schemas=schemas, strict=strict, limits=limits)


def source_name(data: Source) -> str | None:
    return None if isinstance(data, bytes | bytearray | memoryview) else os.fspath(data)


def read_tree(data: Source, limits: Limits = DEFAULT_LIMITS, *, verbatim: bool = False) -> etree._Element:
    try:
        return parse_xml(read_source(data, limits), limits, verbatim=verbatim)
    except XmlError as error:
        raise failure(finding(error.rule, error.message, error.line), source=source_name(data)) from None


def check_tree(
    root: etree._Element,
    *,
    source: str | None = None,
    schemas: Schemas | None = None,
    strict: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    rules: bool = True,
) -> Report:
    """Sets the signature aside. A tree that fails its schema is changed further, so read it first."""
    found = Collector(limits.max_findings)
    set_signature_aside(root)
    found.extend(extra_signatures(root))
    schema = check_schema(root, schemas, found)
    if schema == "passed" and found.errors:
        schema = "failed"
    outcome: Outcome = "skipped"
    if rules and schema != "skipped" and not found.full:
        # The rules pass over what they cannot read, so they run even if the schema check failed.
        known = len(found.errors)
        found.extend(defect for defect in defects(root) if defect.element not in found.faulty_values)
        if len(found.errors) > known or (strict and found.warnings):
            outcome = "failed"
        elif schema == "passed":
            outcome = "passed"
    findings = found.findings()
    return Report(
        source=source,
        kind=local_name(root),
        valid=schema == "passed" and not found.errors and not (strict and found.warnings),
        checks={"xml": "passed", "schema": schema, "rules": outcome},
        findings=findings,
        truncated=found.truncated,
    )
