"""The one reader for tables as people save them, and the writer whose text never becomes a formula."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import TypeVar

from ebix_flex.mapping.cells import Ambiguous, DayOrder, NumberStyle
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding, InvalidDocument, failure
from ebix_flex.wording import closest, listing, quote
from ebix_flex.xml.parser import DEFAULT_LIMITS, marked_encoding

T = TypeVar("T")

_DELIMITERS = ",;\t|"
_ROWS_BEFORE_HEADER = 30
_UNIT = re.compile(r"(.*?)(?:\s*[(\[]\s*([^)\]]*?)\s*[)\]]|[ _/]+(?:in )?([km]wh?|wh?|gwh?))", re.IGNORECASE)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True)
class Row:
    line: int
    cells: Mapping[str, str]  # by column name; none is empty


class Table:
    """Rows by column name. Reading a cell notes its problem and carries on, so that all are reported at once."""

    def __init__(self, headings: Mapping[str, str], units: Mapping[str, str], line: int, delimiter: str) -> None:
        self.headings, self.units, self.header_line, self.delimiter = headings, units, line, delimiter
        self.rows: list[Row] = []
        self.ignored: list[str] = []  # headings that name no column
        self.problems: list[Finding] = []

    def column(self, *names: str) -> list[str]:
        return [row.cells[name] for name in names for row in self.rows if name in row.cells]

    def number_style(self, *names: str) -> NumberStyle:
        return NumberStyle.of(self.column(*names), self.delimiter)

    def day_order(self, *names: str) -> DayOrder:
        return DayOrder.of(self.column(*names))

    def read(self, row: Row, name: str, parse: Callable[[str], T], *, required: bool = False) -> T | None:
        if name not in row.cells:
            if required:
                self.complain(row, name, "It is empty.")
            return None
        try:
            return parse(row.cells[name])
        except ValueError as error:
            self.complain(row, name, f"{quote(row.cells[name])} {error}", ambiguous=isinstance(error, Ambiguous))
            return None

    def complain(self, row: Row, name: str | None, problem: str, *, ambiguous: bool = False) -> None:
        if len(self.problems) <= DEFAULT_LIMITS.max_findings:
            column = f", column {quote(self.headings.get(name, name))}" if name else ""
            rule = "table.ambiguous" if ambiguous else "table.value"
            self.problems.append(finding(rule, f"Row {row.line}{column}: {problem}", row.line))

    def raise_problems(self) -> None:
        if self.problems:
            raise failure(*sorted(self.problems, key=lambda item: item.line or 0))


def folded(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading).casefold()


def read_table(data: bytes, columns: Mapping[str, Collection[str]], required: Collection[str]) -> Table:
    """`columns` gives each column's other names. Raises `InvalidDocument` if no row has the required ones."""
    names = {folded(alias): name for name, aliases in columns.items() for alias in (*aliases, name)}
    text = _decode(data)
    hint = re.match(r'"?sep=(.)"?[,;]*\r?\n', text)  # Excel's own marker
    candidates = [
        (sum(_identify(cell, names) is not None for cell in cells), -line, delimiter, cells)
        for delimiter in (hint[1] if hint else _DELIMITERS)
        for line, cells in islice(_records(text, delimiter, strict=False), _ROWS_BEFORE_HEADER)
    ]
    if not candidates:
        raise _unreadable("The table is empty.")
    _, line, delimiter, headings = max(candidates, key=lambda candidate: candidate[:2])
    table, positions = _header(headings, -line, delimiter, names, required)
    for line, cells in _records(text, delimiter, strict=True):
        if line <= table.header_line or cells == headings:
            continue
        row = Row(line, {name: cells[at] for at, name in positions.items() if at < len(cells) and cells[at]})
        if any(cells[len(headings) :]) or any(
            cell and not heading for cell, heading in zip(cells, headings, strict=False)
        ):
            table.complain(row, None, f"It has a value under no heading. Is there a {quote(delimiter)} inside a value?")
        else:
            table.rows.append(row)
    return table


def _identify(heading: str, names: Mapping[str, str]) -> tuple[str, str] | None:
    """The column's name, and the unit in its heading."""
    if len(heading) > 200:
        return None
    match = _UNIT.fullmatch(heading)
    if match and folded(match[1]) in names:
        return names[folded(match[1])], match[2] or match[3] or ""
    return (names[folded(heading)], "") if folded(heading) in names else None


def _header(
    cells: Sequence[str], line: int, delimiter: str, names: Mapping[str, str], required: Collection[str]
) -> tuple[Table, dict[int, str]]:
    positions: dict[int, str] = {}
    headings: dict[str, str] = {}
    units, ignored, problems = {}, [], []
    for at, cell in enumerate(cells):
        if (known := _identify(cell, names)) is None:
            ignored += [cell] if cell else []
        elif known[0] in headings:
            problems.append(
                f"Both {quote(headings[known[0]])} and {quote(cell)} are the column {known[0]}. Remove one."
            )
        else:
            positions[at], headings[known[0]], units[known[0]] = known[0], cell, known[1]
    for name in required:
        if name not in headings:
            near = closest(name, ignored)
            found = (
                f"Is it {quote(near)}?"
                if near
                else f"The headings are {listing([quote(c, 30) for c in cells if c], 'and')}."
            )
            problems.append(f"The column {name} is missing. {found}")
    if problems:
        raise failure(*(finding("table.column", problem, line) for problem in problems))
    table = Table(headings, units, line, delimiter)
    table.ignored = ignored
    return table, positions


def _decode(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise _unreadable("This is a workbook or an archive. Save the sheet as CSV.")
    encoding = marked_encoding(data)
    if encoding is None and b"\x00" in data[:200]:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            return data.decode(attempt).removesuffix("\x1a")
        except UnicodeDecodeError:
            continue
    raise _unreadable("The file is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.")


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with the line on which it starts."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if any(cells := [_plain(cell) for cell in record]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise _unreadable(f"Row {line} cannot be read: {error}. Is a quotation mark left open?", line) from None


def _plain(cell: str) -> str:
    """Without the devices that keep a spreadsheet from taking text for a number or a formula."""
    cell = cell.strip().strip("\u200b\ufeff")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if _is_guarded(cell) else cell


def _is_guarded(cell: str) -> bool:
    text = cell.lstrip("'")
    return text != cell and (text.startswith(_FORMULA_STARTS) or text.isdigit())


def _unreadable(message: str, line: int | None = None) -> InvalidDocument:
    return failure(finding("table.unreadable", message, line))


def write_table(headings: Sequence[str], rows: Iterable[Iterable[str | Decimal | None]]) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\r\n")
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)
    return output.getvalue().encode()


def _cell(value: str | Decimal | None) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    text = (value or "").strip()
    return f"'{text}" if text.startswith(_FORMULA_STARTS) or _is_guarded(text) else text
