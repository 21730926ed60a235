"""Sending documents and reading an inbox over REST."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal
from urllib.parse import quote as quote_url

import httpx
from pydantic import BaseModel, ConfigDict

from ebix_flex.client.session import GatewayError, Session
from ebix_flex.conversion import parse, to_xml
from ebix_flex.documents.base import Document
from ebix_flex.documents.entsoe.acknowledgement import Acknowledgement
from ebix_flex.signing import Signer, sign, verify
from ebix_flex.validation.engine import read_tree
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.xml.parser import Limits
from ebix_flex.xml.tree import content_digest

# The document's own signature, that of the IEC 62325-504 message around it, or only the sender's login.
Authentication = Literal["signature", "envelope", "login"]


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """The gateway's verified answer to a document."""

    acknowledgement: Acknowledgement
    data: bytes = field(repr=False)  # as signed by the gateway: keep it as proof
    message_id: str | None  # None for a refused document

    @property
    def accepted(self) -> bool:
        return self.acknowledgement.accepted


class InboxEntry(BaseModel):
    """A message that waits for its recipient's confirmation."""

    model_config = ConfigDict(frozen=True)

    id: str
    sender: str
    recipient: str
    kind: str
    document_id: str
    received: datetime
    size: int
    business_type: str
    authenticated_by: Authentication


class InboxPage(BaseModel):
    messages: list[InboxEntry]
    next: str | None


class Messages:
    def __init__(self, session: Session, signer: Signer | None, limits: Limits) -> None:
        self._session, self._signer, self._limits = session, signer, limits

    def send(self, document: Document | bytes) -> Receipt:
        """Signs with `signer`, if there is one, and sends. A refusal is a receipt too: see `accepted`."""
        if not self._session.trusted:
            raise ValueError("sending needs gateway_certificate, to verify the receipt")
        data = to_xml(document) if isinstance(document, Document) else document
        if self._signer is not None:
            data = sign(data, self._signer, limits=self._limits)
        response = self._session.request(
            "POST", "/v1/messages", content=data, headers={"Content-Type": "application/xml"}
        )
        if "xml" not in response.headers.get("Content-Type", ""):
            raise self._session.failure(response)
        acknowledgement = self._verified_receipt(response, data)
        message_id = response.headers.get("Location", "").rpartition("/")[2] or None
        return Receipt(acknowledgement=acknowledgement, data=response.content, message_id=message_id)

    def inbox(self, *, wait: float = 0) -> Iterator[InboxEntry]:
        """The unconfirmed messages, oldest first. If there is none, waits up to `wait` seconds for one."""
        query: dict[str, Any] = {"wait": wait}
        while True:
            page = self._session.get(InboxPage, "/v1/inbox", wait, **query)
            yield from page.messages
            if page.next is None:
                return
            query = {"after": page.next}

    def download(self, message_id: str) -> bytes:
        """A message exactly as its sender signed it."""
        return self._session.expect("GET", f"/v1/messages/{quote_url(message_id, safe='')}").content

    def confirm(self, message_id: str) -> None:
        """Takes a message out of the inbox. Call it once the message is safely stored."""
        self._session.expect("POST", f"/v1/inbox/{quote_url(message_id, safe='')}/confirm", status=204)

    def _verified_receipt(self, response: httpx.Response, sent: bytes) -> Acknowledgement:
        try:
            # Without rules: a receipt echoes the sender's ID, even a mistyped one.
            receipt = parse(verify(response.content, self._session.trusted).content, Acknowledgement, rules=False)
        except InvalidDocument as error:
            message = f"The receipt from {self._session.name} cannot be trusted. {error.report.findings[0].message}"
            raise GatewayError(message, response.status_code) from None
        # Only a refusal of something unreadable, or large and unauthenticated, comes without a digest.
        if receipt.accepted or receipt.received_title is not None:
            try:
                digest = content_digest(read_tree(sent, self._limits))
            except InvalidDocument:
                digest = None
            if digest is None or receipt.received_title != digest:
                raise GatewayError(
                    f"The receipt from {self._session.name} is for another document.", response.status_code
                )
        return receipt
