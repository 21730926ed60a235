"""Quotas, the limits on series and records, and the turns of one party's documents."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from ebix_flex.conformance.examples import BATTERY, HEAT_PUMP, PROVIDER, SYSTEM_OPERATOR
from ebix_flex.documents.identifiers import with_eic_check
from ebix_flex.documents.roles import Role
from ebix_flex.register import PoolChange, change_request
from ebix_gateway.home import turns
from tests.gateway.cli.commands import admin
from tests.gateway.databases import be_impatient
from tests.gateway.faults.rig import eventually
from tests.gateway.foreign import entsoe_note
from tests.gateway.harness import ADMINISTRATOR, days_later, grid_request, joined, signed
from tests.gateway.transports.tools import configure, edx, fault_of, invalid_request

SECOND = with_eic_check("99X-SECOND-----")


def notes(total, **fields):
    return [signed(entsoe_note(id=f"note-{number}", **fields)) for number in range(total)]


def test_a_quota_counts_what_was_there_and_pruning_makes_room(gateway):
    first, second, third = notes(3)
    gateway.post(first)
    admin(gateway, "party", "set", PROVIDER, "--quota", quota := 2 * len(first) + 100)
    assert gateway.post(second).status == 200
    assert f"({len(first) + len(second)} of {quota} bytes stored)" in admin(gateway, "party", "list").out
    refused = gateway.refuse(third)
    assert (refused.status, refused.rules) == (413, ["intake.sender-quota"])
    assert gateway.post(second).status == 200  # a repeat
    gateway.send(entsoe_note(sender=SYSTEM_OPERATOR, sender_role="A04", receiver=PROVIDER, receiver_role="A46"))
    gateway.take(SYSTEM_OPERATOR)
    with days_later(2):
        admin(gateway, "prune", "--older-than", "P1D")
    assert gateway.post(third).status == 200


def test_a_quota_can_be_taken_away(market):
    admin(market, "party", "set", PROVIDER, "--quota", 10)
    request = grid_request()
    assert market.refuse(signed(request)).rules == ["intake.sender-quota"]
    admin(market, "party", "set", PROVIDER, "--quota", 0)
    market.send(request)
    assert "stored" not in admin(market, "party", "list").out


def test_refusals_over_mades_use_up_the_quota_too(gateway):
    admin(gateway, "party", "set", PROVIDER, "--quota", 10)
    data = signed(invalid_request(), by=PROVIDER)
    with gateway.storing_nothing():
        fault = fault_of(edx(gateway, PROVIDER).send_message, grid_request().header.recipient.value, "X", data)
    assert fault["errorCode"] == "intake.sender-quota"


def test_a_repeat_over_mades_passes_a_full_quota(gateway):
    first = gateway.post(data := signed(entsoe_note()))
    admin(gateway, "party", "set", PROVIDER, "--quota", 10)
    assert edx(gateway, PROVIDER).send_message(SYSTEM_OPERATOR, "X", data) == first.message_id


def test_too_many_series_or_records_are_refused(market, monkeypatch):
    configure(monkeypatch, market, max_transactions=2, max_records=3)
    requests = [grid_request(only=HEAT_PUMP) for _ in range(3)]
    refused = market.refuse(signed(joined(*requests)))
    assert (refused.status, refused.rules) == (413, ["xml.too-large"])
    assert "has 3 " in refused.text and "at most 2" in refused.text
    market.send(joined(*requests[:2]))

    def pools(*members):
        records = [PoolChange(id=f"p{number}", add=own) for number, own in enumerate(members)]
        return signed(change_request(records, sender=PROVIDER, administrator=ADMINISTRATOR))

    assert market.post(pools(*[[BATTERY]] * 3)).status == 200
    assert market.refuse(pools(*[[BATTERY]] * 4)).status == 413
    assert market.refuse(pools(["a", "b", "c", "d"])).status == 413


@pytest.fixture
def stuck(gateway):
    """The provider's turn is taken, as by a large document of its own. Gives what ends that."""
    gateway.add_party(SECOND, Role.FSP)
    taken, over = threading.Event(), threading.Event()

    def hold():
        with gateway.home.turns.take(PROVIDER, PROVIDER):
            taken.set()
            over.wait(60)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(hold)
        taken.wait()
        yield over.set
        over.set()


def test_a_partys_waiting_documents_hold_up_no_other_party(gateway, monkeypatch, stuck):
    monkeypatch.setattr(turns, "MOST_WAITING", 30)  # more than the threads for documents of this size
    *waiting, one_more = (data.ljust(110_000) for data in notes(30))
    with ThreadPoolExecutor(len(waiting)) as pool:
        answers = pool.map(gateway.post, waiting)
        eventually(lambda: gateway.home.turns._users[PROVIDER, PROVIDER] == 30)
        turned_away = gateway.http.post("/v1/messages", content=one_more)
        assert gateway.post(signed(entsoe_note(sender=SECOND)).ljust(110_000)).status == 200
        assert len(gateway.inbox(SYSTEM_OPERATOR)) == 1
        stuck()
    assert (turned_away.status_code, turned_away.headers["Retry-After"]) == (429, "1")
    assert {answer.status for answer in answers} == {200}


def test_a_party_that_is_disabled_while_its_document_waits_is_refused(gateway, stuck):
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(gateway.post, signed(entsoe_note()))
        eventually(lambda: gateway.home.turns._users[PROVIDER, PROVIDER] == 2)
        admin(gateway, "party", "disable", PROVIDER)
        stuck()
    assert answer.result().rules == ["intake.sender-disabled"]


def test_an_operator_waits_only_for_the_provider_that_is_busy(gateway, monkeypatch, stuck):
    be_impatient(monkeypatch)
    operator = {"sender": SYSTEM_OPERATOR, "sender_role": "A04", "receiver_role": "A46"}
    gateway.send(entsoe_note(receiver=SECOND, **operator))
    answer = gateway.http.post("/v1/messages", content=notes(1, receiver=PROVIDER, **operator)[0])
    assert answer.status_code == 503 and "Retry-After" in answer.headers
