"""The third check: what a schema cannot say. Rules read the tree, so they know lines and need no model."""

from collections.abc import Iterator
from datetime import datetime

from lxml import etree

from ebix_flex.documents.formats import (
    ACTIVATION,
    COORDINATION,
    METERING,
    OFFERS,
    PREQUALIFICATION,
    REGISTER,
    is_legacy,
)
from ebix_flex.validation.defects import Defect
from ebix_flex.validation.profile import MarketProfile
from ebix_flex.validation.rules.identifiers import identifier_defects
from ebix_flex.xml.tree import local_name, namespace_of

_WITH_UNIQUE_SERIES = ("Schedule_MarketDocument", "PlannedResourceSchedule_MarketDocument", "ReserveBid_MarketDocument")


def defects(root: etree._Element, profile: MarketProfile, now: datetime | None) -> Iterator[Defect]:
    yield from identifier_defects(root)
    if namespace_of(root) in (PREQUALIFICATION, REGISTER, METERING, ACTIVATION):
        from ebix_flex.validation.rules.ebix import profile_defects

        yield from profile_defects(root)
    elif namespace_of(root) == COORDINATION:
        from ebix_flex.validation.rules.coordination import coordination_defects

        yield from coordination_defects(root)
    elif namespace_of(root) == OFFERS:
        from ebix_flex.validation.rules.offers import offer_defects

        yield from offer_defects(root)
    elif is_legacy(root.tag):
        from ebix_flex.documents.entsoe.legacy import as_cim

        cim, origins = as_cim(root)
        for defect in _entsoe_defects(cim, profile, now):
            yield defect._replace(element=origins[defect.element])
    else:
        yield from _entsoe_defects(root, profile, now)


def _entsoe_defects(root: etree._Element, profile: MarketProfile, now: datetime | None) -> Iterator[Defect]:
    from ebix_flex.validation.rules.periods import Periods
    from ebix_flex.validation.rules.schedule import repeated_series, schedule_defects
    from ebix_flex.validation.rules.time_series import time_series_defects

    found, is_schedule = Periods(root), local_name(root) == "Schedule_MarketDocument"
    yield from time_series_defects(found, profile, is_schedule=is_schedule)
    if local_name(root) in _WITH_UNIQUE_SERIES:
        yield from repeated_series(root)
    if is_schedule:
        yield from schedule_defects(found, profile, now)
