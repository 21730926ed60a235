"""The planned resource schedule (IEC 62325-451-7)."""

from typing import Annotated, Literal

from pydantic import Field

from ebix_flex.documents.entsoe import fields
from ebix_flex.documents.entsoe.fields import AreaId, RegisteredResourceId
from ebix_flex.documents.entsoe.series import Period, Series
from ebix_flex.documents.entsoe.values import DocumentId, ParticipantId, Reasons, Role, TimeInterval
from ebix_flex.xml.model import Element

_Periods = Annotated[tuple[Period, ...], Field(min_length=1), Element("Series_Period")]


class _ResourceSeries(Series):
    id: DocumentId
    business_type: fields.BusinessType
    direction: fields.OptionalFlowDirection = None
    product: fields.Product
    connecting_area: fields.ConnectingArea


class PlannedSeries(_ResourceSeries):
    """What a resource is planned to produce, consume or hold in reserve."""

    resource: fields.Resource = None
    provider: fields.ResourceProvider
    acquiring_area: Annotated[AreaId | None, Element("acquiring_Domain.mRID")] = None
    agreement_type: fields.AgreementType = None
    agreement_id: fields.AgreementId = None
    unit: fields.MeasurementUnit
    object_aggregation: Annotated[fields.AggregationCode | None, Element("objectAggregation")] = None
    psr_type: Annotated[fields.AssetCode | None, Element("mktPSRType.psrType")] = None
    curve_type: fields.Curve = None
    periods: _Periods
    reasons: Reasons = ()


class UnavailableReserveSeries(_ResourceSeries):
    """Contracted reserve that cannot be held."""

    resource: Annotated[RegisteredResourceId | None, Element("registeredResource.mRID", only="substitutes")] = None
    substitute_resource: Annotated[
        RegisteredResourceId | None, Element("substitute_RegisteredResource.mRID", only="substitutes")
    ] = None
    provider: fields.ResourceProvider
    substitute_provider: Annotated[
        ParticipantId | None, Element("substituteResourceProvider_MarketParticipant.mRID")
    ] = None
    substitute_provider_role: Annotated[
        Role | None, Element("substituteResourceProvider_MarketParticipant.marketRole.type", only="substitutes")
    ] = None
    acquiring_area: fields.AcquiringArea
    agreement_type: fields.AgreementType = None
    agreement_id: fields.AgreementId = None
    unit: fields.MeasurementUnit
    curve_type: fields.Curve = None
    periods: _Periods


class PlannedResourceSchedule(fields.RevisedDocument):
    """A provider's plan for its resources."""

    kind: Literal["PlannedResourceSchedule_MarketDocument"] = "PlannedResourceSchedule_MarketDocument"
    schema_version: str = "6:3"

    process_type: fields.Process
    time_interval: Annotated[TimeInterval, Element("schedule_Period.timeInterval")]
    domain: fields.OptionalDomain = None
    subject: fields.Subject = None
    subject_role: fields.SubjectRole = None
    series: Annotated[tuple[PlannedSeries, ...], Element("PlannedResource_TimeSeries")] = ()
    unavailable_reserves: Annotated[
        tuple[UnavailableReserveSeries, ...], Element("UnavailableReserves_TimeSeries")
    ] = ()
