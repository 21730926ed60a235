"""How a table lays out its series: a row per step, a column per series, or a row per day."""

import re
from collections import Counter
from dataclasses import replace
from itertools import filterfalse, islice

from ebix_flex.documents.identifiers import looks_like_eic, looks_like_gs1
from ebix_flex.documents.mappings import Tables
from ebix_flex.tables.cells import is_no_value, is_number
from ebix_flex.tables.headings import TIMES, VALUES, Heading, Vocabulary
from ebix_flex.tables.margins import UNLABELLED
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.reader import read_table
from ebix_flex.tables.series_columns import DOCUMENT_COLUMNS, INTERVAL_FIELDS, SERIES_COLUMNS
from ebix_flex.tables.stamps import split_range
from ebix_flex.tables.table import IGNORE, Column, Table
from ebix_flex.tables.times import is_time_like
from ebix_flex.wording import quote

MAX_VALUES = 2_000_000

_OWN_FIELDS = ("series", "in_party", "out_party", "accounting_point", "meter")  # above columns, they tell them apart
_OF_SETPOINTS = ("requestor", "priority", "submitted", "kw")
_NUMBERED = re.compile(r"(?:[^\W\d_]{1,8}[ ._]?)?0*([0-9]{1,3})([AB])?", re.IGNORECASE)
_BRACKETS = re.compile(r"\s*[(\[].*[)\]]")


def series_vocabulary(tables: Tables) -> Vocabulary:
    """Schedules and meter data share it, since only the headings show which of them a table holds."""
    fields = [name for name in tables.table("headings") if name not in _OF_SETPOINTS]
    more = {name: [element] for name, element in SERIES_COLUMNS.items() if name != "metering_point"}
    more |= {"accounting_point": [SERIES_COLUMNS["metering_point"]]}
    more |= {name: [] for name in (*DOCUMENT_COLUMNS, *INTERVAL_FIELDS)}
    return Vocabulary(tables, "headings", fields, more, value="quantity")


def read_series_table(data: bytes, options: TableOptions) -> Table:
    """With a row for each step, also if the file has one for each day."""
    table = read_table(data, series_vocabulary(options.tables), options)
    if steps := _step_columns(table):
        _refuse_too_many(table, len(steps))
        _unfold(table, steps)
    return table


def _refuse_too_many(table: Table, columns: int) -> None:
    if len(table.lines) * columns > MAX_VALUES:
        raise table.refusal("table.unreadable", f"The table has more than {MAX_VALUES:,} values. Split it.")


def _step_columns(table: Table) -> dict[Column, str]:
    """The columns whose headings are times of day or steps' numbers, each with its time as a cell would give it."""
    texts = {column: _BRACKETS.sub("", column.heading.text) for column in table.columns if not column.is_chosen}
    timed = {
        column: text
        for column, text in texts.items()
        if (":" in text and is_time_like(text)) or split_range(text) or re.fullmatch(r"[0-9]{2}\.[0-5][05]", text)
    }
    if any(map(_has_times_of_day, table.columns)):
        return {}
    if len(timed) > 1:
        return timed
    numbered = {column: match for column, text in texts.items() if (match := _NUMBERED.fullmatch(text))}
    if len(numbered) < 23:
        return {}
    if any(match[2] for match in numbered.values()):  # with 3A and 3B, the numbers are the clock's hours
        shift = min(int(match[1]) for match in numbered.values())
        return {column: f"{int(match[1]) - shift}-{int(match[1]) - shift + 1}" for column, match in numbered.items()}
    return {column: match[1] for column, match in numbered.items()}


def _has_times_of_day(column: Column) -> bool:
    """A day that a spreadsheet shows with its midnight has none."""
    cells = column.cells[:3] if column.heading.field in TIMES else ()
    is_numbered = column.heading.field == "time" and any(cell.isdecimal() and len(cell) < 4 for cell in cells)
    return is_numbered or any(":" in cell and not re.search(r"[T ]0?0:00(:00)?$", cell) for cell in cells)


def _unfold(table: Table, steps: dict[Column, str]) -> None:
    # The hour that repeats has columns of its own, which are empty on all other days.
    clocks = {column: re.sub(r"(?<=[0-9]) ?[AB]\b", "", text) for column, text in steps.items()}
    counts = Counter(clocks.values())
    cells = [
        (row, column)
        for row in range(len(table.lines))
        for column in steps
        if not (counts[clocks[column]] > 1 and is_no_value(column.cells[row]))
    ]
    says = tuple(dict.fromkeys(said for column in steps for said in column.heading.says))
    origins = [column.heading.text for _, column in cells]
    places, first = {column.at for column in steps}, min(column.at for column in steps)
    others = [column for column in table.columns if column not in steps]
    for column in others:
        column.cells = [column.cells[row] for row, _ in cells]
        if column.heading.field in VALUES or table.vocabulary.starts_with(column.heading.text, "total", "statistic"):
            column.heading = replace(column.heading, field="remark")  # the day's sum
        elif column.heading.field in ("start", "time") and not column.is_chosen:
            column.heading = replace(column.heading, field="date")
    of_times = tuple(said for said in says if said[0] == "zone")
    table.columns = [
        *others,
        Column(
            first, Heading("the steps", "time", says=of_times), [steps[column] for _, column in cells], origins=origins
        ),
        Column(
            first,
            Heading("the values", "quantity", says=says),
            [column.cells[row] for row, column in cells],
            origins=origins,
        ),
    ]
    table.lines = [table.lines[row] for row, _ in cells]
    table.state(item._replace(at=None, label_at=None) if item.at in places else item for item in table.statements)
    table.say("layout", "a row per day")


