"""Reading the resources of a 100 MB CGMES equipment file, against a bare lxml iterparse pass."""

import random
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from lxml import etree
from measure import Targets, best_times

from ebix_flex.resources import read_resources

SIZE = 100_000_000
HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:benchmark">
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/CoreEquipment-EU/3.0</md:Model.profile>
  </md:FullModel>
"""
CHANCE = random.Random(1)


def item(kind: str, values: dict[str, object]) -> tuple[str, str]:
    """Its reference and its XML."""
    key = str(uuid.UUID(int=CHANCE.getrandbits(128)))
    named = {"IdentifiedObject.mRID": key, "IdentifiedObject.name": f"{kind} {key[:6]}", **values}
    lines = (
        f'    <cim:{name} rdf:resource="{value}"/>\n'
        if str(value).startswith("#")
        else f"    <cim:{name}>{value}</cim:{name}>\n"
        for name, value in named.items()
    )
    return f"#_{key}", f'  <cim:{kind} rdf:ID="_{key}">\n{"".join(lines)}  </cim:{kind}>\n'


def substation(bays: int, units: int) -> Iterator[str]:
    station, text = item("Substation", {})
    level, more = item("VoltageLevel", {"VoltageLevel.Substation": station})
    yield text + more
    for _ in range(bays):
        breaker, text = item("Breaker", {"Equipment.EquipmentContainer": level, "Switch.normalOpen": "false"})
        node, more = item("ConnectivityNode", {"ConnectivityNode.ConnectivityNodeContainer": level})
        yield text + more
        for _ in range(2):
            yield item("Terminal", {"Terminal.ConductingEquipment": breaker, "Terminal.ConnectivityNode": node})[1]
    for _ in range(units):
        limits = {"GeneratingUnit.maxOperatingP": CHANCE.randrange(10, 9000) / 100, "GeneratingUnit.minOperatingP": 0}
        unit, text = item("WindGeneratingUnit", {"Equipment.EquipmentContainer": station, **limits})
        machine = {"Equipment.EquipmentContainer": level, "RotatingMachine.GeneratingUnit": unit}
        yield text + item("SynchronousMachine", machine)[1]


def write_model(path: Path, bays: int, units: int) -> int:
    """Returns the number of units."""
    total = 0
    with path.open("w") as file:
        file.write(HEAD)
        while file.tell() < SIZE:
            file.write("".join(substation(bays, units)))
            total += units
        file.write("</rdf:RDF>\n")
    return total


def iterparse(path: Path) -> None:
    for _, element in etree.iterparse(str(path)):
        element.clear()


def peak_of_command(path: Path) -> int:
    """Of the whole process, with Python itself. Linux only."""
    script = (
        "import atexit, sys; from ebix_flex.cli import main\n"
        "atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))\n"
        "main()"
    )
    command = [sys.executable, "-c", script, "resources", str(path), "-o", str(path.with_suffix(".csv"))]
    return int(subprocess.run(command, check=True, capture_output=True, text=True).stdout) * 1024


def main() -> None:
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "EQ.xml"
        for name, bays, units in (("a grid", 12, 2), ("little but units", 0, 50)):
            total = write_model(path, bays, units)
            assert len(read_resources(path).resources) == total
            times = best_times({"lxml": partial(iterparse, path), "ours": partial(read_resources, path)}, 3)
            what, detail = f"100 MB of {name}, {total:,} resources", f"{times['ours']:.1f} s / {times['lxml']:.1f} s"
            targets.at_most(f"{what}: read_resources / iterparse", times["ours"] / times["lxml"], 3, detail)
            peak = peak_of_command(path)
            targets.at_most(f"{what}: peak memory / 300 MB", peak / 300e6, 1, f"{peak / 1e6:.0f} MB")
    targets.finish()


if __name__ == "__main__":
    main()
