import weakref
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ebix_flex.settlement import MeteredResource, Perimeter, Terms, Trade, settle_trades, total_order, verify
from ebix_flex.settlement.verification import METHODS
from tests.settlement.builders import CALENDAR, HOME, HOUR, NOON, QUARTER, meter, numbers, quick, series

ORDER = series(8, 8, 8, 8)


def reduced(name, *during, perimeter=HOME, days=30, step=HOUR):
    """It uses 10 kWh a step, but `during` from noon."""
    hours = dict(enumerate(during, 12))
    data = meter("2027-02-24", lambda time: hours.get(time.hour, 10) if time.day == 24 else 10, step, days)
    return MeteredResource(name, data, perimeter, f"point-{name}")


@pytest.mark.parametrize("method", METHODS)
def test_delivery_in_total_and_per_brp(method):
    pool = [
        reduced("a", 6, 6, 6, 6),
        reduced("b", 7, 8, 9, 12, perimeter=Perimeter("other", "other-brp")),
        reduced("c", 9, 9, 9, 9, perimeter=Perimeter("third", "supplier-brp")),
    ]
    parts = []
    result = verify(ORDER, iter(pool), METHODS[method], CALENDAR, each=parts.append)
    assert result.complete and result.resources == 3 and result.reference.values == (30,) * 4
    assert (result.delivered.values, result.deviation.values) == ((8, 7, 6, 3), (0, -1, -2, -5))
    assert {brp: own.total for brp, own in result.by_brp.items()} == {"supplier-brp": 20, "other-brp": 4}
    assert sum(item.kwh for item in result.volumes("aggregator")) == 24
    assert [(item.accounting_point, item.kwh) for item in parts[1].volumes("aggregator")][-1] == ("point-b", -2)


def test_missing_meter_data_leaves_the_step_open():
    pool = [reduced("a", 6, None, 6, 6), reduced("b", 9, 9, 9, 9)]
    result = verify(ORDER, pool, METHODS["baseline"], CALENDAR)
    assert not result.complete and result.delivered.values == result.by_brp["supplier-brp"].values == (5, None, 5, 5)
    assert result.delivered_so_far.values == (5, 1, 5, 5)
    assert [(gap.resource, gap.kind, gap.start) for gap in result.gaps] == [("a", "meter", NOON + HOUR)]


@pytest.mark.parametrize(("method", "kinds"), [("baseline", ["history"]), ("schedule", ["schedule", "history"])])
def test_with_neither_schedule_nor_history_nothing_was_delivered(method, kinds):
    result = verify(ORDER, [reduced("a", 2, 2, 2, 2, days=3)], METHODS[method], CALENDAR)
    assert result.complete and result.delivered.total == 0 and result.reference.total is None
    assert [gap.kind for gap in result.gaps] == kinds


@pytest.mark.parametrize("method", METHODS)
def test_without_any_meter_data_nothing_is_decided(method):
    assert verify(ORDER, [MeteredResource("a", None)], METHODS[method], CALENDAR).delivered.values == (None,) * 4


def test_before_and_after_waits_for_the_reading_after():
    result = verify(ORDER, [reduced("a", 2, 2, 2, 2, None)], METHODS["meter-before-after"], CALENDAR)
    assert result.delivered.values == (None,) * 4


def test_a_schedule_comes_before_the_history():
    resource = MeteredResource("a", reduced("a", 2, 2, 2, 2).meter, schedule=series(5, 5, 5, 5))
    assert verify(ORDER, [resource], METHODS["schedule"], CALENDAR).delivered.total == 12


def test_meters_of_other_resolutions():
    method, hourly = METHODS["baseline"], reduced("a", 6)
    assert verify(series(16), [reduced("b", 6, step=QUARTER)], method, CALENDAR).delivered.values == (16,)
    assert verify(series(1, 1, 1, 1, step=QUARTER), [hourly], method, CALENDAR).delivered.values == (1, 1, 1, 1)
    short = verify(series(1, step=QUARTER), [hourly], method, CALENDAR)
    assert not short.complete and short.gaps[0].kind == "resolution"


