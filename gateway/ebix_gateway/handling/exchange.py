"""What a handler can do. All of it happens in one database transaction, or none of it does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Self

from lxml import etree
from sqlalchemy import Connection

from ebix_flex.conversion import to_xml
from ebix_flex.documents.base import Document
from ebix_flex.documents.header import Header, read_header, read_interval
from ebix_flex.documents.identifiers import new_id
from ebix_flex.signing import Signer, sign
from ebix_flex.signing.keys import fingerprint
from ebix_flex.validation.findings import Finding
from ebix_flex.xml.parser import UNLIMITED, parse_xml
from ebix_flex.xml.tree import content_digest
from ebix_gateway.errors import refusal
from ebix_gateway.home import Home
from ebix_gateway.store import quotas
from ebix_gateway.store.messages import Message, add_delivery, earlier_message, store_message
from ebix_gateway.store.parties import Party, find_party
from ebix_gateway.store.processes import Cause


def describe(header: Header, root: etree._Element, signed_with: str | None) -> Message:
    digest, (start, end) = content_digest(root), read_interval(root) or (None, None)
    assert header.id and header.sender and header.recipient and digest
    return Message(
        id=new_id(),
        sender_id=header.sender.id,
        recipient_id=header.recipient.id,
        kind=header.kind,
        namespace=header.namespace,
        document_id=header.id,
        revision=(header.revision or "").lstrip("0"),
        digest=digest,
        signed_with=signed_with,
        starts_at=start,
        ends_at=end,
    )


def signed(document: Document, signer: Signer) -> bytes:
    return sign(to_xml(document), signer, limits=UNLIMITED)


@dataclass(frozen=True)
class Exchange:
    home: Home
    connection: Connection
    now: datetime
    known: Mapping[str, Party] = field(default_factory=dict)  # the parties that intake has just read
    warnings: list[Finding] = field(default_factory=list)  # for the receipt, from a handler that `warns`

    def party(self, party_id: str) -> Party | None:
        return self.known.get(party_id) or find_party(self.connection, party_id)

    @property
    def today(self) -> date:
        return self.home.day_of(self.now)

    def caused_by(self, message: Message) -> Cause:
        return Cause(message.sender_id, self.now, message.id)

    def by_administrator(self) -> Cause:
        return Cause(self.home.administrator, self.now)

    def deliver(self, message: Message, *parties: str, handled: bool = False) -> None:
        """`handled` is for a party that the gateway has just acted for: it can read it, but need not confirm it."""
        for party_id in dict.fromkeys(parties):
            add_delivery(self.connection, message.id, party_id, self.now if handled else None)

    def need_room(self, party_id: str, size: int) -> None:
        """Refuses what would take a party past its storage quota."""
        party = self.party(party_id)
        if party and party.quota and (stored := quotas.used_by(self.connection, party_id) + size) > party.quota:
            text = f"With this, {party_id} would have {stored:,} bytes stored, and its quota is {party.quota:,}."
            raise refusal("intake.sender-quota", f"{text} Ask the gateway's administrator for more.")

    def charge(self, party_id: str, other_id: str, size: int) -> None:
        if (party := self.party(party_id)) and party.quota:
            quotas.charge(self.connection, party_id, other_id, size)

    def deliver_receipt(self, receipt: bytes, addressee_id: str) -> None:
        """For a transport whose answer has no room for it. It is delivered once. `addressee_id` is its document's."""
        root = parse_xml(receipt, UNLIMITED)
        key = fingerprint(self.home.signer(self.home.administrator).certificate)
        message = describe(read_header(root), root, key)
        if earlier_message(self.connection, message) is None:
            self.charge(message.recipient_id, addressee_id, len(receipt))
            store_message(self.connection, message, receipt, None, self.now)
            self.deliver(message, message.recipient_id)

    def issue(self, document: Document, *also_to: str) -> Message:
        """Signs a document in the name of its sender, a hosted party, and delivers it."""
        return Outgoing.of(self.home, document).send(self, *also_to)


@dataclass(frozen=True)
class Outgoing:
    """A document that a hosted party issues. It can be signed before the transaction, so that no writer waits."""

    message: Message
    content: bytes

    @classmethod
    def of(cls, home: Home, document: Document) -> Self:
        root = parse_xml(unsigned := to_xml(document), UNLIMITED)
        header = read_header(root)
        assert header.sender is not None
        signer = home.signer(header.sender.id)
        return cls(describe(header, root, fingerprint(signer.certificate)), sign(unsigned, signer, limits=UNLIMITED))

    def send(self, exchange: Exchange, *also_to: str) -> Message:
        store_message(exchange.connection, self.message, self.content, None, exchange.now)
        exchange.deliver(self.message, self.message.recipient_id, *also_to)
        return self.message
