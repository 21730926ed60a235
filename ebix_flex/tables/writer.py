"""Writing CSV whose text never becomes a formula, and undoing that when it is read again."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
# Where the list separator is no comma, a spreadsheet starts a cell after each of these, whatever the quotation marks.
_BREAK = r"[;\t\r\n]"
_FORMULA_FOLLOWS = r"""(?=['" ]*[-=+@])"""
_UNGUARDED = re.compile(f"({_BREAK}){_FORMULA_FOLLOWS}")
_GUARDED = re.compile(f"({_BREAK})'{_FORMULA_FOLLOWS}")


def write_table(headings: Sequence[str], rows: Iterable[Iterable[str | Decimal | None]]) -> bytes:
    output = io.TextIOWrapper(data := io.BytesIO(), "utf-8", newline="")
    writer = csv.writer(output, lineterminator="\r\n")
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)
    output.flush()
    return data.getvalue()


def _cell(value: str | Decimal | None) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    text = (value or "").strip()
    if ";" in text or not text.isprintable():
        text = _UNGUARDED.sub(r"\1'", text)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) or _is_guarded(text) else text


def unguarded(cell: str) -> str:
    """Without the devices that keep a spreadsheet from taking text for a number or a formula."""
    cell = cell.strip().strip("\u200b\ufeff\x1a")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if "'" not in cell:
        return cell
    cell = _GUARDED.sub(r"\1", cell)
    return cell[1:] if _is_guarded(cell) else cell


def _is_guarded(cell: str) -> bool:
    text = cell.lstrip("'")
    return text != cell and (text.startswith(_FORMULA_STARTS) or text.isdigit())
