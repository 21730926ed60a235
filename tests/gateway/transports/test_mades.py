"""The MADES endpoint, through the public EDX client, zeep and plain HTTP."""

import base64
import logging
from contextlib import contextmanager

import EDX
import pytest
from lxml import etree

from ebix_flex import parse, to_xml
from ebix_flex.conformance.examples import GRID_QUALIFIER, PROVIDER, SYSTEM_OPERATOR
from ebix_flex.signing import verify
from tests.gateway.databases import be_impatient
from tests.gateway.foreign import entsoe_note
from tests.gateway.harness import ADMINISTRATOR, OTHER_PROVIDER, STRANGER, at_once, grid_request, key_of, signed
from tests.gateway.transports.tools import (
    ECP_NAMESPACE,
    ECP_PATH,
    EDX_NAMESPACE,
    EDX_PATH,
    OFFICIAL_MADES,
    PATH_504,
    SOAP_11,
    SOAP_12,
    administer,
    assert_officially_valid,
    body_of,
    configure,
    edx,
    envelope,
    fault_of,
    invalid_request,
    mades_request,
    message_504,
    post,
    send_request,
    signed_504,
    zeep_client,
)
from tests.support import edited, needs_reference

NOTE = signed(entsoe_note())
TO_ITSELF = signed(entsoe_note(receiver=PROVIDER, receiver_role="A46"))
RECEIVE = mades_request("ReceiveMessage", "<businessType/><downloadMessage>true</downloadMessage>")


def call(gateway, request, party=PROVIDER):
    return post(gateway, party, EDX_PATH, envelope(request))


def states(status):
    return [step.state for step in status.trace.trace]


def acknowledgements(gateway, party=PROVIDER):
    return [parse(data, rules=False) for data in gateway.take(party)]


def test_the_edx_client_sends_follows_receives_and_confirms(gateway):
    sender, receiver = edx(gateway, PROVIDER), edx(gateway, SYSTEM_OPERATOR)
    sent = sender.send_message(SYSTEM_OPERATOR, "Any type: <ä>", NOTE, "planner", "own-7")
    assert states(sender.check_message_status(sent)) == ["ACCEPTED", "DELIVERED"]
    for _ in range(2):  # receiving does not consume
        found = receiver.receive_message().receivedMessage
        assert (found.messageID, found.senderCode, found.content) == (sent, PROVIDER, NOTE)
    assert (found.businessType, found.senderApplication, found.baMessageID) == ("Any type: <ä>", "planner", "own-7")
    assert [receiver.confirm_received_message(sent) for _ in range(2)] == [sent, sent]
    empty, status = receiver.receive_message(), sender.check_message_status(sent)
    assert (empty.receivedMessage, empty.remainingMessagesCount) == (None, 0)
    assert (status.state, states(status)) == ("RECEIVED", ["ACCEPTED", "DELIVERED", "RECEIVED"])
    receipt = sender.receive_message(auto_confirm=True).receivedMessage
    assert (receipt.senderCode, receipt.businessType) == (ADMINISTRATOR, "Acknowledgement-MarketDocument")
    assert parse(verify(receipt.content, key_of(ADMINISTRATOR).certificate).content).accepted


def test_receiving_filters_by_type_and_counts_what_remains(gateway):
    sender, receiver = edx(gateway, PROVIDER), edx(gateway, SYSTEM_OPERATOR)
    ids = [sender.send_message(SYSTEM_OPERATOR, kind, signed(entsoe_note(id=n))) for n, kind in enumerate("ABB")]
    ids.append(gateway.send(entsoe_note()).message_id)
    cases = [("*", 0, 3), ("", 0, 3), ("B", 1, 1), ("Note-MarketDocument", 3, 0)]
    for kind, index, remaining in cases:
        answer = receiver.receive_message(kind)
        assert (answer.receivedMessage.messageID, answer.remainingMessagesCount) == (ids[index], remaining)
    peek = receiver.receive_message("B", download_message=False)
    assert (peek.receivedMessage.content or b"", peek.remainingMessagesCount) == (b"", 2)


