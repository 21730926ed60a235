"""The CSV columns of a time series document: the model's name for each, and its element."""

SERIES_COLUMNS = {
    "version": "version",
    "business_type": "businessType",
    "product": "product",
    "object_aggregation": "objectAggregation",
    "in_area": "in_Domain.mRID",
    "out_area": "out_Domain.mRID",
    "metering_point": "marketEvaluationPoint.mRID",
    "in_party": "in_MarketParticipant.mRID",
    "out_party": "out_MarketParticipant.mRID",
    "agreement_type": "marketAgreement.type",
    "agreement_id": "marketAgreement.mRID",
    "connecting_line": "connectingLine_RegisteredResource.mRID",
    "unit": "measurement_Unit.name",
    "curve_type": "curveType",
}
DOCUMENT_COLUMNS = {
    "document": "mRID",
    "revision": "revisionNumber",
    "type": "type",
    "process_type": "process.processType",
    "classification_type": "process.classificationType",
    "sender": "sender_MarketParticipant.mRID",
    "sender_role": "sender_MarketParticipant.marketRole.type",
    "receiver": "receiver_MarketParticipant.mRID",
    "receiver_role": "receiver_MarketParticipant.marketRole.type",
    "created": "createdDateTime",
    "domain": "domain.mRID",
    "subject": "subject_MarketParticipant.mRID",
    "subject_role": "subject_MarketParticipant.marketRole.type",
}
INTERVAL_COLUMNS = {"schedule": "schedule_Time_Period.timeInterval", "matching": "matching_Time_Period.timeInterval"}
INTERVAL_FIELDS = tuple(f"{name}_{side}" for name in INTERVAL_COLUMNS for side in ("start", "end"))

# These hold an identifier. One whose coding scheme is not plain from its shape is written SCHEME:VALUE.
IDENTIFIER_COLUMNS = frozenset(
    [
        "in_area",
        "out_area",
        "metering_point",
        "in_party",
        "out_party",
        "connecting_line",
        "sender",
        "receiver",
        "domain",
        "subject",
    ]
)
