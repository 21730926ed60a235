"""The one reader for tables as people keep them: from the bytes of a CSV file or a workbook to a `Table`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ebix_flex.documents.mappings import folded
from ebix_flex.tables.cells import Merged, Record
from ebix_flex.tables.csv_file import BrokenRow, CsvFile
from ebix_flex.tables.headings import NAME, TIMES, Heading, Vocabulary
from ebix_flex.tables.locating import Locator, spelling
from ebix_flex.tables.margins import statements_in, without_totals
from ebix_flex.tables.options import TableOptions, WrongOption
from ebix_flex.tables.table import Column, Statement, Table
from ebix_flex.tables.times import is_time_like, zone_named
from ebix_flex.tables.workbook import MAX_CELLS, sheets_of
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import failure
from ebix_flex.wording import did_you_mean, listing, quote
from ebix_flex.xml.garbage_collector import collector_paused

MAX_ROWS = 2_000_000
_WORKBOOK = b"PK\x03\x04"


@collector_paused()
def read_table(data: bytes, vocabulary: Vocabulary, options: TableOptions, key: str | None = None) -> Table:
    """`key` is the field by which a table without times is known among a workbook's sheets."""
    locator, file = Locator(vocabulary, options, key), None
    try:
        if data.startswith(_WORKBOOK):
            sheets = sheets_of(data, options.sheet)
            sheet, header = locator.sheet(sheets)
            delimiter, records = "", sheets[sheet]
        elif data.count(b"\n") > MAX_ROWS or data.count(b"\r") > MAX_ROWS:
            raise ValueError(f"The table has more than {MAX_ROWS:,} rows. Split it.")
        else:
            delimiter, header = locator.delimiter(file := CsvFile(data, options.encoding))
            if data.count(delimiter.encode()) > MAX_CELLS:
                raise ValueError(f"The table has more than {MAX_CELLS:,} cells. Split it.")
            records = list(file.records(delimiter))
        if not records:
            raise ValueError("The table is empty.")
    except ValueError as error:
        line = error.line if isinstance(error, BrokenRow) else None
        raise failure(finding("table.unreadable", str(error), line)) from None
    table = Table(options, vocabulary, delimiter, records[header.place][0])
    if file and file.is_guessed:
        table.note(
            "the table is not UTF-8, so it was read as Windows-1252. "
            "If the letters in its IDs and names are wrong, give --encoding."
        )
    # A sheet's name may be a leftover, so its unit only raises a doubt.
    says = [] if delimiter else vocabulary.title(sheet)
    table.state(Statement("mention" if topic == "unit" else topic, text, "the sheet's name") for topic, text in says)
    _fill(table, locator, records, header.place)
    _set_aside_namesakes(table)
    return table


def _set_aside_namesakes(table: Table) -> None:
    """A unit may be a plant, and a zone a bidding zone."""
    words = table.vocabulary

    def is_unit(cell: str) -> bool:  # an unknown one must be refused, unless a heading gives the unit
        return len(cell) < 4 or words.is_statement(cell) or not (table.first_with_unit or any(map(str.isdigit, cell)))

    table.set_aside_unless("unit", is_unit, NAME)
    table.set_aside_unless("zone", lambda cell: words.is_word(cell, "local") or zone_named(cell), NAME)
    table.set_aside_unless("end", lambda cell: any(map(str.isdigit, cell)))
    for name in ("in_party", "out_party", "sender", "receiver"):
        table.set_aside_unless(name, lambda cell: any(map(str.isdigit, cell)))


