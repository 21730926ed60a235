"""Defects as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from ebix_flex.errors import Error
from ebix_flex.xml.lexical import format_datetime, format_minute

Severity = Literal["error", "warning", "note"]
Outcome = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True)
class Interval:
    """From `start` up to but not including `end`."""

    start: datetime
    end: datetime

    def __str__(self) -> str:
        return f"{format_minute(self.start)} to {format_minute(self.end)}"


@dataclass(frozen=True)
class SeriesName:
    id: str
    version: int | None


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One defect. `rule` is a stable key; the wording of `message` may improve between releases."""

    rule: str
    severity: Severity
    message: str
    line: int | None = None
    path: str | None = None
    reason_code: str | None = None
    series: SeriesName | None = None  # the time series that it is in
    interval: Interval | None = None  # the time that it concerns

    def __str__(self) -> str:
        return f"{f'line {self.line}: ' if self.line else ''}{self.message} [{self.rule}]"

    def as_dict(self) -> dict[str, Any]:
        names = ("rule", "severity", "message", "line", "path", "reason_code")
        series, interval = self.series, self.interval
        return {name: getattr(self, name) for name in names} | {
            "series": series and {"id": series.id, "version": series.version},
            "interval": interval and {"start": format_datetime(interval.start), "end": format_datetime(interval.end)},
        }


@dataclass(frozen=True, kw_only=True)
class Report:
    """The result of validating one document."""

    source: str | None
    kind: str | None
    valid: bool
    checks: Mapping[str, Outcome]
    findings: tuple[Finding, ...]
    truncated: bool = False  # there were more findings than the limit

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.severity == "error")

    def as_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "kind": self.kind,
            "valid": self.valid,
            "checks": dict(self.checks),
            "findings": [finding.as_dict() for finding in self.findings],
            "truncated": self.truncated,
        }


class InvalidDocument(Error):
    """The call needed a valid document. `report` says what is wrong with this one."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        findings = self.report.errors or self.report.findings
        more = f" (and {len(findings) - 1} more)" if findings[1:] else ""
        return f"{self.report.source or 'The document'} is invalid: {findings[0]}{more}"


def failure(*findings: Finding, kind: str | None = None, source: str | None = None) -> InvalidDocument:
    """For defects that are found outside the three checks, or that stop the first of them."""
    xml: Outcome = "failed" if findings[0].rule.startswith(("xml.", "json.", "table.")) else "passed"
    checks: dict[str, Outcome] = {"xml": xml, "schema": "skipped", "rules": "skipped"}
    return InvalidDocument(Report(source=source, kind=kind, valid=False, checks=checks, findings=findings))
