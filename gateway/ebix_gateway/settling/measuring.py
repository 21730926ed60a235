"""What each meter of an activation delivered, from the stored meter data and schedules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cache

from sqlalchemy import Connection

from ebix_flex.documents.ebix.metering import MeterValue
from ebix_flex.documents.ebix.records import Product
from ebix_flex.settlement import Calendar, Delivery, EnergySeries, Gap, MeteredResource, Nomination, verify
from ebix_flex.settlement.amounts import KWH_STEP, ZERO, apportion, rounded, total
from ebix_flex.settlement.baselines import Method
from ebix_gateway.register.terms import method_name, method_of
from ebix_gateway.settling.due import AFTERWARDS, HISTORY
from ebix_gateway.store import power
from ebix_gateway.store.activations import Drawn, Ordered, Use, at_points, find_activation, resources_of
from ebix_gateway.store.metering import current_values
from ebix_gateway.store.power import Block
from ebix_gateway.store.reserves import schedules_for

STEP = timedelta(minutes=15)  # the imbalance settlement period

_HOUR, _EPOCH = timedelta(hours=1), datetime(1970, 1, 1, tzinfo=UTC)
_USUAL_HISTORY = timedelta(days=21)  # mostly enough for ten working days

Values = list[Decimal | None]


@dataclass
class Site:
    """A meter, and the activation's resources behind it."""

    accounting_point_id: str
    meter_id: str
    resources: list[Drawn]
    reference: Values
    metered: Values
    delivered: Values
    gaps: Sequence[Gap]
    estimated: bool


