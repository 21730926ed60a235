"""The transaction: de-duplicate, store and handle."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import Connection

from ebix_flex.documents.roles import Role
from ebix_flex.wording import quote
from ebix_gateway.errors import Refusal, Unavailable, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import deliver
from ebix_gateway.home import Home
from ebix_gateway.intake.admission import Admitted
from ebix_gateway.intake.authentication import Authenticated, disabled
from ebix_gateway.intake.receipts import Outcome, note, sign_receipt
from ebix_gateway.store.database import after_commit
from ebix_gateway.store.late_lock import before_first_write
from ebix_gateway.store.messages import Message, earlier_message, replace_receipt, store_message
from ebix_gateway.store.parties import Party, find_parties


def store(home: Home, admitted: Admitted) -> Outcome:
    receipt = sign_receipt(home, admitted)
    with home.turns.take(_whose_turn(admitted.sent), admitted.sent.message.sender_id):
        reads_first = bool(admitted.handler and admitted.handler.reads_first)
        return home.database.transact(partial(_store, home, admitted, receipt), reads_first=reads_first)


def _whose_turn(sent: Authenticated) -> str:
    """What an operator sends to a provider concerns that provider, and need not wait for what it sends to others."""
    sender, recipient = sent.parties[sent.message.sender_id], sent.parties[sent.message.recipient_id]
    return recipient.id if Role.FSP in recipient.roles - sender.roles else sender.id


def _store(home: Home, admitted: Admitted, receipt: bytes, connection: Connection) -> Outcome:
    sent, handler = admitted.sent, admitted.handler
    data, message, arrival = sent.data, sent.message, sent.arrival
    exchange = Exchange(home, connection, datetime.now(UTC), parties := _parties_now(connection, sent))
    if earlier := earlier_message(connection, message):
        if earlier.digest != message.digest:
            raise refusal("intake.id-reused", _reused(message, earlier.received_at))
        arrival.on_accepted(exchange, earlier.id, message.digest, earlier.receipt or receipt)
        after_commit(connection, partial(note, "repeated", replace(message, id=earlier.id)))
        return Outcome(earlier.receipt or receipt, earlier.id)
    if admitted.mistimed:
        raise Refusal(*admitted.mistimed)
    if (cap := parties[message.recipient_id].max_bytes) and len(data) > cap:
        text = f"The document has {len(data):,} bytes, and {message.recipient_id} receives at most {cap:,}. Split it."
        raise refusal("intake.recipient-limit", text)
    envelope = arrival.envelope.data if arrival.envelope and message.authenticated_by == "envelope" else None
    exchange.need_room(message.sender_id, len(data))
    exchange.charge(message.sender_id, message.recipient_id, len(data))
    before_first_write(connection, partial(store_message, connection, message, data, receipt, exchange.now, envelope))
    handle, warns = (handler.handle, handler.warns) if handler else (deliver, False)
    if warns:
        handle(exchange, message, admitted.document)
    if exchange.warnings:
        receipt = sign_receipt(home, admitted, list(dict.fromkeys(exchange.warnings)))
        replace_receipt(connection, message.id, receipt)
    arrival.on_accepted(exchange, message.id, message.digest, receipt)
    if not warns:
        handle(exchange, message, admitted.document)
    after_commit(connection, partial(note, "accepted", message))
    return Outcome(receipt, message.id)


def _parties_now(connection: Connection, sent: Authenticated) -> dict[str, Party]:
    """The document may have waited for its turn since they were checked."""
    parties, sender_id = find_parties(connection, sent.parties), sent.message.sender_id
    if parties[sender_id].disabled:
        raise disabled(sender_id)
    if any(party.roles != sent.parties[party.id].roles for party in parties.values()):
        raise Unavailable("The roles of the sender or the recipient have just changed.")
    return parties


def _reused(message: Message, at: datetime) -> str:
    revision = f", revision {message.revision}," if message.revision else ""
    fix = "a higher revision or a new ID" if message.revision else "a new ID"
    return (
        f"Document {quote(message.document_id)}{revision} was accepted on {at:%Y-%m-%d at %H:%M} UTC "
        f"with other content. Give this one {fix}."
    )
