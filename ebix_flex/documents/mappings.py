"""The tables in mappings/, with a user's own laid over them."""

import os
import re
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ebix_flex.datafiles import data_folder, read_toml
from ebix_flex.documents.entsoe.codes import CODE_LISTS
from ebix_flex.documents.roles import Role
from ebix_flex.errors import UnusableFile
from ebix_flex.timeseries.steps import zone_problem
from ebix_flex.wording import did_you_mean, listing, quote

Entries = dict[str, dict[str, Any]]

# Each table's keys, and whether a key holds a list.
SHAPES: dict[str, dict[str, bool]] = {
    "fields": {"ebix": False, "cim": True},
    "types": {"psr_types": True, "cim_classes": True, "loads": True, "aliases": True, "translations": True},
    "directions": {"entsoe": True, "aliases": True, "translations": True},
    "roles": {"ebix": False, "written": False, "entsoe": True},
    "reasons": {"entsoe": False},
    "units": {"of": False, "kilo": False, "aliases": True},
    "columns": {"meaning": False, "aliases": True, "translations": True, "fallbacks": True},
    "headings": {"meaning": False, "aliases": True, "translations": True, "fallbacks": True},
    "words": {"meaning": False, "aliases": True, "translations": True},
    "exports": {
        "signs": True,
        **dict.fromkeys(["zone", "stamps", "unit", "dates", "decimal"], False),
        "ignore": True,
    },
}
_FIXED = {("fields", "ebix"), ("roles", "ebix")}  # our XML profile settles these
_CHOICES = {"stamps": ("start", "end"), "dates": ("day first", "month first"), "decimal": (".", ",")}
_CODES = {"types": "AssetType", "directions": "Direction", "roles": "Role", "reasons": "ReasonCode"}


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Without letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text)).casefold()


class Mappings:
    """The mapping tables. A file of the same name in `folder` overrides the keys that it gives.

    Raises `UnusableFile` if one of those does not fit its table.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self._tables: dict[str, Entries] = {}
        self._overridden: dict[str, Entries] = {}
        self._indexes: dict[tuple[str, ...], dict[str, str]] = {}
        if folder is None:
            return
        files = sorted(Path(folder).glob("*.toml"))
        if not files:
            raise UnusableFile(f"{folder} is no folder with any of {listing([f'{name}.toml' for name in SHAPES])}.")
        for path in files:
            if path.stem not in SHAPES:
                raise UnusableFile(f"{path} is not a mapping table.{did_you_mean(path.stem, SHAPES)}")
            self._overridden[path.stem] = given = read_toml(path)
            table = self._table(path.stem)
            for name, entry in given.items():
                if problem := _problem(path.stem, name, entry, table):
                    raise UnusableFile(f"{path}, {quote(name)}: {problem}")
                table[name] = table.get(name, {}) | entry

    def _table(self, name: str) -> Entries:
        if name not in self._tables:
            self._tables[name] = read_toml(data_folder("mappings") / f"{name}.toml")
        return self._tables[name]

    def _index(self, table: str, *keys: str, names: bool = False) -> dict[str, str]:
        """From each folded value back to its entry: the user's if there is one, else the first."""
        if (table, *keys) not in self._indexes:
            index = {folded(name): name for name in self._table(table)} if names else {}
            for entries in (self._overridden.get(table, {}), self._table(table)):
                for name, entry in entries.items():
                    for value in (value for key in keys for value in entry.get(key, ())):
                        index.setdefault(folded(value), name)
            self._indexes[table, *keys] = index
        return self._indexes[table, *keys]


