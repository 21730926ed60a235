"""An absolute setpoint and a change from a baseline. Both are kW, and mistaking one for the other moves real power."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

Kilowatts: TypeAlias = Decimal | int | float | str


def exact(kw: Kilowatts) -> Decimal:
    """A float counts as it is printed."""
    if not isinstance(kw, Kilowatts) or isinstance(kw, bool):
        raise TypeError(f"expected a number of kW, not {kw!r}")
    try:
        if (value := Decimal(str(kw))).is_finite():
            return value if value else abs(value)  # no -0
    except ArithmeticError:
        pass
    raise ValueError(f"{kw!r} is not a number of kW")


@dataclass(frozen=True, order=True, init=False)
class PowerChange:
    """A change from a baseline. Positive is more import or less export, which markets call down."""

    kw: Decimal

    def __init__(self, kw: Kilowatts) -> None:
        object.__setattr__(self, "kw", exact(kw))

    def __add__(self, other: "PowerChange") -> "PowerChange":
        return PowerChange(self.kw + other.kw) if isinstance(other, PowerChange) else NotImplemented

    def __neg__(self) -> "PowerChange":
        return PowerChange(-self.kw)


@dataclass(frozen=True, order=True, init=False)
class Setpoint:
    """The absolute exchange at a point of the grid. Positive is import, negative is export, and 0 is a real request.

    Setpoints cannot be added. One less another is a `PowerChange`, and one plus a change is a setpoint.
    """

    kw: Decimal

    def __init__(self, kw: Kilowatts) -> None:
        object.__setattr__(self, "kw", exact(kw))

    def __add__(self, change: PowerChange) -> "Setpoint":
        return Setpoint(self.kw + change.kw) if isinstance(change, PowerChange) else NotImplemented

    def __sub__(self, baseline: "Setpoint") -> PowerChange:
        return PowerChange(self.kw - baseline.kw) if isinstance(baseline, Setpoint) else NotImplemented
