"""Who sent a document to whom, read from the tree of any ebIX or ENTSO-E document, valid or not."""

import re
from dataclasses import dataclass
from datetime import datetime

from lxml import etree

from ebix_flex.xml.lexical import collapse, parse_datetime
from ebix_flex.xml.parser import Limits
from ebix_flex.xml.skimming import skim
from ebix_flex.xml.tree import fields, local_name, namespace_of

_SCHEMES = {"305": "A01", "9": "A10"}
_MOST_HEADER_FIELDS = 60  # a header comes first, and thousands of time series may follow it
_NESTED = ("Process", "Sender_MarketParticipant", "Receiver_MarketParticipant")  # in ReserveAllocationResult 6:1
_PARTY_WORDS = (b"ender", b"eceiver", b"Header")  # one is in the name of each child of a root that names a party


@dataclass(frozen=True)
class HeaderParty:
    id: str
    scheme: str | None  # as an ENTSO-E coding scheme
    role: str | None  # an ENTSO-E role code; an ebIX header names none


@dataclass(frozen=True)
class Header:
    """A value is None where the document lacks it."""

    kind: str
    namespace: str
    id: str | None = None
    revision: str | None = None
    created: str | None = None
    sender: HeaderParty | None = None
    recipient: HeaderParty | None = None
    type: str | None = None  # ENTSO-E only
    process_type: str | None = None  # ENTSO-E only
    ancillary_role: str | None = None  # ebIX only


def read_header(root: etree._Element) -> Header:
    top = {local_name(child): child for child in reversed(root[:_MOST_HEADER_FIELDS])}
    kind, namespace = local_name(root), namespace_of(root)
    if (holder := top.get("HeaderEnergyDocument", top.get("Header"))) is not None:
        header = fields(holder)
        context = fields(top["ProcessEnergyContext"]) if "ProcessEnergyContext" in top else {}
        return Header(
            kind,
            namespace,
            id=_value(header, "Identification"),
            created=_value(header, "Creation"),
            sender=_ebix_party(header, "SenderEnergyParty"),
            recipient=_ebix_party(header, "RecipientEnergyParty"),
            ancillary_role=_value(context, "EnergyBusinessProcessRole"),
        )
    for name in _NESTED:
        if name in top:
            top |= _dotted(top[name])
    return Header(
        kind,
        namespace,
        id=_value(top, "mRID", "MessageIdentification", "DocumentIdentification"),
        revision=_value(top, "revisionNumber", "MessageVersion", "DocumentVersion"),
        created=_value(top, "createdDateTime", "MessageDateTime", "CreationDateTime", "DocumentDateTime"),
        sender=_entsoe_party(top, "sender"),
        recipient=_entsoe_party(top, "receiver"),
        type=_value(top, "type", "MessageType", "DocumentType"),
        process_type=_value(top, "process.processType", "ProcessType"),
    )


def skim_header(data: bytes, limits: Limits) -> Header | None:
    """From a large document's start, or None if the rest could name other parties. Raises `XmlError`."""
    root = skim(data, limits, _PARTY_WORDS)
    header = None if root is None else read_header(root)
    return header if header and header.id else None


def read_interval(root: etree._Element) -> tuple[datetime, datetime] | None:
    """The time that an ENTSO-E document is about, if its header says."""
    for child in root[:_MOST_HEADER_FIELDS]:
        if local_name(child).endswith(("imeInterval", "Time_Period", "ReserveBid_Period")):
            ends = (
                child.get("v", "").split("/")
                if child.get("v")
                else [node.text or "" for node in child.iter("{*}start", "{*}end")]
            )
            try:
                start, end = map(parse_datetime, ends)
            except ValueError:
                return None
            return start, end
    return None


def revision_number(text: str | None) -> int | None:
    return int(text) if text and re.fullmatch("0{0,2}[1-9][0-9]{0,2}", text) else None


def _dotted(holder: etree._Element) -> dict[str, etree._Element]:
    """What it holds, under the names that the other versions have, such as process.processType."""
    name = local_name(holder)
    prefix, found = f"{name[0].lower()}{name[1:]}.", dict[str, etree._Element]()
    for child in holder:
        inner = _dotted(child) if local_name(child) == "MarketRole" and name in _NESTED else {local_name(child): child}
        found |= {prefix + rest: element for rest, element in inner.items()}
    return found


def _first(found: dict[str, etree._Element], *names: str) -> etree._Element | None:
    return next((found[name] for name in names if name in found), None)


def _value(found: dict[str, etree._Element], *names: str) -> str | None:
    """ENTSO-E's legacy documents keep each value in an attribute named v."""
    element = _first(found, *names)
    return None if element is None else collapse(element.get("v", element.text or "")) or None


def _ebix_party(header: dict[str, etree._Element], name: str) -> HeaderParty | None:
    holder = _first(header, name, f"Juridical{name}")
    inner = {} if holder is None else fields(holder)
    if (party := _value(inner, "Identification")) is None:
        return None
    agency = inner["Identification"].get("schemeAgencyIdentifier", "").strip()
    return HeaderParty(party, _SCHEMES.get(agency), None)


def _entsoe_party(top: dict[str, etree._Element], side: str) -> HeaderParty | None:
    names = (f"{side}_MarketParticipant.mRID", f"{side.title()}Identification")
    element, party = _first(top, *names), _value(top, *names)
    if element is None or party is None:
        return None
    role = _value(top, f"{side}_MarketParticipant.marketRole.type", f"{side.title()}Role")
    return HeaderParty(party, element.get("codingScheme", "").strip() or None, role)