def every_operation(service):
    sent = service.SendMessage({"receiverCode": PROVIDER, "businessType": "X", "content": TO_ITSELF})
    assert service.ReceiveMessage("X", True).receivedMessage.content == TO_ITSELF
    assert service.ConfirmReceiveMessage(sent) == sent
    assert service.CheckMessageStatus(sent).state == "RECEIVED"
    assert service.CheckMessageStatus(service.ConnectivityTest(SYSTEM_OPERATOR)).state == "DELIVERED"
    fault = fault_of(service.CheckMessageStatus, "none")
    assert "CheckMessageStatusError" in fault
    assert (fault["errorCode"], fault["messageID"]) == ("mades.message-unknown", "none")


@pytest.mark.parametrize("version", ["SOAP11", "SOAP12"])
@pytest.mark.parametrize(("wsdl", "name"), [(f"{EDX_PATH}?wsdl", "MadesEndpoint"), (f"{ECP_PATH}.wsdl", "ECPEndpoint")])
def test_zeep_from_our_wsdl(gateway, wsdl, name, version):
    every_operation(zeep_client(gateway, PROVIDER, gateway.url + wsdl).bind(f"{name}Service", name + version))
    assert gateway.inbox(SYSTEM_OPERATOR) == []  # the probe


@needs_reference
@pytest.mark.parametrize("version", ["SOAP11", "SOAP12"])
@pytest.mark.parametrize("path", [EDX_PATH, f"{ECP_PATH}/"])
def test_zeep_from_the_official_wsdl(gateway, path, version):
    client = zeep_client(gateway, PROVIDER, OFFICIAL_MADES / "MadesEndpoint.wsdl")
    every_operation(client.create_service(f"{{{EDX_NAMESPACE}}}MadesEndpoint{version}", gateway.url + path))


@needs_reference
def test_replies_and_faults_fit_the_official_schema(gateway):
    sent = [call(gateway, send_request(SYSTEM_OPERATOR, NOTE))]
    sent.append(call(gateway, send_request(GRID_QUALIFIER, signed(invalid_request()))))
    sent.append(call(gateway, mades_request("ConnectivityTest", f"<receiverCode>{PROVIDER}</receiverCode>")))
    replies = [*sent, call(gateway, RECEIVE), call(gateway, RECEIVE, OTHER_PROVIDER)]
    for reply in sent:
        field = f"<messageID>{body_of(reply).findtext('messageID')}</messageID>"
        replies.append(call(gateway, mades_request("ConfirmReceiveMessage", field), SYSTEM_OPERATOR))
        replies.append(call(gateway, mades_request("CheckMessageStatus", field)))
    for operation in ("SendMessage", "ReceiveMessage", "ConnectivityTest", "CheckMessageStatus"):
        replies.append(call(gateway, mades_request(operation, "")))
    assert sum(reply.status_code == 500 for reply in replies) == 6
    for reply in replies:
        assert_officially_valid(reply)


@needs_reference
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("edx-ReceiveMessage", None),
        ("edx-SendMessage", "intake.header-missing"),
        ("ecp-SendMessage", "intake.header-missing"),
        ("edx-ConnectivityTest", "intake.recipient-unknown"),
        ("edx-CheckMessageStatus", "mades.message-unknown"),
        ("edx-ConfirmReceiveMessage", "mades.message-unknown"),
    ],
)
def test_recorded_requests_are_understood(gateway, name, code):
    path, namespace = (ECP_PATH, ECP_NAMESPACE) if name.startswith("ecp") else (EDX_PATH, EDX_NAMESPACE)
    reply = post(gateway, PROVIDER, path, (OFFICIAL_MADES / "examples" / f"{name}.request.xml").read_bytes())
    tag = f"{{{namespace}}}{name[4:]}{'Error' if code else 'Response'}"
    assert next(body_of(reply).iter(tag)).findtext("errorCode") == code


def test_the_wsdl_names_the_public_address(gateway, monkeypatch):
    configure(monkeypatch, gateway, public_url="https://flex.example/market/")
    for path in (EDX_PATH, ECP_PATH, PATH_504):
        wsdl = etree.fromstring(gateway.http.get(f"{path}?wsdl").content)
        assert set(wsdl.xpath("//@location")) == {f"https://flex.example/market{path}"}


