"""Legacy ESS schedules: ScheduleMessage 2.3 and 3.3, and ScheduleDocument 4.1.

They hold the same as a CIM schedule under other names, with each value in an attribute `v`. One table gives
their XSDs and the CIM tree that the rules and the model read.
"""

from typing import NamedTuple

from lxml import etree

from ebix_flex.xml.tree import WHITESPACE, local_name, qualified

CIM_NAMESPACE = "urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2"


class Row(NamedTuple):
    name: str
    cim: str
    type: str  # a group of this table, or a kind of value that legacy_schema.py knows
    occurs: str = ""  # "", "?", "*" or "+"


GROUPS: dict[str, tuple[Row, ...]] = {
    "Schedule": (
        Row("MessageIdentification", "mRID", "Identification"),
        Row("MessageVersion", "revisionNumber", "Version"),
        Row("MessageType", "type", "MessageType"),
        Row("ProcessType", "process.processType", "ProcessType"),
        Row("ScheduleClassificationType", "process.classificationType", "ClassificationType"),
        Row("SenderIdentification", "sender_MarketParticipant.mRID", "Party"),
        Row("SenderRole", "sender_MarketParticipant.marketRole.type", "Role"),
        Row("ReceiverIdentification", "receiver_MarketParticipant.mRID", "Party"),
        Row("ReceiverRole", "receiver_MarketParticipant.marketRole.type", "Role"),
        Row("MessageDateTime", "createdDateTime", "DateTime"),
        Row("ScheduleTimeInterval", "schedule_Time_Period.timeInterval", "TimeInterval"),
        Row("Domain", "domain.mRID", "Area", "?"),
        Row("SubjectParty", "subject_MarketParticipant.mRID", "Party", "?"),
        Row("SubjectRole", "subject_MarketParticipant.marketRole.type", "Role", "?"),
        Row("MatchingPeriod", "matching_Time_Period.timeInterval", "TimeInterval", "?"),
        Row("ScheduleTimeSeries", "TimeSeries", "Series", "*"),
    ),
    "Series": (
        Row("SendersTimeSeriesIdentification", "mRID", "Identification"),
        Row("SendersTimeSeriesVersion", "version", "Version"),
        Row("BusinessType", "businessType", "BusinessType"),
        Row("Product", "product", "EnergyProduct"),
        Row("ObjectAggregation", "objectAggregation", "ObjectAggregation"),
        Row("InArea", "in_Domain.mRID", "Area", "?"),
        Row("OutArea", "out_Domain.mRID", "Area", "?"),
        Row("MeteringPointIdentification", "marketEvaluationPoint.mRID", "MeteringPoint", "?"),
        Row("InParty", "in_MarketParticipant.mRID", "Party", "?"),
        Row("OutParty", "out_MarketParticipant.mRID", "Party", "?"),
        Row("CapacityContractType", "marketAgreement.type", "ContractType", "?"),
        Row("CapacityAgreementIdentification", "marketAgreement.mRID", "Identification", "?"),
        Row("MeasurementUnit", "measurement_Unit.name", "UnitOfMeasure"),
        Row("CurveType", "curveType", "CurveType", "?"),
        Row("Period", "Period", "Period", "+"),
        Row("Reason", "Reason", "Reason", "?"),
    ),
    "Period": (
        Row("TimeInterval", "timeInterval", "TimeInterval"),
        Row("Resolution", "resolution", "Resolution"),
        Row("Interval", "Point", "Point", "+"),
    ),
    "Point": (
        Row("Pos", "position", "Position"),
        Row("Qty", "quantity", "Quantity"),
        Row("Reason", "Reason", "Reason", "*"),
    ),
    "Reason": (Row("ReasonCode", "code", "ReasonCode"), Row("ReasonText", "text", "Text", "?")),
}
# Version 4.1 says Document for Message. Files of either version mix the two spellings.
NAMES_IN_4_1 = {
    "MessageIdentification": "DocumentIdentification",
    "MessageVersion": "DocumentVersion",
    "MessageType": "DocumentType",
    "MessageDateTime": "CreationDateTime",
}

_BY_NAME = {group: {row.name: row for row in rows} for group, rows in GROUPS.items()}
_BY_NAME["Schedule"] |= {new: _BY_NAME["Schedule"][old] for old, new in NAMES_IN_4_1.items()}


def respell(root: etree._Element) -> None:
    """Gives the header the spelling of the root's own version."""
    names = NAMES_IN_4_1 if local_name(root) == "ScheduleDocument" else {new: old for old, new in NAMES_IN_4_1.items()}
    for child in root[: len(GROUPS["Schedule"])]:
        if (name := local_name(child)) in names:
            child.tag = str(child.tag).removesuffix(name) + names[name]


def as_cim(root: etree._Element) -> tuple[etree._Element, dict[etree._Element, etree._Element]]:
    """The CIM tree, and for each of its elements the one that it came from."""
    cim = etree.Element(qualified(CIM_NAMESPACE, "Schedule_MarketDocument"), nsmap={None: CIM_NAMESPACE})
    origins = {cim: root}
    _translate(root, cim, "Schedule", origins)
    return cim, origins


def set_domain(cim: etree._Element, given: str | None = None) -> str | None:
    """CIM needs a domain, which ESS 2.3 lacks. Without `given`, it is the one area that every series touches."""
    interval = cim.find("{*}schedule_Time_Period.timeInterval")
    if interval is None or cim.find("{*}domain.mRID") is not None:
        return None
    touched = [
        {
            (area.text, area.attrib["codingScheme"])
            for area in series.iterchildren("{*}in_Domain.mRID", "{*}out_Domain.mRID")
        }
        for series in cim.iterchildren("{*}TimeSeries")
    ]
    common = {(given, "A01")} if given else set.intersection(*(list(filter(None, touched)) or [set()]))
    if len(common) != 1:
        return None
    ((name, scheme),) = common
    domain = etree.Element(qualified(CIM_NAMESPACE, "domain.mRID"), codingScheme=scheme)
    domain.text = name
    interval.addnext(domain)
    return name


def _translate(
    source: etree._Element, target: etree._Element, group: str, origins: dict[etree._Element, etree._Element]
) -> None:
    def add(parent: etree._Element, name: str, text: str | None = None) -> etree._Element:
        element = etree.SubElement(parent, qualified(CIM_NAMESPACE, name))
        element.text, origins[element] = text, child
        return element

    for child in source:
        row, value = _BY_NAME[group].get(local_name(child)), child.get("v")
        if row is None:  # kept, so that binding refuses to lose it
            add(target, local_name(child))
        elif row.type in GROUPS:
            _translate(child, add(target, row.cim), row.type, origins)
        elif row.type == "TimeInterval":
            interval = add(target, row.cim)
            for name, text in zip(("start", "end"), (value or "").split("/", 1), strict=False):
                add(interval, name, text)
        else:
            if value and row.type == "Version":
                value = value.strip(WHITESPACE).lstrip("+0")
            element = add(target, row.cim, value)
            if (scheme := child.get("codingScheme")) is not None:
                element.set("codingScheme", scheme)