class Tables:
    """What the code asks of the mappings."""

    def __init__(self, mappings: Mappings | None = None) -> None:
        source = mappings or _shipped()
        self.table, self._index = source._table, source._index

    def cim_attributes(self, field: str) -> list[str]:
        return list(self.table("fields")[field]["cim"])

    def cim_classes(self, *, loads: bool) -> dict[str, str | None]:
        """From each class, in lower case, to its type."""
        index = self._index("types", "cim_classes", *(["loads"] if loads else []))
        return {name: None if kind == "unknown" else kind for name, kind in index.items()}

    def type_named(self, text: str) -> str | None:
        """By its name, an alias or a psrType."""
        kind = self._index("types", "aliases", "translations", "psr_types", names=True).get(folded(text))
        return None if kind == "unknown" else kind

    def psr_type(self, kind: str | None) -> str | None:
        return next(iter(self.table("types")[kind].get("psr_types", ())), None) if kind else None

    def direction_named(self, text: str) -> str | None:
        return self._index("directions", "aliases", "translations", "entsoe", names=True).get(folded(text))

    def unit_named(self, text: str) -> str | None:
        return self._index("units", "aliases", names=True).get(folded(text))

    def kilo(self, unit: str, of: str) -> Decimal | None:
        """What one of the unit is in kW or kWh; None if it is no unit of that."""
        entry = self.table("units").get(self.unit_named(unit) or "")
        return Decimal(entry["kilo"]) if entry and entry["of"] == of else None

    def roles_for(self, entsoe_code: str | None) -> frozenset[Role]:
        """The roles that may act under an ENTSO-E role code. Empty if a gateway has no such role."""
        return frozenset(
            Role(name) for name, entry in self.table("roles").items() if entsoe_code in entry.get("entsoe", ())
        )

    def entsoe_role(self, ebix_code: str | None) -> str | None:
        return next((entry["written"] for entry in self.table("roles").values() if entry["ebix"] == ebix_code), None)

    def roles(self) -> list[Role]:
        """A party with several is addressed in the first."""
        return [Role(name) for name in self.table("roles")]

    def ebix_role(self, role: Role) -> str:
        return str(self.table("roles")[role]["ebix"])

    def entsoe_reason(self, code: str) -> str:
        return str(self.table("reasons")[code]["entsoe"])

    def names(self, table: str) -> dict[str, str]:
        """From each folded name, alias and translation to its entry."""
        return self._index(table, "aliases", "translations", names=True)

    def spellings(self, table: str, name: str) -> list[str]:
        entry = self.table(table)[name]
        return [name, *entry.get("aliases", ()), *entry.get("translations", ())]


@cache
def _shipped() -> Mappings:
    return Mappings()


def _problem(table: str, name: str, entry: object, known: Entries) -> str | None:
    shape = SHAPES[table]
    if name not in known and table not in ("units", "exports"):
        return f"There is no such entry.{did_you_mean(name, known)}"
    if not isinstance(entry, dict):
        return f"It must be a table with {listing(list(shape))}."
    for key, value in entry.items():
        if key not in shape or (table, key) in _FIXED:
            return f"{quote(key)} cannot be set here.{did_you_mean(key, set(shape) - {key})}"
        if isinstance(value, list) != shape[key] or not all(
            isinstance(item, str) for item in (value if shape[key] else [value])
        ):
            return f"{key} must be {'a list of texts' if shape[key] else 'a text'} in quotation marks."
        if key in ("psr_types", "entsoe", "written"):
            for code in value if shape[key] else [value]:
                if code not in CODE_LISTS[_CODES[table]]:
                    return f"{quote(code)} is not in ENTSO-E's code list {_CODES[table]}."
    merged = known.get(name, {}) | entry
    if table == "units" and not (
        merged.get("of") in ("power", "energy") and re.fullmatch(r"[0-9]*\.?[0-9]*[1-9][0-9]*", merged.get("kilo", ""))
    ):
        return 'A unit needs of = "power" or "energy", and kilo above zero, such as "0.001".'
    if table == "exports" and not merged.get("signs"):
        return "An export needs signs: the headings by which it is recognised."
    for key, allowed in _CHOICES.items() if table == "exports" else ():
        if merged.get(key, allowed[0]) not in allowed:
            return f"{key} must be {listing([quote(choice) for choice in allowed])}."
    if table == "exports" and "zone" in merged:
        return zone_problem(merged["zone"])
    return None
