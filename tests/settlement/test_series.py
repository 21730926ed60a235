from datetime import datetime
from decimal import Decimal

import pytest

from ebix_flex.settlement import EnergySeries
from tests.settlement.builders import BERLIN, DAY, HOUR, NOON, QUARTER, numbers, series


def steps(*rows):
    return [(NOON + start * QUARTER, NOON + end * QUARTER, *numbers(kwh)) for start, end, kwh in rows]


def test_steps_in_any_order_leave_their_gaps_unknown():
    made = EnergySeries.from_steps(steps((3, 4, 0), (0, 1, 5)))
    assert made == series(5, None, None, 0, step=QUARTER)
    assert made.missing() == [(NOON + QUARTER, NOON + 3 * QUARTER)] and made.total is None


def test_mixed_resolutions_add_up_only_where_all_parts_are_there():
    rows = steps((-1, 0, 9), (0, 4, 8), (4, 5, 1), (5, 6, 1), (6, 8, 3), (8, 9, 1))
    assert EnergySeries.from_steps(rows) == series(None, 8, 5, None, start=NOON - HOUR)
    assert EnergySeries.from_steps(rows, QUARTER).values == numbers(9, 2, 2, 2, 2, 1, 1, 1.5, 1.5, 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(0, 2, 1), (1, 3, 1)], "overlaps"),
        ([(0, 0, 1)], "is empty"),
        ([(0, 4, 1), (5, 9, 1)], "does not line up"),
        ([(0, 1, 1), (10**7, 10**7 + 1, 1)], "Is a year wrong"),
    ],
)
def test_steps_that_make_no_series(rows, message):
    with pytest.raises(ValueError, match=message):
        EnergySeries.from_steps(steps(*rows))


@pytest.mark.parametrize(
    ("first", "last", "values"), [(-1, 3, (None, 1, 2, None)), (-3, -1, (None, None)), (3, 4, (None,)), (1, 2, (2,))]
)
def test_outside_the_series_nothing_is_known(first, last, values):
    assert series(1, 2).between(NOON + first * HOUR, NOON + last * HOUR).values == numbers(*values)


def test_resampling_keeps_the_total():
    thirds = series(1).between(NOON, NOON + HOUR, HOUR / 3)
    assert thirds.values == numbers(0.333334, 0.333333, 0.333333) and thirds.total == 1
    assert series(4, 8).between(NOON + QUARTER, NOON + 5 * QUARTER).values == (5,)


def test_a_local_start_counts_real_hours():
    start = datetime(2027, 10, 31, tzinfo=BERLIN)
    assert EnergySeries(start, HOUR, [Decimal(1)] * 25).end.astimezone(BERLIN) == start + DAY
    with pytest.raises(ValueError, match="no time zone"):
        series(1, start=start.replace(tzinfo=None))