TRANSFER_FAULTS = {
    "intake.login-mismatch": (SYSTEM_OPERATOR, signed(entsoe_note(sender=OTHER_PROVIDER, scheme="A10"))),
    "intake.recipient-mismatch": (GRID_QUALIFIER, NOTE),
    "intake.recipient-unknown": (STRANGER, signed(entsoe_note(receiver=STRANGER))),
    "intake.sender-role": (SYSTEM_OPERATOR, signed(entsoe_note(sender_role="A04"))),
    "signature.missing": (SYSTEM_OPERATOR, entsoe_note()),
    "signature.wrong-key": (SYSTEM_OPERATOR, signed(entsoe_note(), by=OTHER_PROVIDER)),
    "signature.changed": (SYSTEM_OPERATOR, edited(NOTE, ("A37", "A38"))),
    "xml.malformed": (SYSTEM_OPERATOR, b"PK\x03\x04\x00\xff"),
    "xml.empty": (SYSTEM_OPERATOR, b""),
}


@pytest.mark.parametrize("code", TRANSFER_FAULTS)
def test_a_bad_transfer_is_a_fault_that_the_log_has(gateway, code, caplog):
    receiver, content = TRANSFER_FAULTS[code]
    with gateway.storing_nothing(), caplog.at_level(logging.INFO, "ebix_gateway"):
        fault = fault_of(edx(gateway, PROVIDER).send_message, receiver, "X", content, conversation_id="c")
    assert (fault["errorCode"], fault["receiverCode"]) == (code, receiver)
    assert fault["errorID"] in caplog.text


@pytest.mark.parametrize(
    "edit",
    [("<Payload>", "<Payload><Surprise/>"), ("<Identification>", "<Identification>" + "ä\t" * 200)],
    ids=["unknown element", "long ID"],
)
def test_bad_content_fails_with_a_negative_acknowledgement(gateway, edit):
    sender = edx(gateway, PROVIDER)
    status = sender.check_message_status(
        sender.send_message(GRID_QUALIFIER, "X", signed(edited(to_xml(grid_request()), edit)))
    )
    assert (status.state, status.receiveTimestamp) == ("FAILED", None) and status.trace.trace[-1].details
    assert [item.accepted for item in acknowledgements(gateway)] == [False]
    assert gateway.inbox(GRID_QUALIFIER) == []


def test_a_request_that_the_gateway_rejects_itself_reaches_a_final_state(gateway):
    sender = edx(gateway, PROVIDER)
    status = sender.check_message_status(sender.send_message(GRID_QUALIFIER, "X", signed(grid_request())))
    assert (states(status), status.trace.trace[-1].component) == (["ACCEPTED", "RECEIVED"], ADMINISTRATOR)
    kinds = [entry["kind"] for entry in gateway.inbox(PROVIDER)]  # nothing is registered
    assert kinds == ["Acknowledgement_MarketDocument", "RejectGridPrequalification"]


def test_a_conversation_id_names_one_content_per_sender(gateway):
    sender = edx(gateway, PROVIDER)
    first = sender.send_message(SYSTEM_OPERATOR, "X", NOTE, conversation_id="c")
    with gateway.storing_nothing():
        assert sender.send_message(SYSTEM_OPERATOR, "X", signed(entsoe_note()), conversation_id="c") == first
        assert sender.send_message(SYSTEM_OPERATOR, "X", NOTE) == first
        fault = fault_of(sender.send_message, SYSTEM_OPERATOR, "X", signed(entsoe_note(id="2")), conversation_id="c")
    assert fault["errorCode"] == "mades.conversation-reused"
    other = signed(entsoe_note(sender=OTHER_PROVIDER, scheme="A10"))
    assert edx(gateway, OTHER_PROVIDER).send_message(SYSTEM_OPERATOR, "X", other, conversation_id="c") != first


@pytest.mark.parametrize("accepted", [True, False])
def test_simultaneous_repeats_are_one_message_with_one_acknowledgement(gateway, accepted):
    receiver, content = (SYSTEM_OPERATOR, NOTE) if accepted else (GRID_QUALIFIER, signed(invalid_request()))
    replies = at_once(*[lambda: call(gateway, send_request(receiver, content, "c"))] * 4)
    assert len({body_of(reply).find("messageID").text for reply in replies}) == 1
    assert [item.accepted for item in acknowledgements(gateway)] == [accepted]


