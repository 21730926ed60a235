"""Check characters of EIC and GS1 identifiers, in any document that marks them as such."""

from collections.abc import Iterator

from lxml import etree

from ebix_flex.documents.formats import BY_TAG
from ebix_flex.identifiers import GLN_LENGTH, GSRN_LENGTH, eic_problem, gs1_problem
from ebix_flex.validation.defects import Defect
from ebix_flex.xml.tree import local_name, namespace_of, text_of

_MARKED = etree.XPath("//@*[name()='codingScheme' or name()='schemeAgencyIdentifier']")
# A schedule has identifiers only in its header and in those of its series, so its points need no visit.
_MARKED_IN_SCHEDULE = etree.XPath("/*/*/@codingScheme | /*/*/*/@codingScheme")
_EIC = {("codingScheme", "A01"), ("schemeAgencyIdentifier", "305")}
_GS1 = {("codingScheme", "A10"), ("schemeAgencyIdentifier", "9")}
_PARTY_NAMES = ("Party", "Participant", "ProviderID", "QualifierID", "OperatorID", "Sender", "Receiver")
_POINT_NAMES = ("AccountingPoint", "MeteringPoint", "EvaluationPoint")


def identifier_defects(root: etree._Element) -> Iterator[Defect]:
    is_schedule = root.tag in BY_TAG and local_name(root) == "Schedule_MarketDocument"
    for attribute in (_MARKED_IN_SCHEDULE if is_schedule else _MARKED)(root):
        element, scheme = attribute.getparent(), (attribute.attrname, attribute.strip())
        value = element.get("v") or text_of(element)
        if scheme in _EIC:
            rule, problem = "id.eic", eic_problem(value)
        elif scheme in _GS1:
            rule, problem = "id.gs1", gs1_problem(value, _gs1_lengths(_name(element)))
        else:
            continue
        if problem and not _is_addition(element, root):
            yield Defect(rule, element, f"{_name(element)}: {problem}")


def _name(element: etree._Element) -> str:
    name, parent = local_name(element), element.getparent()
    return local_name(parent) if name in ("Identification", "mRID") and parent is not None else name


def _gs1_lengths(name: str) -> tuple[int, ...]:
    if any(part in name for part in _PARTY_NAMES):
        return (GLN_LENGTH,)
    return (GSRN_LENGTH,) if any(part in name for part in _POINT_NAMES) else (GLN_LENGTH, GSRN_LENGTH)


def _is_addition(element: etree._Element, root: etree._Element) -> bool:
    return next(element.iterancestors(f"{{{namespace_of(root)}}}Additions"), None) is not None
