"""The system operator's reports on a schedule (IEC 62325-451-2)."""

from typing import Annotated, Literal

from ebix_flex.documents.entsoe import fields
from ebix_flex.documents.entsoe.schedule import NominatedSeries, SomePeriods
from ebix_flex.documents.entsoe.series import Period
from ebix_flex.documents.entsoe.values import (
    Created,
    DocumentId,
    MarketDocument,
    Mrid,
    ParticipantId,
    ProcessType,
    Reasons,
    Receiver,
    Revision,
    Sender,
    SenderRole,
    SomeReasons,
    TimeInterval,
)
from ebix_flex.xml.model import Element, Model


class ReasonedSeries(NominatedSeries):
    """A series that is in anomaly or imposed, with the reasons."""

    periods: SomePeriods
    reasons: SomeReasons


class ConfirmedSeries(NominatedSeries):
    """A series as the system operator takes it into account."""

    periods: Annotated[tuple[Period, ...], Element("Period")] = ()
    reasons: Reasons = ()


class Anomaly(Model):
    """One series in anomaly, and the schedule that it is from."""

    party: Annotated[ParticipantId, Element("marketParticipant.mRID")]
    schedule_id: DocumentId
    revision: fields.RevisionNumber
    series: Annotated[ReasonedSeries, Element("TimeSeries")]


class AnomalyReport(MarketDocument):
    """Names the series whose counterpart is missing or different."""

    kind: Literal["AnomalyReport_MarketDocument"] = "AnomalyReport_MarketDocument"
    schema_version: str = "5:3"

    id: DocumentId
    created: Created
    sender: Sender
    sender_role: SenderRole
    receiver: Receiver
    receiver_role: fields.ReceiverRole
    time_interval: Annotated[TimeInterval, Element("schedule_Time_Period.timeInterval")]
    domain: fields.Domain
    process_type: Annotated[ProcessType | None, Element("process.processType", only="process-type")] = None
    anomalies: Annotated[tuple[Anomaly, ...], Element("Anomaly_MarketDocument")] = ()


class Confirmation(MarketDocument):
    """Says which series of a schedule stand, and which the system operator imposes."""

    kind: Literal["Confirmation_MarketDocument"] = "Confirmation_MarketDocument"
    schema_version: str = "5:3"

    id: DocumentId
    type: fields.DocumentType
    created: Created
    sender: Sender
    sender_role: SenderRole
    receiver: Receiver
    receiver_role: fields.ReceiverRole
    time_interval: Annotated[TimeInterval, Element("schedule_Period.timeInterval")]
    confirmed_id: Annotated[Mrid | None, Element("confirmed_MarketDocument.mRID")] = None
    confirmed_revision: Annotated[Revision | None, Element("confirmed_MarketDocument.revisionNumber")] = None
    related_id: Annotated[Mrid | None, Element("related_MarketDocument.mRID", only="related")] = None
    related_revision: Annotated[Revision | None, Element("related_MarketDocument.revisionNumber", only="related")] = (
        None
    )
    domain: fields.Domain
    subject: fields.Subject = None
    subject_role: fields.SubjectRole = None
    process_type: fields.OptionalProcess = None
    reasons: SomeReasons
    imposed_series: Annotated[tuple[ReasonedSeries, ...], Element("Imposed_TimeSeries")] = ()
    confirmed_series: Annotated[tuple[ConfirmedSeries, ...], Element("Confirmed_TimeSeries")] = ()
