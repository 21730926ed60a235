"""What the register administrator tells an entitled role about a qualification."""

from typing import Annotated, Literal

from pydantic import Field

from ebix_flex.documents.ebix.answers import Limitations, PoolId, TransactionId
from ebix_flex.documents.ebix.envelope import EbixDocument
from ebix_flex.documents.ebix.values import (
    AccountingPointId,
    Capacity,
    Direction,
    Identification,
    PartyId,
    ResourceId,
)
from ebix_flex.xml.model import Element, Model
from ebix_flex.xml.simple import Day


class QualifiedResource(Model):
    """A resource as it was qualified, before any limitation."""

    id: Annotated[ResourceId, Element("ResourceID")]
    accounting_point_id: Annotated[
        AccountingPointId | None, Element("AccountingPointID", "Not told to a market operator.")
    ] = None
    maximum_capacity: Annotated[Capacity, Element("MaximumCapacity")]
    regulation_direction: Annotated[Direction, Element("RegulationDirection")]
    start_date: Annotated[Day, Element("StartDate")]
    end_date: Annotated[Day | None, Element("EndDate", "The first day on which it no longer holds.")] = None


class QualificationPayload(Model):
    """One qualification, as far as the recipient may know it."""

    id: TransactionId
    qualification_id: Annotated[Identification, Element("QualificationID", "Its ID in the register.")]
    qualifier_id: Annotated[PartyId, Element("QualifierID")]
    provider_id: Annotated[PartyId | None, Element("FlexibilityServiceProviderID")] = None
    pool_id: PoolId = None
    product_id: Annotated[Identification | None, Element("ProductID")] = None
    maximum_flex_capacity: Annotated[
        Capacity | None, Element("MaximumFlexCapacity", "Of the whole transaction, for the product.")
    ] = None
    resources: Annotated[tuple[QualifiedResource, ...], Field(min_length=1), Element("ResourceInformation")]
    limitations: Limitations = ()


class NotifyQualification(EbixDocument):
    """From the register administrator to one entitled role: a qualification was registered."""

    kind: Literal["NotifyQualification"] = "NotifyQualification"
    payloads: Annotated[tuple[QualificationPayload, ...], Field(min_length=1), Element("Payload")]
