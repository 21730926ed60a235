"""A case for each of the gateway's rules."""

from datetime import timedelta
from functools import cache

import pytest
from lxml import etree

from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE, GRID_QUALIFIER, POOL, PRODUCT_QUALIFIER, PROVIDER
from ebix_flex.validation.catalogue import RULES
from ebix_flex.xml.tree import set_signature_aside
from ebix_gateway.handling import timers
from ebix_gateway.store.parties import change_party
from tests.gateway.foreign import ebix_reading, entsoe_note
from tests.gateway.harness import (
    START,
    STRANGER,
    days_later,
    grid_request,
    signed,
    with_header,
    with_payload,
)
from tests.support import REFERENCE, needs_reference


def answered(gateway):
    request = gateway.ask(grid_request())
    gateway.send(request.reject("Z03"))
    return request


def overdue(gateway):
    request = gateway.ask(grid_request())
    with days_later(31):
        timers.run_due(gateway.home)
    return request


def with_party(gateway, party, **values):
    with gateway.home.database.write() as connection:
        change_party(connection, party, **values)
    return grid_request()


# The status, and what prepares the gateway and returns the document.
CASES = {
    "intake.header-missing": (422, lambda g: entsoe_note(receiver="")),
    "intake.sender-unknown": (401, lambda g: grid_request(provider=STRANGER)),
    "intake.sender-role": (403, lambda g: grid_request(provider=BALANCE_RESPONSIBLE)),
    "intake.sender-disabled": (403, lambda g: with_party(g, PROVIDER, disabled=True)),
    "intake.sender-quota": (413, lambda g: with_party(g, PROVIDER, quota=1000)),
    "intake.recipient-limit": (413, lambda g: with_party(g, GRID_QUALIFIER, max_bytes=1000)),
    "intake.recipient-unknown": (422, lambda g: with_header(grid_request(), recipient=STRANGER)),
    "intake.recipient-role": (422, lambda g: with_header(grid_request(), recipient=PRODUCT_QUALIFIER)),
    "intake.version-unsupported": (422, lambda g: ebix_reading("RequestGridPrequalification")),
    "intake.id-reused": (409, lambda g: with_header(grid_request(), id=g.ask(grid_request()).header.id)),
    "process.transaction-reused": (409, lambda g: with_header(g.ask(grid_request()), id="another")),
    "process.unknown": (409, lambda g: grid_request().confirm()),
    "process.already-answered": (409, lambda g: answered(g).confirm()),
    "process.deadline-passed": (409, lambda g: overdue(g).confirm()),
    "process.answer-mismatch": (409, lambda g: with_payload(g.ask(grid_request()).confirm(), pool_id=f"not-{POOL}")),
    "process.register-changed": (409, lambda g: g.ask(grid_request()).confirm()),
}


@cache
def official_schema():
    return etree.XMLSchema(file=str(REFERENCE / "entsoe-xsd" / "iec62325-451-1-acknowledgement_v8_1.xsd"))


def refusal_under(rule, gateway):
    gateway.register(consent_until=START + timedelta(days=1))
    document = signed(CASES[rule][1](gateway))
    if rule != "process.register-changed":
        return gateway.refuse(document)
    with days_later(20):
        return gateway.refuse(document)


def test_every_gateway_rule_has_a_case():
    only_with_a_login = {"intake.login-mismatch", "intake.recipient-mismatch"}  # see wire/
    assert set(CASES) | only_with_a_login == {key for key, rule in RULES.items() if rule.group == "Gateway"}


@pytest.mark.parametrize("rule", CASES)
def test_refusal(gateway, rule):
    answer = refusal_under(rule, gateway)
    assert (answer.status, set(answer.rules), answer.message_id) == (CASES[rule][0], {rule}, None)
    assert [reason.code for reason in answer.receipt.reasons[:2]] == ["A02", RULES[rule].reason_code]
    assert answer.receipt.received_id and answer.receipt.received_title.startswith("sha256:")


@needs_reference
@pytest.mark.parametrize("rule", [*CASES, "accepted", "unreadable"])
def test_receipts_are_valid_under_the_official_schema(gateway, rule):
    if rule in CASES:
        answer = refusal_under(rule, gateway)
    else:
        answer = gateway.post(signed(entsoe_note()) if rule == "accepted" else b"")
    root = etree.fromstring(answer.data)
    set_signature_aside(root)
    assert official_schema().validate(root), official_schema().error_log


def test_sender_and_recipient_are_judged_together(gateway):
    answer = gateway.refuse(signed(with_header(grid_request(provider=BALANCE_RESPONSIBLE), recipient=PROVIDER)))
    assert answer.rules == ["intake.sender-role", "intake.recipient-role"]
