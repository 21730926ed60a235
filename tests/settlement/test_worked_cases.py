"""The figures of DNV's "Assessment of independent aggregation models", and what follows from its formulas."""

from dataclasses import astuple
from decimal import Decimal as D

import pytest

from ebix_flex.settlement import (
    Perimeter,
    Terms,
    Trade,
    belgian_price,
    check_rebound,
    finnish_fixed_price,
    finnish_spot_price,
    french_price,
    gains,
    settle_trades,
    settle_transfer,
)
from ebix_flex.settlement.amounts import cents
from tests.settlement.builders import numbers, series, volume

TRANSFER, RETAIL = D(95), D(120)
# Price, rebound, refund and fuel; then the gains of aggregator, supplier and customer.
CASES = {
    "ev": (numbers(225, 10, 0, 0), numbers(2.25, 0, 0)),
    "heating": (numbers(225, 9, 0, 0), numbers(2.155, -0.025, 0.12)),
    "battery": (numbers(225, 11, 0.12, 0), numbers(2.225, 0.025, 0)),
    "generator": (numbers(750, 0, 6.2, 7.4), numbers(0.35, -0.25, 0)),
}


def case(name, **more):
    given = dict(zip(("price", "rebound", "refund", "running_cost"), CASES[name][0], strict=True))
    return gains(reduction=D(10), rebound_price=D(0), transfer_price=TRANSFER, retail_price=RETAIL, **given, **more)


def shift(technology, *kwh):
    return [volume(own, hour, Perimeter("supplier", "brp", technology=technology)) for hour, own in enumerate(kwh)]


@pytest.mark.parametrize("name", CASES)
def test_the_four_cases(name):
    assert astuple(case(name)) == CASES[name][1]


def test_the_printed_figures():
    halves = [case(name, profit_share=D("0.5")) for name in ("ev", "battery", "generator")]
    assert tuple(cents(half.customer) for half in halves) == numbers(1.13, 1.11, 0.18)
    assert all(half.aggregator == half.customer for half in halves)
    assert tuple(map(cents, astuple(case("heating")))) == numbers(2.16, -0.03, 0.12)


@pytest.mark.parametrize("name", CASES)
def test_a_thousand_of_each_case_through_the_settlement(name):
    (price, rebound, refund, _), (aggregator, supplier, _) = CASES[name]
    moved = series(10_000, -1000 * rebound)
    (sale,) = settle_trades([Trade("day-ahead", moved, (price, D(0)))], moved, Terms())
    (check,) = check_rebound(shift(name, *moved.values), penalty_price=D(100))
    transfer = settle_transfer("central-settlement", check.volumes, central_party="centre", price=TRANSFER)
    assert check.penalty == 0 and transfer.imbalance("aggregator-brp", moved).values == (0, 0)
    assert sale.net + transfer.net("aggregator-brp") - 1000 * refund == 1000 * aggregator
    assert transfer.net("brp") - (10 - rebound) * RETAIL == 1000 * supplier


def test_finland():
    assert finnish_fixed_price(year_2=D(40), year_1=D(50), quarter_2=D(60), quarter_1=D(70)) == D("65.8")
    assert [finnish_spot_price(D(price)) for price in (50, -10)] == [60, -12]


@pytest.mark.parametrize(
    ("asymmetry", "price"), [numbers(0, 66.675), numbers(0.05, 70.00875), numbers(-0.05, 63.34125)]
)
def test_belgium(asymmetry, price):
    assert belgian_price(year_2=D(40), year_1=D(50), month_1=D(60), day_ahead=D(100), asymmetry=asymmetry) == price


@pytest.mark.parametrize(
    ("futures", "yearly", "price"),
    [
        numbers(40, None, 53),  # the market is cheaper than ARENH
        numbers(100, 41, 125),
        numbers(100, None, 88.1),  # 0.4 * 125 + 0.6 * (0.75 * 42 + 0.25 * 128)
        numbers(42, None, 49.82),
    ],
)
def test_france(futures, yearly, price):
    capacity = {"capacity_price": D(5), "capacity_imbalance_price": D(8)}
    arenh = {"arenh_share": D("0.6"), "capping_rate": D("0.25")}
    assert french_price(futures=futures, yearly_futures=yearly, season_weight=D("1.2"), **capacity, **arenh) == price


@pytest.mark.parametrize(
    ("technology", "kwh", "tolerance", "matching", "penalty"),
    [
        ("ev", (600, 400, -500), 0, (300, 200, -500), 50),
        ("ev", (1000, -1500), 0, (1000, -1000), 50),
        ("ev", (1000, -950), 0.05, (1000, -950), 0),
        ("ev", (-1000,), 0, (0,), 100),
        ("ev", (1000, None), 0, (1000, None), 0),
        ("heating", (1000, -400), 0, (500, -400), 50),
        ("heating", (1000, -800), 0, (1000, -800), 0),
        ("battery", (1000, -1000), 0, (909.090909, -1000), 9.09),
        ("generator", (1000, -10), 0, (1000, -10), 0),
    ],
)
def test_only_the_part_that_matches_the_rebound_ratio_is_transferred(technology, kwh, tolerance, matching, penalty):
    (check,) = check_rebound(shift(technology, *kwh), tolerance=D(str(tolerance)), penalty_price=D(100))
    assert (*(item.kwh for item in check.volumes), check.penalty) == numbers(*matching, penalty)
    assert check.complete == (None not in kwh)


def test_one_technology_cannot_make_up_for_another():
    checks = check_rebound(shift("ev", 10) + shift("heating", -10))
    assert [(check.unmatched_reduction, check.unmatched_increase) for check in checks] == [(10, 0), (0, 10)]
    with pytest.raises(ValueError, match="'kiln' has no rebound ratio"):
        check_rebound(shift("kiln", 1))
