"""A large document is judged like a small one, but gets no tree unless a party may have signed it."""

import codecs
import re
from dataclasses import replace

import pytest

from ebix_flex import to_xml
from ebix_flex.conformance.examples import PROVIDER
from ebix_flex.xml import parser
from ebix_flex.xml.tree import content_digest
from ebix_gateway.intake import LARGE, take_in
from ebix_gateway.intake.authentication import Arrival
from ebix_gateway.store.parties import find_party
from tests.gateway.foreign import entsoe_note
from tests.gateway.harness import OTHER_PROVIDER, STRANGER, grid_request, signed
from tests.support import edited

PADDING = f"<!--{' ' * LARGE}-->"
SENDER = re.compile("<sender_MarketParticipant.mRID.*?</sender_MarketParticipant.mRID>")


def padded(data):
    """A signature does not cover comments."""
    start, _, end = data.rpartition(b"</")
    return start + PADDING.encode() + b"</" + end


def saved_as(data, encoding, space=""):
    body = data.decode().rpartition("?>")[2]
    return f'<?xml version="1.0"{space} encoding="{encoding}"?>{body}'.encode(encoding)


def in_utf_7(data, space=""):
    """UTF-7 can spell any letter in another way."""
    return saved_as(data, "UTF-7", space).replace(b"Signature", b"+AFM-ignature")


@pytest.fixture
def trees(monkeypatch):
    """The sizes of the large documents that were parsed."""
    sizes, real = [], parser.refuse_entities

    def noting(root, log, data):
        sizes.extend([len(data)] * (len(data) > LARGE))
        real(root, log, data)

    monkeypatch.setattr(parser, "refuse_entities", noting)
    return sizes


@pytest.mark.parametrize(
    ("rule", "make"),
    [
        ("signature.missing", lambda: padded(entsoe_note())),
        ("signature.missing", lambda: padded(to_xml(grid_request()))),
        ("signature.missing", lambda: codecs.BOM_UTF8 + padded(entsoe_note())),
        ("signature.missing", lambda: saved_as(padded(entsoe_note()), "ISO-8859-1")),
        ("intake.sender-unknown", lambda: padded(signed(entsoe_note(sender=STRANGER)))),
    ],
)
def test_a_stranger_is_refused_without_a_tree(gateway, trees, rule, make):
    answer = gateway.refuse(make())
    assert (answer.status, answer.rules, trees) == (401, [rule], [])
    assert answer.receipt.received_id and answer.receipt.received_title is None


def test_a_signed_document_that_is_cut_off_is_not_called_unsigned(gateway):
    answer = gateway.refuse(signed(entsoe_note(text="x" * 2 * LARGE))[: LARGE + 1])
    assert (answer.status, answer.rules) == (400, ["xml.malformed"])
    assert "Cut off?" in answer.text


def sender_last(first=""):
    text = entsoe_note().decode()
    sender = SENDER.search(text)[0]
    start, _, end = text.replace(sender, first).rpartition("</")
    return f"{start}{PADDING}{sender}</{end}".encode()


def prefixed(data):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1p:", data).replace(b"xmlns=", b"xmlns:p=")


SPELLINGS = {
    "plain": lambda: padded(signed(entsoe_note())),
    "byte order mark": lambda: codecs.BOM_UTF8 + padded(signed(entsoe_note())),
    "UTF-16": lambda: saved_as(padded(signed(entsoe_note())), "UTF-16"),
    "UTF-16 without a mark": lambda: saved_as(padded(signed(entsoe_note())), "UTF-16LE"),
    "UTF-7": lambda: in_utf_7(padded(signed(entsoe_note()))),
    "UTF-7, declared late": lambda: in_utf_7(padded(signed(entsoe_note())), " " * 300),
    "prefixed": lambda: padded(signed(prefixed(entsoe_note()))),
    "a comment first": lambda: edited(signed(entsoe_note()), ("?>", f"?>{PADDING}")),
    "a comment in the sender": lambda: padded(edited(signed(entsoe_note()), (PROVIDER, f"9<!-- -->{PROVIDER[1:]}"))),
    "a long comment in the sender": lambda: edited(signed(entsoe_note()), (PROVIDER, f"9{PADDING}{PROVIDER[1:]}")),
    "a DOCTYPE": lambda: padded(edited(signed(entsoe_note()), ("?>", '?><!DOCTYPE a SYSTEM "absent.dtd">'))),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_is_accepted(gateway, name):
    answer = gateway.post(SPELLINGS[name]())
    assert answer.status == 200, answer.text


@pytest.mark.parametrize(
    ("rule", "make"),
    [
        ("signature.missing", sender_last),
        ("signature.missing", lambda: sender_last(f'<SenderIdentification v="{STRANGER}"/>')),
        ("signature.missing", lambda: padded(entsoe_note(text="Signature"))),
        ("signature.wrong-key", lambda: padded(signed(entsoe_note(), by=OTHER_PROVIDER))),
        ("signature.changed", lambda: padded(edited(signed(entsoe_note(text="before")), ("before", "after")))),
        ("intake.header-missing", lambda: padded(b"<a></a>")),
        ("xml.malformed", lambda: padded(entsoe_note()).replace(b"-->", b"--><undeclared:a/>")),
        ("xml.entity", lambda: b'<!DOCTYPE a [<!ENTITY e "x">]>' + padded(entsoe_note(text="&e;"))),
    ],
)
def test_what_the_start_does_not_show_is_found_in_the_tree(gateway, trees, rule, make):
    assert gateway.refuse(make()).rules == [rule]
    assert trees or rule == "xml.malformed"


def test_a_proven_senders_refusal_has_the_digest(gateway):
    data = padded(signed(entsoe_note(receiver=STRANGER)))
    answer = gateway.refuse(data)
    assert answer.rules == ["intake.recipient-unknown"]
    assert answer.receipt.received_title == content_digest(parser.parse_xml(data))


@pytest.mark.parametrize("text", ["unsigned", "Signature"])
def test_a_login_still_stands_in_for_the_signature(gateway, text):
    with gateway.home.database.read() as connection:
        login = replace(find_party(connection, PROVIDER), login_signs=True)
    assert take_in(gateway.home, padded(entsoe_note(text=text)), Arrival(login=login)).refused_by is None
