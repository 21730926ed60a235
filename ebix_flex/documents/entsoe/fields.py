"""Elements that several ENTSO-E documents have under the same name."""

from typing import Annotated

from ebix_flex.documents.entsoe.series import CurveType
from ebix_flex.documents.entsoe.values import (
    CodedId,
    Created,
    DocumentId,
    MarketDocument,
    MessageType,
    Mrid,
    ParticipantId,
    ProcessType,
    Receiver,
    Revision,
    Role,
    Sender,
    SenderRole,
    code,
)
from ebix_flex.xml.model import Content, Element
from ebix_flex.xml.simple import Simple, text, xml_text


class AreaId(CodedId):
    """An area, such as a bidding zone or a scheduling area."""

    value: Annotated[str, text("AreaCode", 18), Content()]


class RegisteredResourceId(CodedId):
    """A resource, a pool or a line."""

    value: Annotated[str, text("ResourceCode", 60), Content()]


class MeteringPointId(CodedId):
    """A point at which energy is measured or calculated."""

    value: Annotated[str, text("MeteringPointCode", 60, shorter={"short-points": 35}), Content()]


AnyText = Annotated[str, Simple("string", "string", check=xml_text)]
Unit = Annotated[str, code("UnitOfMeasure")]
DirectionCode = Annotated[str, code("Direction")]
AggregationCode = Annotated[str, code("ObjectAggregation")]
AssetCode = Annotated[str, code("AssetType")]
StatusCode = Annotated[str, code("Status")]

RevisionNumber = Annotated[Revision, Element("revisionNumber")]
DocumentType = Annotated[MessageType, Element("type")]
Process = Annotated[ProcessType, Element("process.processType")]
OptionalProcess = Annotated[ProcessType | None, Element("process.processType")]
ReceiverRole = Annotated[Role, Element("receiver_MarketParticipant.marketRole.type")]
Domain = Annotated[AreaId, Element("domain.mRID")]
OptionalDomain = Annotated[AreaId | None, Element("domain.mRID")]
Subject = Annotated[ParticipantId | None, Element("subject_MarketParticipant.mRID", required_with="subject-required")]
SubjectRole = Annotated[
    Role | None, Element("subject_MarketParticipant.marketRole.type", required_with="subject-required")
]

BusinessType = Annotated[str, code("BusinessType"), Element("businessType")]
Product = Annotated[str, code("EnergyProduct"), Element("product")]
AgreementType = Annotated[Annotated[str, code("ContractType")] | None, Element("marketAgreement.type")]
AgreementId = Annotated[Mrid | None, Element("marketAgreement.mRID")]
MeasurementUnit = Annotated[Unit, Element("measurement_Unit.name", renamed={"measure-unit": "measure_Unit.name"})]
Curve = Annotated[CurveType | None, Element("curveType", "A01 if left out.", unless="no-curve-type")]
AcquiringArea = Annotated[AreaId, Element("acquiring_Domain.mRID")]
ConnectingArea = Annotated[AreaId, Element("connecting_Domain.mRID")]
Resource = Annotated[RegisteredResourceId | None, Element("registeredResource.mRID")]
ResourceProvider = Annotated[ParticipantId, Element("resourceProvider_MarketParticipant.mRID")]
FlowDirection = Annotated[DirectionCode, Element("flowDirection.direction")]
OptionalFlowDirection = Annotated[DirectionCode | None, Element("flowDirection.direction")]


class RevisedDocument(MarketDocument):
    """The opening of the documents of IEC 62325-451-7."""

    id: DocumentId
    revision: RevisionNumber
    type: DocumentType
    process_type: OptionalProcess = None
    sender: Sender
    sender_role: SenderRole
    receiver: Receiver
    receiver_role: ReceiverRole
    created: Created
