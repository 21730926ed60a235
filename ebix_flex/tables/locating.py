"""Finding the table in a file: its sheet or its separator, and the row of its headings."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ebix_flex.tables.cells import Merged, Record, is_number
from ebix_flex.tables.csv_file import BrokenRow, CsvFile
from ebix_flex.tables.headings import NAME, TIMES, Heading, Vocabulary
from ebix_flex.tables.options import TableOptions, WrongOption
from ebix_flex.tables.table import IGNORE
from ebix_flex.tables.times import is_time_like
from ebix_flex.wording import did_you_mean, listing, quote

ROWS_BEFORE_HEADER = 60
_MOST_HEADINGS = 200  # that are looked at in each row, until the header is known
_FIGURES = re.compile(r"[-+]?[0-9][-+0-9.,:/ TZ]*")


class Header(NamedTuple):
    """Sorts from the least to the most convincing."""

    has_values: bool
    fields: int
    width: int
    place: int  # among the rows


class Locator:
    def __init__(self, vocabulary: Vocabulary, options: TableOptions, key: str | None) -> None:
        """`key` is the field that a table without times must have."""
        self.vocabulary, self._key = vocabulary, key
        self.chosen: dict[str, str] = {}  # from a heading to its field
        for given in options.columns:
            name, _, heading = given.partition("=")
            if (field := IGNORE if name.strip() == IGNORE else vocabulary.field(name)) is None:
                hint = did_you_mean(name, vocabulary.fields) or f" There are {listing(vocabulary.fields, 'and', 60)}."
                raise WrongOption(f"--column: {quote(name)} is no field of this kind of table.{hint}")
            self.chosen[spelling(heading)] = field

    def heading(self, text: str) -> Heading:
        if isinstance(text, Merged):
            return Heading("")
        found = Heading(text) if _FIGURES.fullmatch(text) else self.vocabulary.heading(text)
        field = self.chosen.get(spelling(text)) if self.chosen else None
        return replace(found, field=field, rank=NAME) if field else found

    def sheet(self, sheets: dict[str, list[Record]]) -> tuple[str, Header]:
        """The only one that holds such a table."""
        headers = {name: self.header(rows[:ROWS_BEFORE_HEADER]) for name, rows in sheets.items()}
        if (fitting := [quote(name) for name, header in headers.items() if header.has_values])[1:]:
            raise ValueError(f"The sheets {listing(fitting, 'and')} each hold such a table. Name one with --sheet.")
        if not headers:
            raise ValueError("The table is empty.")
        return max(headers.items(), key=lambda item: item[1][:3])

    def delimiter(self, file: CsvFile) -> tuple[str, Header]:
        headers = {mark: self.header(list(_readable(file.records(mark)))) for mark in file.delimiters()}
        return max(headers.items(), key=lambda item: (item[1].fields, item[1].width))

    def header(self, records: Sequence[Record]) -> Header:
        rows = [cells[:_MOST_HEADINGS] for _, cells in records]
        fields = [{self.heading(cell).field for cell in cells} - {None, "remark"} for cells in rows]
        widths = [sum(bool(cell) and not isinstance(cell, Merged) for cell in cells) for cells in rows]
        if self.vocabulary.is_timed and (at := self._above_times(rows, fields)) is not None:
            has_values = any(map(is_number, (cell for cells in rows[at + 1 :] for cell in cells)))
            return Header(has_values, len(fields[at]) + 1, widths[at], at)
        if not rows:
            return Header(False, -1, 0, 0)
        at = max(
            range(len(rows)),
            key=lambda at: (self._key in fields[at], len(fields[at]), 0 if fields[at] else widths[at] > 1, -at),
        )
        return Header(self._key in fields[at] and at < len(rows) - 1, len(fields[at]), widths[at], at)

    def _above_times(self, rows: list[list[str]], fields: list[set[str | None]]) -> int | None:
        """The first row of headings that two rows of values follow. A block of facts above the table has only one."""
        counts: dict[int, int] = {}
        current = None
        for at, cells in enumerate(rows):
            if current is not None and (cells == rows[current] or self.is_units(cells, rows[current])):
                continue
            if self._could_head(cells, fields[at]):
                counts[current := at] = 0
            elif current is not None and self._holds_values(cells, rows[current]):
                counts[current] += 1
                if counts[current] == 2:
                    return current
        if found := [at for at, count in counts.items() if count]:
            return found[-1]
        timed = (at for at, cells in enumerate(rows) if self._holds_values(cells, []) and any(map(is_number, cells)))
        return at - 1 if not counts and (at := next(timed, 0)) else None

    def _could_head(self, cells: list[str], fields: set[str | None]) -> bool:
        if not (times := [cell for cell in cells if is_time_like(cell)]):
            return not fields.isdisjoint(TIMES)
        clocks = {cell for cell in times if ":" in cell}
        is_named = len(clocks) >= 12 or (len(clocks) > 1 and bool(self.heading(cells[0]).field))
        return is_named and not any(map(is_number, cells))

    def _holds_values(self, cells: list[str], header: list[str]) -> bool:
        if self.vocabulary.is_label(next(filter(None, cells), "")) and not is_time_like("".join(cells[1:2])):
            return False
        if any(map(is_time_like, header)):
            return any(map(is_number, cells))
        below_times = (cell for cell, text in zip(cells, header, strict=False) if self.heading(text).field in TIMES)
        if any(cell[:1].isdigit() for cell in below_times):
            return True
        return any(map(is_time_like, cells)) and not self.vocabulary.is_label(next(filter(None, cells)))

    def is_units(self, cells: Sequence[str], header: Sequence[str]) -> bool:
        """Whether it is a row of units, zones or formats under the headings."""
        own = [cell for at, cell in enumerate(cells) if cell not in ("", "-", *header[at : at + 1])]
        if own and self.vocabulary.field(own[0]) == "unit" and not self.vocabulary.is_timed:
            own = own[1:]
        if not own or any(is_number(cell) or is_time_like(cell) for cell in own):
            return False
        stating = [cell for cell in own if self.vocabulary.is_statement(cell)]
        return bool(stating) and all(cell in stating or _is_other_unit(cell) for cell in own)


def _is_other_unit(cell: str) -> bool:
    return bool(re.fullmatch(r"[(\[].*[)\]]|°.?|m|s|h|min|deg(rees)?|text|[ymdhsjt:./ -]{5,}", cell, re.IGNORECASE))


def spelling(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().split())


def _readable(records: Iterable[Record]) -> Iterator[Record]:
    with suppress(BrokenRow):  # it is reported once the separator is known
        yield from islice(records, ROWS_BEFORE_HEADER)