def test_nobody_sees_or_confirms_the_messages_of_others(gateway):
    sender, outsider = edx(gateway, PROVIDER), edx(gateway, OTHER_PROVIDER)
    sent, probe = sender.send_message(SYSTEM_OPERATOR, "X", NOTE), sender.connectivity_test(OTHER_PROVIDER, "X")
    assert outsider.receive_message().receivedMessage is None
    with gateway.storing_nothing():
        for operation, message_id in (
            (outsider.check_message_status, sent),
            (outsider.check_message_status, probe),
            (outsider.confirm_received_message, sent),
            (sender.confirm_received_message, sent),
        ):
            assert fault_of(operation, message_id)["errorCode"] == "mades.message-unknown"


BROKEN = {
    "empty": (b"", "is empty"),
    "cut off": (envelope(RECEIVE)[:-9], "cannot be read"),
    "binary": (bytes(range(256)), "cannot be read"),
    "no envelope": (RECEIVE.encode(), "not an Envelope"),
    "entity": (b'<!DOCTYPE e [<!ENTITY a "b">]>' + envelope(RECEIVE), "entities"),
    "empty body": (envelope(""), "one element"),
    "two requests": (envelope(RECEIVE * 2), "one element"),
    "unknown operation": (envelope(mades_request("SendMesage", "")), "Did you mean 'SendMessageRequest'"),
    "other namespace": (envelope(mades_request("SendMessage", "", "urn:other")), "namespace"),
    "no receiver": (envelope(send_request("", NOTE)), "receiverCode is missing"),
    "bad base64": (envelope(send_request(PROVIDER, "not base64!")), "not base64"),
    "base64 with an umlaut": (envelope(send_request(PROVIDER, "QUJÄ")), "not base64"),
    "unencoded document": (envelope(send_request(PROVIDER, entsoe_note().decode())), "not base64"),
    "long ID": (envelope(send_request(PROVIDER, NOTE, "c" * 256)), "256 characters"),
    "bad boolean": (envelope(RECEIVE.replace("true", "yes")), "true or false"),
}


@pytest.mark.parametrize(("version", "media_type"), [(SOAP_11, "text/xml"), (SOAP_12, "application/soap+xml")])
@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_request_is_a_fault_in_its_soap_version(gateway, name, version, media_type):
    data, words = BROKEN[name]
    reply = post(gateway, PROVIDER, EDX_PATH, data.replace(SOAP_12.encode(), version.encode()), media_type)
    assert (reply.status_code, body_of(reply).tag) == (500, f"{{{version}}}Fault")
    assert reply.headers["Content-Type"].startswith(media_type) and words in "".join(body_of(reply).itertext())


def test_content_may_be_wrapped_and_interrupted_by_comments(gateway):
    text = base64.encodebytes(NOTE).decode().replace("\n", "&#13;\n<!-- more -->", 2)
    request = envelope(send_request(SYSTEM_OPERATOR, text)).decode().encode("utf-16")
    assert post(gateway, PROVIDER, EDX_PATH, request, "text/xml").status_code == 200
    assert gateway.take(SYSTEM_OPERATOR) == [NOTE]


@pytest.mark.parametrize("size", [10, 3_000_000])
def test_a_wrong_login_is_401_with_a_typed_fault(gateway, size):
    for login, token in ((PROVIDER, "wrong"), (OTHER_PROVIDER, gateway.tokens[PROVIDER]), (None, None)):
        client = EDX.create_client(gateway.url, login, token)
        assert fault_of(client.send_message, SYSTEM_OPERATOR, "X", b"x" * size)["errorCode"] == "mades.login"
    for header in (b"", b"Basic !", b"Basic /w==", b"Bearer \xe4", b"Digest x"):
        reply = gateway.http.post(EDX_PATH, content=envelope(RECEIVE), headers={"Authorization": header})
        assert (reply.status_code, body_of(reply).findtext(".//errorCode")) == (401, "mades.login")
        assert reply.headers["WWW-Authenticate"].startswith("Basic")


