"""Reading a series that names a pool or a resource of the register."""

from collections.abc import Iterable, Iterator
from datetime import timedelta, tzinfo
from decimal import Decimal
from itertools import pairwise

from ebix_flex.documents.ebix.codes import in_kilo
from ebix_flex.documents.ebix.values import DirectionName
from ebix_flex.documents.entsoe.planning import PlannedSeries
from ebix_flex.documents.entsoe.reserves import ActivatedSeries, Bid, BidPeriod
from ebix_flex.documents.entsoe.series import Period
from ebix_flex.timeseries.curves import BREAKPOINTS, timed
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import SeriesName
from ebix_flex.wording import number, quote
from ebix_flex.xml.lexical import collapse
from ebix_gateway.errors import Refusal
from ebix_gateway.market.register.capacity.power import Block

AnySeries = Bid | ActivatedSeries | PlannedSeries

LONGEST_ORDER, LONGEST = timedelta(hours=25), timedelta(days=400)
DEACTIVATION, RESPONSE = "A36", "A41"  # types of an activation document
WITHDRAWN = ("A09", "A11", "A13")  # cancelled, unavailable, withdrawn

_DIRECTIONS: dict[str | None, DirectionName] = {"A01": "up", "A02": "down", "A03": "both"}
_MOST_KW = Decimal(10) ** 9
_YEARS = range(1971, 9000)


def name_of(series: AnySeries) -> str:
    return collapse(series.id)


def refused(rule: str, series: AnySeries | str, text: str) -> Refusal:
    name = series if isinstance(series, str) else name_of(series)
    return Refusal(finding(rule, f"Series {quote(name)}: {text}", series=SeriesName(name, None)))


def asks_power(series: AnySeries) -> bool:
    """False for one that only cancels."""
    is_withdrawn = getattr(series, "status", None) in WITHDRAWN
    return not is_withdrawn and any(any(period._columns()[1]) for period in series.periods)


def direction_of(series: AnySeries) -> DirectionName:
    direction = _DIRECTIONS.get(series.direction)
    if direction is None or (direction == "both" and isinstance(series, ActivatedSeries)):
        raise refused("reserve.series-unusable", series, f"the direction is {series.direction}. Give A01 or A02.")
    return direction


def power_of(series: AnySeries, zone: tzinfo, longest: timedelta = LONGEST, *, minimum: bool = False) -> list[Block]:
    """With its zeros, and a bid's energy prices. `minimum` gives a bid's least quantities instead."""
    try:
        blocks = sorted(
            (block for period in series.periods for block in _blocks(series, period, zone, minimum)),
            key=lambda b: b.start,
        )
        if any(later.start < earlier.end for earlier, later in pairwise(blocks)):
            raise ValueError("its periods overlap")
        if blocks and blocks[-1].end - blocks[0].start > longest:
            raise ValueError(f"it lasts more than {longest // timedelta(hours=1)} hours. Split it")
    except (ValueError, OverflowError) as error:
        raise refused("reserve.series-unusable", series, f"{error}.") from None
    return blocks


def _blocks(series: AnySeries, period: Period | BidPeriod, zone: tzinfo, minimum: bool) -> Iterator[Block]:
    curve_type, start, end = series.curve_type, period.time_interval.start, period.time_interval.end
    if series.unit not in ("MAW", "KWT"):
        raise ValueError(f"the unit is {series.unit}. Give power, in MAW or KWT")
    if curve_type in BREAKPOINTS:
        raise ValueError(f"the curve type is {curve_type}. Give blocks, as A01 or A03")
    if start.year not in _YEARS or end.year not in _YEARS:
        raise ValueError(f"it lies outside the years {_YEARS[0]} to {_YEARS[-1]}")
    if period.resolution.time % timedelta(seconds=1):
        raise ValueError("its steps are not whole seconds")
    positions, quantities = period._columns()
    if minimum and isinstance(period, BidPeriod):
        quantities = [point.minimum_quantity or Decimal(0) for point in period.points]
    for begins, ends, index in timed(start, end, period.resolution, positions, curve_type, zone, fill=False):
        if not 0 <= (kw := in_kilo(quantities[index], series.unit)) <= _MOST_KW:
            raise ValueError(f"a quantity is {number(kw)} kW, but must be from 0 to {_MOST_KW:,f}")
        price = period.points[index].energy_price if isinstance(period, BidPeriod) else None
        # To the milliwatt, so that sums are exact.
        yield Block(begins, ends, round(kw, 6), None if price is None else _per_mwh(price, series))


def _per_mwh(price: Decimal, series: AnySeries) -> Decimal:
    unit = series.energy_price_unit if isinstance(series, Bid) else None
    if unit not in (None, "MWH", "KWH"):
        raise ValueError(f"the energy price is per {unit}. Give it per MWH or KWH")
    if abs(price := price * 1000 if unit == "KWH" else price) > _MOST_KW:
        raise ValueError(f"an energy price is beyond {_MOST_KW:,f} per MWh")
    return price


def nonzero(blocks: Iterable[Block]) -> list[Block]:
    return [block for block in blocks if block.kw]
