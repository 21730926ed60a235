"""A CIM model's numbers: reading them, and telling in which unit they are."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from ebix_flex.cim.model import CRS, PROFILE, VOLTAGE, CimModel, CimObject
from ebix_flex.wording import number

PowerUnit = Literal["W", "kW", "MW"]

_FLOAT = re.compile(r"[+-]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][+-]?0*[0-9]{1,2})?")
_GEOGRAPHIC = re.compile(r"(?<![0-9])(4326|4258|4979)(?![0-9])|WGS ?84$|CRS84", re.IGNORECASE)
_HIGHEST_KV = 1500  # no grid runs higher, so more means volts
_LARGEST_MW, _LARGEST_EQUIVALENT_MW = 1000, 10_000


def as_number(text: str | None) -> Decimal | None:
    return Decimal(text) if text and _FLOAT.fullmatch(text) else None


def first_number(item: CimObject, attributes: Sequence[str]) -> tuple[str, Decimal] | None:
    for name in attributes:
        if name in item.values and (value := as_number(item.values[name])) is not None:
            return name, value
    return None


def is_geographic(system: CimObject | None) -> bool:
    return system is not None and _GEOGRAPHIC.search(system.values.get(CRS, "")) is not None


class UnitGuess(NamedTuple):
    unit: PowerUnit | None  # None where the model contradicts itself
    why: str | None  # None where it is plain CGMES


def power_units(model: CimModel) -> Iterator[tuple[str, UnitGuess]]:
    """For each file with resources. The namespace does not tell: models in W use that of CGMES 3.0 too."""
    attributes = [*model.tables.cim_attributes("max_capacity_kw"), *model.tables.cim_attributes("storage_kwh")]
    is_cgmes = {item.source for item in model.of_kind("fullmodel") if item.values.get(PROFILE)}
    voltages: dict[str, Decimal] = {}
    for item in model.of_kind("basevoltage"):
        voltages[item.source] = max(
            voltages.get(item.source, Decimal(0)), as_number(item.values.get(VOLTAGE)) or Decimal(0)
        )
    too_large: dict[str, Decimal | None] = {}
    for item in model.units():
        found = first_number(item, attributes)
        # In CGMES, one generating unit or load may stand for a whole neighbouring grid.
        may_be_equivalent = item.source in is_cgmes and not (
            found and found[0].startswith(("PowerElectronics", "Battery"))
        )
        if found and too_large.get(item.source) is None:
            is_over = abs(found[1]) >= (_LARGEST_EQUIVALENT_MW if may_be_equivalent else _LARGEST_MW)
            too_large[item.source] = found[1] if is_over else None
    for source, largest in too_large.items():
        if (voltage := voltages.get(source, Decimal(0))) > _HIGHEST_KV:
            in_volts = f"a nominal voltage of {number(voltage)} can only be volts"
            yield (
                source,
                UnitGuess(None, f"it says CGMES, which is in MW, but {in_volts}")
                if source in is_cgmes
                else UnitGuess("W", in_volts),
            )
        elif largest is not None:
            yield source, UnitGuess(None, f"a unit of {number(largest)} MW is hardly real")
        else:
            yield (
                source,
                UnitGuess("MW", None if source in is_cgmes else "it has no CGMES header, but its values fit that"),
            )
