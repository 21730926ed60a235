"""What makes a flex-offer consistent, and an assignment fit it. It imports no model, so validation can use it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ebix_flex.wording import count, number, quote
from ebix_flex.xml.lexical import format_datetime, format_timedelta

if TYPE_CHECKING:
    from ebix_flex.documents.ebix.offer_terms import Assignment, Offer

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
LONGEST = timedelta(days=31)  # from the earliest start to the latest end

_LAST = datetime(9999, 1, 1, tzinfo=UTC)
_HOUR, _MINUTE = timedelta(hours=1), timedelta(minutes=1)


class Problem(NamedTuple):
    rule: str
    element: str
    text: str
    position: int = 0  # among the elements of that name


def when(instant: datetime) -> str:
    return format_datetime(instant.astimezone(UTC)).replace(":00Z", "Z")


def kwh(value: Decimal) -> str:
    return f"{number(value)} kWh"


def raise_first(offer_id: str, problems: Iterable[Problem]) -> None:
    for problem in problems:
        raise ValueError(f"Offer {quote(offer_id)}: {problem.text}")


def window_problems(resolution: timedelta, starts: dict[str, datetime], slices: int) -> Iterator[Problem]:
    """`starts` has the earliest and the latest start, or an assignment's only one, by element name."""
    step = format_timedelta
    if resolution < _MINUTE or resolution % _MINUTE or _HOUR % resolution:
        text = f"Resolution is {step(resolution)}, but must be whole minutes that divide an hour, such as PT15M."
        yield Problem("offer.resolution", "Resolution", text)
        return
    for name, start in starts.items():
        if (start - EPOCH) % resolution:
            yield Problem("offer.start-off-step", name, f"{name} {when(start)} is not on a step of {step(resolution)}.")
    names = list(starts)
    first, last = starts[names[0]], starts[names[-1]]
    if last < first:
        text = f"{names[-1]} {when(last)} is before {names[0]} {when(first)}."
        yield Problem("offer.window-reversed", names[-1], text)
    elif (span := last - first + slices * resolution) > LONGEST:
        text = f"It spans {step(span)} from its first start to its last end; {LONGEST.days} days are allowed."
        yield Problem("offer.too-long", names[-1], text)
    elif last >= _LAST:
        yield Problem("offer.too-long", names[-1], f"{names[-1]} {when(last)} is beyond the year {_LAST.year - 1}.")


def energy_problems(
    slices: Sequence[tuple[Decimal, Decimal]], minimum: Decimal | None, maximum: Decimal | None
) -> Iterator[Problem]:
    least = most = Decimal(0)
    for position, (low, high) in enumerate(slices):
        least, most = least + low, most + high
        if low > high:
            text = f"Slice {position + 1} has a minimum of {kwh(low)}, above its maximum of {kwh(high)}."
            yield Problem("offer.minimum-above-maximum", "Slice", text, position)
    if minimum is not None and maximum is not None and minimum > maximum:
        text = f"MinimumEnergy {kwh(minimum)} is above MaximumEnergy {kwh(maximum)}."
        yield Problem("offer.minimum-above-maximum", "MinimumEnergy", text)
    elif minimum is not None and minimum > most:
        text = f"MinimumEnergy is {kwh(minimum)}, but the slices take at most {kwh(most)}."
        yield Problem("offer.energy-unreachable", "MinimumEnergy", text)
    elif maximum is not None and maximum < least:
        text = f"MaximumEnergy is {kwh(maximum)}, but the slices need at least {kwh(least)}."
        yield Problem("offer.energy-unreachable", "MaximumEnergy", text)


