"""Reserve bids and their activation (IEC 62325-451-7)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ebix_flex.documents.entsoe import fields
from ebix_flex.documents.entsoe.fields import AreaId, Unit
from ebix_flex.documents.entsoe.series import AnyDuration, Period, PeriodBase, Position, Series
from ebix_flex.documents.entsoe.values import (
    DocumentId,
    Mrid,
    ParticipantId,
    Reasons,
    Revision,
    TimeInterval,
    UtcSecond,
    code,
)
from ebix_flex.xml import lexical
from ebix_flex.xml.model import Element, Model
from ebix_flex.xml.simple import Number, Simple, plain_decimal

Amount = Annotated[
    Decimal,
    Simple(
        "Amount",
        "decimal",
        facets={"totalDigits": "17"},
        parse=lexical.parse_decimal,
        format=lexical.format_decimal,
        check=plain_decimal,
    ),
]
_Integer = Annotated[int, Simple("integer", "integer", parse=int)]
_Indicator = Annotated[str, code("Indicator")]
_MarketProduct = Annotated[str, code("MarketProduct")]
_Status = Annotated[fields.StatusCode | None, Element("status", wraps="value")]


def _unit(of: str) -> Element:
    return Element(f"{of}_Measurement_Unit.name", renamed={"measure-unit": f"{of}_Measure_Unit.name"})


def _participants(relation: str) -> Element:
    return Element(f"{relation}_MarketParticipant", wraps="mRID", only="bid-links")


class BidPoint(Model):
    """What is offered at one position."""

    position: Annotated[Position, Element("position")]
    quantity: Annotated[Number, Element("quantity.quantity")]
    minimum_quantity: Annotated[Number | None, Element("minimum_Quantity.quantity")] = None
    price: Annotated[Amount | None, Element("price.amount", "For capacity.")] = None
    energy_price: Annotated[Amount | None, Element("energy_Price.amount")] = None


class BidPeriod(PeriodBase):
    """A stretch of time in equal steps, with what is offered in them."""

    points: Annotated[tuple[BidPoint, ...], Field(min_length=1), Element("Point")]

    def _columns(self) -> tuple[Sequence[int], Sequence[Decimal]]:
        return [point.position for point in self.points], [point.quantity for point in self.points]


class AvailableArea(Model):
    """An area in which the bid is available."""

    id: Annotated[AreaId, Element("mRID")]
    name: Annotated[fields.AnyText | None, Element("name", only="bid-links")] = None


class LinkedBid(Model):
    """A bid on whose activation this one depends."""

    id: DocumentId
    status: _Status = None


class Bid(Series):
    """One bid."""

    id: DocumentId
    auction_id: Annotated[Mrid | None, Element("auction.mRID", required_with="auction-required")] = None
    business_type: fields.BusinessType
    acquiring_area: fields.AcquiringArea
    connecting_area: fields.ConnectingArea
    provider: Annotated[ParticipantId | None, Element("provider_MarketParticipant.mRID")] = None
    unit: Annotated[Unit, _unit("quantity")]
    currency: Annotated[Annotated[str, code("Currency")] | None, Element("currency_Unit.name")] = None
    price_unit: Annotated[Unit | None, _unit("price")] = None
    divisible: Annotated[_Indicator, Element("divisible")]
    linked_bids_id: Annotated[Mrid | None, Element("linkedBidsIdentification")] = None
    multipart_bid_id: Annotated[Mrid | None, Element("multipartBidIdentification")] = None
    exclusive_bids_id: Annotated[Mrid | None, Element("exclusiveBidsIdentification")] = None
    block_bid: Annotated[_Indicator | None, Element("blockBid")] = None
    status: _Status = None
    priority: Annotated[_Integer | None, Element("priority")] = None
    resource: fields.Resource = None
    direction: fields.FlowDirection
    step_increment: Annotated[Number | None, Element("stepIncrementQuantity")] = None
    energy_price_unit: Annotated[Unit | None, _unit("energyPrice")] = None
    agreement_type: fields.AgreementType = None
    agreement_id: fields.AgreementId = None
    agreement_created: Annotated[UtcSecond | None, Element("marketAgreement.createdDateTime")] = None
    activation_duration: Annotated[AnyDuration | None, Element("activation_ConstraintDuration.duration")] = None
    resting_duration: Annotated[AnyDuration | None, Element("resting_ConstraintDuration.duration")] = None
    minimum_duration: Annotated[AnyDuration | None, Element("minimum_ConstraintDuration.duration")] = None
    maximum_duration: Annotated[AnyDuration | None, Element("maximum_ConstraintDuration.duration")] = None
    standard_product: Annotated[_MarketProduct | None, Element("standard_MarketProduct.marketProductType")] = None
    original_product: Annotated[_MarketProduct | None, Element("original_MarketProduct.marketProductType")] = None
    validity: Annotated[TimeInterval | None, Element("validity_Period.timeInterval")] = None
    inclusive_bids_id: Annotated[Mrid | None, Element("inclusiveBidsIdentification", only="inclusive-bids")] = None
    psr_type: Annotated[fields.AssetCode | None, Element("mktPSRType.psrType", only="inclusive-bids")] = None
    periods: Annotated[tuple[BidPeriod, ...], Field(min_length=1), Element("Period")]
    available_areas: Annotated[
        tuple[AvailableArea, ...], Element("AvailableMBA_Domain", renamed={"bid-links": "AvailableBiddingZone_Domain"})
    ] = ()
    reasons: Reasons = ()
    linked_bids: Annotated[tuple[LinkedBid, ...], Element("Linked_BidTimeSeries", only="bid-links")] = ()
    procured_for: Annotated[ParticipantId | None, _participants("ProcuredFor")] = None
    shared_with: Annotated[tuple[ParticipantId, ...], _participants("SharedWith")] = ()
    exchanged_with: Annotated[tuple[ParticipantId, ...], _participants("ExchangedWith")] = ()


class ReserveBid(fields.RevisedDocument):
    """A provider's bids for reserve capacity or balancing energy."""

    kind: Literal["ReserveBid_MarketDocument"] = "ReserveBid_MarketDocument"
    schema_version: str = "7:4"

    time_interval: Annotated[TimeInterval, Element("reserveBid_Period.timeInterval")]
    domain: fields.Domain
    subject: fields.Subject = None
    subject_role: fields.SubjectRole = None
    series: Annotated[tuple[Bid, ...], Element("Bid_TimeSeries")] = ()


class ActivatedSeries(Series):
    """The activation of one bid."""

    id: DocumentId
    provider: fields.ResourceProvider
    business_type: fields.BusinessType
    acquiring_area: fields.AcquiringArea
    connecting_area: fields.ConnectingArea
    unit: fields.MeasurementUnit
    direction: fields.FlowDirection
    status: Annotated[fields.StatusCode, Element("marketObjectStatus.status")]
    resource: fields.Resource = None
    periods: Annotated[tuple[Period, ...], Element("Period")] = ()
    reasons: Reasons = ()


class Activation(fields.RevisedDocument):
    """An order to activate bids, or the provider's response to one."""

    kind: Literal["Activation_MarketDocument"] = "Activation_MarketDocument"
    schema_version: str = "6:2"

    time_interval: Annotated[TimeInterval, Element("activation_Time_Period.timeInterval")]
    domain: fields.OptionalDomain = None
    subject: fields.Subject = None
    subject_role: fields.SubjectRole = None
    order_id: Annotated[Mrid | None, Element("order_MarketDocument.mRID")] = None
    order_revision: Annotated[Revision | None, Element("order_MarketDocument.revisionNumber")] = None
    series: Annotated[tuple[ActivatedSeries, ...], Element("TimeSeries")] = ()
