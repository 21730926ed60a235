"""Meter data: energy per time step, from the metered data responsible. Consumption is positive."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field

from ebix_flex.documents.ebix.envelope import EbixDocument, envelope
from ebix_flex.documents.ebix.values import Identification, PointCode
from ebix_flex.xml import lexical
from ebix_flex.xml.model import Element, Model
from ebix_flex.xml.simple import Instant, Simple, TimeSpan, enumeration, plain_decimal

MOST_DIGITS = 18

QualityName = Literal["measured", "estimated", "missing"]
_Quality = Annotated[QualityName, enumeration("Quality", {"measured": "", "estimated": "", "missing": "no value"})]
_Position = Annotated[int, Field(ge=1), Simple("positiveInteger", "positiveInteger", parse=int)]
_Kwh = Annotated[
    Decimal,
    Simple(
        "MeteredEnergy",
        "decimal",
        f"a number of kWh with at most {MOST_DIGITS} digits",
        {"totalDigits": str(MOST_DIGITS)},
        parse=lexical.parse_decimal,
        format=lexical.format_decimal,
        check=plain_decimal,
    ),
]
PointId = Annotated[PointCode, Element("AccountingPointID")]
MeterId = Annotated[Identification | None, Element("MeterID", "A sub-meter; the point's main meter if left out.")]
Start = Annotated[Instant, Element("Start")]
End = Annotated[Instant, Element("End", "The first instant that is not included.")]


class MeterValue(NamedTuple):
    """The energy from `start` up to but not including `end`, both in UTC. `kwh` is None where it is missing."""

    start: datetime
    end: datetime
    kwh: Decimal | None
    estimated: bool = False


class Observation(Model):
    """The energy of one step. Position 1 starts with the series."""

    position: Annotated[_Position, Element("Position")]
    kwh: Annotated[_Kwh | None, Element("EnergyQuantity", "In kWh: consumption less injection.")] = None
    quality: Annotated[_Quality | None, Element("QuantityQuality", "Measured if left out.")] = None


class MeterSeries(Model):
    """One meter's values for a stretch of time. They replace whatever was sent for that time before."""

    accounting_point_id: PointId
    meter_id: MeterId = None
    start: Start
    end: End
    resolution: Annotated[TimeSpan, Element("ResolutionDuration", "Whole minutes that divide an hour.")]
    observations: Annotated[tuple[Observation, ...], Field(min_length=1), Element("Observation")]

    @classmethod
    def of(
        cls,
        accounting_point: str,
        start: datetime,
        kwh: Iterable[Decimal | int | str | None],
        *,
        resolution: timedelta = timedelta(minutes=15),
        meter: str | None = None,
    ) -> Self:
        """From consecutive values. None is a missing one."""
        observations = [
            {"position": position, "kwh": value, "quality": "missing" if value is None else None}
            for position, value in enumerate(kwh, 1)
        ]
        start = start.astimezone(UTC) if start.tzinfo else start  # the model refuses one without a zone
        times = {"start": start, "end": start + len(observations) * resolution, "resolution": resolution}
        return cls.model_validate(
            {"accounting_point_id": accounting_point, "meter_id": meter, "observations": observations, **times}
        )

    def values(self) -> Iterator[MeterValue]:
        """In time order."""
        first, step = self.start.astimezone(UTC), self.resolution
        for item in sorted(self.observations, key=lambda item: item.position):
            end = first + item.position * step
            yield MeterValue(end - step, end, item.kwh, item.quality == "estimated")


class NotifyMeterData(EbixDocument):
    """Validated meter data, new or corrected, for the register administrator."""

    kind: Literal["NotifyMeterData"] = "NotifyMeterData"

    series: Annotated[tuple[MeterSeries, ...], Field(min_length=1), Element("MeterSeries")]

    @classmethod
    def create(cls, *, sender: str, administrator: str, series: Iterable[MeterSeries]) -> Self:
        """With a new ID, made now."""
        return cls(**envelope("E66", "E23", sender, administrator, role="MDR"), series=tuple(series))


class MeterGap(Model):
    """A stretch of time for which a meter has no value, or only in steps that are too long."""

    accounting_point_id: PointId
    meter_id: MeterId = None
    start: Start
    end: End


class NotifyMissingMeterData(EbixDocument):
    """Meter data that a verification needs, for the metered data responsible."""

    kind: Literal["NotifyMissingMeterData"] = "NotifyMissingMeterData"

    gaps: Annotated[tuple[MeterGap, ...], Field(min_length=1), Element("MeterGap")]
