"""Activated energy, with the parties whose positions it moves."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from ebix_flex.settlement.series import utc


@dataclass(frozen=True)
class Perimeter:
    """Whose portfolio a resource is in. Volumes are summed by all of these."""

    supplier: str
    brp: str  # the supplier's balance responsible party
    grid_area: str | None = None
    contract: str | None = None  # the kind of supply contract, which may decide the price
    technology: str | None = None  # for the rebound check


@dataclass(frozen=True)
class Volume:
    """Reference minus meter in one settlement period: positive for less consumption, None if not known."""

    start: datetime
    end: datetime
    kwh: Decimal | None
    perimeter: Perimeter
    aggregator: str
    aggregator_brp: str | None = None
    accounting_point: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", utc(self.start))
        object.__setattr__(self, "end", utc(self.end))
