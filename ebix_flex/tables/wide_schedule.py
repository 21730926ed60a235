"""A schedule with a column per series, as schedulers keep it. It reads back as it is, and so serves as a template."""

import io
from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from decimal import Decimal

from ebix_flex.tables.series_columns import DOCUMENT_COLUMNS, INTERVAL_FIELDS, SERIES_COLUMNS
from ebix_flex.tables.times import instants
from ebix_flex.tables.writer import write_table
from ebix_flex.wording import listing, quote

Cell = str | Decimal | datetime | None

_MOST_COLUMNS, _MOST_ROWS = 16_384, 1_048_576  # of a sheet
_EXACT_DIGITS = 15


def wide_rows(
    headings: Sequence[str], rows: Iterator[list[str | Decimal | None]], zone: tzinfo
) -> tuple[list[list[Cell]], list[str]]:
    """From the rows of a schedule's table with a row per step. Also gives a sentence for what is left out."""
    first: dict[str, dict[str, str | Decimal | None]] = {}
    values: dict[tuple[str, str], dict[str, str | Decimal | None]] = {}
    for cells in rows:
        row = dict(zip(headings, cells, strict=True))
        fields = first.setdefault(name := str(row["series"]), row)
        fields["resolution"] = row["resolution"] if row["resolution"] == fields["resolution"] else None
        values.setdefault((str(row["start"]), str(row["end"])), {})[name] = row["quantity"]
    document = next(iter(first.values()), {})
    span = {
        "schedule_start": min((start for start, _ in values), default=""),
        "schedule_end": max((end for _, end in values), default=""),
    }
    table: list[list[Cell]] = [
        [name, str(document[name])]
        for name in (*DOCUMENT_COLUMNS, *INTERVAL_FIELDS)
        if document.get(name) not in (None, span.get(name))  # the span follows from the rows, which may be changed
    ]
    table.append(["zone", str(zone)])
    for name in ("series", *SERIES_COLUMNS, "resolution"):
        if any(fields.get(name) for fields in first.values()):
            table.append([name, None, *(str(fields.get(name) or "") for fields in first.values())])
    table.append(["start", "end", *("quantity" for _ in first)])
    table += [
        [_local(start, zone), _local(end, zone), *map(own.get, first)] for (start, end), own in sorted(values.items())
    ]
    kept = {"series", "start", "end", "quantity", "resolution", *DOCUMENT_COLUMNS, *INTERVAL_FIELDS, *SERIES_COLUMNS}
    lost = listing([quote(name) for name in headings if name not in kept], "and")
    return table, [f"A column per series has no place for {lost}."] if lost else []


def _local(text: str, zone: tzinfo) -> datetime | str:
    """With its offset only in the hour that repeats."""
    local = datetime.fromisoformat(text).astimezone(zone)
    return local.isoformat(" ") if instants(local.replace(tzinfo=None), zone)[1:] else local.replace(tzinfo=None)


def as_csv(rows: list[list[Cell]]) -> bytes:
    width = max(map(len, rows))
    first, *rest = (
        [cell.isoformat(" ").removesuffix(":00") if isinstance(cell, datetime) else cell for cell in row]
        + [None] * (width - len(row))
        for row in rows
    )
    return write_table([str(cell or "") for cell in first], rest)


def as_workbook(rows: list[list[Cell]]) -> bytes:
    """Raises ValueError if a sheet cannot hold it."""
    import xlsxwriter

    if len(rows) > _MOST_ROWS or (width := max(map(len, rows))) > _MOST_COLUMNS:
        raise ValueError(
            f"A sheet holds {_MOST_COLUMNS:,} columns and {_MOST_ROWS:,} rows, and this schedule needs more."
        )
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Schedule")
        label, text, moment = map(
            book.add_format, [{"bold": True}, {"num_format": "@"}, {"num_format": "yyyy-mm-dd hh:mm"}]
        )
        sheet.set_column(0, width - 1, 20)
        for line, row in enumerate(rows):
            for at, cell in enumerate(row):
                if isinstance(cell, datetime):
                    sheet.write_datetime(line, at, cell, moment)
                elif isinstance(cell, Decimal) and len(cell.as_tuple().digits) <= _EXACT_DIGITS:
                    sheet.write_number(line, at, cell)
                elif cell:
                    is_label = at == 0 and str(cell)[0].isalpha()
                    sheet.write_string(
                        line, at, cell if isinstance(cell, str) else f"{cell:f}", label if is_label else text
                    )
        sheet.freeze_panes(0, 2)
    return output.getvalue()
