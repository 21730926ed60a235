"""HTTP with a gateway: time-outs, retries and errors."""

import re
import ssl
import time
from collections.abc import Iterable
from typing import Any, TypeVar

import httpx
from cryptography import x509
from pydantic import TypeAdapter, ValidationError

from ebix_flex.errors import Error
from ebix_flex.wording import printable, shorten

T = TypeVar("T")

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


def http_address(url: str) -> httpx.URL | None:
    try:
        address = httpx.URL(url)
        address.raw_host.decode().encode("idna")  # as the socket will, which refuses an empty label
    except (httpx.InvalidURL, UnicodeError):
        return None
    return (
        address if address.scheme in ("http", "https") and address.host and 0 <= (address.port or 0) < 2**16 else None
    )


def is_loopback(host: str) -> bool:
    return host in ("::1", "localhost") or re.fullmatch(r"127(\.[0-9]+){3}", host) is not None


class Session:
    def __init__(
        self,
        url: str,
        token: str | None,
        trusted: x509.Certificate | Iterable[x509.Certificate],
        timeout: float,
        retries: int,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        if (address := http_address(url)) is None:
            raise ValueError(f"the gateway's address must look like http://127.0.0.1:8080, not {url!r}")
        if token and not (token.strip().isascii() and token.strip().isprintable()):
            raise ValueError("the token holds characters that no token has; copy it again")
        if not 0 < timeout <= _LONGEST_TIMEOUT:
            raise ValueError(f"the timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds, not {timeout}")
        self.trusted = [trusted] if isinstance(trusted, x509.Certificate) else list(trusted)
        self.timeout, self._retries = timeout, retries
        self.name = str(address.copy_with(userinfo=b""))
        headers = {"Authorization": f"Bearer {token.strip()}"} if token and token.strip() else {}
        # A proxy from the environment could not reach this machine's loopback.
        trust_env = not is_loopback(address.host)
        self._http = httpx.Client(
            base_url=address, headers=headers, timeout=timeout, trust_env=trust_env, verify=tls or True
        )
        self._address = address

    def address_or(self, path: str) -> str:
        """With this path if the address has none. That of a WSDL stands for its service."""
        address = self._address if self._address.path.strip("/") else self._address.copy_with(path=path)
        return re.sub(r"(?i)[.?]wsdl$", "", str(address))

    def close(self) -> None:
        self._http.close()

    def get(self, model: type[T], path: str, patience: float = 0, /, **query: Any) -> T:
        """JSON as that type. `patience` is added to the time-out."""
        given = {name: str(value) for name, value in query.items() if value is not None}
        response = self.expect("GET", path, params=given, timeout=self.timeout + patience)
        try:
            return TypeAdapter(model).validate_json(response.content)
        except ValidationError:
            raise GatewayError(f"{self.name} did not answer like an ebix-flex gateway.") from None

    def expect(self, method: str, path: str, status: int = 200, **options: Any) -> httpx.Response:
        response = self.request(method, path, **options)
        if response.status_code != status:
            raise self.failure(response)
        return response

    def request(self, method: str, path: str, **options: Any) -> httpx.Response:
        attempt = 0
        while True:
            pause = 0.25 * 2**attempt
            try:
                response = self._http.request(method, path, **options)
            except httpx.RequestError as error:
                if attempt >= self._retries:
                    raise GatewayError(f"No answer from {self.name}: {str(error) or type(error).__name__}.") from error
            else:
                if response.status_code not in _TRY_AGAIN or attempt >= self._retries:
                    return response
                asked = response.headers.get("Retry-After", "")
                pause = int(asked) if re.fullmatch("[0-9]{1,9}", asked) else pause
            time.sleep(min(pause, _LONGEST_PAUSE))
            attempt += 1

    def failure(self, response: httpx.Response) -> GatewayError:
        try:
            detail = str(response.json()["detail"])
        except (ValueError, KeyError, TypeError):
            detail = "That is not how an ebix-flex gateway answers."
        message = f"{self.name} answered HTTP {response.status_code}. {printable(shorten(detail, 300))}"
        return GatewayError(message, response.status_code)
