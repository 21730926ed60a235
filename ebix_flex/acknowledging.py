"""The acknowledgement of a document: taken in, or why not."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from ebix_flex.documents.base import now
from ebix_flex.documents.entsoe.acknowledgement import ACCEPTED, REJECTED, Acknowledgement
from ebix_flex.documents.entsoe.codes import CODE_LISTS
from ebix_flex.documents.entsoe.values import MarketReason, ParticipantId
from ebix_flex.documents.header import Header, HeaderParty, read_header
from ebix_flex.identifiers import new_id
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import check_tree, read_tree, source_name
from ebix_flex.validation.findings import Finding, failure
from ebix_flex.wording import printable, shorten
from ebix_flex.xml.lexical import parse_datetime
from ebix_flex.xml.parser import DEFAULT_LIMITS, Limits, Source
from ebix_flex.xml.schemas import Schemas
from ebix_flex.xml.tree import content_digest

# An ebIX header names no ENTSO-E roles, and ENTSO-E has none for a qualifier: these are the nearest.
_SYSTEM_OPERATOR, _PROVIDER = "A04", "A56"
_EBIX_ROLES = {"FSP": _PROVIDER, "DDK": "A08", "Z09": "A11", "DDQ": "A12", "MDR": "A25"}
_LONGEST_TEXT = 512


def acknowledge(
    data: Source, *, schemas: Schemas | None = None, strict: bool = False, limits: Limits = DEFAULT_LIMITS
) -> Acknowledgement:
    """The acknowledgement that the document's recipient would send after validating it.

    Raises `InvalidDocument` if the document does not even say who would send it to whom.
    """
    root = read_tree(data, limits)
    header, digest = read_header(root), content_digest(root)
    report = check_tree(root, schemas=schemas, strict=strict, limits=limits)
    if not (_fits(header.sender) and header.recipient and _fits(header.recipient)):
        message = "The document names no usable sender and recipient, so no acknowledgement can be addressed."
        problem = finding("intake.header-missing", message)
        raise failure(problem, *report.findings, kind=header.kind, source=source_name(data))
    asked = header.kind.startswith("Request")
    role = header.recipient.role or (None if asked else _EBIX_ROLES.get(header.ancillary_role or ""))
    issuer = HeaderParty(header.recipient.id, header.recipient.scheme, role)
    return build_acknowledgement(issuer, header, digest, report.findings, accepted=report.valid)


def build_acknowledgement(
    issuer: HeaderParty,
    header: Header | None,
    digest: str | None,
    findings: Sequence[Finding],
    *,
    accepted: bool,
) -> Acknowledgement:
    """Echoes as much of the header as fits. Where the sender is unreadable, the issuer addresses itself."""
    header = header or Header("", "")
    receiver = header.sender if header.sender and _fits(header.sender) else issuer
    revision = header.revision or ""
    return Acknowledgement(
        id=new_id(),
        created=now(),
        sender=_participant(issuer),
        sender_role=_listed("Role", issuer.role) or _SYSTEM_OPERATOR,
        receiver=_participant(receiver),
        receiver_role=_listed("Role", receiver.role),
        received_id=header.id if header.id and len(header.id) <= 60 else None,
        received_revision=int(revision) if re.fullmatch("0{0,2}[1-9][0-9]{0,2}", revision) else None,
        received_type=_listed("MessageType", header.type),
        received_process_type=_listed("ProcessType", header.process_type),
        received_title=digest,
        received_created=_instant(header.created),
        reasons=(
            MarketReason(code=ACCEPTED if accepted else REJECTED, text="Accepted." if accepted else "Rejected."),
            *map(_reason, findings),
        ),
    )


def _reason(defect: Finding) -> MarketReason:
    """The text starts with the rule key, so that a program can read it back."""
    is_error = defect.severity == "error"
    start = f"[{defect.rule}] {'' if is_error else 'warning: '}{f'line {defect.line}: ' if defect.line else ''}"
    code = (defect.reason_code or "999") if is_error else "A95"  # complementary information
    return MarketReason(code=code, text=shorten(start + printable(defect.message), _LONGEST_TEXT))


def _fits(party: HeaderParty | None) -> bool:
    return party is not None and len(party.id) <= 16


def _participant(party: HeaderParty) -> ParticipantId:
    scheme = _listed("CodingScheme", party.scheme)
    return ParticipantId(value=party.id, coding_scheme=scheme) if scheme else ParticipantId.of(party.id)


def _listed(code_list: str, code: str | None) -> str | None:
    return code if code in CODE_LISTS[code_list] else None


def _instant(text: str | None) -> datetime | None:
    try:
        return parse_datetime(text or "").astimezone(UTC).replace(microsecond=0)
    except ValueError:
        return None
