"""After delivery: what one assignment comes to, and a balance group's imbalance."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import Literal

from pydantic import TypeAdapter

from ebix_flex.documents.ebix.offer_terms import Assignment
from ebix_flex.documents.ebix.offers import Money, Settlement


def settlement(assignment: Assignment, delivered_kwh: Decimal) -> Settlement:
    delivered, price = delivered_kwh.quantize(Decimal("0.001"), ROUND_DOWN), assignment.price
    amount = price and Money(
        value=(delivered * price.value / 1000).quantize(Decimal("0.01"), ROUND_HALF_UP) + 0, currency=price.currency
    )
    return Settlement(
        offer_id=assignment.offer_id,
        provider_id=assignment.provider_id,
        assigned_kwh=assignment.total_kwh,
        delivered_kwh=delivered,
        shortfall_kwh=assignment.total_kwh - delivered,
        amount=amount,
    )


@dataclass(frozen=True)
class Imbalance:
    internal: Decimal  # every deviation, whichever way
    external: Decimal  # what is left after they offset each other; above zero is long

    @property
    def position(self) -> Literal["long", "short", "balanced"]:
        return "long" if self.external > 0 else "short" if self.external < 0 else "balanced"


def imbalance(*, generation: Iterable[Decimal | float] = (), load: Iterable[Decimal | float] = ()) -> Imbalance:
    """Of one balance group in one settlement period, from each member's metered less its scheduled energy."""
    produced, consumed = map(TypeAdapter(list[Decimal]).validate_python, (generation, load))
    return Imbalance(
        internal=sum(map(abs, produced + consumed), Decimal(0)),
        external=sum(produced, Decimal(0)) - sum(consumed, Decimal(0)),
    )
