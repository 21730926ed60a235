from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from ebix_flex.coordination import PowerChange, Setpoint, accuracy, availability, responsiveness
from ebix_flex.coordination.indicators import Accuracy

DAY = datetime(2027, 2, 1, tzinfo=UTC)


def at(minute):
    return DAY + timedelta(minutes=minute)


def test_accuracy_is_the_distance_of_each_quarter_hours_mean():
    setpoints = {at(minute): Setpoint(kw) for minute, kw in {0: 90, 15: -30, 30: 0, 45: -50, 60: 10}.items()}
    readings = [(at(0), 80), (at(14), 96), (at(15), -26), (at(31), -6), (at(50), -2), (at(75), 500)]
    assert accuracy(setpoints, readings, saturated=[at(52)]) == Accuracy(3, 4, 2, Decimal("0.1"))
    assert accuracy(setpoints, readings).mean_kw == 15
    assert accuracy({at(30): Setpoint(0)}, readings) == Accuracy(1, 6, None, None)
    assert accuracy(setpoints, []) is None
    with pytest.raises(TypeError, match="absolute Setpoint"):
        accuracy({at(0): PowerChange(90)}, readings)
    with pytest.raises(ValueError, match="quarter-hour"):
        accuracy({at(1): Setpoint(90)}, readings)


def test_responsiveness_is_the_time_to_the_first_reading_within_tolerance():
    readings = [(at(3), -20), (at(-1), -20), (at(1), 10), (at(2), -15), (at(15), 50)]
    assert responsiveness(Setpoint(-20), DAY, readings, tolerance_kw=5) == timedelta(minutes=2)
    assert responsiveness(Setpoint(-20), DAY, readings, tolerance_kw=4.9) == timedelta(minutes=3)
    assert responsiveness(Setpoint(50), DAY, readings, tolerance_kw=5) is None
    assert responsiveness(Setpoint(50), DAY, readings, tolerance_kw=5, until=at(30)) == timedelta(minutes=15)


def test_availability_counts_quarter_hours_with_ten_readings():
    minutes = [*range(10), *range(15, 24), 23, *range(45, 75)]  # ten, nine and a repeat, none, all, and one beyond
    readings = [(at(minute), 1) for minute in minutes]
    assert availability(readings, DAY, at(60)) == Decimal("0.5")
    assert availability(readings, DAY, at(70), least=9) == Decimal("0.75")
    with pytest.raises(ValueError, match="no whole quarter-hour"):
        availability(readings, at(1), at(16))
