"""The few objects of a CIM model that say something about resources, read without keeping the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from lxml import etree

from ebix_flex.mappings import Tables
from ebix_flex.xml.parser import Limits
from ebix_flex.xml.streaming import stream_children
from ebix_flex.xml.tree import CIM_ROOT, RDF

_ID, _ABOUT, _RESOURCE = (f"{{{RDF}}}{name}" for name in ("ID", "about", "resource"))

CONTAINER = "Equipment.EquipmentContainer"
# From a container to the one that holds it.
UPWARDS = ("Bay.VoltageLevel", "Bay.Substation", "VoltageLevel.Substation", "Feeder.NormalEnergizingSubstation")
# Machines and inverters, and the way from one to its unit.
MACHINES = ("synchronousmachine", "asynchronousmachine", "powerelectronicsconnection")
TO_UNIT = ("RotatingMachine.GeneratingUnit", "PowerElectronicsConnection.PowerElectronicsUnit")
LOCATION, LOCATED = "PowerSystemResource.Location", "Location.PowerSystemResources"
POINT_OF, SYSTEM, SERVED = "PositionPoint.Location", "Location.CoordinateSystem", "UsagePoint.Equipments"
VOLTAGE, CRS, SEQUENCE, PROFILE, DEPENDS = (
    "BaseVoltage.nominalVoltage",
    "CoordinateSystem.crsUrn",
    "PositionPoint.sequenceNumber",
    "Model.profile",
    "Model.DependentOn",
)
_SUPPORTING = {
    **dict.fromkeys(["substation", "voltagelevel", "bay", "feeder"], (*UPWARDS, LOCATION)),
    **dict.fromkeys(MACHINES, (*TO_UNIT, CONTAINER, LOCATION)),
    "location": (LOCATED, SYSTEM),
    "coordinatesystem": (CRS,),
    "basevoltage": (VOLTAGE,),
    "fullmodel": (PROFILE, DEPENDS),
}
_UNIT_FIELDS = ("id", "name", "max_capacity_kw", "min_capacity_kw", "storage_kwh")


@dataclass(slots=True)
class CimObject:
    id: str
    kind: str  # its class, in lower case
    values: dict[str, str]  # by attribute; a reference is the other object's ID, and several stand a line each
    source: str
    line: int | None
    is_defined: bool  # by rdf:ID; other files then add to it by rdf:about


def plain_id(reference: str) -> str:
    """The same for _x, #_x and urn:uuid:x."""
    if reference.startswith(("#_", "_")):  # by far the most common
        return reference.lstrip("#_").rstrip()
    return reference.strip().rpartition("#")[2].removeprefix("urn:uuid:").lstrip("_")


def id_of(element: etree._Element) -> str:
    return plain_id(element.get(_ID) or element.get(_ABOUT) or "")


class CimModel:
    def __init__(self, tables: Tables, *, loads: bool) -> None:
        self.tables, self.types = tables, tables.cim_classes(loads=loads)
        self.objects: dict[str, CimObject] = {}
        self.twice: list[CimObject] = []
        of_unit = (CONTAINER, LOCATION, *(name for field in _UNIT_FIELDS for name in tables.cim_attributes(field)))
        position = (*tables.cim_attributes("latitude"), *tables.cim_attributes("longitude"))
        self._wanted = {
            **_SUPPORTING,
            **dict.fromkeys(self.types, of_unit),
            "positionpoint": (POINT_OF, SEQUENCE, *position),
            "usagepoint": (SERVED, *tables.cim_attributes("accounting_point_id"), *tables.cim_attributes("name")),
        }
        # By tag, filled as tags are met: the class and its attributes by tag, or None for a class of no interest.
        self._plans: dict[object, tuple[str, dict[object, str | None]] | None] = {}

    def read(self, stream: IO[bytes], source: str, limits: Limits) -> None:
        for element in stream_children(stream, CIM_ROOT, limits):
            self.add(element, source)

    def add(self, element: etree._Element, source: str) -> CimObject | None:
        tag = element.tag
        if tag not in self._plans:
            kind = str(tag).rpartition("}")[2].lower()
            self._plans[tag] = (kind, {}) if kind in self._wanted else None
        if (plan := self._plans[tag]) is None:
            return None
        (kind, names), values = plan, dict[str, str]()
        for child in element[:]:  # a slice is faster than lxml's iterator
            try:
                name = names[child.tag]
            except KeyError:
                given = str(child.tag).rpartition("}")[2].lower()
                name = names[child.tag] = next((own for own in self._wanted[kind] if own.lower() == given), None)
            if name is not None:
                reference = child.get(_RESOURCE)
                value = plain_id(reference) if reference else (child.text or "").strip()
                values[name] = f"{values[name]}\n{value}" if name in values and reference else value
        defined = element.get(_ID)
        key = plain_id(defined or element.get(_ABOUT) or "") or f"{source} {len(self.objects)}"
        new = CimObject(key, kind, values, source, element.sourceline, defined is not None)
        if (known := self.objects.setdefault(key, new)) is new:
            return new
        if known.is_defined and new.is_defined:
            if known.source == source or known.values != values:  # neighbouring models repeat what they share
                self.twice.append(new)
        elif new.is_defined:
            new.values = known.values | values
            self.objects[key] = new
        else:
            known.values |= values
        return new

    def of_kind(self, *kinds: str) -> Iterator[CimObject]:
        wanted = set(kinds)
        return (item for item in self.objects.values() if item.kind in wanted)

    def units(self) -> Iterator[CimObject]:
        return self.of_kind(*self.types)

    def target(self, item: CimObject, *attributes: str) -> CimObject | None:
        return next((self.objects.get(item.values[name]) for name in attributes if name in item.values), None)
