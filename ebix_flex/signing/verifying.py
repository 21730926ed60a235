"""Checking a signature, by signxml."""

import base64
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import signxml
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree
from signxml import CanonicalizationMethod, DigestAlgorithm, SignatureMethod
from signxml.exceptions import InvalidDigest, InvalidSignature

from ebix_flex.signing.keys import is_strong, validity_problem
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import read_tree, source_name
from ebix_flex.validation.findings import failure
from ebix_flex.wording import count, quote
from ebix_flex.xml.compiled import compile_file
from ebix_flex.xml.lines import take_lines_from, uncounted_line
from ebix_flex.xml.parser import DEFAULT_LIMITS, UNLIMITED, Limits, Source, parse_xml
from ebix_flex.xml.tree import DSIG, SIGNATURE, enveloped_signature, local_name, remove, without_namespaces

NOT_SIGNED = "The document is not signed. Sign it with `ebix-flex sign`."

_DS = {"ds": DSIG}
_ENVELOPED = f"{DSIG}enveloped-signature"
_CANONICALISATIONS = {method.value for method in CanonicalizationMethod}
_INHERITED = [f"{{http://www.w3.org/XML/1998/namespace}}{name}" for name in ("lang", "space")]
_STRONG_HASHES = ("256", "384", "512")
_DIGESTS = frozenset(digest for digest in DigestAlgorithm if digest.name.endswith(_STRONG_HASHES))
_METHODS = frozenset(
    method
    for method in SignatureMethod
    if method.name.startswith(("RSA_", "ECDSA_", "SHA")) and any(size in method.name for size in _STRONG_HASHES)
)
_ALGORITHMS = {
    "ds:SignatureMethod": {method.value for method in _METHODS},
    "ds:Reference/ds:DigestMethod": {digest.value for digest in _DIGESTS},
    "ds:CanonicalizationMethod": _CANONICALISATIONS,
}


@dataclass(frozen=True)
class Verified:
    """A document whose signature holds."""

    content: bytes = field(repr=False)
    """Exactly what was signed: canonical XML, without the signature. Parse this, not the input."""
    certificate: x509.Certificate
    """The certificate whose key signed it."""


class _Verifier(signxml.XMLVerifier):
    """Leaves the SignedInfo to signxml, and digests the document itself, of which signxml would make three copies.

    It also corrects the departures from canonical XML that make signxml disagree with libxmlsec and Java.
    """

    def __init__(self, root: etree._Element, signature: etree._Element) -> None:
        super().__init__()
        self._signature = signature
        self._inherited = {name: root.attrib[name] for name in _INHERITED if name in root.attrib}

    @property
    def parser(self) -> etree.XMLParser:
        return etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)

    def _c14n(
        self, nodes: etree._Element, algorithm: CanonicalizationMethod, inclusive_ns_prefixes: Any = None
    ) -> bytes:
        # In place, lxml gives an unprefixed SignedInfo's descendants a stray xmlns="".
        detached = etree.fromstring(etree.tostring(nodes, with_tail=False), self.parser)
        if "exc-" not in algorithm.value:
            detached.attrib.update(self._inherited)
        return bytes(super()._c14n(detached, algorithm, inclusive_ns_prefixes))

    def _get_signature(self, root: etree._Element) -> etree._Element:
        return self._signature

    def _verify_reference(self, reference: etree._Element, _: int, root: etree._Element, *__: object) -> bytes:
        """Runs only once the signature's value holds. The transforms and algorithms were checked before."""
        last = reference.findall("ds:Transforms/ds:Transform", _DS)[-1]
        prefixes: list[str] | None = self._get_inclusive_ns_prefixes(last)  # type: ignore[no-untyped-call]
        remove(self._signature)
        # URI="" means the document without comments, but with instructions such as xml-stylesheet.
        content = etree.tostring(
            root.getroottree(),
            method="c14n",
            exclusive="exc-" in last.attrib["Algorithm"],
            inclusive_ns_prefixes=prefixes,
            with_comments=False,
        )
        method, value = (reference.findall(f"ds:{name}", _DS)[0] for name in ("DigestMethod", "DigestValue"))
        if base64.b64decode(value.text or "") != self._get_digest(content, DigestAlgorithm(method.get("Algorithm"))):
            raise InvalidDigest
        return content

    @classmethod
    @cache
    def schemas(cls) -> list[etree.XMLSchema]:
        """signxml reads its schema in the locale's encoding, and so refuses every signature under some locales."""
        return [compile_file(Path(signxml.__file__).parent / "schemas" / name) for name in cls.schema_files]

    def get_root(self, data: etree._Element) -> etree._Element:
        return data  # signxml would copy it

    def _check_cert_validity(self, *_: object) -> None:
        """The caller judges that, in its own words."""


