"""The energy account (IEC 62325-451-4)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ebix_flex.documents.entsoe import fields
from ebix_flex.documents.entsoe.reserves import Amount
from ebix_flex.documents.entsoe.series import CurveType, PeriodBase, Position, Series
from ebix_flex.documents.entsoe.values import (
    Created,
    DocumentId,
    MarketDocument,
    ParticipantId,
    Reasons,
    Receiver,
    Sender,
    SenderRole,
    TimeInterval,
    code,
)
from ebix_flex.xml.model import Element, Model
from ebix_flex.xml.simple import Number

_Quality = Annotated[str, code("Quality")]


class AccountPoint(Model):
    """What enters and leaves the account at one position."""

    position: Annotated[Position, Element("position")]
    in_quantity: Annotated[Number, Element("in_Quantity.quantity")]
    in_quality: Annotated[_Quality | None, Element("in_Quantity.quality")] = None
    out_quantity: Annotated[Number, Element("out_Quantity.quantity")]
    out_quality: Annotated[_Quality | None, Element("out_Quantity.quality")] = None
    amount: Annotated[Amount | None, Element("price.amount")] = None
    reasons: Reasons = ()


class AccountPeriod(PeriodBase):
    """A stretch of time in equal steps, with its points."""

    points: Annotated[tuple[AccountPoint, ...], Field(min_length=1), Element("Point")]

    def _columns(self) -> tuple[Sequence[int], Sequence[Decimal]]:
        return [point.position for point in self.points], [p.in_quantity - p.out_quantity for p in self.points]


class AccountSeries(Series):
    """One line of the account.

    Its `steps` give what enters less what leaves.
    """

    id: DocumentId
    business_type: fields.BusinessType
    product: fields.Product
    object_aggregation: Annotated[fields.AggregationCode, Element("objectAggregation")]
    curve_type: Annotated[CurveType | None, Element("curveType", only="curve-type", required_with="curve-type")] = None
    area: Annotated[fields.AreaId, Element("area_Domain.mRID")]
    party: Annotated[ParticipantId | None, Element("marketParticipant.mRID")] = None
    agreement_id: fields.AgreementId = None
    unit: fields.MeasurementUnit
    currency: Annotated[Annotated[str, code("Currency")] | None, Element("currency_Unit.name")] = None
    metering_point: Annotated[fields.MeteringPointId | None, Element("marketEvaluationPoint.mRID")] = None
    periods: Annotated[tuple[AccountPeriod, ...], Field(min_length=1), Element("Period")]


class EnergyAccount(MarketDocument):
    """Volumes for imbalance settlement."""

    kind: Literal["EnergyAccount_MarketDocument"] = "EnergyAccount_MarketDocument"
    schema_version: str = "4:1"

    id: DocumentId
    revision: fields.RevisionNumber
    type: fields.DocumentType
    status: Annotated[fields.StatusCode, Element("docStatus", wraps="value")]
    process_type: fields.Process
    classification_type: Annotated[str, code("ClassificationType"), Element("process.classificationType")]
    sender: Sender
    sender_role: SenderRole
    receiver: Receiver
    receiver_role: fields.ReceiverRole
    created: Created
    time_interval: Annotated[TimeInterval, Element("period.timeInterval")]
    domain: fields.OptionalDomain = None
    series: Annotated[tuple[AccountSeries, ...], Field(min_length=1), Element("TimeSeries")]
