"""One meter's history from a table, for a baseline."""

from dataclasses import replace

from ebix_flex.settlement.series import EnergySeries
from ebix_flex.tables.headings import FALLBACK
from ebix_flex.tables.layouts import read_series_table
from ebix_flex.tables.meters import read_meters
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.summary import remarks_on
from ebix_flex.tables.table import Remark
from ebix_flex.wording import listing, quote


def read_meter(data: bytes, options: TableOptions) -> tuple[EnergySeries, list[Remark]]:
    table = read_series_table(data, options)
    for column in table.candidates("quality"):  # nothing is sent on, so an unknown word only needs a warning
        column.heading, column.is_chosen = replace(column.heading, rank=FALLBACK), True
    meters, _ = read_meters(table)
    if len(columns := list(dict.fromkeys(meter.column for meter in meters))) > 1:
        names = listing([column.name() for column in columns], "and")
        raise table.refusal(
            "table.column", f"A baseline is for one meter, but there are {names}. Choose one with --column kwh=HEADING."
        )
    if len(points := list(dict.fromkeys(meter.point for meter in meters if meter.point))) > 1:
        names = listing([quote(point) for point in points], "and", 3)
        raise table.refusal("table.value", f"A baseline is for one meter, but the rows name {names}. Keep one.")
    try:  # several meters of one point may follow each other
        series = EnergySeries.from_steps(
            step for meter in meters for step in zip(meter.starts, meter.ends, meter.kwh, strict=True)
        )
    except ValueError as error:
        raise table.refusal("table.value", str(error)) from None
    return series, remarks_on(table, "meter data")
