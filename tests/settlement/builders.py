from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from hypothesis import settings

from ebix_flex.settlement import Calendar, EnergySeries, Perimeter, Volume

BERLIN = ZoneInfo("Europe/Berlin")
CALENDAR = Calendar.of(BERLIN, "DE")
QUARTER, HOUR, DAY = timedelta(minutes=15), timedelta(hours=1), timedelta(days=1)
NOON = datetime(2027, 2, 24, 11, tzinfo=UTC)  # in Berlin, on a Wednesday
HOME = Perimeter("supplier", "supplier-brp")

quick = settings(max_examples=25, derandomize=True, deadline=None, database=None)


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=BERLIN).astimezone(UTC)


def numbers(*values):
    return tuple(None if value is None else Decimal(str(value)) for value in values)


def series(*values, start=NOON, step=HOUR):
    return EnergySeries(start, step, numbers(*values))


def meter(last, kwh, step=HOUR, days=30):
    """Up to and including the day `last`. `kwh` is given each step's local start."""
    end = date.fromisoformat(last) + DAY
    start, end = local(str(end - days * DAY)), local(str(end))
    times = ((start + at * step).astimezone(BERLIN) for at in range((end - start) // step))
    return series(*map(kwh, times), start=start, step=step)


def volume(kwh, hour=0, perimeter=HOME, aggregator="aggregator", brp="aggregator-brp", point="customer"):
    return Volume(NOON + hour * HOUR, NOON + (hour + 1) * HOUR, *numbers(kwh), perimeter, aggregator, brp, point)
