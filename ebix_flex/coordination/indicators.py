"""How well a controller follows its setpoints."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from statistics import mean, stdev

from ebix_flex.coordination.power import Kilowatts, Setpoint, exact
from ebix_flex.coordination.spans import QUARTER_HOUR, in_utc, next_quarter_hour, quarter_hour_of

Readings = Iterable[tuple[datetime, Kilowatts]]  # when, and the exchange that was measured


@dataclass(frozen=True)
class Accuracy:
    """Of the distance between a quarter-hour's mean reading and its setpoint."""

    cycles: int
    mean_kw: Decimal
    deviation_kw: Decimal | None  # the sample standard deviation; None for a single cycle
    relative: Decimal | None  # the mean, as a share of the setpoints' mean size; None if all are 0


def accuracy(
    setpoints: Mapping[datetime, Setpoint], readings: Readings, *, saturated: Iterable[datetime] = ()
) -> Accuracy | None:
    """Over the quarter-hours that have a setpoint and a reading; None if there is none.

    Those in which storage was full or empty, at the `saturated` times, are left out.
    """
    measured: dict[datetime, list[Decimal]] = {}
    for at, kw in readings:
        measured.setdefault(quarter_hour_of(at), []).append(exact(kw))
    counted = measured.keys() - set(map(quarter_hour_of, saturated))
    errors, sizes = [], []
    for start, setpoint in setpoints.items():
        if quarter_hour_of(start) != (start := in_utc(start)):
            raise ValueError(f"{start} is not on a quarter-hour")
        if start in counted:
            errors.append(abs(mean(measured[start]) - _absolute(setpoint)))
            sizes.append(abs(setpoint.kw))
    if not errors:
        return None
    relative = mean(errors) / mean(sizes) if any(sizes) else None
    return Accuracy(len(errors), mean(errors), stdev(errors) if errors[1:] else None, relative)


def responsiveness(
    setpoint: Setpoint, set_at: datetime, readings: Readings, *, tolerance_kw: Kilowatts, until: datetime | None = None
) -> timedelta | None:
    """From `set_at` to the first reading within the tolerance; None if there is none before `until`, which by
    default is a quarter-hour later.
    """
    target, tolerance, start = _absolute(setpoint), exact(tolerance_kw), in_utc(set_at)
    if tolerance < 0:
        raise ValueError("the tolerance cannot be below zero")
    end = in_utc(until) if until else start + QUARTER_HOUR
    near = (in_utc(at) for at, kw in readings if abs(exact(kw) - target) <= tolerance)
    return min((at - start for at in near if start <= at < end), default=None)


def availability(readings: Readings, start: datetime, end: datetime, *, least: int = 10) -> Decimal:
    """The share of the whole quarter-hours from `start` to `end` that have readings of at least `least` times."""
    first, beyond = next_quarter_hour(start), quarter_hour_of(end)
    if beyond <= first:
        raise ValueError(f"there is no whole quarter-hour from {start} to {end}")
    if least < 1:
        raise ValueError("a quarter-hour needs at least one reading")
    counts = Counter(map(quarter_hour_of, {in_utc(at) for at, _ in readings}))
    good = sum(first <= cycle < beyond and count >= least for cycle, count in counts.items())
    return Decimal(good) / ((beyond - first) // QUARTER_HOUR)


def _absolute(setpoint: Setpoint) -> Decimal:
    if not isinstance(setpoint, Setpoint):
        raise TypeError(f"readings are compared with an absolute Setpoint, not {setpoint!r}")
    return setpoint.kw