def verify(
    data: Source,
    certificates: x509.Certificate | Iterable[x509.Certificate],
    *,
    at: datetime | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Verified:
    """Checks that the whole document was signed with the key of one of the expected signer's certificates.

    That certificate must be valid `at` that time, by default now. Raises `InvalidDocument` otherwise.
    """
    expected = [certificates] if isinstance(certificates, x509.Certificate) else list(certificates)
    return verify_tree(read_tree(data, limits, verbatim=True), expected, at, source_name(data))


def verify_tree(
    root: etree._Element,
    expected: Sequence[x509.Certificate],
    at: datetime | None = None,
    source: str | None = None,
    *,
    within: str | None = None,
    signer: str = "the expected signer",
) -> Verified:
    """`root` must be a document's root, parsed verbatim. It loses its signature, so it can be verified only once.

    `within` is the tag of the child that holds the signature, if one does.
    """
    enveloped = enveloped_signature(root)
    try:
        signature = _the_signature(root) if within is None else _signature_within(root, within)
        _check_coverage(signature)
        _check_algorithms(signature)
        if verified := _check_value(root, signature, expected, at or datetime.now(UTC)):
            return verified
        raise _Refusal("signature.wrong-key", f"The signature was not made with a key of {signer}.")
    except _Refusal as refusal:
        rule, message, *where = refusal.args
        element = where[0] if where else enveloped
        problem = finding(rule, message, None if element is None else uncounted_line(element))
        raise failure(problem, kind=local_name(root), source=source) from None


def verified_tree(verified: Verified, received: bytes | None = None) -> etree._Element:
    """With the bytes that were verified, findings name the lines that the sender sees, not the canonical form's."""
    root = parse_xml(verified.content, UNLIMITED)
    if received is not None:
        take_lines_from(received, root)
    return root


class _Refusal(Exception):
    """A rule key, a message and perhaps an element."""


def _the_signature(root: etree._Element) -> etree._Element:
    signatures = list(root.iter(SIGNATURE))
    if not signatures:
        raise _Refusal("signature.missing", NOT_SIGNED)
    if len(signatures) > 1:
        message = f"The document has {len(signatures)} signatures; exactly one, the sender's, is allowed."
        raise _Refusal("signature.multiple", message, signatures[1])
    if signatures[0] is not enveloped_signature(root):
        raise _Refusal("signature.misplaced", "The signature must be the root element's last child.", signatures[0])
    return signatures[0]


def _signature_within(root: etree._Element, tag: str) -> etree._Element:
    """Others may stand elsewhere, as content."""
    signatures = root.findall(f"{tag}/{SIGNATURE}")
    if len(signatures) != 1:
        rule = "signature.multiple" if signatures else "signature.missing"
        raise _Refusal(rule, f"The {local_name(tag)} has {count(len(signatures), 'signature')}; it needs exactly one.")
    return signatures[0]


def _check_coverage(signature: etree._Element) -> None:
    references = signature.findall("ds:SignedInfo/ds:Reference", _DS)
    if not references:
        raise _Refusal("signature.malformed", "The signature has no SignedInfo with a Reference.")
    whole = 'It must cover the whole document: one Reference with URI="" and the enveloped-signature transform.'
    if len(references) > 1 or references[0].get("URI") != "":
        uri = references[0].get("URI")
        found = count(len(references), "reference") if references[1:] else f"URI={quote(uri)}" if uri else "no URI"
        raise _Refusal("signature.partial", f"The signature has {found}. {whole}")
    transforms = [node.get("Algorithm", "") for node in references[0].findall("ds:Transforms/ds:Transform", _DS)]
    if transforms[:1] != [_ENVELOPED] or transforms[2:] or not _CANONICALISATIONS.issuperset(transforms[1:]):
        raise _Refusal("signature.partial", f"The signature's transforms could leave content out. {whole}")
    # Nothing signs an Object, yet it would reach the recipient inside a verified document.
    if signature.find("ds:Object", _DS) is not None:
        raise _Refusal("signature.partial", "The signature carries an Object, which it does not cover. Remove it.")


def _check_algorithms(signature: etree._Element) -> None:
    for path, allowed in _ALGORITHMS.items():
        for node in signature.findall(f"ds:SignedInfo/{path}", _DS):
            if (algorithm := node.get("Algorithm", "")) not in allowed:
                name = quote(algorithm.rpartition("#")[2] or algorithm)
                message = f"{local_name(node)} {name} is not accepted. Use RSA or ECDSA with SHA-256 or better."
                raise _Refusal("signature.algorithm", message)


def _check_value(
    root: etree._Element, signature: etree._Element, expected: Sequence[x509.Certificate], at: datetime
) -> Verified | None:
    # KeyInfo is never trusted. It only says which of the expected certificates to try first.
    named = "".join((signature.findtext("ds:KeyInfo/ds:X509Data/ds:X509Certificate", "", _DS)).split())

    def preference(certificate: x509.Certificate) -> tuple[bool, bool]:
        encoded = base64.b64encode(certificate.public_bytes(Encoding.DER)).decode()
        return validity_problem(certificate, at) is not None, encoded != named

    for certificate in filter(is_strong, sorted(expected, key=preference) if expected[1:] else expected):
        if (content := _signed_content(root, signature, certificate)) is None:
            continue
        if problem := validity_problem(certificate, at):
            raise _Refusal("signature.expired", f"The signer's certificate {problem}.")
        return Verified(content, certificate)
    return None


def _signed_content(root: etree._Element, signature: etree._Element, certificate: x509.Certificate) -> bytes | None:
    """None if the signature was made with another key."""
    method = signature.find("ds:SignedInfo/ds:SignatureMethod", _DS)
    is_ecdsa = method is not None and "ecdsa" in method.get("Algorithm", "")
    if method is not None and is_ecdsa == isinstance(certificate.public_key(), rsa.RSAPublicKey):
        return None
    config = signxml.SignatureConfiguration(
        signature_methods=_METHODS,
        digest_algorithms=_DIGESTS,
        ignore_ambiguous_key_info=True,
    )
    try:
        content: object = _Verifier(root, signature).verify(root, x509_cert=certificate, expect_config=config)
    except InvalidDigest:
        message = "The document was changed after it was signed. Even indenting it counts as a change."
        raise _Refusal("signature.changed", message) from None
    except InvalidSignature:
        return None
    except (etree.LxmlError, ValueError, TypeError, AttributeError) as error:
        reason = quote(without_namespaces(re.sub(r", line \d+.*", "", str(error))), 200)
        raise _Refusal("signature.malformed", f"The signature is not valid XMLDSig: {reason}") from None
    assert isinstance(content, bytes)
    return content


RULE_KEYS = {
    "Signatures": """
    signature.missing error A78
    The document is not signed.
    Sign it with `ebix-flex sign`.

    signature.multiple error A78
    The document holds more than one signature.
    Only the sender signs. `ebix-flex sign` replaces an earlier signature.

    signature.misplaced error A78
    The signature is not the last child of the root element.
    Use an enveloped signature, appended to the root.

    signature.partial error A78
    The signature does not cover exactly the whole document.
    Use one Reference with URI="", the enveloped-signature transform and at most one canonicalisation.

    signature.algorithm error A78
    The signature uses a weak or unsupported algorithm.
    Use RSA or ECDSA with SHA-256 or better. SHA-1 is never accepted.

    signature.malformed error A78
    The signature is not valid XMLDSig.
    Sign the document again.

    signature.wrong-key error A78
    The signature was not made with a key of the expected signer.
    At a gateway, sign with the key of a certificate that is registered for the document's sender.

    signature.expired error A78
    The signer's certificate has expired or is not yet valid.
    Make a new key, and have its certificate registered.

    signature.changed error A78
    The document was changed after it was signed.
    Even indenting it is a change. Sign last, and send the signed bytes as they are.
    """,
}
