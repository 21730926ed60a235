"""What holds for a schedule beyond its time series."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from lxml import etree

from ebix_flex.steps import day_interval, hours
from ebix_flex.validation.defects import Defect
from ebix_flex.validation.findings import Interval
from ebix_flex.validation.gates import closed_gate
from ebix_flex.validation.profile import MarketProfile
from ebix_flex.validation.rules.periods import Periods
from ebix_flex.validation.rules.reading import token, value
from ebix_flex.wording import listing, quote
from ebix_flex.xml.tree import local_name, text_of

# Business type -> its name, and the sides whose area and party it needs.
_NEEDS = {
    "A01": ("production", ("in",)),
    "A02": ("internal trade", ("in", "out")),
    "A03": ("external trade with explicit capacity", ("in", "out")),
    "A04": ("consumption", ("out",)),
    "A06": ("external trade without explicit capacity", ("in", "out")),
}
_PER_AREA, _PER_PARTY = "A01", "A03"


def schedule_defects(found: Periods, profile: MarketProfile, now: datetime | None) -> Iterator[Defect]:
    revision = value(found.child(found.root, "revisionNumber"), int)
    for series in found.root.iterchildren(found.tag("TimeSeries")):
        element = found.child(series, "version")
        if element is not None and revision and (version := value(element, int) or 0) > revision:
            message = f"The series has version {version}, above the document's revision {revision}."
            yield Defect("series.version-above-revision", element, message)
        yield from _parties_and_areas(found, series)
    if (holder := found.document_interval()) is not None:
        yield from _document_interval(found, holder, profile, now)


def repeated_series(root: etree._Element) -> Iterator[Defect]:
    seen = set()
    for series in root:
        if local_name(series).endswith("TimeSeries") and len(series) and (name := token(series[0])):
            if name in seen:
                yield Defect("series.duplicate", series[0], f"An earlier series has the ID {quote(name)} too.")
            seen.add(name)


def _parties_and_areas(found: Periods, series: etree._Element) -> Iterator[Defect]:
    element = found.child(series, "businessType")
    if element is None or (code := text_of(element)) not in _NEEDS:
        return
    name, sides = _NEEDS[code]
    aggregation = text_of(found.child(series, "objectAggregation"))
    # Operators exchange totals per area, and production may be given per metering point.
    by_party = code == "A02" or (aggregation != _PER_AREA if len(sides) == 2 else aggregation == _PER_PARTY)
    for rule, noun, suffix, needed in (
        ("series.area-missing", "area", "Domain", True),
        ("series.party-missing", "party", "MarketParticipant", by_party),
    ):
        missing = [side for side in sides if needed and not text_of(found.child(series, f"{side}_{suffix}.mRID"))]
        if missing:
            is_legacy = series.sourceline is None  # this tree is a translation of the user's file
            names = [
                f"{side} {noun}".title().replace(" ", "") if is_legacy else f"{side}_{suffix}.mRID" for side in missing
            ]
            what = listing([f"an {side} {noun} ({tag})" for side, tag in zip(missing, names, strict=True)], "and")
            yield Defect(rule, element, f"Business type {code} ({name}) needs {what}.")


def _document_interval(
    found: Periods, holder: etree._Element, profile: MarketProfile, now: datetime | None
) -> Iterator[Defect]:
    whole = found.intervals[holder]
    element = found.child(found.root, "matching_Time_Period.timeInterval")
    matching = None if element is None else found.intervals.get(element)
    if element is not None and matching and (matching.start < whole.start or matching.end > whole.end):
        message = f"The matching period {matching} reaches outside the schedule's interval, {whole}."
        yield Defect("schedule.matching-period", element, message)
    if profile.one_document_per_day:
        with suppress(OverflowError):
            day = (whole.start + (whole.end - whole.start) / 2).astimezone(profile.zone).date()
            if whole != (expected := Interval(*day_interval(day, profile.zone))):
                message = (
                    f"The schedule covers {whole}, but this market takes one whole day: "
                    f"{day} in {profile.time_zone} is {expected} ({hours(expected.end - expected.start)})."
                )
                yield Defect("schedule.not-one-day", holder, message)
    # Which steps a revision changes, only its receiver knows. Without a matching period, assume the last.
    process_type = token(found.child(found.root, "process.processType"))
    first_change = matching.start if matching else whole.end
    if now and (closed := closed_gate(profile, process_type, whole.start, first_change, now)):
        yield Defect("schedule.gate-closed", holder, closed)
