"""The sheets of an Excel workbook, as rows of text. Only cells that hold something cost time or memory."""

import io
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache

from lxml import etree

from ebix_flex.tables.cells import UNCALCULATED, Merged, Record
from ebix_flex.tables.number_formats import BUILT_IN, renderer
from ebix_flex.tables.writer import unguarded
from ebix_flex.wording import listing, quote
from ebix_flex.xml.parser import DEFAULT_LIMITS, Limits, XmlError, parse_xml
from ebix_flex.xml.streaming import stream_children

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000  # a row counts up to its last value

_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
_RANGE = re.compile("([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})")


def sheets_of(data: bytes, wanted: str | None) -> dict[str, list[Record]]:
    """The wanted sheet, or each visible one: its rows that hold anything, with their numbers. Raises ValueError."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check(archive)
            book = _Workbook(archive)
            names = [name for name in book.parts if name.casefold() == wanted.casefold()] if wanted else book.visible
            if wanted and not names:
                others = listing([quote(name) for name in book.visible], "and")
                raise ValueError(f"There is no sheet {quote(wanted)}, only {others}.")
            return {name: book.rows(name) for name in names}
    except XmlError as error:
        raise ValueError(f"The workbook cannot be read. {error.message}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, RuntimeError):
        raise ValueError("The workbook cannot be read, because it is damaged. Open it and save it again.") from None


def is_deflated(archive: zipfile.ZipFile) -> bool:
    """With other methods, zipfile unpacks without regard to the declared size."""
    return all(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist())


def _check(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise ValueError("This is an archive, but not an .xlsx workbook. Save the table as .xlsx or CSV.")
    if not is_deflated(archive):
        raise ValueError("The workbook is packed in an unusual way. Open it and save it again.")
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES:,} bytes.")


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._cells = archive, 0
        book, links = self._tree("xl/workbook.xml"), {}
        for link in self._tree("xl/_rels/workbook.xml.rels"):
            path = posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            links[link.get("Id")] = link.get("Type", "").rpartition("/")[2], path
        self.parts: dict[str, str] = {}
        self.visible: list[str] = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, path = links[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
            if kind == "worksheet":
                self.parts[name := sheet.get("name", "")] = path
                self.visible += [name] if sheet.get("state", "visible") == "visible" else []
        shared = {kind: path for kind, path in links.values() if path in archive.NameToInfo}
        self._strings: list[str] = []
        if "sharedStrings" in shared:
            self._strings = list(map(_text, self._children(shared["sharedStrings"], "sst", lambda _: None)))
        is_1904 = any(item.get("date1904") in ("1", "true") for item in book.iterfind("{*}workbookPr"))
        epoch = datetime.fromisoformat("1904-01-01" if is_1904 else "1899-12-30")
        codes = self._format_codes(shared["styles"]) if "styles" in shared else {}
        self._renderer = lru_cache(maxsize=None)(lambda style: renderer(codes.get(style, ""), epoch))

    def _tree(self, path: str) -> etree._Element:
        with self._archive.open(path) as part:
            return parse_xml(part.read(DEFAULT_LIMITS.max_bytes + 1), DEFAULT_LIMITS)

    def _children(self, path: str, root: str, unfinished: Callable[[etree._Element], None]) -> Iterator[etree._Element]:
        with self._archive.open(path) as part:
            yield from stream_children(part, f"{{*}}{root}", Limits(max_bytes=MAX_UNPACKED_BYTES), unfinished)

    def _format_codes(self, path: str) -> dict[str, str]:
        """By the number of the style."""
        styles = self._tree(path)
        codes = {str(number): code for number, code in BUILT_IN.items()}
        codes |= {item.get("numFmtId", ""): item.get("formatCode", "") for item in styles.iterfind("{*}numFmts/*")}
        return {str(at): codes.get(xf.get("numFmtId", ""), "") for at, xf in enumerate(styles.iterfind("{*}cellXfs/*"))}

    def rows(self, name: str) -> list[Record]:
        rows: list[Record] = []
        merges: list[str] = []
        line = 0

        def take(parent: etree._Element, end: int | None = -1) -> None:
            nonlocal line
            for item in parent[:end]:
                if parent.tag.endswith("}mergeCells"):  # type: ignore[arg-type, union-attr]
                    merges.append(item.get("ref", ""))
                elif parent.tag.endswith("}sheetData"):  # type: ignore[arg-type, union-attr]
                    line = int(item.get("r") or line + 1)
                    if cells := self._row(item):
                        rows.append((line, cells))
                        self._spend(len(cells), name)
            del parent[:end]

        try:
            for child in self._children(self.parts[name], "worksheet", take):
                take(child, None)
        except ValueError as error:
            if self._cells > MAX_CELLS:
                raise
            raise ValueError(f"The sheet {quote(name)} is damaged near row {line}. Open and save it again.") from error
        self._fill_merged(rows, merges, name)
        return rows

    def _spend(self, cells: int, sheet: str) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise ValueError(f"With the sheet {quote(sheet)}, the workbook has more than {MAX_CELLS:,} cells.")

    def _row(self, row: etree._Element) -> list[str]:
        cells: list[str] = []
        at = -1
        for cell in row:
            at = _column(place.rstrip("0123456789")) if (place := cell.get("r")) else at + 1
            if len(cell) and (text := self._value(cell)):
                _put(cells, at, text)
        return cells

    def _value(self, cell: etree._Element) -> str:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return _text(cell[-1])
        last = cell[-1]
        stored = last.text if last.tag[-2:] == "}v" else cell.findtext("{*}v")  # type: ignore[index]
        if not stored:
            return UNCALCULATED if kind != "str" and cell.find("{*}f") is not None else ""
        if kind == "n":
            return self._renderer(cell.get("s", "0"))(stored)
        if kind == "s":
            return self._strings[int(stored)]
        return str(stored == "1").lower() if kind == "b" else unguarded(stored)

    def _fill_merged(self, rows: list[Record], merges: list[str], sheet: str) -> None:
        """A merged cell shows its value in each of its rows. In its other columns, the value is marked."""
        lines = [line for line, _ in rows]
        for match in filter(None, map(_RANGE.fullmatch, merges)):
            left, right = _column(match[1]), _column(match[3])
            first, beyond = bisect_left(lines, int(match[2])), bisect_right(lines, int(match[4]))
            if first < beyond and lines[first] == int(match[2]) and (text := "".join(rows[first][1][left : left + 1])):
                self._spend((beyond - first) * (max(left, right) + 1), sheet)
                for _, cells in rows[first + 1 : beyond]:
                    _put(cells, left, rows[first][1][left])
                for at in range(left + 1, right + 1):
                    _put(rows[first][1], at, Merged(text))


def _put(cells: list[str], at: int, text: str) -> None:
    if at < len(cells):
        cells[at] = text
    else:
        cells += [""] * (at - len(cells))
        cells.append(text)


def _text(item: etree._Element) -> str:
    """Of all its runs, without the phonetic ones."""
    text = "".join(part.text or "" for part in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")))
    return unguarded(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    """From 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return int(sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1]))) - 1