def is_identifier(text: str) -> bool:
    return looks_like_gs1(text) or looks_like_eic(text)


def value_columns(table: Table, *, is_long: bool, is_meter: bool) -> list[Column]:
    """With `is_long`, a column names each row's series, so there is one column of values, or one for each direction."""
    found = _value_columns(table, is_long=is_long, is_meter=is_meter)
    if not found:
        raise table.lacking("kwh" if is_meter else "quantity")
    if not table.lines:
        table.raise_problems()
        raise table.refusal("table.unreadable", "The table has no rows below its headings.")
    _refuse_too_many(table, len(found))
    return found


def _value_columns(table: Table, *, is_long: bool, is_meter: bool) -> list[Column]:
    named = [column for column in table.columns if column.heading.field in VALUES]
    if chosen := [column for column in named if column.is_chosen]:
        return chosen
    unknown = [
        column for column in table.columns if not column.heading.field and _could_hold_values(table, column, is_meter)
    ]
    plain = table.candidates("quantity")
    if is_meter and all(column.heading.is_fallback for column in plain):
        plain = table.candidates("consumption") or plain
    is_labelled = any(item.at and item.label_at is None and item.topic in _OWN_FIELDS for item in table.statements)
    is_single = len(plain) == 1 and not is_labelled and not any(is_identifier(item.heading.text) for item in unknown)
    if not is_long and not (is_single and is_meter):
        found = sorted((*named, *unknown), key=lambda column: column.at)
        found = [item for item in found if item.heading.field != "reading" or not item.heading.is_fallback] or found
        if is_single and unknown and not plain[0].heading.is_fallback:
            table.warn(
                f"{unknown[0].name()} (row {table.header_line}) is read as a series of its own beside "
                f"{plain[0].name()}. If it is none, give --column {quote(f'{IGNORE}={unknown[0].heading.text}')}."
            )
        return [column for column in found if not _is_total(table, column, found)]
    if plain[1:]:
        table.column(str(plain[0].heading.field))  # refuses them
    fed = [column for column in table.candidates("injection") if not column.heading.is_fallback]
    if is_meter and plain and plain[0].heading.field == "consumption" and len(fed) == 1:
        return plain + fed
    others = named or [column for column in unknown if column.heading.on("unit")]
    return plain or (others if len(others) == 1 else [])


def _could_hold_values(table: Table, column: Column, is_meter: bool) -> bool:
    """Of a column with an unknown heading. A meter's must show that it holds energy, and not, say, a voltage."""
    units, name = column.heading.on("unit"), name_of(table, column) or ""
    if not all(map(table.options.tables.unit_named, units)):
        return False
    is_named = any(map(is_identifier, name.split())) or any(
        item.at == column.at for topic in _OWN_FIELDS for item in table.stated(topic, column)
    )
    if is_meter and not (units or is_named or table.stated("unit", column)):
        return False
    sample = list(islice(filterfalse(is_no_value, column.cells), 9))
    return 2 * sum(map(is_number, sample)) >= len(sample) > 0 or (not sample and is_named)


def _is_total(table: Table, column: Column, columns: list[Column]) -> bool:
    """'Total Trading' may be a series. Its values show that it is not."""
    words = table.vocabulary
    if len(columns) < 2 or not words.starts_with(column.heading.text, "total"):
        return False
    if not words.is_word(name_of(table, column) or "", "total"):
        style, others = table.number_style(*columns), [other for other in columns if other is not column]
        try:
            for row in range(min(len(table.lines), 100)):
                total, *parts = (style.parse(item.cells[row] or "0") for item in (column, *others))
                if total != sum(parts):
                    return False
        except ValueError:
            return False
    column.heading = replace(column.heading, field=IGNORE)
    table.note(f"the column {column.name()} is left out, as a total.")
    return True


def name_of(table: Table, column: Column) -> str | None:
    """What a column of values is called, without its unit: in its heading or, if that is only a unit, above it."""
    text = column.heading.text
    if text and not table.vocabulary.is_statement(text):
        brackets = re.finditer(r"\s*[(\[]([^()\[\]]*)[)\]]", text)
        for match in [match for match in brackets if table.vocabulary.is_statement(match[1])]:
            text = text.replace(match[0], "")
        return " ".join(text.split())
    above = [item.words for item in table.stated(UNLABELLED, column)]
    return above[-1] if above else None
