"""SendMessage and ConnectivityTest."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from lxml import etree
from sqlalchemy import Connection

from ebix_flex.client.soap.binary import from_base64
from ebix_flex.documents.identifiers import new_id
from ebix_flex.validation.engine import read_tree
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.wording import printable, quote
from ebix_flex.xml.tree import content_digest
from ebix_gateway.errors import Refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.home import Home
from ebix_gateway.intake import take_in
from ebix_gateway.intake.authentication import Arrival
from ebix_gateway.store.messages import Labels
from ebix_gateway.store.parties import Party, find_party
from ebix_gateway.store.transfers import add_conversation, add_transfer, find_conversation
from ebix_gateway.transports.mades.fields import optional, required
from ebix_gateway.transports.soap import Fault, text_at

# These concern the transfer, so they are faults. What is wrong inside a document is answered as over any
# MADES network: by a negative acknowledgement.
_FAULTS = ("xml.", "signature.", "intake.header-", "intake.sender-", "intake.recipient-", "intake.login-")


class _AlreadyAnswered(Exception):
    """With the first messageID. Undoes the transaction."""


@dataclass(frozen=True)
class _Sending:
    sender_id: str
    receiver_id: str
    conversation_id: str | None
    labels: Labels

    def record(self, exchange: Exchange, message_id: str, digest: str, receipt: bytes) -> None:
        if self.conversation_id:
            if earlier := find_conversation(exchange.connection, self.sender_id, self.conversation_id):
                raise _AlreadyAnswered(self.first_answer(earlier, digest))
            add_conversation(
                exchange.connection, self.sender_id, self.conversation_id, digest, message_id, exchange.now
            )
        exchange.deliver_receipt(receipt, self.receiver_id)

    def first_answer(self, earlier: Any, digest: str | None) -> str:
        if digest != earlier.digest:
            used = f"was used on {earlier.at:%Y-%m-%d at %H:%M} UTC for other content"
            raise Fault(
                "mades.conversation-reused",
                f"The conversationID {quote(earlier.id)} {used}. Give each message its own.",
            )
        return str(earlier.answer)


def send_message(home: Home, party: Party, request: etree._Element) -> dict[str, Any]:
    receiver = required(request, "message", "receiverCode")
    labels = Labels(
        *(optional(request, "message", name) for name in ("businessType", "senderApplication", "baMessageID"))
    )
    sending = _Sending(party.id, receiver, optional(request, "conversationID"), labels)
    try:
        content = from_base64(text_at(request, "message", "content") or "")
    except ValueError:
        raise Fault("mades.request", "content is not base64.") from None
    with home.database.read() as connection:
        earlier = sending.conversation_id and find_conversation(connection, party.id, sending.conversation_id)
    if earlier:
        return {"messageID": sending.first_answer(earlier, _digest(home, content))}
    try:
        return {"messageID": _send(home, party, receiver, content, sending)}
    except _AlreadyAnswered as answered:
        return {"messageID": answered.args[0]}


def _send(home: Home, party: Party, receiver: str, content: bytes, sending: _Sending) -> str:
    outcome = take_in(
        home, content, Arrival(login=party, recipient=receiver, labels=sending.labels, on_accepted=sending.record)
    )
    if outcome.message_id:
        return outcome.message_id
    errors = [item for item in outcome.findings if item.severity == "error"]
    details = "\n".join(printable(str(item)) for item in errors)
    if errors[0].rule.startswith(_FAULTS):
        raise Fault(errors[0].rule, errors[0].message, details if errors[1:] else None)
    transfer_id, digest = new_id(), _digest(home, content) or ""

    def record(connection: Connection) -> None:
        exchange = Exchange(home, connection, datetime.now(UTC))
        exchange.need_room(party.id, len(outcome.receipt))
        sending.record(exchange, transfer_id, digest, outcome.receipt)
        add_transfer(connection, transfer_id, party.id, receiver, sending.labels, details, exchange.now)

    try:
        home.database.transact(record)
    except Refusal as error:  # its quota has no room even for that
        raise Fault(error.findings[0].rule, error.findings[0].message) from None
    return transfer_id


def _digest(home: Home, content: bytes) -> str | None:
    try:
        return content_digest(read_tree(content, home.limits))
    except InvalidDocument:
        return None


def connectivity_test(home: Home, party: Party, request: etree._Element) -> dict[str, Any]:
    """The probe reaches no inbox."""
    receiver, probe_id = required(request, "receiverCode"), new_id()
    labels = Labels(optional(request, "businessType"))
    with home.database.write(exclusive=False) as connection:
        if find_party(connection, receiver) is None:
            raise Fault("intake.recipient-unknown", f"The receiver {quote(receiver)} is not a party of this gateway.")
        add_transfer(connection, probe_id, party.id, receiver, labels, None, datetime.now(UTC))
    return {"messageID": probe_id}
