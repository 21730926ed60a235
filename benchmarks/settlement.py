"""Verifying 10,000 resources against 1,000: time and memory.

    python benchmarks/settlement.py

Each resource has 30 days of quarter-hours, and is verified by high X of Y with the adjustment.
"""

import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

from measure import Targets, best_times, peak_memory

from ebix_flex.settlement import Calendar, EnergySeries, HighXOfY, MeteredResource, Perimeter, verify

QUARTER, STEPS = timedelta(minutes=15), 30 * 96
START = datetime(2027, 3, 9, 23, tzinfo=UTC)  # the 30 days hold Easter and a clock change
ACTIVE = range(STEPS - 32, STEPS - 24)
CALENDAR = Calendar.of("Europe/Berlin", "DE")
FEW, MANY = 1_000, 10_000

_random = random.Random(1)
READINGS = [Decimal(_random.randrange(2000, 3000)) / 1000 for _ in range(STEPS + MANY)]


def resources(number: int) -> Iterator[MeteredResource]:
    """Each has a series of its own, cut from one list so that making them is not what gets measured."""
    for at in range(number):
        values = READINGS[at : at + STEPS]
        for step in ACTIVE:
            values[step] -= 1
        yield MeteredResource(f"R{at}", EnergySeries(START, QUARTER, values), Perimeter(f"S{at % 20}", f"B{at % 5}"))


def run(number: int) -> None:
    ordered = EnergySeries(START + ACTIVE[0] * QUARTER, QUARTER, [Decimal(number)] * len(ACTIVE))
    result = verify(ordered, resources(number), HighXOfY(), CALENDAR)
    assert result.resources == number and not result.gaps
    assert abs(result.deviation.total / ordered.total) < 0.05, result.deviation.total


def peak(number: int) -> int:
    """With the imports, since what verifying adds is too little for a ratio."""
    folder = str(Path(__file__).parent)
    return peak_memory(f"import sys; sys.path.insert(0, {folder!r})", f"import settlement; settlement.run({number})")


def main() -> None:
    targets = Targets()
    times = best_times({"few": partial(run, FEW), "many": partial(run, MANY)}, rounds=3)
    detail = f"{times['many']:.2f} s / {times['few']:.2f} s"
    targets.at_most(f"verify {MANY:,} resources / {FEW:,}: time", times["many"] / times["few"], 12, detail)
    few, many = peak(FEW), peak(MANY)
    detail = f"{many / 1e6:.1f} MB / {few / 1e6:.1f} MB"
    targets.at_most(f"verify {MANY:,} resources / {FEW:,}: peak memory", many / few, 1.1, detail)
    targets.finish()


if __name__ == "__main__":
    main()
