"""A client for the gateway's REST interface."""

import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from types import TracebackType
from typing import Any, Self
from urllib.parse import quote as quote_url

import httpx
from cryptography import x509
from pydantic import BaseModel, ConfigDict, ValidationError

from ebix_flex.conversion import parse, to_xml
from ebix_flex.documents.base import Document
from ebix_flex.documents.entsoe.acknowledgement import Acknowledgement
from ebix_flex.errors import Error
from ebix_flex.signing import Signer, sign, verify
from ebix_flex.validation.engine import read_tree
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.wording import printable, shorten
from ebix_flex.xml.parser import DEFAULT_LIMITS, Limits
from ebix_flex.xml.tree import content_digest

__all__ = ["Client", "GatewayError", "InboxEntry", "Receipt"]

_TRY_AGAIN = (429, 502, 503, 504)
_LONGEST_PAUSE = 30.0
_LONGEST_TIMEOUT = 86_400


class GatewayError(Error):
    """The exchange failed: no answer, an HTTP error, or a receipt that cannot be trusted.

    `status` is the HTTP status, if there was one. Sending the same document again is always safe.
    """

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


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


class InboxPage(BaseModel):
    messages: list[InboxEntry]
    next: str | None


class Client:
    """Sending needs `gateway_certificate`, to verify receipts. Reading needs `token`.

    Every call is safe to repeat, so it is tried `retries` more times if the gateway is unreachable or busy.
    """

    def __init__(
        self,
        url: str,
        *,
        token: str | None = None,
        signer: Signer | None = None,
        gateway_certificate: x509.Certificate | Iterable[x509.Certificate] = (),
        timeout: float = 30.0,
        retries: int = 3,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        try:
            address = httpx.URL(url)
            address.raw_host.decode().encode("idna")  # as the socket will, which refuses an empty label
        except (httpx.InvalidURL, UnicodeError):
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host or not 0 <= (address.port or 0) < 2**16:
            raise ValueError(f"the gateway's address must look like http://127.0.0.1:8080, not {url!r}")
        if token and not (token.strip().isascii() and token.strip().isprintable()):
            raise ValueError("the token holds characters that no token has; copy it again")
        if not 0 < timeout <= _LONGEST_TIMEOUT:
            raise ValueError(f"the timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds, not {timeout}")
        trusted = gateway_certificate
        self._trusted = [trusted] if isinstance(trusted, x509.Certificate) else list(trusted)
        self._signer, self._timeout, self._retries, self._limits = signer, timeout, retries, limits
        self._name = str(address.copy_with(userinfo=b""))
        headers = {"Authorization": f"Bearer {token.strip()}"} if token and token.strip() else {}
        # A proxy from the environment could not reach this machine's loopback.
        is_local = address.host in ("127.0.0.1", "::1", "localhost")
        self._http = httpx.Client(base_url=address, headers=headers, timeout=timeout, trust_env=not is_local)

    def send(self, document: Document | bytes) -> Receipt:
        """Signs with `signer`, if there is one, and sends. A refusal is a receipt too: see `accepted`."""
        if not self._trusted:
            raise ValueError("sending needs gateway_certificate, to verify the receipt")
        data = to_xml(document) if isinstance(document, Document) else document
        if self._signer is not None:
            data = sign(data, self._signer, limits=self._limits)
        response = self._request("POST", "/v1/messages", content=data, headers={"Content-Type": "application/xml"})
        if "xml" not in response.headers.get("Content-Type", ""):
            raise self._failure(response)
        acknowledgement = self._verified_receipt(response, data)
        message_id = response.headers.get("Location", "").rpartition("/")[2] or None
        return Receipt(acknowledgement=acknowledgement, data=response.content, message_id=message_id)

    def inbox(self, *, wait: float = 0) -> Iterator[InboxEntry]:
        """The unconfirmed messages, oldest first. If there is none, waits up to `wait` seconds for one."""
        query: dict[str, Any] = {"wait": wait}
        while True:
            response = self._expect("GET", "/v1/inbox", params=query, timeout=self._timeout + wait)
            try:
                page = InboxPage.model_validate_json(response.content)
            except ValidationError:
                raise GatewayError(f"{self._name} did not answer like an ebix-flex gateway.") from None
            yield from page.messages
            if page.next is None:
                return
            query = {"after": page.next}

    def download(self, message_id: str) -> bytes:
        """A message exactly as its sender signed it."""
        return self._expect("GET", f"/v1/messages/{quote_url(message_id, safe='')}").content

    def confirm(self, message_id: str) -> None:
        """Takes a message out of the inbox. Call it once the message is safely stored."""
        self._expect("POST", f"/v1/inbox/{quote_url(message_id, safe='')}/confirm", status=204)

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def _verified_receipt(self, response: httpx.Response, sent: bytes) -> Acknowledgement:
        try:
            # Without rules: a receipt echoes the sender's ID, even a mistyped one.
            receipt = parse(verify(response.content, self._trusted).content, Acknowledgement, rules=False)
        except InvalidDocument as error:
            message = f"The receipt from {self._name} cannot be trusted. {error.report.findings[0].message}"
            raise GatewayError(message, response.status_code) from None
        # Only a refusal of something unreadable comes without a digest.
        if receipt.accepted or receipt.received_title is not None:
            try:
                digest = content_digest(read_tree(sent, self._limits))
            except InvalidDocument:
                digest = None
            if digest is None or receipt.received_title != digest:
                raise GatewayError(f"The receipt from {self._name} is for another document.", response.status_code)
        return receipt

    def _expect(self, method: str, path: str, status: int = 200, **options: Any) -> httpx.Response:
        response = self._request(method, path, **options)
        if response.status_code != status:
            raise self._failure(response)
        return response

    def _request(self, method: str, path: str, **options: Any) -> httpx.Response:
        attempt = 0
        while True:
            pause = 0.25 * 2**attempt
            try:
                response = self._http.request(method, path, **options)
            except httpx.RequestError as error:
                if attempt >= self._retries:
                    raise GatewayError(f"No answer from {self._name}: {error or type(error).__name__}.") from error
            else:
                if response.status_code not in _TRY_AGAIN or attempt >= self._retries:
                    return response
                asked = response.headers.get("Retry-After", "")
                pause = int(asked) if re.fullmatch("[0-9]{1,9}", asked) else pause
            time.sleep(min(pause, _LONGEST_PAUSE))
            attempt += 1

    def _failure(self, response: httpx.Response) -> GatewayError:
        try:
            detail = str(response.json()["detail"])
        except (ValueError, KeyError, TypeError):
            detail = "That is not how an ebix-flex gateway answers."
        message = f"{self._name} answered HTTP {response.status_code}. {printable(shorten(detail, 300))}"
        return GatewayError(message, response.status_code)