def deadline_problems(
    earliest: datetime, accept_before: datetime, assign_before: datetime | None, lead: timedelta | None
) -> Iterator[Problem]:
    if assign_before is not None and lead is None:
        name, lead = "AssignBefore", earliest - assign_before
        stated = f"AssignBefore {when(assign_before)}"
    elif lead is not None and assign_before is None:
        name, stated = "AssignLead", f"AssignLead, {format_timedelta(lead)} ahead of the start,"
    else:
        has = "neither AssignBefore nor" if lead is None else "both AssignBefore and"
        yield Problem("offer.deadline-unclear", "AcceptBefore", f"It has {has} AssignLead. Give exactly one.")
        return
    if lead <= timedelta(0):
        yield Problem("offer.deadline-order", name, f"{stated} is not before EarliestStart {when(earliest)}.")
    elif earliest - accept_before < lead:
        text = f"AcceptBefore is {when(accept_before)}, but {stated} comes before it. Acceptance must come first."
        yield Problem("offer.deadline-order", "AcceptBefore", text)


def offer_problems(offer: "Offer") -> Iterator[Problem]:
    starts = {"EarliestStart": offer.earliest_start, "LatestStart": offer.latest_start}
    yield from window_problems(offer.resolution, starts, len(offer.slices))
    yield from energy_problems(offer.slices, offer.minimum_kwh, offer.maximum_kwh)
    yield from deadline_problems(offer.earliest_start, offer.accept_before, offer.assign_before, offer.assign_lead)


def broken_bounds(offer: "Offer", assignment: "Assignment") -> Iterator[Problem]:
    """Every bound of a consistent offer that the assignment breaks, but for its deadline."""
    if (assignment.direction, assignment.resolution) != (offer.direction, offer.resolution):
        given, asked = (f"{item.direction} at {format_timedelta(item.resolution)}" for item in (assignment, offer))
        yield Problem("assignment.shape", "Direction", f"The assignment is {given}, but the offer {asked}.")
    elif len(assignment.kwh) != len(offer.slices):
        text = f"The assignment has {count(len(assignment.kwh), 'slice')}, but the offer {len(offer.slices)}."
        yield Problem("assignment.shape", "Energy", text)
    else:
        yield from _broken_energy(offer, assignment.kwh)
    start = assignment.start
    if start < offer.earliest_start:
        text = f"Start {when(start)} is before EarliestStart {when(offer.earliest_start)}."
        yield Problem("assignment.start", "Start", text)
    elif start > offer.latest_start:
        text = f"Start {when(start)} is after LatestStart {when(offer.latest_start)}."
        yield Problem("assignment.start", "Start", text)
    elif (start - offer.earliest_start) % offer.resolution:
        text = f"Start {when(start)} is not on a step of {format_timedelta(offer.resolution)}."
        yield Problem("assignment.start", "Start", text)
    if (limit := offer.price_limit) is not None:
        price, is_ceiling = assignment.price, offer.direction == "consumption"
        bound = f"the {'ceiling' if is_ceiling else 'floor'} of {limit}"
        if price is None or price.currency != limit.currency:
            yield Problem("assignment.price", "Price", f"It needs a price in {limit.currency}, within {bound}.")
        elif price.value > limit.value if is_ceiling else price.value < limit.value:
            yield Problem(
                "assignment.price", "Price", f"Price {price} is {'above' if is_ceiling else 'below'} {bound}."
            )


def _broken_energy(offer: "Offer", energies: Sequence[Decimal]) -> Iterator[Problem]:
    for position, (energy, (low, high)) in enumerate(zip(energies, offer.slices, strict=True)):
        if not low <= energy <= high:
            bound = f"below its minimum of {kwh(low)}" if energy < low else f"above its maximum of {kwh(high)}"
            yield Problem("assignment.slice", "Energy", f"Slice {position + 1} has {kwh(energy)}, {bound}.", position)
    total = sum(energies, Decimal(0))
    if offer.minimum_kwh is not None and total < offer.minimum_kwh:
        text = f"The slices add up to {kwh(total)}, below MinimumEnergy {kwh(offer.minimum_kwh)}."
        yield Problem("assignment.total", "Energy", text)
    if offer.maximum_kwh is not None and total > offer.maximum_kwh:
        text = f"The slices add up to {kwh(total)}, above MaximumEnergy {kwh(offer.maximum_kwh)}."
        yield Problem("assignment.total", "Energy", text)
