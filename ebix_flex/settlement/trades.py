"""Delivery, deviation, remuneration and penalty per trade."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from ebix_flex.settlement.amounts import KWH_STEP, ZERO, apportion, cents, exact, not_negative, worth
from ebix_flex.settlement.series import EnergySeries, span
from ebix_flex.wording import count


@dataclass(frozen=True)
class Trade:
    """`ordered` is positive upward. The buyer pays `price` per MWh in the ordered direction, whichever that is."""

    id: str
    ordered: EnergySeries
    price: Decimal | Sequence[Decimal]  # one, or one per step

    def __post_init__(self) -> None:
        steps = len(self.ordered.values)
        if not steps or self.ordered.total is None:
            raise ValueError(f"Trade {self.id} needs a value in every step. Write 0 where nothing was ordered.")
        if isinstance(self.price, Sequence) and len(self.price) != steps:
            raise ValueError(f"Trade {self.id} has {count(len(self.price), 'price')} for {count(steps, 'step')}.")


@dataclass(frozen=True)
class Terms:
    """A product's terms. A MWh of shortfall costs `penalty_price` plus `penalty_factor` times the trade's price."""

    tolerance: Decimal = ZERO  # the share of a step's order that may be missed without penalty
    penalty_price: Decimal = ZERO
    penalty_factor: Decimal = ZERO
    paid_excess: Decimal = ZERO  # the share of a step's order that is paid for on top, if delivered

    def __post_init__(self) -> None:
        not_negative(**vars(self))
        if self.tolerance > 1:
            raise ValueError(f"tolerance is {self.tolerance}, but is a share from 0 to 1: write 0.1 for 10%.")


@dataclass(frozen=True)
class TradeSettlement:
    """A step whose delivery is not known is neither paid nor penalised, and leaves the trade incomplete."""

    trade: Trade
    delivered: EnergySeries
    deviation: EnergySeries  # delivered minus ordered
    shortfall: Decimal  # the kWh that are penalised
    remuneration: Decimal
    penalty: Decimal

    @property
    def complete(self) -> bool:
        return self.delivered.total is not None

    @property
    @exact
    def net(self) -> Decimal:
        """What the provider is due."""
        return self.remuneration - self.penalty


@exact
def total_order(trades: Sequence[Trade]) -> EnergySeries:
    """What these trades ask of one pool together, in the shortest of their steps."""
    if not trades:
        raise ValueError("There are no trades.")
    start, end = min(trade.ordered.start for trade in trades), max(trade.ordered.end for trade in trades)
    step = min(trade.ordered.resolution for trade in trades)
    frame = EnergySeries(start, step, [None] * -((start - end) // step))
    columns = zip(*(_in_steps_of(frame, trade) for trade in trades), strict=True)
    return replace(frame, values=[sum(column, ZERO) for column in columns])


@exact
def settle_trades(trades: Sequence[Trade], delivered: EnergySeries, terms: Terms) -> list[TradeSettlement]:
    """Trades in one step share the pool's deviation in proportion to their size."""
    frame = total_order(trades)
    delivered = delivered.between(frame.start, frame.end, frame.resolution)
    columns = zip(*(_in_steps_of(frame, trade) for trade in trades), strict=True)
    rows = zip(*map(_shares, columns, delivered.values), strict=True)
    return [_settle(trade, replace(frame, values=row), terms) for trade, row in zip(trades, rows, strict=True)]


def _in_steps_of(frame: EnergySeries, trade: Trade) -> list[Decimal]:
    own = trade.ordered
    if not frame.lines_up(own.start, own.start + own.resolution):
        raise ValueError(f"The steps of trade {trade.id}, {span(own.start, own.end)}, do not line up with the others'.")
    return [value or ZERO for value in own.between(frame.start, frame.end, frame.resolution).values]


def _shares(orders: Sequence[Decimal], delivered: Decimal | None) -> list[Decimal | None]:
    if delivered is None or not any(orders):
        return [None if order else ZERO for order in orders]
    if sum(map(bool, orders)) == 1:
        return [delivered if order else ZERO for order in orders]
    deviations = apportion(delivered - sum(orders), [abs(order) for order in orders], KWH_STEP)
    return [order + deviation for order, deviation in zip(orders, deviations, strict=True)]


def _settle(trade: Trade, share: EnergySeries, terms: Terms) -> TradeSettlement:
    own = trade.ordered
    delivered = share.between(own.start, own.end, own.resolution)
    prices = trade.price if isinstance(trade.price, Sequence) else [trade.price] * len(own.values)
    deviations: list[Decimal | None] = []
    shortfall = remuneration = penalty = ZERO
    for order, kwh, price in zip(own.values, delivered.values, prices, strict=True):
        if order is None or kwh is None:
            deviations.append(None)
            continue
        deviations.append(kwh - order)
        size, useful = abs(order), max(kwh if order > 0 else -kwh, ZERO)
        short = max(size * (1 - terms.tolerance) - useful, ZERO)
        shortfall += short
        remuneration += worth(min(useful, size * (1 + terms.paid_excess)), price)
        penalty += worth(short, terms.penalty_price + terms.penalty_factor * abs(price))
    deviation = replace(own, values=deviations)
    return TradeSettlement(trade, delivered, deviation, shortfall, cents(remuneration), cents(penalty))
