"""What the user is told about a table that has been read: how it was understood, and what was not used."""

from collections.abc import Callable
from itertools import filterfalse

from ebix_flex.tables.cells import is_no_value, is_number
from ebix_flex.tables.headings import TIMES, VALUES, Vocabulary
from ebix_flex.tables.margins import UNCLEAR
from ebix_flex.tables.table import IGNORE, Column, Remark, Table
from ebix_flex.tables.times import is_zone
from ebix_flex.wording import listing, quote

_ORDER = ("export", "layout", "values", "unit", "zone", "stamps", "step")
_OF_ANY_VALUE = ("unit", "factor", "quality", "channel")
_SAMPLE = 200


def remarks_on(table: Table, what: str) -> list[Remark]:
    """The summary comes first. `what` is what the table was read as, such as "a schedule"."""
    if any(style.assumed == "," for style in table.styles):
        table.say("decimal", "a decimal comma")
    for item in table.stated(UNCLEAR):
        table.warn(
            f"{item.where}, {quote(item.words)}, is not understood. "
            "If it matters, give --unit, --stamps or --zone, or add a column."
        )
    unused = [
        column for column in (*table.columns, *table.margin) if not column.is_used and column.heading.field != IGNORE
    ]
    harmless, has_choice = [], any(column.is_chosen and column.heading.field in VALUES for column in table.columns)
    for column in unused:
        heading = column.heading.text or column.at + 1
        if (field := _meaning(table, column)) and not (has_choice and field in ("quantity", "consumption")):
            use = f"To use it, give --column {quote(f'{field}={heading}')}. " * (
                field in (*table.asked, *VALUES, *TIMES) and field in table.vocabulary.fields
            )
            table.warn(
                f"the column {column.name()} (row {table.header_line}) is not read, but could change the result. "
                f"{use}If it does not, give --column {quote(f'{IGNORE}={heading}')}."
            )
        else:
            harmless.append(column.name() if column.heading.text else f"{heading} (no heading)")
    if harmless:
        table.note(f"{what} has no place for the column{'s' * (len(harmless) > 1)} {listing(harmless, 'and')}.")
    topics = sorted(table.understood, key=lambda topic: _ORDER.index(topic) if topic in _ORDER else len(_ORDER))
    parts = (listing(list(table.understood[topic]), "and", 4) for topic in topics)
    return [Remark("summary", f"read as {what}: {'; '.join(parts)}."), *table.remarks.values()]


def _meaning(table: Table, column: Column) -> str | None:
    """The field that an unused column could be, if that would change the result."""
    heading, tables, words = column.heading, table.options.tables, table.vocabulary
    sample = sorted(filterfalse(is_no_value, set(column.cells)))[:_SAMPLE]
    if not sample or heading.field == "remark":
        return None
    if heading.field in TIMES:  # the day or the step's number beside full times adds nothing
        is_spare = heading.is_fallback and not any(is_number(cell) and not cell.isdecimal() for cell in sample)
        return None if is_spare or heading.field.endswith("date") else heading.field
    if heading.field and (heading.field in (*VALUES, *_OF_ANY_VALUE, "kw", "zone", "resolution") or not words.is_timed):
        return heading.field
    if field := Vocabulary(tables, "headings", _OF_ANY_VALUE).heading(heading.text).field:
        return field
    if words.is_timed and words.is_word(heading.text, "measured", "estimated", "missing"):
        return "flags"
    if words.is_timed and any(map(tables.unit_named, heading.on("unit"))):
        return words.value
    tests: dict[str, Callable[[str], object]] = {"unit": tables.unit_named}
    if words.is_timed:
        tests["zone"] = is_zone
        tests["quality"] = lambda cell: len(cell) > 3 and words.is_word(cell, "estimated", "missing")
        tests["channel"] = lambda cell: words.field(cell) == "injection" or words.is_word(cell, "reactive")
    return next((name for name, test in tests.items() if any(map(test, sample))), None)
