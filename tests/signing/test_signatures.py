"""Signatures against libxmlsec, and those that must be refused."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from freezegun import freeze_time

from ebix_flex import InvalidDocument, UnusableFile, parse
from ebix_flex.signing import Signer, load_certificates, sign, verify
from ebix_flex.signing.verifying import verified_tree
from ebix_flex.validation.engine import check_tree
from tests.documents.samples import EMPTY_SIGNATURE, GRID, XSI, encoded, places
from tests.signing import libxmlsec
from tests.signing.libxmlsec import DSIG, EXCLUSIVE, INCLUSIVE, transform
from tests.support import edited

DOCUMENTS = {
    "plain": GRID,
    "stylesheet": edited(GRID, ("<Request", '<?xml-stylesheet href="a.xsl"?><!-- a --><Request')) + b"<?end?>",
    "comments": edited(GRID, (">330<", ">3<!-- a -->3<?b c?>0<"), ("</Payload>", "</Payload><!-- d -->")),
    "additions": edited(
        GRID, ("</Payload>", '<Additions><n:a xmlns:n="urn:n" xmlns=""><b><c/></b></n:a></Additions></Payload>')
    ),
    "unused namespace": edited(GRID, (" xmlns=", f" {XSI} xmlns=")),
    "root with an ID": edited(GRID, (" xmlns=", ' Id="a" xmlns=')),
    "xml:lang": edited(GRID, (" xmlns=", ' xml:lang="de" xmlns=')),
    "no namespace": b'<!DOCTYPE a SYSTEM "absent.dtd"><a><b v="1&#10;"/>330&#13;</a>',
    "prefixed": b'<p:a xmlns:p="urn:p" xmlns:ds="urn:other"><ds:b>330</ds:b></p:a>',
    "UTF-16": encoded(GRID, "utf-16"),
    "Latin-1": encoded(GRID, "ISO-8859-1"),
}
STYLES = {
    "exclusive": {"transforms": transform(EXCLUSIVE)},
    "inclusive": {"c14n": INCLUSIVE, "transforms": transform(INCLUSIVE)},
    "enveloped only": {},
    "Java": {"c14n": INCLUSIVE, "prefix": False},
    "with comments": {"c14n": f"{INCLUSIVE}#WithComments", "transforms": transform(f"{EXCLUSIVE}WithComments")},
    "prefix list": {"transforms": transform(EXCLUSIVE, f'<InclusiveNamespaces xmlns="{EXCLUSIVE}" PrefixList="xsi"/>')},
}


def refusal(data, certificates):
    with pytest.raises(InvalidDocument) as raised:
        verify(data, certificates)
    return raised.value.report.findings[0].rule


@pytest.mark.parametrize("algorithm", ["rsa", "ec"])
@pytest.mark.parametrize("name", DOCUMENTS)
def test_libxmlsec_accepts_ours(name, algorithm, signers):
    certificate, signed = signers[algorithm].certificate, sign(DOCUMENTS[name], signers[algorithm])
    assert libxmlsec.verifies(signed, certificate)
    assert verify(signed, certificate).certificate == certificate
    assert not libxmlsec.verifies(edited(signed, ("0<", "1<") if b"0<" in signed else ("330", "331")), certificate)


@pytest.mark.parametrize("curve", [ec.SECP256R1, ec.SECP384R1, ec.SECP521R1])
def test_libxmlsec_accepts_ours_on_every_curve_even_with_leading_zeros(curve, monkeypatch):
    key = ec.generate_private_key(curve())
    monkeypatch.setattr(ec, "generate_private_key", lambda _: key)
    signer = Signer.generate("99X-FLEXCO-----U", algorithm="ec")
    # With P-521, every second number has a leading zero byte.
    assert all(libxmlsec.verifies(sign(b"<a/>", signer), signer.certificate) for _ in range(12))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("name", DOCUMENTS)
def test_we_accept_libxmlsecs(name, style, signer):
    content = verify(libxmlsec.sign(DOCUMENTS[name], signer, **STYLES[style]), signer.certificate).content
    assert b"Signature" not in content
    assert b"<!--" not in content


@pytest.mark.parametrize("style", STYLES)
def test_we_accept_libxmlsecs_rsa_until_it_is_changed(style, signers):
    signed, certificate = libxmlsec.sign(GRID, signers["rsa"], **STYLES[style]), signers["rsa"].certificate
    assert parse(verify(signed, certificate).content) == parse(signed) == parse(GRID)
    assert refusal(edited(signed, (">330<", ">331<")), certificate) == "signature.changed"


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ({"uri": "#part"}, "signature.partial"),
        (
            {
                "transforms": transform(
                    "http://www.w3.org/TR/1999/REC-xpath-19991116", "<ds:XPath>ancestor::*[@Id]</ds:XPath>"
                )
            },
            "signature.partial",
        ),
        ({"method": f"{DSIG}rsa-sha1"}, "signature.algorithm"),
        ({"digest": f"{DSIG}sha1"}, "signature.algorithm"),
    ],
)
def test_a_sound_signature_that_protects_too_little_is_refused(options, rule, signers):
    signed = libxmlsec.sign(edited(GRID, ("<Payload>", '<Payload Id="part">')), signers["rsa"], **options)
    assert refusal(signed, signers["rsa"].certificate) == rule


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("  <Payload>", "<Payload>", "signature.changed"),
        ("<Request", '<?xml-stylesheet href="a.xsl"?><Request', "signature.changed"),
        ("</ds:Signature>", "</ds:Signature> ", "signature.changed"),
        ("<Request", '<!-- ]> --><!DOCTYPE a [<!ATTLIST Type b CDATA "c">]><Request', "xml.entity"),
    ],
)
def test_every_change_counts(old, new, rule, signer):
    assert refusal(edited(sign(GRID, signer), (old, new)), signer.certificate) == rule


@pytest.mark.parametrize("algorithm", ["rsa", "ec"])
@pytest.mark.parametrize("content", [None, b"", b"AAAA", b"not base64!", "é".encode(), b"<a/>"])
@pytest.mark.parametrize("part", [b"SignedInfo", b"Transforms", b"DigestValue", b"SignatureValue"])
def test_a_garbled_signature_is_a_finding(part, content, algorithm, signers):
    replacement = b"" if content is None else rb"\1%s\2" % content.replace(b"A", b"B")
    garbled = re.sub(rb"(?s)(<ds:%s>).*(</ds:%s>)" % (part, part), replacement, sign(GRID, signers[algorithm]))
    assert refusal(garbled, signers[algorithm].certificate).startswith("signature.")


def test_two_sound_signatures_are_refused(signer):
    assert refusal(libxmlsec.sign(sign(GRID, signer), signer), signer.certificate) == "signature.multiple"


def test_signing_again_replaces_the_signature(signers):
    twice = sign(sign(GRID, signers["ec"]), signers["rsa"])
    assert places(twice) == []
    assert (
        verify(twice, signers["rsa"].certificate).content
        == verify(sign(GRID, signers["ec"]), signers["ec"].certificate).content
    )
    assert refusal(twice, signers["ec"].certificate) == refusal(twice, []) == "signature.wrong-key"


@pytest.mark.parametrize(
    ("data", "rule"),
    [
        (edited(GRID, ("<Payload>", f"<Payload>{EMPTY_SIGNATURE}")), "signature.multiple"),
        (b'<a xmlns="b"/>', "xml.malformed"),
    ],
)
def test_what_nobody_could_verify_is_not_signed(data, rule, signer):
    with pytest.raises(InvalidDocument, match=rule):
        sign(data, signer)


def test_a_certificate_holds_only_while_it_is_valid():
    old, new = Signer.generate("a", algorithm="ec", days=1), Signer.generate("a", algorithm="ec", days=9)
    by_old, by_new, both = sign(GRID, old), sign(GRID, new), [old.certificate, new.certificate]
    assert [verify(data, both).certificate for data in (by_old, by_new)] == both
    now = datetime.now(UTC)
    with freeze_time(now + timedelta(days=2)):
        assert refusal(by_old, both) == "signature.expired"
        assert verify(by_new, both).certificate == new.certificate
        assert verify(by_old, both, at=now).certificate == old.certificate
        with pytest.raises(UnusableFile, match="expired on"):
            sign(GRID, old)
    with freeze_time(now - timedelta(days=1)):
        assert refusal(by_new, both) == "signature.expired"


def test_findings_in_a_verified_tree_name_the_senders_lines(signer):
    signed = sign(edited(GRID, ("<Payload>", "<!-- a\nb --><Payload>"), ("52.8", "528")), signer)
    report = check_tree(verified_tree(verify(signed, signer.certificate), signed))
    assert [(finding.rule, finding.line) for finding in report.findings] == [("coordinate.out-of-range", 49)]


def test_key_files_that_do_not_fit_are_named(tmp_path, signers):
    key, certificate, other = tmp_path / "a.key", tmp_path / "a.crt", tmp_path / "b.crt"
    signers["ec"].save(key, certificate, passphrase="right")
    signers["rsa"].save(tmp_path / "b.key", other)
    assert Signer.load(key, certificate, passphrase="right").certificate == signers["ec"].certificate
    for call, words in [
        (lambda: Signer.load(key, certificate), "needs its passphrase"),
        (lambda: Signer.load(key, certificate, passphrase="wrong"), "does not open"),
        (lambda: Signer.load(key, other, passphrase="right"), "does not belong"),
        (lambda: Signer.load(certificate, key), "not a private key"),
        (lambda: load_certificates(key), "where a certificate is needed"),
        (lambda: load_certificates(tmp_path / "absent"), "Cannot read"),
    ]:
        with pytest.raises(UnusableFile, match=words):
            call()


def test_a_wrong_key_is_refused_before_the_document_is_canonicalised(signers):
    no_canonical_form = edited(sign(GRID, signers["ec"]), ("<Payload>", '<Payload xmlns:a="relative">'))
    other = Signer.generate("a", algorithm="ec")
    assert refusal(no_canonical_form, other.certificate) == "signature.wrong-key"
    assert refusal(no_canonical_form, signers["ec"].certificate) == "signature.malformed"