@pytest.mark.parametrize("size", [5_001, 200_000])
def test_a_document_above_the_gateways_limit_is_a_fault(gateway, monkeypatch, size):
    configure(monkeypatch, gateway, max_bytes=5000)
    sender = edx(gateway, PROVIDER)
    assert fault_of(sender.send_message, SYSTEM_OPERATOR, "X", NOTE.ljust(size))["errorCode"] == "xml.too-large"


def test_a_cap_keeps_what_the_edx_client_cannot_read_from_it(gateway):
    sender, receiver = edx(gateway, PROVIDER), edx(gateway, SYSTEM_OPERATOR)
    earlier = sender.send_message(SYSTEM_OPERATOR, "X", signed(entsoe_note(id="earlier")).ljust(7_600_000))
    with pytest.raises(Exception, match="invalid XML"):
        receiver.receive_message()
    administer(gateway, "party", "set", SYSTEM_OPERATOR, "--max-bytes", 7_400_000)
    fault = fault_of(sender.send_message, SYSTEM_OPERATOR, "X", NOTE.ljust(7_400_001))
    assert fault["errorCode"] == "intake.recipient-limit" and "at most 7,400,000" in fault["errorMessage"]
    assert gateway.post(NOTE.ljust(7_400_001)).status == 413
    sender.send_message(SYSTEM_OPERATOR, "X", NOTE.ljust(7_400_000))
    assert receiver.receive_message(auto_confirm=True).receivedMessage.content == NOTE.ljust(7_400_000)
    assert [entry["id"] for entry in gateway.inbox(SYSTEM_OPERATOR)] == [earlier]


def test_the_login_stands_in_for_a_signature_only_where_allowed(gateway):
    sender = edx(gateway, PROVIDER)
    administer(gateway, "party", "set", PROVIDER, "--login-signs")
    sent = sender.send_message(SYSTEM_OPERATOR, "X", entsoe_note(id="unsigned"))
    sender.send_message(SYSTEM_OPERATOR, "X", NOTE)
    assert [entry["authenticated_by"] for entry in gateway.inbox(SYSTEM_OPERATOR)] == ["login", "signature"]
    assert "login stood in" in sender.check_message_status(sent).trace.trace[0].details
    for content, code in (
        (entsoe_note(sender=OTHER_PROVIDER, scheme="A10"), "intake.login-mismatch"),
        (signed(entsoe_note(id="2"), by=OTHER_PROVIDER), "signature.wrong-key"),
    ):
        assert fault_of(sender.send_message, SYSTEM_OPERATOR, "X", content)["errorCode"] == code
    assert gateway.refuse(entsoe_note(id="by REST")).rules == ["signature.missing"]
    administer(gateway, "party", "set", PROVIDER, "--no-login-signs")
    assert fault_of(sender.send_message, SYSTEM_OPERATOR, "X", entsoe_note(id="3"))["errorCode"] == "signature.missing"


@contextmanager
def without_its_key(gateway):
    away = (gateway.path / "gateway.key").rename(gateway.path / "away")
    try:
        yield
    finally:
        away.rename(gateway.path / "gateway.key")


@pytest.mark.parametrize(
    ("trouble", "wait"),
    [(lambda gateway: gateway.home.database.write(), "1"), (without_its_key, "30")],
    ids=["a busy database", "an unreadable key"],
)
def test_passing_trouble_is_503_and_no_fault(gateway, monkeypatch, trouble, wait):
    be_impatient(monkeypatch)
    put = message_504("create", "Note_MarketDocument", f"<m:Payload>{entsoe_note(id='put').decode()}</m:Payload>")
    requests = [
        (EDX_PATH, envelope(send_request(SYSTEM_OPERATOR, NOTE, "c"))),
        (PATH_504, envelope(signed_504(put, PROVIDER))),
    ]
    with trouble(gateway):
        for path, data in requests:
            reply = post(gateway, PROVIDER, path, data)
            assert (reply.status_code, reply.headers["Retry-After"]) == (503, wait) and "Fault" not in reply.text
    monkeypatch.undo()
    assert [post(gateway, PROVIDER, path, data).status_code for path, data in requests] == [200, 200]
    assert len(gateway.inbox(SYSTEM_OPERATOR)) == 2
