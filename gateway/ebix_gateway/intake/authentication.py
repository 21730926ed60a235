"""Who has sent a document, and what proves it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial

from lxml import etree

from ebix_flex.client.messages import Authentication
from ebix_flex.documents.header import Header, read_header, skim_header
from ebix_flex.signing.keys import fingerprint
from ebix_flex.signing.verifying import NOT_SIGNED, Verified, verified_tree, verify_tree
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import read_tree
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import listing, quote
from ebix_flex.xml.parser import XmlError
from ebix_flex.xml.tree import SIGNATURE, content_digest
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange, describe
from ebix_gateway.home import Home
from ebix_gateway.operations.expiry import WARNING_TIME, last_end
from ebix_gateway.store.certificates import Registered, registered
from ebix_gateway.store.messages import RECEIPT, Labels, Message, earlier_message
from ebix_gateway.store.parties import Party, find_parties

LARGE = 1_000_000  # bytes. Larger bodies share a budget and a queue, so that they cannot shut out everyday ones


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
class Claim:
    """What a document says of itself. It only chooses the certificates: all later steps see what was signed."""

    data: bytes
    header: Header
    may_be_signed: bool


def read_claim(home: Home, data: bytes) -> Claim:
    """Anyone can post, so a large document gets no tree yet, unless its start leaves doubt."""
    try:
        if len(data) > LARGE and (header := skim_header(data, home.limits)):
            return Claim(data, header, b"Signature" in data)
    except XmlError as error:
        raise Refusal(finding(error.rule, error.message, error.line)) from None
    root = read_tree(data, home.limits)  # without comments, which may split its values
    return Claim(data, read_header(root), _has_signature(root))


def _has_signature(root: etree._Element) -> bool:
    return next(root.iter(SIGNATURE), None) is not None


@dataclass(frozen=True)
class Authenticated:
    data: bytes
    arrival: Arrival
    header: Header
    message: Message
    parties: Mapping[str, Party]  # among them the sender and, if it is one, the recipient
    warnings: Sequence[Finding]


def authenticate(home: Home, claim: Claim, arrival: Arrival) -> tuple[Authenticated, etree._Element]:
    """With the tree of what was signed."""
    data, claimed = claim.data, claim.header
    if claimed.sender is None:
        raise _no_header(claimed)
    login, envelope, sender_id = arrival.login, arrival.envelope, claimed.sender.id
    if login and login.id != sender_id:
        raise refusal(
            "intake.login-mismatch", f"The login is {login.id}, but the document's sender is {quote(sender_id)}."
        )
    named = [party.id for party in (claimed.sender, claimed.recipient) if party]
    parties, certificates = home.database.look_up(
        lambda connection: (find_parties(connection, named), registered(connection, sender_id))
    )
    if sender_id not in parties:
        raise refusal("intake.sender-unknown", f"The sender {quote(sender_id)} is not a party of this gateway.")
    way: Authentication = "signature"
    signed_with: str | None
    # A signature that is there must hold, whatever else vouches for the document.
    if verified := _verify(home, claim, sender_id, certificates):
        root, signed_with = verified_tree(verified, data), fingerprint(verified.certificate)
        del verified  # its content is as large as the document
    elif login and (envelope or login.login_signs):
        root, way = read_tree(data, home.limits), "envelope" if envelope else "login"
        signed_with = envelope.signed_with if envelope else None
        if content_digest(root) is None:
            raise refusal("xml.malformed", "A namespace is not an absolute URI.")
    else:
        raise refusal("signature.missing", NOT_SIGNED)
    if parties[sender_id].disabled:
        raise disabled(sender_id)
    header = _checked_header(root, claimed, arrival)
    # Anyone gets a signed receipt, if only a refusal, so it proves nothing about who posts it.
    if sender_id == home.administrator and header.kind == RECEIPT:
        raise refusal("intake.sender-role", f"Only the gateway itself issues a {RECEIPT} as {sender_id}.")
    message = replace(describe(header, root, signed_with), authenticated_by=way, labels=arrival.labels)
    if login is None:
        home.rates.charge(sender_id, partial(_is_known, home, message))
    warnings = list(_expiry(certificates)) if signed_with else []
    return Authenticated(data, arrival, header, message, parties, warnings), root


def disabled(sender_id: str) -> Refusal:
    return refusal("intake.sender-disabled", f"The gateway's administrator has disabled {sender_id}.")


def _is_known(home: Home, message: Message) -> bool:
    with home.database.read() as connection:
        return earlier_message(connection, message) is not None


def _verify(home: Home, claim: Claim, sender_id: str, certificates: Sequence[Registered]) -> Verified | None:
    """None if it has no signature. The tree of what was received is freed on return, before the next is built."""
    if not claim.may_be_signed:
        return None
    received = read_tree(claim.data, home.limits, verbatim=True)
    if not _has_signature(received):
        return None
    verified = verify_tree(received, [item.certificate for item in certificates], signer=f"its sender, {sender_id}")
    if gone := next((item for item in certificates if item.revoked_at and item.has_key_of(verified.certificate)), None):
        raise refusal("signature.revoked", f"The signer's certificate was revoked on {gone.revoked_at:%Y-%m-%d}.")
    return verified


def _expiry(certificates: Sequence[Registered]) -> Iterator[Finding]:
    if (end := last_end(certificates)) and end < datetime.now(UTC) + WARNING_TIME:
        yield finding(
            "signature.expiring", f"The sender's last certificate ends on {end:%Y-%m-%d}. Have a new one added."
        )


def _checked_header(root: etree._Element, claimed: Header, arrival: Arrival) -> Header:
    header = read_header(root)
    if (header.sender, header.recipient) != (claimed.sender, claimed.recipient):
        raise refusal("signature.wrong-key", "The signer is not the sender that the signed document names.")
    if not (header.id and header.recipient):
        raise _no_header(header)
    if arrival.recipient and arrival.recipient != header.recipient.id:
        named = quote(header.recipient.id)
        raise refusal(
            "intake.recipient-mismatch",
            f"The receiverCode is {quote(arrival.recipient)}, but the recipient is {named}.",
        )
    return header


def _no_header(header: Header) -> Refusal:
    parts = {"document ID": header.id, "sender": header.sender, "recipient": header.recipient}
    missing = listing([name for name, value in parts.items() if not value])
    return refusal("intake.header-missing", f"{quote(header.kind)} has no {missing} in an ENTSO-E or ebIX header.")
