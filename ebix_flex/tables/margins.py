"""The rows around a table's values: what those above and below state, and which are totals or footers."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from ebix_flex.tables.cells import Merged, NumberStyle, Record, is_no_value, is_number, resolution, split_unit
from ebix_flex.tables.headings import TIMES, Vocabulary, words_of
from ebix_flex.tables.table import Statement, Table
from ebix_flex.tables.times import is_time_like
from ebix_flex.wording import listing, quote

UNLABELLED, UNKNOWN = "unlabelled", "unknown"  # the topics of cells whose row has no label, or one that is no field
UNCLEAR = "unclear"  # the topic of a label that matters, if its value is not understood
_LONGEST_FOOTER = 30


def statements_in(records: Sequence[Record], vocabulary: Vocabulary) -> Iterator[Statement]:
    rows = iter(enumerate(records))
    for index, (line, cells) in rows:
        filled = [(at, cell) for at, cell in enumerate(cells) if cell]
        below_line, below = records[index + 1] if records[index + 1 :] else (0, [])
        # 'UTC' can head a column of times, but here it is a value.
        names = [cell for _, cell in filled if not isinstance(cell, Merged) and not vocabulary.is_statement(cell)]
        labels = sum(map(vocabulary.is_label, names))
        if 2 * labels > len(filled) + 1 and sum(map(bool, below)) > 1 and not any(map(vocabulary.is_label, below[:1])):
            next(rows)  # a row of labels above a row of values
            for label, value in zip(cells, below, strict=False):
                if value and vocabulary.is_label(label):
                    yield from _labelled(vocabulary, label, value, below_line)
        else:
            yield from _in_row(line, filled, vocabulary)


def _in_row(line: int, filled: list[tuple[int, str]], vocabulary: Vocabulary) -> Iterator[Statement]:
    where, (label_at, label) = f"row {line}", filled[0]
    values = [(at, cell) for at, cell in filled[1:] if not (isinstance(cell, Merged) and cell == label)]
    texts = [label, *(cell for _, cell in values)]
    if values[2:] and len(texts) % 2 == 0 and all(map(vocabulary.is_label, texts[::2])):
        for name, value in zip(texts[::2], texts[1::2], strict=True):  # several labels with a value each
            yield from _labelled(vocabulary, name, value, line)
    elif values and vocabulary.is_label(label) and not vocabulary.is_statement(label):
        yield from (Statement("zone", zone, where, line) for zone in vocabulary.heading(label).on("zone"))
        for at, cell in values:
            yield from (
                _above(item, at, None if values[1:] else label_at) for item in _labelled(vocabulary, label, cell, line)
            )
    elif not (values and vocabulary.starts_with(label, "total", "statistic")):
        is_fact = bool(values) and all(is_number(cell) for _, cell in values)  # such as a rating with its unit
        for at, cell in [(label_at, label), *values]:
            name, colon, value = (part.strip() for part in cell.lstrip("# ").partition(":"))
            if colon and value and vocabulary.is_label(name) and not re.search(r"[^0-9]:", value):
                yield from _labelled(vocabulary, name, value, line)
            elif vocabulary.is_statement(cell) and label_at:
                yield from (_above(Statement(*said, where, line), at, None) for said in vocabulary.heading(cell).says)
            elif not is_fact:
                yield from (Statement(topic, words, where, line) for topic, words in vocabulary.title(cell))
            if at:
                yield Statement(UNKNOWN if label_at == 0 else UNLABELLED, cell, where, line, at)


def _above(statement: Statement, at: int, label_at: int | None) -> Statement:
    """What is said of the times holds for all of them, whichever column it stands above."""
    return statement if statement.topic in ("zone", "stamps", "dates") else statement._replace(at=at, label_at=label_at)


def _labelled(vocabulary: Vocabulary, label: str, value: str, line: int) -> Iterator[Statement]:
    """Mostly the label's field. But 'Time: UTC' names a zone, and 'Unit: Block A' or 'Status: final' nothing."""
    field, where = str(vocabulary.heading(label).field), f"row {line}"
    is_understood: dict[str, Callable[[], object]] = {
        "unit": lambda: len(value) < 4 or vocabulary.tables.unit_named(value),
        "quality": lambda: vocabulary.is_word(value, "measured", "estimated", "missing"),
        "resolution": lambda: _is_resolution(value),
        "stamps": lambda: vocabulary.heading(value).field in ("start", "end"),
        "time": lambda: is_time_like(value),
    }
    if field == "time" and vocabulary.heading(value).field in ("start", "end"):
        field = "stamps"
    if field not in is_understood or is_understood[field]():
        yield Statement(field, value, where, line)
        if field in ("remark", "accounting_point", "meter", *TIMES):
            yield from (Statement(*said, where, line) for said in vocabulary.title(value))  # 'Note: values in Wh'
    elif says := (vocabulary.heading(value).says if vocabulary.is_statement(value) else vocabulary.title(f"({value})")):
        yield from (Statement(topic, words, where, line) for topic, words in says)
    elif field != "time":
        yield Statement(UNCLEAR, f"{label.rstrip(':')}: {value}", where, line)


