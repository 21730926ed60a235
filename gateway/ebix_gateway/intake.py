"""The one way in: verify, validate, authorise, de-duplicate, handle, store, acknowledge."""

import logging
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from lxml import etree

from ebix_flex.acknowledging import build_acknowledgement
from ebix_flex.conversion import bind
from ebix_flex.documents.formats import BY_TAG, versions_of
from ebix_flex.documents.header import Header, HeaderParty, read_header
from ebix_flex.roles import Role
from ebix_flex.signing.keys import fingerprint
from ebix_flex.signing.xmldsig import verified_tree, verify_tree
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import check_tree, read_tree, validate
from ebix_flex.validation.findings import Finding, InvalidDocument, Report
from ebix_flex.wording import listing, quote
from ebix_flex.xml.parser import too_large
from ebix_flex.xml.tree import content_digest, qualified
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.exchange import Exchange, describe, signed
from ebix_gateway.handlers import HANDLERS
from ebix_gateway.handlers.base import Handler, deliver
from ebix_gateway.home import Home
from ebix_gateway.store.messages import Message, earlier_message, store_message
from ebix_gateway.store.parties import certificates_of, find_parties

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    receipt: bytes  # the signed acknowledgement
    message_id: str | None = None
    refused_by: str | None = None  # the first rule that was broken


def take_in(home: Home, data: bytes) -> Outcome:
    """A refused document leaves nothing behind. Raises `Unavailable` if the sender should try again."""
    header = None
    try:
        header = read_header(read_tree(data, home.limits))  # without comments, which may split its values
        return _take_in(home, data, header)
    except InvalidDocument as error:
        findings = error.report.findings
    except Refusal as error:
        findings = error.findings
    digest = content_digest(read_tree(data, home.limits)) if header else None
    return _refuse(home, header, digest, findings)


def refuse_too_large(home: Home) -> Outcome:
    """For a transport that stopped reading."""
    return _refuse(home, None, None, [finding("xml.too-large", too_large(home.limits).message)])


def check(home: Home, data: bytes) -> Report:
    """Validates as intake would, and stores nothing."""
    return validate(data, schemas=home.schemas, profile=home.profile, limits=home.limits)


def _take_in(home: Home, data: bytes, claimed: Header) -> Outcome:
    root, header, signed_with = _verify(home, data, claimed)
    message = describe(header, root, signed_with)
    handler = HANDLERS.get(header.kind)
    if handler and qualified(header.namespace, header.kind) not in BY_TAG:
        known = listing([quote(entry.namespace, 120) for entry in versions_of(header.kind).values()])
        text = f"{header.kind} is not handled in the namespace {quote(header.namespace, 120)}, only in {known}."
        raise refusal("intake.version-unsupported", text)
    report = check_tree(root, schemas=home.schemas, profile=home.profile, limits=home.limits)
    if not report.valid:
        raise InvalidDocument(report)
    if report.checks["schema"] != "passed":
        raise refusal("schema.unknown", "A CIM model is no message. `ebix-flex request` makes one from it.")
    if problems := list(_authorise(home, header, handler)):
        raise Refusal(*problems)
    document = bind(root) if handler else None
    receipt = _receipt(home, header, message.digest, report.findings, accepted=True)
    with home.database.write() as connection:
        if earlier := earlier_message(connection, message):
            if earlier.digest != message.digest:
                raise refusal("intake.id-reused", _reused(message, earlier.received_at))
            return Outcome(earlier.receipt or receipt, earlier.id)
        exchange = Exchange(home, connection, datetime.now(UTC))
        store_message(connection, message, data, receipt, exchange.now)
        (handler.handle if handler else deliver)(exchange, message, document)
    log.info("accepted message %s from %s", message.id, message.sender_id)
    return Outcome(receipt, message.id)


def _verify(home: Home, data: bytes, claimed: Header) -> tuple[etree._Element, Header, str]:
    """The unverified header only chooses the certificates. All later steps see what was signed."""
    if claimed.sender is None:
        raise _no_header(claimed)
    with home.database.read() as connection:
        certificates = certificates_of(connection, claimed.sender.id)
    if not certificates:
        raise refusal("intake.sender-unknown", f"The sender {quote(claimed.sender.id)} is not a party of this gateway.")
    verified = verify_tree(read_tree(data, home.limits, verbatim=True), certificates)
    root = verified_tree(verified, data)
    header = read_header(root)
    if header.sender != claimed.sender:
        raise refusal("signature.wrong-key", "The signer is not the sender that the signed document names.")
    if not (header.id and header.recipient):
        raise _no_header(header)
    return root, header, fingerprint(verified.certificate)


def _no_header(header: Header) -> Refusal:
    parts = {"document ID": header.id, "sender": header.sender, "recipient": header.recipient}
    missing = listing([name for name, value in parts.items() if not value])
    return refusal("intake.header-missing", f"{quote(header.kind)} has no {missing} in an ENTSO-E or ebIX header.")


def _authorise(home: Home, header: Header, handler: Handler | None) -> Iterator[Finding]:
    assert header.sender and header.recipient
    with home.database.read() as connection:
        parties = find_parties(connection, [header.sender.id, header.recipient.id])
    if handler and not handler.sender_roles:
        yield finding("intake.sender-role", f"Only the gateway itself issues a {header.kind}.")
    for side, named, needed in (
        ("sender", header.sender, handler.sender_roles if handler else ()),
        ("recipient", header.recipient, handler.recipient_roles if handler else ()),
    ):
        if (party := parties.get(named.id)) is None:
            yield finding(f"intake.{side}-unknown", f"The {side} {quote(named.id)} is not a party of this gateway.")
        elif lacking := _lacking(home, party.roles, needed, named, f"a {header.kind}"):
            yield finding(f"intake.{side}-role", f"The {side} {party.id} {lacking}.")


def _lacking(
    home: Home, held: frozenset[Role], needed: Collection[Role], named: HeaderParty, document: str
) -> str | None:
    for roles, purpose in ((needed, document), (home.tables.roles_for(named.role), f"the role code {named.role}")):
        if roles and held.isdisjoint(roles):
            return f"does not hold the role {listing(sorted(roles))}, which {purpose} needs"
    return None


def _reused(message: Message, at: datetime) -> str:
    revision = f", revision {message.revision}," if message.revision else ""
    fix = "a higher revision or a new ID" if message.revision else "a new ID"
    return (
        f"Document {quote(message.document_id)}{revision} was accepted on {at:%Y-%m-%d at %H:%M} UTC "
        f"with other content. Give this one {fix}."
    )


def _refuse(home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding]) -> Outcome:
    rule = next(item.rule for item in findings if item.severity == "error")
    log.info("refused a document: %s", rule)
    return Outcome(_receipt(home, header, digest, findings, accepted=False), refused_by=rule)


def _receipt(
    home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding], *, accepted: bool
) -> bytes:
    issuer = HeaderParty(home.administrator, None, home.tables.entsoe_role("FRA"))
    shown = findings[: home.limits.max_findings]
    acknowledgement = build_acknowledgement(issuer, header, digest, shown, accepted=accepted)
    return signed(acknowledgement, home.signer(home.administrator))
