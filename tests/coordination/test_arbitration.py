import operator
import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from ebix_flex.coordination import PowerChange, Request, Setpoint, arbitrate
from tests.coordination.platone import HOUR, HOURLY_KW, HOURS_RUN, REQUESTS

DAY = datetime(2027, 2, 1, tzinfo=UTC)
QUARTER = timedelta(minutes=15)


def request(**fields):
    usual = {"requestor": "a", "priority": 1, "submitted": DAY, "start": DAY, "end": DAY + HOUR}
    return Request(**usual | {"setpoint": Setpoint(1)} | fields)


def winners(requests):
    return {start: run.request for run in arbitrate(requests) for start in run.quarter_hours()}


def test_the_twelve_hours_of_the_field_test():
    requests = [
        request(
            requestor=name,
            priority=priority,
            submitted=DAY + (sent - 1) * HOUR,
            start=DAY + (first - 1) * HOUR,
            end=DAY + last * HOUR,
            setpoint=Setpoint(kw),
        )
        for name, priority, sent, first, last, kw in REQUESTS
    ]
    won = winners(requests)
    assert [item.setpoint.kw for item in won.values()] == [kw for kw in HOURLY_KW for _ in range(4)]
    assert [sorted({at.hour + 1 for at in won if won[at] is item}) for item in requests] == HOURS_RUN


def test_every_quarter_hour_goes_to_the_smallest_priority_then_time_then_place():
    draw = random.Random(5)
    for _ in range(100):
        requests = [
            request(
                id=str(index),
                priority=draw.randrange(3),
                submitted=DAY + draw.randrange(3) * HOUR,
                start=(start := DAY + draw.randrange(20) * QUARTER),
                end=start + draw.randint(1, 6) * QUARTER,
            )
            for index in range(draw.randrange(9))
        ]
        expected = {
            at: min(covering, key=lambda item: (item.priority, item.submitted))
            for at in (DAY + step * QUARTER for step in range(30))
            if (covering := [item for item in requests if item.start <= at < item.end])
        }
        assert winners(requests) == expected


def test_the_hour_that_occurs_twice_counts_twice():
    first = datetime(2027, 10, 31, 2, 30, tzinfo=ZoneInfo("Europe/Berlin"))
    again = first.replace(minute=15, fold=1)
    window = {"start": first, "end": again}
    won = winners([request(requestor="later", submitted=again, **window), request(submitted=first, **window)])
    assert [item.requestor for item in won.values()] == ["a"] * 3


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        ({"setpoint": PowerChange(5)}, TypeError, "absolute Setpoint"),
        ({"setpoint": 5}, TypeError, "absolute Setpoint"),
        ({"start": DAY + timedelta(minutes=5)}, ValueError, "quarter-hour"),
        ({"end": DAY}, ValueError, "not after"),
        ({"submitted": DAY.replace(tzinfo=None)}, ValueError, "no time zone"),
    ],
)
def test_a_request_is_checked(fields, error, message):
    with pytest.raises(error, match=message):
        request(**fields)


def test_a_setpoint_and_a_change_combine_only_as_they_do_in_the_grid():
    assert Setpoint(-20) - Setpoint(50) == PowerChange(-70)
    assert Setpoint(50) + PowerChange(-70) == Setpoint(-20) != PowerChange(-20)
    assert (PowerChange(0.1) + -PowerChange("-0.2")).kw == Decimal("0.3")
    for operation, one, other in [
        (operator.add, Setpoint(1), Setpoint(1)),
        (operator.add, Setpoint(1), 1),
        (operator.add, PowerChange(1), Setpoint(1)),
        (operator.lt, Setpoint(1), PowerChange(2)),
    ]:
        with pytest.raises(TypeError):
            operation(one, other)
    with pytest.raises(TypeError):
        Setpoint(PowerChange(1))
    with pytest.raises(ValueError, match="not a number"):
        Setpoint(float("nan"))
