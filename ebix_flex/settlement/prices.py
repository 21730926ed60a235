"""Transfer-of-energy prices per MWh, after DNV's "Assessment of independent aggregation models" (2024). Unrounded."""

from decimal import Decimal

from ebix_flex.settlement.amounts import ZERO, exact


@exact
def finnish_fixed_price(
    *, year_2: Decimal, year_1: Decimal, quarter_2: Decimal, quarter_1: Decimal, margin: Decimal = Decimal("1.4")
) -> Decimal:
    """For fixed-price contracts, from the mean closing prices of the futures one and two years and quarters ahead."""
    return margin * (Decimal("0.375") * year_2 + Decimal("0.575") * year_1 + Decimal("0.025") * (quarter_2 + quarter_1))


@exact
def finnish_spot_price(day_ahead: Decimal, *, margin: Decimal = Decimal("1.2")) -> Decimal:
    """For spot and hybrid contracts. The margin is a factor, so it lowers a negative price further."""
    return margin * day_ahead


@exact
def belgian_price(
    *, year_2: Decimal, year_1: Decimal, month_1: Decimal, day_ahead: Decimal, asymmetry: Decimal = ZERO
) -> Decimal:
    """`asymmetry` is 0.05 or -0.05 of the whole. The source does not say which direction gets which."""
    if abs(asymmetry) >= 1:
        raise ValueError(f"asymmetry is {asymmetry}, but is a share: write 0.05 for 5%.")
    # 0.35 is 1.05 / 3, which keeps the mean of the three futures exact.
    futures = Decimal("0.35") * Decimal("0.73") * (year_2 + year_1 + month_1)
    return (futures + Decimal("1.05") * Decimal("0.27") * day_ahead) * (1 + asymmetry)


@exact
def french_price(
    *,
    futures: Decimal,
    season_weight: Decimal,
    capacity_price: Decimal,
    capacity_imbalance_price: Decimal,
    arenh_share: Decimal,
    capping_rate: Decimal,
    arenh_price: Decimal = Decimal(42),
    yearly_futures: Decimal | None = None,
) -> Decimal:
    """For a telemetered site in one year, season and peak or off-peak time.

    `futures` is the mean for that time of day. The ARENH price is compared with `yearly_futures`, or else with that.
    """
    for name, share in (("arenh_share", arenh_share), ("capping_rate", capping_rate)):
        if not 0 <= share <= 1:
            raise ValueError(f"{name} is {share}, but is a share from 0 to 1.")
    energy = futures * season_weight
    market = energy + capacity_price
    if arenh_price > (futures if yearly_futures is None else yearly_futures):
        return market
    nuclear = (1 - capping_rate) * arenh_price + capping_rate * (energy + capacity_imbalance_price)
    return (1 - arenh_share) * market + arenh_share * nuclear
