"""What each row of meter data says about its value: which way the energy flowed, and how good the value is."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from ebix_flex.tables.headings import Vocabulary, words_of
from ebix_flex.tables.layouts import name_of
from ebix_flex.tables.table import Column, Table
from ebix_flex.wording import count, listing, quote

FLOWS = ("consumption", "injection")
_OBIS = re.compile(r"[12]\.(?:8|29)\.0")
_QUALITIES = ("measured", "estimated", "missing", "nothing_used")


class Channel(NamedTuple):
    flow: str  # consumption, injection, reactive, or the text of an unknown one
    is_cumulative: bool = False
    unit: str = ""
    resolution: str = ""


def _channel(words: Vocabulary, cell: str) -> Channel:
    says, parts = dict(words.heading(cell).says), [*words_of(cell), *_OBIS.findall(cell)]
    unit, sign = says.get("unit", ""), re.fullmatch(r"([+-])A|A([+-])", cell)
    if "var" in unit.lower() or any(words.is_word(part, "reactive") for part in parts):
        return Channel("reactive")
    flows = [
        name
        for name in FLOWS
        if any(words.field(part) == name or (len(part) > 1 and words.is_word(part, name)) for part in parts)
    ]
    flows = ["consumption" if "+" in cell else "injection"] if sign else flows
    is_cumulative = any(words.is_word(part, "cumulative") for part in parts) or ".8.0" in cell
    return Channel(flows[0] if len(flows) == 1 else cell, is_cumulative, unit, says.get("resolution", ""))


def flow_of(table: Table, column: Column, places: set[int]) -> str | None:
    """What a column's heading, or the row above it, says of all its values."""
    if column.heading.field in FLOWS and (column.is_chosen or not column.heading.is_fallback):
        return column.heading.field
    for item in table.beside_or_above("channel", column, places):
        if (flow := _channel(table.vocabulary, item.words).flow) in FLOWS:
            return flow
    flow = _channel(table.vocabulary, name := name_of(table, column) or "").flow
    is_code = _OBIS.search(name) or name in ("A-", "-A")
    if flow == "injection" and not is_code and column.heading.field != flow:  # it could be a 'Production hall'
        table.warn(
            f"the column {column.name()} (row {table.header_line}) is read as injection, by its name. "
            "To settle that, add a row 'direction' with consumption or injection above each column.",
            "injection by name",
        )
    return flow if flow in FLOWS else None


def owner_of(table: Table, column: Column, places: set[int]) -> tuple[str, ...]:
    """Is the same for the two directions of one meter, as in 'Hall import' and 'Hall export'."""
    name = "" if column.heading.field in FLOWS else _OBIS.sub("", name_of(table, column) or "")
    above = [item.words for topic in ("accounting_point", "meter") for item in table.stated(topic, column, places)]
    return *above, *(word for word in words_of(name) if _channel(table.vocabulary, word).flow not in FLOWS)


def channels_of(table: Table) -> list[Channel]:
    """Empty if the table has no column that tells consumption from injection."""
    channel, stated = cache(partial(_channel, table.vocabulary)), table.stated("channel")
    found = table.candidates("channel")
    if found and found[0].heading.is_fallback and not any(channel(cell).flow in FLOWS for cell in set(found[0].cells)):
        return []
    if column := table.column("channel"):
        channels = list(map(channel, column.cells))
    elif len({item.words for item in stated}) == 1:
        channels = [channel(stated[0].words)] * len(table.lines)
    else:
        return []
    kinds = {item.flow for item in channels} - {"reactive", ""}
    for flow in sorted(kinds - set(FLOWS)):
        row = next(row for row, item in enumerate(channels) if item.flow == flow)
        if len(kinds) > 1:
            advice = "Keep one kind of row, or give --column ignore=HEADING if they are all consumption."
            table.complain(row, column, f"{quote(flow)} is neither consumption nor injection. {advice}")
        else:
            where = f"row {table.lines[row]}" if column else stated[0].where
            table.warn(
                f"{quote(flow)} in {where} is no known channel, so the values are read as consumption. If they are "
                "injection, give --column injection=HEADING."
            )
    if len({item.is_cumulative for item in channels if item.flow != "reactive"}) > 1:
        raise table.refusal("table.ambiguous", "The table mixes meter readings with energy per step. Keep one kind.")
    return channels


