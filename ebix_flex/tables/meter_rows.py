"""What each row of meter data says about its value: which way the energy flowed, and how good the value is."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from ebix_flex.tables.headings import words_of
from ebix_flex.tables.table import Column, Table
from ebix_flex.wording import count, listing, quote

_QUALITIES = ("measured", "estimated", "missing", "nothing_used")


class Channel(NamedTuple):
    flow: str  # consumption, injection, reactive, or the text of an unknown one
    is_cumulative: bool = False
    unit: str = ""
    resolution: str = ""


def channels_of(table: Table) -> list[Channel]:
    """Empty if the table has no column that tells consumption from injection."""
    words, stated = table.vocabulary, table.stated("channel")

    @cache
    def channel(cell: str) -> Channel:
        says, parts = dict(words.heading(cell).says), [*words_of(cell), *re.findall(r"[12]\.(?:8|29)\.0", cell)]
        unit, sign = says.get("unit", ""), re.fullmatch(r"([+-])A|A([+-])", cell)
        if "var" in unit.lower() or any(words.is_word(part, "reactive") for part in parts):
            return Channel("reactive")
        flows = [
            name
            for name in ("consumption", "injection")
            if any(words.field(part) == name or (len(part) > 1 and words.is_word(part, name)) for part in parts)
        ]
        flows = ["consumption" if "+" in cell else "injection"] if sign else flows
        is_cumulative = any(words.is_word(part, "cumulative") for part in parts) or ".8.0" in cell
        return Channel(flows[0] if len(flows) == 1 else cell, is_cumulative, unit, says.get("resolution", ""))

    found = table.candidates("channel")
    if (
        found
        and found[0].heading.is_fallback
        and not any(channel(cell).flow in ("consumption", "injection") for cell in set(found[0].cells))
    ):
        return []
    if column := table.column("channel"):
        channels = list(map(channel, column.cells))
    elif len({item.words for item in stated}) == 1:
        channels = [channel(stated[0].words)] * len(table.lines)
    else:
        return []
    kinds = {item.flow for item in channels} - {"reactive", ""}
    for flow in sorted(kinds - {"consumption", "injection"}):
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


def qualities_of(table: Table, is_wide: bool) -> list[str | None]:
    words = table.vocabulary

    def quality(cell: str) -> str:
        if name := next((name for name in _QUALITIES if words.is_word(cell, name)), None):
            return name
        raise ValueError(
            "is not measured, estimated or missing. Add the word to words.toml under --mappings, "
            "or give --column ignore=HEADING."
        )

    if is_wide and len(found := table.candidates("quality")) > 1:
        raise table.refusal(
            "table.column", f"The column {found[0].name()} cannot be matched to a meter. Give a row per meter and step."
        )
    if not (column := table.column("quality")):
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


def qualify(table: Table, values: list[Decimal | None], qualities: list[str | None]) -> None:
    """Changes the values as their qualities say."""
    for row, quality in enumerate(qualities):
        if quality == "missing" and values[row]:
            table.complain(row, "quality", "It is missing, but the row has a value.")
        elif quality == "missing":
            values[row] = None
        elif quality == "nothing_used" and values[row] is None:
            values[row] = Decimal(0)
