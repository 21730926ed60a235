"""Baselines, verification and settlement, as pure functions.

Energy is in kWh and prices are per MWh, all `Decimal`. Meters and schedules count consumption as positive; orders and
deliveries count less consumption as positive. None is a value that is not known, and is never taken for zero.
"""

from ebix_flex.settlement.accuracy import baseline_error
from ebix_flex.settlement.baselines import MeterBefore, MeterBeforeAfter, Nomination, baseline
from ebix_flex.settlement.business_case import gains
from ebix_flex.settlement.cost_split import Congestion, effective_needs, split_cost
from ebix_flex.settlement.days import Calendar
from ebix_flex.settlement.high_x_of_y import HighXOfY
from ebix_flex.settlement.prices import belgian_price, finnish_fixed_price, finnish_spot_price, french_price
from ebix_flex.settlement.rebound import check_rebound
from ebix_flex.settlement.series import EnergySeries
from ebix_flex.settlement.trades import Terms, Trade, settle_trades, total_order
from ebix_flex.settlement.transfer import settle_transfer
from ebix_flex.settlement.verification import MeteredResource, verify
from ebix_flex.settlement.volumes import Perimeter, Volume

__all__ = [
    "Calendar",
    "Congestion",
    "EnergySeries",
    "HighXOfY",
    "MeterBefore",
    "MeterBeforeAfter",
    "MeteredResource",
    "Nomination",
    "Perimeter",
    "Terms",
    "Trade",
    "Volume",
    "baseline",
    "baseline_error",
    "belgian_price",
    "check_rebound",
    "effective_needs",
    "finnish_fixed_price",
    "finnish_spot_price",
    "french_price",
    "gains",
    "settle_trades",
    "settle_transfer",
    "split_cost",
    "total_order",
    "verify",
]