def _is_resolution(text: str) -> bool:
    try:
        return bool(resolution(text))
    except ValueError:
        return False


def without_totals(table: Table, body: list[Record], times: Sequence[int], width: int) -> list[Record]:
    """The rows of values. `times` are the columns in which each of those has a time."""
    words, totals, kept = table.vocabulary, [], []
    for record in body:
        if not _has_times(record[1], times) and _is_total(words, record[1], is_timed=bool(times)):
            totals.append(str(record[0]))
        else:
            kept.append(record)
    for _ in range(_LONGEST_FOOTER):
        if not kept or _has_times(kept[-1][1], times):
            break
        line, cells = kept[-1]
        if _is_sum(table, cells, kept[:-1]):
            totals.append(str(line))
        elif _is_footer(words, kept, is_timed=bool(times), width=width):
            text = next(filter(None, cells))
            said = list(statements_in(kept[-1:], words))
            table.state([*table.statements, *said])
            is_plain = text[0] in "#*©" or words.starts_with(text, "footer") or any(item.at is None for item in said)
            (table.note if is_plain else table.warn)(f"row {line}, {quote(text, 40)}, is left out as a footer.")
        else:
            break
        kept.pop()
    if totals:
        which = f"rows {listing(totals, 'and')} are" if totals[1:] else f"row {totals[0]} is"
        table.note(f"{which} left out, as a total.")
    return kept


def _has_times(cells: list[str], times: Sequence[int]) -> bool:
    for at in times:
        if at >= len(cells) or not (cells[at][:1].isdigit() or is_time_like(cells[at])):
            return False
    return bool(times)


def _is_total(words: Vocabulary, cells: list[str], *, is_timed: bool) -> bool:
    if is_timed:  # with a time of day, 'Peak' is a series' name
        has_clock = any(":" in cell and is_time_like(cell) for cell in cells)
        return not has_clock and any(words.starts_with(cell, "total", "statistic") for cell in cells)
    label, *rest = (cell for cell in cells if cell and not isinstance(cell, Merged))
    # 'Total Wind 1' may be a name, but 'Total (12 sites)' is none.
    return words.is_word(label.partition("(")[0], "total") and all(
        is_number(cell) or is_no_value(cell) for cell in rest
    )


def _is_sum(table: Table, cells: list[str], above: list[Record]) -> bool:
    """Whether each of its cells is the sum of its column, with no label or one such as 'Total capacity'."""
    if (cells[0] and not table.vocabulary.starts_with(cells[0], "total")) or len(above) < 2 or not any(cells[1:]):
        return False
    for at in (at for at, cell in enumerate(cells) if cell and at):
        column = [cells[at], *(row[at] for _, row in above if at < len(row) and not is_no_value(row[at]))]
        try:
            style = NumberStyle(column.copy, table.delimiter, table.options.decimal)
            total, *parts = (style.parse(split_unit(cell)[0]) for cell in column)
        except ValueError:
            return False
        if abs(total - sum(parts)) > abs(total) * Decimal("0.00001"):
            return False
    return True


def _is_footer(words: Vocabulary, rows: list[Record], *, is_timed: bool, width: int) -> bool:
    """Of the last row."""

    def texts(cells: list[str]) -> list[str]:
        return [cell for cell in cells if cell and not isinstance(cell, Merged)]

    first, *rest = texts(rows[-1][1])
    is_named = first[0] in "#*©" or words.starts_with(first, "footer")
    if not is_timed and rest and words.is_word(first, "statistic") and all(map(is_number, rest)) and len(rows) > 2:
        return all(
            len(texts(cells)) > len(rest) + 1
            for _, cells in rows[-6:-1]
            if not words.is_word(texts(cells)[0], "statistic")
        )
    if is_timed:
        is_short = len(rest) < 2 and not any(is_number(cell) or is_time_like(cell) for cell in (first, *rest))
        return is_short or (is_named and len(rest) < 3) or (len(rest) == 1 and words.is_label(first))
    if not rest and not words_of(first):
        return True
    if len(rest) > 1 or width < 2:
        return False
    if is_named and (":" in first or any(map(is_time_like, (*first.split(), *rest))) or not first[0].isalpha()):
        return not rest or first[0].isalpha()
    # Without such a sign, it could be an ID, unless an empty row sets it apart.
    start = len(rows) - 1
    while start > 0 and rows[start][0] == rows[start - 1][0] + 1 and len(texts(rows[start - 1][1])) < 2:
        start -= 1
    is_apart = start > 0 and rows[start][0] > rows[start - 1][0] + 1
    if rest:
        return is_apart and first.endswith(":")
    is_text = " " in first or (first.isalpha() and len(texts(rows[max(start - 1, 0)][1])) > 1)
    is_sentence = len(parts := words_of(first)) > 2 and any(words.is_word(part, "footer") for part in parts)
    return (is_apart and is_text) or is_sentence or any(topic == "unit" for topic, _ in words.title(first))
