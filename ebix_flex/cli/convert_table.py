"""The part of `convert` that makes a document of a table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo

from ebix_flex.cli.messages import fail
from ebix_flex.cli.table_options import tell
from ebix_flex.conversion import to_xml
from ebix_flex.documents.identifiers import party_id_problem
from ebix_flex.tables.csv_to_schedule import MAX_STEPS, TableSchedule
from ebix_flex.tables.layouts import read_series_table
from ebix_flex.tables.meter_csv import MeterData, is_meter_table, meter_data
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.summary import remarks_on
from ebix_flex.validation.findings import Finding


@dataclass
class FromTable:
    xml: bytes  # what is to be checked
    meters: MeterData | None = None
    line_of: Callable[[Finding], int | None] = lambda _: None

    def at_its_row(self, finding: Finding) -> Finding:
        return replace(finding, line=self.line_of(finding))


def from_table(
    data: bytes, options: TableOptions, given: Mapping[str, str], zone: tzinfo, *, is_whole: bool
) -> FromTable:
    """Without `is_whole`, the XML of meter data has only each series' first step."""
    for name, value in given.items():
        if problem := party_id_problem(value):
            fail(f"--{name}: {problem}")
    table = read_series_table(data, options)
    if not is_meter_table(table, has_domain="domain" in given):
        schedule = TableSchedule(table, given, zone)
        tell(remarks_on(table, "a schedule"))
        return FromTable(to_xml(schedule.document), line_of=schedule.line_of)
    if "domain" in given:
        fail("--domain: meter data has no domain.")
    meters = meter_data(table, given)
    if is_whole and sum(run.beyond - run.first for run in meters.runs) > MAX_STEPS:
        text = f"For JSON, --schemas or Schematron rules, meter data may have {MAX_STEPS:,} values. Split the table."
        raise table.refusal("table.unreadable", text)
    tell(remarks_on(table, "meter data"))
    return FromTable(meters.xml() if is_whole else meters.sample(), meters)
