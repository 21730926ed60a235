"""Running the commands on a table, and reading what they made of it."""

import csv
import io
from datetime import datetime
from decimal import Decimal

import openpyxl

from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE as BRP
from ebix_flex.conformance.examples import GRID, SYSTEM_OPERATOR, TRADER
from tests.support import call

METER = ("--sender", SYSTEM_OPERATOR, "--receiver", TRADER)
SCHEDULE = ("--sender", BRP, "--receiver", SYSTEM_OPERATOR, "--domain", GRID)
PARTIES = ("--set", f"in_party={TRADER}", "--set", f"out_party={BRP}")
BERLIN = ("--zone", "Europe/Berlin")


def run(command, data, *options):
    return call("ebix-flex", command, "-", *options, stdin=data.encode() if isinstance(data, str) else data)


def convert(data, *options):
    return run("convert", data, "--to", "csv", *options)


def rows_of(result):
    assert result.returncode == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


def steps_of(result):
    """Like '23:00-23:15 1.5', in UTC, with the day of the first start before them."""
    rows = rows_of(result)
    values = [row.get("kwh", row.get("quantity")) for row in rows]
    texts = [f"{Decimal(value).normalize():f}" if value else "none" for value in values]
    marks = [" estimated" * (row.get("quality") == "estimated") for row in rows]
    spans = [f"{row['start'][11:16]}-{row['end'][11:16]}" for row in rows]
    return f"{rows[0]['start'][:10]} " + ", ".join(map("{} {}{}".format, spans, texts, marks))


def warnings_of(result):
    return [line for line in result.stderr.splitlines() if line.startswith("warning: ")]


def sheet(rows, formats=None, merge=()):
    """`formats` gives a number format for the numbers and times of a column, by its letter."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for letter, code in (formats or {}).items():
        for cell in book.active[letter]:
            if isinstance(cell.value, int | float | datetime):
                cell.number_format = code
    for cells in merge:
        book.active.merge_cells(cells)
    book.save(output := io.BytesIO())
    return output.getvalue()