def test_resources_are_not_kept_and_gaps_are_capped():
    alive, most = weakref.WeakSet(), []

    def pool():
        for number in range(150):
            alive.add(data := series(number, None, 1, 1))
            most.append(len(alive))
            yield MeteredResource(str(number), data, HOME, schedule=ORDER)

    result = verify(ORDER, pool(), METHODS["schedule"], CALENDAR)
    assert max(most) <= 2 and (len(result.gaps), result.gap_count) == (100, 150)


TERMS = Terms(tolerance=Decimal("0.1"), penalty_price=Decimal(50), penalty_factor=Decimal("1.5"))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("kwh", "shortfall", "remuneration", "penalty"),
    [(1000, 0, 100, 0), (1300, 0, 100, 0), (900, 0, 90, 0), (600, 300, 60, 60), (0, 900, 0, 180), (-50, 900, 0, 180)],
)
def test_one_trade_in_either_direction(sign, kwh, shortfall, remuneration, penalty):
    (result,) = settle_trades([Trade("t", series(sign * 1000), Decimal(100))], series(sign * kwh), TERMS)
    assert (result.shortfall, result.remuneration, result.penalty) == (shortfall, remuneration, penalty)
    assert result.deviation.total == sign * (kwh - 1000) and result.net == remuneration - penalty


def test_paid_excess_prices_per_step_and_a_negative_price():
    trade = Trade("t", series(1000, 1000), numbers(100, -20))
    (result,) = settle_trades([trade], series(1500, 500), Terms(penalty_factor=Decimal(1), paid_excess=Decimal("0.2")))
    assert (result.remuneration, result.penalty) == (110, 10)


def test_money_is_rounded_once_and_away_from_zero():
    trades = [Trade("t", series(1, 1, 1, 1, 1), Decimal(price)) for price in (1, -1)]
    assert [str(settle_trades([t], t.ordered, Terms())[0].remuneration) for t in trades] == ["0.01", "-0.01"]


def test_an_unknown_step_is_neither_paid_nor_penalised():
    (result,) = settle_trades([Trade("t", series(1000, 1000), Decimal(100))], series(1000), TERMS)
    assert not result.complete and (result.remuneration, result.penalty) == (100, 0)
    assert result.deviation.values == (0, None)


def test_trades_share_a_step_in_proportion():
    trades = [
        Trade("hour", series(400), Decimal(100)),
        Trade("quarter", series(300, start=NOON + QUARTER, step=QUARTER), Decimal(100)),
    ]
    assert total_order(trades).values == (100, 400, 100, 100)
    results = settle_trades(trades, series(100, 200, 100, 100, step=QUARTER), Terms())
    assert [result.delivered.values for result in results] == [(350,), (150,)]


@quick
@given(st.lists(st.integers(-999, 999).filter(bool), min_size=1, max_size=5), st.decimals(-999, 999, places=7))
def test_the_trades_shares_add_up(orders, kwh):
    results = settle_trades([Trade("t", series(order), Decimal(1)) for order in orders], series(kwh), Terms())
    assert sum(result.delivered.total for result in results) == kwh


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: verify(series(1, None), [], METHODS["baseline"], CALENDAR), "every step"),
        (lambda: Trade("t", series(1, 1), numbers(1)), "1 price for 2 steps"),
        (lambda: Terms(tolerance=Decimal(10)), "0.1 for 10%"),
        (lambda: Terms(penalty_price=Decimal(-1)), "negative"),
        (lambda: total_order([Trade("a", ORDER, 1), Trade("b", series(1, start=NOON + QUARTER), 1)]), "trade b"),
    ],
)
def test_wrong_use(call, message):
    with pytest.raises(ValueError, match=message):
        call()
