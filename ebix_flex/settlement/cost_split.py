"""What each system operator pays for flexibility that was bought jointly, after OneNet D7.2, section 3.2."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ebix_flex.settlement.amounts import CENT, ZERO, apportion, cents, exact, rounded


@dataclass(frozen=True)
class Congestion:
    """A line before any purchase, in one market period."""

    line: str
    operator: str
    overload: Decimal  # MW beyond its limit; negative if the flow is against the line's direction
    ptdf: Mapping[str, Decimal]  # by node: the flow in the line's direction per MW injected there


@exact
def effective_needs(
    congestions: Iterable[Congestion], purchases: Iterable[tuple[str, Decimal]], *, threshold: Decimal = Decimal("0.05")
) -> dict[str, Decimal]:
    """By operator, the MW of `purchases` (node, MW upward) that it took to relieve its lines.

    A MW that relieves several of them counts once. A node whose factor is below `threshold` does not count for a line.
    """
    bought: dict[tuple[str, int], Decimal] = defaultdict(Decimal)  # by node and direction
    for node, mw in purchases:
        bought[node, 1 if mw > 0 else -1] += abs(mw)
    lines: dict[str, list[Congestion]] = defaultdict(list)
    for congestion in congestions:
        lines[congestion.operator].append(congestion)
    return {operator: _need(lines[operator], bought, threshold) for operator in sorted(lines)}


def _need(lines: Sequence[Congestion], bought: Mapping[tuple[str, int], Decimal], threshold: Decimal) -> Decimal:
    def helpers(line: Congestion) -> dict[tuple[str, int], Decimal]:
        against = -1 if line.overload > 0 else 1
        relief = {(node, way): against * way * line.ptdf.get(node, ZERO) for node, way in bought}
        return {key: factor for key, factor in relief.items() if factor > 0 and factor >= threshold}

    used = dict.fromkeys(bought, ZERO)
    # The lines that the fewest nodes can help come first, for what they need may relieve the others too.
    for line, relief in sorted(((line, helpers(line)) for line in lines), key=lambda it: (len(it[1]), it[0].line)):
        left = abs(line.overload) - sum((used[key] * factor for key, factor in relief.items()), ZERO)
        for key in sorted(relief, key=lambda key: (-relief[key], key)):
            more = min(bought[key] - used[key], max(left, ZERO) / relief[key])
            used[key] += more
            left -= more * relief[key]
    return rounded(sum(used.values(), ZERO))


@exact
def split_cost(
    total: Decimal, needs: Mapping[str, Decimal], *, tso: str | None = None, balancing: Decimal = ZERO
) -> dict[str, Decimal]:
    """The `tso` bears the part of `total` that was for `balancing` alone. The rest goes by effective need."""
    if min(needs.values(), default=ZERO) < 0:
        raise ValueError("An effective need cannot be negative.")
    if balancing and tso is None:
        raise ValueError("Name the tso, which bears the cost of balancing.")
    rest, names = cents(total) - cents(balancing), sorted(needs)
    if 0 <= total < balancing:
        raise ValueError(f"Balancing cost {balancing}, which is more than the total of {total}.")
    if rest and not any(needs.values()):
        raise ValueError(f"{rest} is not for balancing, but no operator has an effective need to bear it.")
    parts = apportion(rest, [needs[name] for name in names], CENT) if rest else [cents(ZERO)] * len(names)
    shares = dict(zip(names, parts, strict=True))
    if tso is not None:
        shares[tso] = shares.get(tso, ZERO) + cents(balancing)
    return shares
