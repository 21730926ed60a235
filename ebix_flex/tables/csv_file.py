"""A CSV file as rows of text. Raises ValueError for one that cannot be read."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from ebix_flex.tables.cells import Record
from ebix_flex.tables.writer import unguarded
from ebix_flex.xml.parser import marked_encoding

_DELIMITERS = ",;\t|"
_OTHER_KINDS = {r"<[?!A-Za-z]": "XML or HTML", r'(\[\s*)?\{\s*"': "JSON"}
_END = "\uffff"  # a row added to the text, which an open quotation mark swallows


class BrokenRow(ValueError):
    def __init__(self, line: int, error: csv.Error) -> None:
        super().__init__(f"Row {line} cannot be read: {error}. Is a quotation mark left open?")
        self.line = line


class CsvFile:
    def __init__(self, data: bytes, encoding: str | None) -> None:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
        if data.startswith(b"%PDF"):
            raise ValueError("This is a PDF file, and no table. Give CSV or xlsx.")
        self._data = data
        self.encoding = _encoding(data, encoding)
        start = self._text().read(200).lstrip()
        if kind := next((kind for pattern, kind in _OTHER_KINDS.items() if re.match(pattern, start)), None):
            raise ValueError(f"This is {kind}, and no table. Give CSV or xlsx.")
        self.is_guessed = not encoding and self.encoding == "cp1252"

    def _text(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._data), self.encoding, newline="")

    def delimiters(self) -> str:
        """Those that are worth trying."""
        hint = re.match(r'"?sep=(.)"?[,;]*\r?\n', self._text().readline(100))  # Excel's own marker
        return hint[1] if hint else _DELIMITERS

    def records(self, delimiter: str) -> Iterator[Record]:
        """Each row that holds anything, with the line on which it starts."""
        reader = csv.reader(chain(self._text(), [_END]), delimiter=delimiter, skipinitialspace=True)
        plain = lru_cache(maxsize=100_000)(unguarded)  # equal cells then also share their memory
        line = 1
        try:
            for record in reader:
                if record and record[-1].endswith(_END):
                    if record != [_END]:
                        raise csv.Error("it runs to the end of the file")
                elif any(cells := list(map(plain, record))):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise BrokenRow(line, error) from None


def _encoding(data: bytes, given: str | None) -> str:
    shown = marked_encoding(data)
    if shown is None and b"\x00" in data[:200]:  # UTF-16 without its mark
        shown = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    if shown is None and not data.isascii() and _fits(data, "utf-8"):  # no other encoding does so by chance
        shown = "utf-8"
    if shown and given and codecs.lookup(given).name[:5] != shown[:5]:
        raise ValueError(f"--encoding says {given}, but the file is in {shown[:6].rstrip('-').upper()}.")
    if _fits(data, encoding := shown or given or ("utf-8" if data.isascii() else "cp1252")):
        return encoding
    if given:
        raise ValueError(f"The file is not text in {given}. Name another encoding with --encoding.")
    raise ValueError("The file is not text in UTF-8, UTF-16 or Windows-1252. Name its encoding with --encoding.")


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
