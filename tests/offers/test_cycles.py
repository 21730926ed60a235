"""The timing examples of MIRACLE's D1.2, "Final role model and process specification"."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from ebix_flex.offers import Cycle
from ebix_flex.offers.cycles import Round
from tests.offers.builders import HOUR, QUARTER, offer

HOURLY, DAY_AHEAD = Cycle(HOUR, no_request=HOUR), Cycle(24 * HOUR, no_request=12 * HOUR)


def at(clock, day="02-01"):
    return datetime.fromisoformat(f"2027-{day}T{clock}").replace(tzinfo=ZoneInfo("Europe/Brussels"))


def test_an_offer_at_five_past_one_can_start_at_three_or_if_continuous_at_five_past_two():
    assert HOURLY.earliest_start(at("13:05")) == at("15:00")
    assert Cycle(None, no_request=HOUR).earliest_start(at("13:05")) == at("14:05")


def test_the_round_that_closes_at_one_fixes_two_to_three_and_leaves_later_hours_movable():
    closing = HOURLY.round(at("12:30"))
    assert closing == Round(at("13:00"), at("14:00"), at("15:00"))
    until = [offer(start=at("13:00"), shifts=shifts, assign_lead=QUARTER) for shifts in (3, 4, 5)]
    assert [closing.admits(item) for item in until] == [False, True, True]  # a latest start of 13:45, 14:00, 14:15
    movable = offer(start=at("14:00"), shifts=20, assign_lead=QUARTER)
    assert [closing.must_fix(movable, at(clock)) for clock in ("14:00", "14:45", "15:15", "18:00")] == [1, 1, 0, 0]


def test_a_deadline_that_cannot_wait_is_fixed_now_and_one_that_has_passed_is_left_out():
    closing = HOURLY.round(at("12:30"))
    offers = [offer(start=at("20:00"), assign_before=at(clock)) for clock in ("13:00", "14:30", "15:00")]
    assert [(closing.admits(item), closing.must_fix(item, at("20:00"))) for item in offers] == [(0, 1), (1, 1), (1, 0)]


def test_of_equally_efficient_cycles_the_longer_is_chosen():
    short, long = (Cycle(timedelta(minutes=minutes), timedelta(minutes=minutes)) for minutes in (5, 15))
    assert Cycle.best({short: 100, long: 100}) is long
    assert Cycle.best({short: 99, long: 100}) is short


def test_after_a_deadline_at_noon_new_offers_apply_from_two():
    assert HOURLY.round(at("11:59")) == Round(at("12:00"), at("13:00"), at("14:00"))
    assert HOURLY.earliest_start(at("12:00")) == HOURLY.earliest_start(at("12:59")) == at("14:00")


@pytest.mark.parametrize("days", ["02-01 02-02 02-03", "03-27 03-28 03-29", "03-28 03-29 03-30", "10-30 10-31 11-01"])
def test_day_ahead_closes_at_noon_and_trades_the_next_local_day(days):
    today, tomorrow, after = days.split()
    assert DAY_AHEAD.round(at("11:59", today)) == Round(at("12:00", today), at("00:00", tomorrow), at("00:00", after))
    assert DAY_AHEAD.earliest_start(at("12:00", today)) == at("00:00", after)


def test_wrong_use_is_named():
    with pytest.raises(ValueError, match="does not divide a day"):
        Cycle(7 * HOUR, HOUR)
    with pytest.raises(ValueError, match="no rounds"):
        Cycle(None, HOUR).round(at("12:00"))
    with pytest.raises(ValueError, match="no time zone"):
        HOURLY.round(at("12:00").replace(tzinfo=None))
