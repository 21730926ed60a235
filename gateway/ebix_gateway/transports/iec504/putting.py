"""put: a signed message with one document."""

import gzip
import io
import zlib
from copy import deepcopy

from lxml import etree

from ebix_flex.client.soap.binary import from_base64
from ebix_flex.signing.keys import fingerprint
from ebix_flex.signing.verifying import verify_tree
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.wording import printable, quote
from ebix_flex.xml.parser import UNLIMITED, parse_xml
from ebix_flex.xml.tree import SIGNATURE, local_name, namespace_of, set_signature_aside
from ebix_gateway.home import Home
from ebix_gateway.intake import take_in
from ebix_gateway.intake.authentication import Arrival, SignedEnvelope
from ebix_gateway.store.certificates import certificates_of
from ebix_gateway.store.parties import Party
from ebix_gateway.transports.iec504.contract import HEADER, MESSAGE, reply
from ebix_gateway.transports.soap import Fault, text_at

# By the start of the rule key; the first that fits counts. Any other refusal gets the negative acknowledgement.
_FAULTS = {
    "xml.too-large": "PUT-018",
    "xml.": "PUT-012",
    "intake.recipient-limit": "PUT-018",
    "intake.sender-quota": "PUT-018",
    "signature.": "PUT-006",
    "intake.login-mismatch": "PUT-008",
    "intake.sender-role": "PUT-005",
}


def put(home: Home, party: Party, request: etree._Element, noun: str) -> bytes:
    message, envelope = _verified(home, party, _detached(request))
    document = _document(home, message, noun)
    del message  # intake builds a tree of its own
    outcome = take_in(home, document, Arrival(login=party, envelope=envelope))
    errors = [item for item in outcome.findings if item.severity == "error"]
    if errors and (code := next((code for start, code in _FAULTS.items() if errors[0].rule.startswith(start)), None)):
        raise Fault(code, str(errors[0]))
    # Clients allow one signature in a reply, and the reply's own covers the acknowledgement.
    acknowledgement = parse_xml(outcome.receipt, UNLIMITED)
    set_signature_aside(acknowledgement)
    return reply(
        acknowledgement, home.signer(home.administrator), errors=[("PUT-012", printable(str(item))) for item in errors]
    )


def _detached(element: etree._Element) -> bytes:
    """The element on its own, without the unused namespaces around it. It is left empty, which frees its memory."""
    copy = deepcopy(element)
    element.clear()
    return etree.tostring(copy, encoding="utf-8", with_tail=False)


def _verified(home: Home, party: Party, data: bytes) -> tuple[etree._Element, SignedEnvelope | None]:
    """The message as it was signed: on its own, without the namespaces of the SOAP envelope."""
    message = parse_xml(data, UNLIMITED, verbatim=True)
    if message.find(f"{HEADER}/{SIGNATURE}") is None:
        if party.login_signs:
            return message, None
        raise Fault("PUT-006", "A put must be signed: an enveloped XMLDSig as the last child of its Header.")
    with home.database.read() as connection:
        certificates = certificates_of(connection, party.id)
    try:
        verified = verify_tree(message, certificates, within=HEADER)
    except InvalidDocument as error:
        problem = error.report.findings[0]
        code = (
            "HAND-008"
            if problem.rule in ("signature.malformed", "signature.multiple", "signature.misplaced")
            else "HAND-007"
        )
        raise Fault(code, f"{problem.message} [{problem.rule}]") from None
    envelope = SignedEnvelope(data, fingerprint(verified.certificate))
    # Intake verifies a signed document itself. Its signature may cover namespaces that the canonical form drops.
    if message.find(f"{{{MESSAGE}}}Payload/*/{SIGNATURE}") is not None:
        return message, envelope
    del message  # before the next tree is built
    return parse_xml(verified.content, UNLIMITED), envelope


def _document(home: Home, message: etree._Element, noun: str) -> bytes:
    inline = [child for child in message.iterfind(f"{{{MESSAGE}}}Payload/*") if namespace_of(child) != MESSAGE]
    packed = text_at(message, "Payload", "Compressed")
    if not (inline or packed):
        raise Fault("PUT-013", "The Payload is empty.")
    if len(inline) + bool(packed) > 1:
        raise Fault("HAND-002", "The Payload must hold one document.")
    if noun != (held := local_name(inline[0]) if inline else "Compressed"):
        raise Fault("PUT-003", f"The Noun is {quote(noun)}, but the Payload holds {quote(held)}.")
    if packed is None:
        return b'<?xml version="1.0" encoding="UTF-8"?>\n' + _detached(inline[0])
    form = (text_at(message, "Payload", "Format") or "XML").upper()
    if form not in ("XML", "BINARY"):
        raise Fault("HAND-002", f"The Format is {quote(form)}, but must be XML, for gzip, or BINARY.")
    try:
        data = from_base64(packed)
    except ValueError:
        raise Fault("HAND-002", "Compressed is not base64.") from None
    try:
        # One byte past the limit is enough for intake to refuse it.
        return data if form == "BINARY" else gzip.GzipFile(fileobj=io.BytesIO(data)).read(home.limits.max_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise Fault(
            "HAND-002", "Compressed is not gzip, or is cut off. For plain bytes, the Format is BINARY."
        ) from None
