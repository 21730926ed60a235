"""The one way in: verify, validate, authorise, de-duplicate, handle, store, acknowledge."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from lxml import etree

from ebix_flex.acknowledging import build_acknowledgement
from ebix_flex.client.rest import Authentication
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
from ebix_flex.xml.tree import SIGNATURE, content_digest, qualified
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.exchange import Exchange, describe, signed
from ebix_gateway.handlers import HANDLERS
from ebix_gateway.handlers.base import Handler, deliver
from ebix_gateway.home import Home
from ebix_gateway.store.messages import Labels, Message, earlier_message, store_message
from ebix_gateway.store.parties import Party, certificates_of, find_parties

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SignedEnvelope:
    """A verified wrapper around the document, which then needs no signature of its own."""

    data: bytes
    signed_with: str


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """What a transport knows beside the document."""

    login: Party | None = None  # must be the sender
    recipient: str | None = None  # must be the document's
    labels: Labels = field(default_factory=Labels)
    envelope: SignedEnvelope | None = None
    # Runs in the transaction before the handler, also for a repeat: with the message's ID, digest and receipt.
    on_accepted: Callable[[Exchange, str, str, bytes], None] = lambda *_: None


@dataclass(frozen=True)
class Outcome:
    receipt: bytes  # the signed acknowledgement
    message_id: str | None = None
    findings: Sequence[Finding] = ()  # of a refusal

    @property
    def refused_by(self) -> str | None:
        """The first rule that was broken."""
        return next((item.rule for item in self.findings if item.severity == "error"), None)


def take_in(home: Home, data: bytes, arrival: Arrival | None = None) -> Outcome:
    """A refused document leaves nothing behind. Raises `Unavailable` if the sender should try again."""
    header = None
    try:
        header = read_header(read_tree(data, home.limits))  # without comments, which may split its values
        return _take_in(home, data, header, arrival or Arrival())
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


def _take_in(home: Home, data: bytes, claimed: Header, arrival: Arrival) -> Outcome:
    root, header, message = _authenticate(home, data, claimed, arrival)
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
    with home.database.read() as connection:
        parties = find_parties(connection, [message.sender_id, message.recipient_id])
    if problems := list(_authorise(home, parties, header, handler)):
        raise Refusal(*problems)
    document = bind(root) if handler else None
    receipt = _receipt(home, header, message.digest, report.findings, accepted=True)
    with home.database.write() as connection:
        exchange = Exchange(home, connection, datetime.now(UTC))
        if earlier := earlier_message(connection, message):
            if earlier.digest != message.digest:
                raise refusal("intake.id-reused", _reused(message, earlier.received_at))
            arrival.on_accepted(exchange, earlier.id, message.digest, earlier.receipt or receipt)
            return Outcome(earlier.receipt or receipt, earlier.id)
        if (cap := parties[message.recipient_id].max_bytes) and len(data) > cap:
            text = (
                f"The document has {len(data):,} bytes, and {message.recipient_id} receives at most {cap:,}. Split it."
            )
            raise refusal("intake.recipient-limit", text)
        envelope = arrival.envelope.data if arrival.envelope and message.authenticated_by == "envelope" else None
        store_message(connection, message, data, receipt, exchange.now, envelope)
        arrival.on_accepted(exchange, message.id, message.digest, receipt)
        (handler.handle if handler else deliver)(exchange, message, document)
    log.info("accepted message %s from %s", message.id, message.sender_id)
    return Outcome(receipt, message.id)


def _authenticate(home: Home, data: bytes, claimed: Header, arrival: Arrival) -> tuple[etree._Element, Header, Message]:
    """The unverified header only chooses the certificates. All later steps see what was signed."""
    if claimed.sender is None:
        raise _no_header(claimed)
    login, envelope = arrival.login, arrival.envelope
    if login and login.id != claimed.sender.id:
        raise refusal(
            "intake.login-mismatch",
            f"The login is {login.id}, but the document's sender is {quote(claimed.sender.id)}.",
        )
    received = read_tree(data, home.limits, verbatim=True)
    way: Authentication
    # A signature that is there must hold, whatever else vouches for the document.
    if login and (envelope or login.login_signs) and next(received.iter(SIGNATURE), None) is None:
        root, way, signed_with = (
            read_tree(data, home.limits),
            "envelope" if envelope else "login",
            envelope.signed_with if envelope else None,
        )
    else:
        with home.database.read() as connection:
            certificates = certificates_of(connection, claimed.sender.id)
        if not certificates:
            raise refusal(
                "intake.sender-unknown", f"The sender {quote(claimed.sender.id)} is not a party of this gateway."
            )
        verified = verify_tree(received, certificates)
        root, way, signed_with = verified_tree(verified, data), "signature", fingerprint(verified.certificate)
    header = read_header(root)
    if header.sender != claimed.sender:
        raise refusal("signature.wrong-key", "The signer is not the sender that the signed document names.")
    if not (header.id and header.recipient):
        raise _no_header(header)
    if arrival.recipient and arrival.recipient != header.recipient.id:
        named = quote(header.recipient.id)
        text = f"The receiverCode is {quote(arrival.recipient)}, but the document's recipient is {named}."
        raise refusal("intake.recipient-mismatch", text)
    if way == "login" and content_digest(root) is None:
        raise refusal("xml.malformed", "A namespace is not an absolute URI.")
    return root, header, replace(describe(header, root, signed_with), authenticated_by=way, labels=arrival.labels)


def _no_header(header: Header) -> Refusal:
    parts = {"document ID": header.id, "sender": header.sender, "recipient": header.recipient}
    missing = listing([name for name, value in parts.items() if not value])
    return refusal("intake.header-missing", f"{quote(header.kind)} has no {missing} in an ENTSO-E or ebIX header.")


def _authorise(home: Home, parties: Mapping[str, Party], header: Header, handler: Handler | None) -> Iterator[Finding]:
    assert header.sender and header.recipient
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
    outcome = Outcome(_receipt(home, header, digest, findings, accepted=False), findings=findings)
    log.info("refused a document: %s", outcome.refused_by)
    return outcome


def _receipt(
    home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding], *, accepted: bool
) -> bytes:
    issuer = HeaderParty(home.administrator, None, home.tables.entsoe_role("FRA"))
    shown = findings[: home.limits.max_findings]
    acknowledgement = build_acknowledgement(issuer, header, digest, shown, accepted=accepted)
    return signed(acknowledgement, home.signer(home.administrator))
