"""Making a signature. It always has the same few elements, so a template takes a fraction of signxml's time."""

import base64
import hashlib
from datetime import UTC, datetime

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree

from ebix_flex.errors import UnusableFile
from ebix_flex.signing.keys import Signer, validity_problem
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import read_tree, source_name
from ebix_flex.validation.findings import failure
from ebix_flex.xml.parser import DEFAULT_LIMITS, UNLIMITED, Limits, Source, parse_xml
from ebix_flex.xml.tree import DSIG, SIGNATURE, line_of, set_signature_aside

_EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"
_INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
_TEMPLATE = (
    f'<ds:Signature xmlns:ds="{DSIG}"><ds:SignedInfo>'
    '<ds:CanonicalizationMethod Algorithm="{form}"/>'
    '<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#{key}-sha256"/>'
    f'<ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="{DSIG}enveloped-signature"/>'
    "{transform}</ds:Transforms>"
    '<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>'
    "<ds:DigestValue>{digest}</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue/>"
    "<ds:KeyInfo><ds:X509Data><ds:X509Certificate>{certificate}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>"
    "</ds:Signature>"
)


def sign(data: Source, signer: Signer, *, limits: Limits = DEFAULT_LIMITS) -> bytes:
    """The document as UTF-8 with an enveloped signature, in place of any earlier one. It does not validate."""
    if problem := validity_problem(signer.certificate, datetime.now(UTC)):
        raise UnusableFile(f"The signing certificate {problem}, so nobody would accept the signature.")
    root = read_tree(data, limits, verbatim=True)
    set_signature_aside(root)
    if (other := next(root.iter(SIGNATURE), None)) is not None:
        message = "The document holds another signature, and would be refused with two. Remove it."
        raise failure(finding("signature.multiple", message, line_of(other)), source=source_name(data))
    try:
        _append_signature(root, _canonical(root, exclusive=True), signer, exclusive=True)
    except etree.C14NError:
        message = "A namespace is not an absolute URI, and such a document cannot be signed."
        raise failure(finding("xml.malformed", message), source=source_name(data)) from None
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root.getroottree(), encoding="utf-8") + b"\n"


def sign_within(root: etree._Element, holder: etree._Element, signer: Signer) -> None:
    """As IEC 62325-504 signs a message: with inclusive canonicalisation, as the last child of its header."""
    _append_signature(holder, _canonical(_as_read(root), exclusive=False), signer, exclusive=False)


def _append_signature(holder: etree._Element, content: bytes, signer: Signer, *, exclusive: bool) -> None:
    signature = etree.fromstring(
        _TEMPLATE.format(
            form=_EXCLUSIVE if exclusive else _INCLUSIVE,
            transform=f'<ds:Transform Algorithm="{_EXCLUSIVE}"/>' if exclusive else "",
            key="rsa" if isinstance(signer.key, rsa.RSAPrivateKey) else "ecdsa",
            digest=base64.b64encode(hashlib.sha256(content).digest()).decode(),
            certificate=base64.encodebytes(signer.certificate.public_bytes(Encoding.DER)).decode(),
        )
    )
    holder.append(signature)  # first, since its prefix and its inherited namespaces depend on where it stands
    signed_info, value, _ = signature
    value.text = base64.b64encode(_value(_canonical(_as_read(signed_info), exclusive=exclusive), signer)).decode()


def _as_read(element: etree._Element) -> etree._Element:
    """lxml canonicalises correctly only what it has parsed as a whole document."""
    return parse_xml(etree.tostring(element, with_tail=False), UNLIMITED, verbatim=True, any_depth=True)


def _canonical(root: etree._Element, *, exclusive: bool) -> bytes:
    return etree.tostring(root.getroottree(), method="c14n", exclusive=exclusive, with_comments=False)


def _value(signed_info: bytes, signer: Signer) -> bytes:
    if isinstance(signer.key, rsa.RSAPrivateKey):
        return signer.key.sign(signed_info, padding.PKCS1v15(), hashes.SHA256())
    numbers = utils.decode_dss_signature(signer.key.sign(signed_info, ec.ECDSA(hashes.SHA256())))
    return b"".join(number.to_bytes((signer.key.key_size + 7) // 8) for number in numbers)
