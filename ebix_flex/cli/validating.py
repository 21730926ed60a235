"""`validate` and `explain`."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from itertools import chain
from typing import Annotated

import typer

from ebix_flex.cli.common import (
    INVALID,
    WRONG_USE,
    MaxBytesOption,
    MaxDepthOption,
    SchemasOption,
    StrictOption,
    fail,
    load_schemas,
    wants_colour,
)
from ebix_flex.validation.batch import Job, Result, expand, run_all
from ebix_flex.validation.catalogue import RULES
from ebix_flex.validation.render import MACHINE_FORMATS, as_text
from ebix_flex.wording import count, did_you_mean, quote
from ebix_flex.xml.parser import Limits

_MANY_FILES = 10


class ReportFormat(StrEnum):
    text = "text"
    json = "json"
    junit = "junit"
    sarif = "sarif"


def validate(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Files, folders of .xml files, or - for standard input."),
    ],
    report_format: Annotated[ReportFormat, typer.Option("--format", help="How to report.")] = ReportFormat.text,
    schemas: SchemasOption = None,
    strict: StrictOption = False,
    max_bytes: MaxBytesOption = Limits.max_bytes,
    max_depth: MaxDepthOption = Limits.max_depth,
    max_findings: Annotated[
        int,
        typer.Option(min=1, envvar="EBIX_FLEX_MAX_FINDINGS", metavar="N", help="Report at most this many a document."),
    ] = Limits.max_findings,
) -> None:
    """Check documents: well-formedness, schema and rules."""
    job = Job(
        load_schemas(schemas),
        strict,
        Limits(max_bytes=max_bytes, max_depth=max_depth, max_findings=max_findings),
    )
    files, failures = expand(paths)
    colour, reports = wants_colour(sys.stdout), []
    for report, lines in chain(failures, _with_progress(run_all(job, files), len(files))):
        reports.append(report)
        if report_format is ReportFormat.text:
            print(as_text(report, lines, colour=colour))
    invalid = sum(not report.valid for report in reports)
    if report_format is not ReportFormat.text:
        print(MACHINE_FORMATS[report_format](reports))
    elif len(reports) > 1:
        print(f"\n{count(len(reports), 'document')}: {len(reports) - invalid} valid, {invalid} invalid.")
    if any(finding.rule == "file.unreadable" for report in reports for finding in report.findings):
        raise typer.Exit(WRONG_USE)
    raise typer.Exit(INVALID if invalid else 0)


def _with_progress(results: Iterator[Result], total: int) -> Iterator[Result]:
    if total < _MANY_FILES or not sys.stderr.isatty():
        yield from results
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # a redirected report must stay on standard output
    ) as progress:
        yield from progress.track(results, total, description="Validating")


def explain(
    rule: Annotated[str | None, typer.Argument(metavar="[RULE]", help="A rule key. All are listed without.")] = None,
) -> None:
    """Say what a rule means and how to satisfy it."""
    if rule is None:
        width = max(map(len, RULES))
        for entry in RULES.values():
            print(f"{entry.key:<{width}}  {entry.summary}")
        return
    found = RULES.get(rule.strip("[] ").lower())
    if found is None:
        fail(f"There is no rule {quote(rule)}.{did_you_mean(rule, RULES)} `ebix-flex explain` lists them.")
    code = f", ENTSO-E reason code {found.reason_code}" if found.reason_code else ""
    print(f"{found.key} ({found.severity}{code})\n\n{found.summary}\n{found.advice}")
