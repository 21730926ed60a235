"""The sheets of an Excel workbook, as rows of text."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from ebix_flex.mapping.cells import Typed
from ebix_flex.xml.lexical import format_timedelta

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000  # a sheet is read as a full rectangle, so one stray far cell costs them all

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\b[^>]*?\br=["']([A-Z]+)([0-9]+)["'][^>]*(?<!/)>""")
_EXACT_DIGITS = 15


def sheets_of(data: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    """Each visible sheet's rows that hold anything, with their numbers. Raises ValueError."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        return {
            sheet.name: [
                (number, cells)
                for number, row in enumerate(book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False), 1)
                if any(cells := list(map(_text, row)))
            ]
            for sheet in book.sheets_metadata
            if (sheet.typ, sheet.visible) == shown
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise ValueError(f"The workbook cannot be read: {error}.") from None


def _check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError("This is an archive, but not an .xlsx workbook. Save the table as .xlsx or CSV.")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES:,} bytes.")
        for name in archive.namelist():
            letters, rows = b"", 0
            for match in _FILLED_CELL.finditer(archive.read(name) if name.startswith("xl/worksheets/") else b""):
                letters, rows = max(letters, match[1], key=lambda text: (len(text), text)), max(rows, int(match[2][:9]))
            if rows * sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) > MAX_CELLS:
                raise ValueError(f"A sheet reaches to {letters.decode()}{rows}: more than {MAX_CELLS:,} cells.")


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # As Excel shows it, so that an ID which it has rounded is noticed.
        is_rounded = abs(value) >= 10**_EXACT_DIGITS
        return f"{value:.5E}" if is_rounded else Typed(format(Decimal(f"{value:.{_EXACT_DIGITS}g}"), "f"))
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return format_timedelta(value) if isinstance(value, timedelta) else str(value).strip()