def ordered_energy(item: Ordered) -> EnergySeries:
    """In the whole steps that it touches."""
    start, end = item.starts_at - (item.starts_at - _EPOCH) % STEP, item.ends_at + (_EPOCH - item.ends_at) % STEP
    return EnergySeries(start, STEP, _in_steps(item, EnergySeries(start, STEP, [None] * ((end - start) // STEP))))


def _in_steps(item: Ordered, frame: EnergySeries) -> list[Decimal]:
    sign = 1 if item.direction == "up" else -1
    return [rounded(sign * power.kwh(power.within(item.blocks, start, end))) for start, end, _ in frame.steps()]


def _planned(blocks: Sequence[Block], frame: EnergySeries) -> Values:
    """None for a step that they do not cover in full."""
    parts = (power.within(blocks, start, end) for start, end, _ in frame.steps())
    return [
        rounded(power.kwh(part)) if sum((block.end - block.start for block in part), timedelta(0)) == STEP else None
        for part in parts
    ]


def measure(connection: Connection, item: Ordered, product: Product, calendar: Calendar) -> list[Site]:
    ordered, resources = ordered_energy(item), resources_of(connection, item.id)
    keys = [item.pool_key, *(each.resource_key for each in resources)] if method_name(product) == "schedule" else []
    schedules = schedules_for(connection, item.provider_id, keys, ordered.start, ordered.end, item.ordered_at)
    of_pool = _planned(schedules.get(item.pool_key, []), ordered)
    method = method_of(product) if None in of_pool else Nomination()
    sharing, sites = _Sharing(connection, item, ordered), []
    for (point_id, meter_id), behind in _by_meter(resources):
        own = zip(*(_planned(schedules.get(each.resource_key, []), ordered) for each in behind), strict=True)
        schedule = replace(ordered, values=list(map(total, own))) if schedules else None
        used = at_points(connection, [point_id], ordered.start - HISTORY, ordered.end + AFTERWARDS)
        used = [row for row in used if not meter_id or row.meter_id in (meter_id, "")]
        resource = MeteredResource(
            point_id, None, schedule=schedule, activations=[(r.starts_at, r.ends_at) for r in used]
        )
        found, estimated = _delivery(connection, resource, meter_id, ordered, method, calendar)
        values = list(found.reference.values), list(found.metered.values), list(found.delivered.values)
        sites.append(Site(point_id, meter_id, behind, *values, found.gaps, estimated))
        sharing.note(sites[-1], used)
    _apply_pool_schedule(sites, of_pool, ordered)
    for site in sites:
        site.delivered = sharing.share(site)
    return sites


def _by_meter(resources: Sequence[Drawn]) -> Iterator[tuple[tuple[str, str], list[Drawn]]]:
    """A main meter also measures what is behind the point's sub-meters, which must not count twice."""
    by_main = {each.accounting_point_id for each in resources if not each.meter_id}
    meters: dict[tuple[str, str], list[Drawn]] = {}
    for each in resources:
        point = each.accounting_point_id
        meters.setdefault((point, "" if point in by_main else each.meter_id), []).append(each)
    yield from sorted(meters.items())


def _delivery(
    connection: Connection,
    resource: MeteredResource,
    meter_id: str,
    ordered: EnergySeries,
    method: Method,
    calendar: Calendar,
) -> tuple[Delivery, bool]:
    """And whether it rests on an estimate."""
    found: list[Delivery] = []
    for history in (_USUAL_HISTORY, HISTORY):
        values = current_values(connection, resource.id, ordered.start - history, ordered.end + AFTERWARDS, meter_id)
        during = [value for value in values if value.end > ordered.start and value.start < ordered.end]
        verify(ordered, [replace(resource, meter=_meter(values, during))], method, calendar, each=found.append)
        if not any(gap.kind in ("history", "adjustment") for gap in found[-1].gaps):
            break
    return found[-1], any(value.estimated for value in during)


def _meter(values: list[MeterValue], during: list[MeterValue]) -> EnergySeries:
    """In quarter-hours, or in hours if the meter is read in steps that do not make quarter-hours."""
    step = _HOUR if any(STEP % (value.end - value.start) for value in during) else STEP
    fitting = (value[:3] for value in values if not step % (length := value.end - value.start) or not length % step)
    return EnergySeries.from_steps(fitting, step)


def _weights(sites: Sequence[Site]) -> list[Decimal]:
    return [sum((each.maximum_kw for each in site.resources), ZERO) for site in sites]


def _apply_pool_schedule(sites: list[Site], planned: Values, ordered: EnergySeries) -> None:
    """It says nothing of single meters, so the pool's delivery is divided by their capacity."""
    for at, kwh in enumerate(planned):
        if kwh is None:
            continue
        metered = total(site.metered[at] for site in sites)
        shares = [None] * len(sites) if metered is None else apportion(kwh - metered, _weights(sites), KWH_STEP)
        for site, share in zip(sites, shares, strict=True):
            site.reference[at], site.delivered[at] = total([site.metered[at], share]), share
    open_steps = [(start, end) for (start, end, _), kwh in zip(ordered.steps(), planned, strict=True) if kwh is None]
    for site in sites:
        site.gaps = [
            gap
            for gap in site.gaps
            if gap.kind != "schedule" or any(start < gap.end and gap.start < end for start, end in open_steps)
        ]


class _Sharing:
    """Activations that run at one meter at once share what it shows.

    Each expects of the meter a part of its order, by capacity. The deviation is shared in proportion to those parts.
    """

    def __init__(self, connection: Connection, item: Ordered, ordered: EnergySeries) -> None:
        self._id, self._ordered = item.id, ordered
        self._kw: dict[tuple[str, str], dict[str, Decimal]] = {}

        @cache
        def per_kw(activation_id: str) -> list[Decimal]:
            other = find_activation(connection, activation_id)
            assert other is not None
            whole = sum((each.maximum_kw for each in resources_of(connection, activation_id)), ZERO)
            return [kwh / whole for kwh in _in_steps(other, ordered)]

        self._per_kw: Callable[[str], list[Decimal]] = per_kw

    def note(self, site: Site, used: Sequence[Use]) -> None:
        kw = self._kw.setdefault((site.accounting_point_id, site.meter_id), {})
        for row in used:
            if row.starts_at < self._ordered.end and row.ends_at > self._ordered.start:
                kw[row.activation_id] = kw.get(row.activation_id, ZERO) + row.maximum_kw

    def share(self, site: Site) -> Values:
        kw = dict(sorted(self._kw[site.accounting_point_id, site.meter_id].items()))
        own, shares = list(kw).index(self._id), Values()
        for at, (order, delivered) in enumerate(zip(self._ordered.values, site.delivered, strict=True)):
            if not order or delivered is None or len(kw) == 1:
                shares.append(delivered if order else ZERO)
                continue
            parts = [self._per_kw(name)[at] * capacity for name, capacity in kw.items()]
            expected = list(map(rounded, parts))
            shares.append(expected[own] + apportion(delivered - sum(expected), list(map(abs, parts)), KWH_STEP)[own])
        return shares