def _fill(table: Table, locator: Locator, records: list[Record], place: int) -> None:
    words, (_, cells), around = table.vocabulary, records[place], records[:place]
    headings, first = list(map(locator.heading, cells)), place + 1
    repeats = [cells]
    for record in records[first : first + 60]:
        if locator.is_units(record[1], cells):
            headings = [_with_unit(words, heading, unit) for heading, unit in _side_by_side(headings, record[1])]
            repeats.append(record[1])
        elif words.is_timed and _is_labelled(words, record[1], headings):
            around.append(record)
        elif "".join(record[1]).strip("-=_ "):  # not just a rule under the headings
            break
        first += 1
    table.state([*table.statements, *statements_in(around, words), *_in_options(table.options, words)])
    body = [record for record in records[first:] if record[1] not in repeats]
    headings = _with_unnamed(headings, body[0][1] if body else [], table)
    _recognise_export(table, headings, around)
    chosen = _choose(table, locator, headings)
    body = without_totals(table, body, _time_columns(headings, body) if words.is_timed else [], len(headings))
    labelled = _labelled(table)
    named = [at for at, heading in enumerate(headings) if heading.text or heading.field or at in labelled]
    if len(body) * len(named) > MAX_CELLS:
        raise table.refusal("table.unreadable", f"The table has more than {MAX_CELLS:,} cells. Split it.")
    body = _without_strays(table, body, named)
    for at in named:
        own = [cells[at] if at < len(cells) else "" for _, cells in body]
        own = own if table.delimiter else ["" if isinstance(cell, Merged) else cell for cell in own]
        table.columns.append(Column(at, headings[at], own, is_chosen=at in chosen))


def _side_by_side(headings: list[Heading], cells: list[str]) -> list[tuple[Heading, str]]:
    longest = max(len(headings), len(cells))
    return list(zip((headings + [Heading("")] * longest)[:longest], cells + [""] * longest, strict=False))


def _with_unit(words: Vocabulary, heading: Heading, unit: str) -> Heading:
    if unit in ("", "-", heading.text) or words.field(unit) == "unit":
        return heading
    if not heading.text:
        return words.heading(unit)
    if heading.field in TIMES and (joined := words.heading(f"{heading.text} ({unit.strip('()[]')})")).field in TIMES:
        heading = replace(heading, field=joined.field)  # 'Time' above '(end)'
    says = words.heading(f"({unit.strip('()[]')})").says or (("remark", unit.strip("()[]")),)
    is_plain = heading.field in TIMES and says[0][0] == "remark"
    return heading if is_plain else replace(heading, says=heading.says + says)


def _is_labelled(words: Vocabulary, cells: list[str], headings: list[Heading]) -> bool:
    """Whether a row under the headings gives a field for each column, as the rows above them may."""
    at, label = next((at, cell) for at, cell in enumerate(cells) if cell)
    return at < len(headings) and headings[at].field in TIMES and words.is_label(label) and label != headings[at].text


def _in_options(options: TableOptions, words: Vocabulary) -> list[Statement]:
    said = [Statement(name, text, f"--{name}") for name in ("unit", "stamps") if (text := getattr(options, name))]
    for given in options.values:
        name, _, value = given.partition("=")
        if (field := words.field(name)) is None or not words.is_label(name):
            raise WrongOption(f"--set: {quote(name)} is no field that can be set.{did_you_mean(name, words.fields)}")
        said.append(Statement(field, value.strip(), "--set"))
    return said


def _with_unnamed(headings: list[Heading], first: list[str], table: Table) -> list[Heading]:
    """The leading columns of times may have no heading."""
    headings = [heading for heading, _ in _side_by_side(headings, first)]
    unnamed = [at for at, cell in enumerate(first[:2]) if not headings[at].text and is_time_like(cell)]
    if table.vocabulary.is_timed and not any(heading.field in TIMES for heading in headings):
        is_split = len(unnamed) == 2 and ":" not in first[0]
        names = ("date", "time") if is_split else ("start", "end") if unnamed[1:] else ("time",)
        for at, name in zip(unnamed, names, strict=False):
            headings[at] = Heading("", name)
    return headings


def _labelled(table: Table) -> set[int | None]:
    """The columns that a row above gives a series' field, so that they need no heading."""
    return {
        item.at for item in table.statements if item.topic in ("series", "in_party", "out_party", "accounting_point")
    }