def rows_by_flow(table: Table, channels: list[Channel]) -> dict[tuple[str, str, str], list[int]]:
    """By accounting point, meter and direction. Rows of reactive energy are left out."""
    blank, groups = [""] * len(table.lines), dict[tuple[str, str, str], list[int]]()
    flows = [item.flow if item.flow in ("injection", "reactive") else "consumption" for item in channels]
    flows = flows or ["consumption"] * len(blank)
    if reactive := {unit for unit in set(table.cells("unit")) if "var" in unit.lower()}:
        flows = [
            "reactive" if unit in reactive else flow for unit, flow in zip(table.cells("unit"), flows, strict=True)
        ]
    if "" in (points := set(table.cells("accounting_point"))) and len(points) > 2:
        table.read_all(table.candidates("accounting_point")[0], str, required=True)
        table.raise_problems()
    keys = zip(table.cells("accounting_point") or blank, table.cells("meter") or blank, flows, strict=True)
    for row, key in enumerate(keys):
        groups.setdefault(key, []).append(row)
    if size := flows.count("reactive"):
        first = table.lines[flows.index("reactive")]
        table.note(f"reactive energy is left out: {count(size, 'row')}, from row {first} on.")
    return {key: rows for key, rows in groups.items() if key[2] != "reactive"}


def unit_columns(table: Table, channels: list[Channel], groups: dict[tuple[str, str, str], list[int]]) -> list[Column]:
    """Those that give each row's unit, without the cells of rows that are left out."""
    found = list(filter(None, [table.column("unit")]))
    if any(channel.unit for channel in set(channels)):
        found.append(replace(table.column("channel") or table.columns[0], cells=[item.unit for item in channels]))
    if not found or sum(map(len, groups.values())) == len(table.lines):
        return found
    kept = {row for rows in groups.values() for row in rows}
    return [replace(item, cells=[cell * (row in kept) for row, cell in enumerate(item.cells)]) for item in found]


def quality_columns(table: Table, columns: list[Column]) -> list[Column | None]:
    """For each column of values: the table's only one, or its own to the right of it."""
    found = table.candidates("quality")
    if not (found[1:] and columns[1:]):
        return [table.column("quality")] * len(columns)
    if [column.at - 1 for column in found] != [column.at for column in columns]:
        text = f"The column {found[0].name()} cannot be matched to a meter. Put one right after each column of values."
        raise table.refusal("table.column", text)
    for column in found:
        column.is_used = True
    return list(found)


def qualities_of(table: Table, column: Column | None) -> list[str | None]:
    words = table.vocabulary

    def quality(cell: str) -> str:
        if name := next((name for name in _QUALITIES if words.is_word(cell, name)), None):
            return name
        raise ValueError(
            "is not measured, estimated or missing. Add the word to words.toml under --mappings, "
            "or give --column ignore=HEADING."
        )

    if not column:
        shared = table.agreed(table.stated("quality"), quality)
        return [shared] * len(table.lines) if shared else []
    if not column.heading.is_fallback:
        return table.read_all(column, quality)
    known = {cell: next((name for name in _QUALITIES if words.is_word(cell, name)), None) for cell in set(column.cells)}
    if unknown := sorted(cell for cell, name in known.items() if cell and not name):
        table.warn(
            f"{listing([quote(cell, 20) for cell in unknown], 'and', 5)} in the column {column.name()}, as in row "
            f"{table.lines[column.cells.index(unknown[0])]}, is no known quality, and is read as measured. "
            f"If that is right, give --column {quote(f'ignore={column.heading.text}')}."
        )
    return [known[cell] for cell in column.cells]


def qualify(table: Table, column: Column | None, values: list[Decimal | None], qualities: list[str | None]) -> None:
    """Changes the values as their qualities say."""
    for row, quality in enumerate(qualities):
        if quality == "missing" and values[row]:
            table.complain(row, column or "quality", "It is missing, but the row has a value.")
        elif quality == "missing":
            values[row] = None
        elif quality == "nothing_used" and values[row] is None:
            values[row] = Decimal(0)
