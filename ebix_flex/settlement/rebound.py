"""Whether an aggregator scheduled the rebound of the load that it shifted."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from ebix_flex.settlement.amounts import KWH_STEP, ONE, ZERO, apportion, cents, exact, not_negative, rounded, worth
from ebix_flex.settlement.volumes import Volume
from ebix_flex.wording import listing, quote

Ratio = tuple[Decimal, Decimal]  # the least and the most load increase per kWh of load reduction

REBOUND_RATIOS: Mapping[str, Ratio | None] = {
    "ev": (ONE, ONE),
    "heating": (Decimal("0.8"), ONE),
    "battery": (Decimal("1.1"), Decimal("1.1")),
    "generator": None,  # exempt
}


@dataclass(frozen=True)
class Rebound:
    """Of one aggregator and technology, in kWh."""

    aggregator: str
    technology: str
    reduction: Decimal
    increase: Decimal
    unmatched_reduction: Decimal
    unmatched_increase: Decimal
    penalty: Decimal
    complete: bool  # if not, nothing is held against the aggregator yet
    volumes: tuple[Volume, ...]  # cut to the part that matches, for the transfer of energy


@exact
def check_rebound(
    volumes: Iterable[Volume],
    ratios: Mapping[str, Ratio | None] = REBOUND_RATIOS,
    *,
    tolerance: Decimal = ZERO,
    penalty_price: Decimal = ZERO,
) -> list[Rebound]:
    """For the volumes of a period, such as a month. `tolerance` widens each ratio by that share of itself."""
    not_negative(tolerance=tolerance, penalty_price=penalty_price)
    for name, ratio in ratios.items():
        if ratio and not 0 <= ratio[0] <= ratio[1]:
            raise ValueError(f"The ratio of {quote(name)} must be (least, most), and cannot be negative.")
    groups: dict[tuple[str, str], list[Volume]] = defaultdict(list)
    for volume in volumes:
        if (technology := volume.perimeter.technology) is None or technology not in ratios:
            raise ValueError(f"The technology {quote(technology)} has no rebound ratio: use {listing(list(ratios))}.")
        groups[volume.aggregator, technology].append(volume)
    return [_check(*key, groups[key], ratios[key[1]], tolerance, penalty_price) for key in sorted(groups)]


def _check(
    aggregator: str, technology: str, volumes: list[Volume], ratio: Ratio | None, tolerance: Decimal, price: Decimal
) -> Rebound:
    reductions = [max(volume.kwh or ZERO, ZERO) for volume in volumes]
    increases = [max(-(volume.kwh or ZERO), ZERO) for volume in volumes]
    reduction, increase = sum(reductions, ZERO), sum(increases, ZERO)
    complete = all(volume.kwh is not None for volume in volumes)
    spare_reduction = spare_increase = ZERO
    if ratio and complete:
        least, most = ratio[0] * (1 - tolerance), ratio[1] * (1 + tolerance)
        if increase < least * reduction:
            spare_reduction = reduction - min(rounded(increase / least), reduction)
            cuts = apportion(spare_reduction, reductions, KWH_STEP)
            volumes = _cut(volumes, cuts)
        elif increase > most * reduction:
            spare_increase = increase - most * reduction
            volumes = _cut(volumes, apportion(-spare_increase, increases, KWH_STEP))
    penalty = cents(worth(spare_reduction + spare_increase, price))
    return Rebound(
        aggregator, technology, reduction, increase, spare_reduction, spare_increase, penalty, complete, tuple(volumes)
    )


def _cut(volumes: list[Volume], cuts: list[Decimal]) -> list[Volume]:
    return [replace(volume, kwh=(volume.kwh or ZERO) - cut) for volume, cut in zip(volumes, cuts, strict=True)]