def _recognise_export(table: Table, headings: list[Heading], around: list[Record]) -> None:
    texts = [heading.text for heading in headings] + [cell for _, cells in around for cell in cells]
    seen = {folded(part) for text in texts for part in (text, text.partition("(")[0])}
    exports: dict[str, dict[str, Any]] = table.options.tables.table("exports")
    for name, export in exports.items():
        if seen.issuperset(map(folded, export["signs"])):
            table.export = export
            table.say("export", f"an export of {name.partition(',')[0]}")
            ignored = set(map(folded, export.get("ignore", ())))
            headings[:] = [replace(item, field="remark") if folded(item.text) in ignored else item for item in headings]
            return


def _choose(table: Table, locator: Locator, headings: list[Heading]) -> set[int]:
    """Applies --column, which may also give a column's number, and returns the columns that it names."""
    chosen: dict[int, str] = {}
    for wanted, field in locator.chosen.items():
        places = [at for at, heading in enumerate(headings) if spelling(heading.text) == wanted]
        if not places and wanted.isdecimal() and len(wanted) < 6 and 0 < int(wanted) <= len(headings):
            places = [int(wanted) - 1]
        if not places and not table.options.is_shared:
            known = listing([quote(heading.text, 40) for heading in headings if heading.text], "and", 30)
            raise table.refusal("table.column", f"--column: no heading is {quote(wanted)}. The headings are {known}.")
        chosen |= dict.fromkeys(places, field)
    has_end = "end" in chosen.values() or any(h.field == "end" for at, h in enumerate(headings) if at not in chosen)
    for at, field in chosen.items():
        own = table.vocabulary.heading(headings[at].text).field
        if field in ("start", "time") and not has_end and table.vocabulary.is_timed:
            field = own if own in ("start", "end") else "time"  # it names the times, and not which end they mark
        headings[at] = replace(headings[at], field=field, rank=NAME)
    return set(chosen)


def _time_columns(headings: list[Heading], body: list[Record]) -> list[int]:
    """Those in which the first row has a time."""
    first = body[0][1] if body else []
    return [
        at
        for at, (heading, cell) in enumerate(zip(headings, first, strict=False))
        if heading.field in TIMES and (cell[:1].isdigit() or is_time_like(cell))
    ]


def _without_strays(table: Table, body: list[Record], named: Sequence[int]) -> list[Record]:
    """Deals with values under no heading, and sets the table's lines."""
    known, margin, kept, shifted = set(named), dict[int, list[str]](), [], []
    width, is_solid = max(named, default=-1) + 1, len(named) == max(named, default=-1) + 1
    for record in body:
        cells = record[1]
        if len(cells) > width or not is_solid:
            strays = [at for at, cell in enumerate(cells) if cell and at not in known and not isinstance(cell, Merged)]
            # In a workbook, or before the first heading, such a value has shifted nothing.
            if table.delimiter and strays and named and strays[-1] > named[0]:
                shifted.append(record[0])
                continue
            for at in strays:
                margin.setdefault(at, []).append(cells[at])
            if not any(cells[at] for at in named if at < len(cells)):
                continue
        kept.append(record)
    for line in shifted:
        problem = f"It has a value under no heading. Is there a {quote(table.delimiter)} inside a value?"
        table.problem("table.value", f"Row {line}: {problem}", line, problem=problem)
    table.lines = [line for line, _ in kept]
    table.margin = [Column(at, Heading(""), cells) for at, cells in sorted(margin.items())]
    if shifted and table.vocabulary.is_timed:  # the gaps that these rows leave would only confuse
        table.raise_problems()
    return kept


RULE_KEYS = {
    "Tables": """
    table.unreadable error -
    The file is not a table, has no rows, or is too large.
    Save it as .xlsx or as CSV. Name an encoding other than UTF-8, UTF-16 or Windows-1252 with `--encoding`.

    table.column error -
    A column is missing or occurs twice.
    Letter case, spaces and a title above the headings do not matter. `--column FIELD=HEADING` names a column.

    table.value error -
    A cell is empty, unreadable or at odds with another row.
    The message gives row and column.

    table.ambiguous error -
    A cell can be read in two ways, or two statements about the values contradict each other.
    The message names the option that settles it, such as `--decimal` or `--zone`.
    """,
}
