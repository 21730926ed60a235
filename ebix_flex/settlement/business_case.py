"""Who gains from shifting load under central settlement."""

from dataclasses import dataclass
from decimal import Decimal

from ebix_flex.settlement.amounts import ZERO, exact, not_negative, worth


@dataclass(frozen=True)
class Gains:
    """Unrounded, against a day without the activation."""

    aggregator: Decimal
    supplier: Decimal
    customer: Decimal


@exact
def gains(
    *,
    reduction: Decimal,
    rebound: Decimal,
    price: Decimal,
    rebound_price: Decimal,
    transfer_price: Decimal,
    retail_price: Decimal,
    running_cost: Decimal = ZERO,
    refund: Decimal = ZERO,
    profit_share: Decimal = ZERO,
) -> Gains:
    """The aggregator sells `reduction` kWh at `price`, and buys `rebound` kWh at `rebound_price`.

    The customer bears `running_cost`, such as fuel. It gets `refund` from the aggregator, and `profit_share` of what
    that has left.
    """
    not_negative(reduction=reduction, rebound=rebound)
    if not 0 <= profit_share <= 1:
        raise ValueError(f"profit_share is {profit_share}, but is a share from 0 to 1.")
    transfer, unbilled = worth(reduction - rebound, transfer_price), worth(reduction - rebound, retail_price)
    profit = worth(reduction, price) - worth(rebound, rebound_price) - transfer - refund
    shared = max(profit, ZERO) * profit_share
    return Gains(profit - shared, transfer - unbilled, unbilled + refund - running_cost + shared)
