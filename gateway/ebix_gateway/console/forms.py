"""Reading a posted form: within the gateway's size limit, in memory only, and with its CSRF token."""

import asyncio
import hmac
from collections.abc import AsyncGenerator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, Any

from fastapi import Depends, HTTPException
from pydantic import TypeAdapter, ValidationError
from starlette.formparsers import MultiPartException, MultiPartParser

from ebix_flex.tables.cells import NumberStyle
from ebix_flex.wording import quote
from ebix_gateway.console.visit import SignedIn, Visit
from ebix_gateway.transports.http import read_body

_PIECE = 65_536
_BESIDE_A_FILE = 64_000  # a form's other fields, and its boundaries


class BadInput(Exception):
    """Says what a person must change in a form."""


@dataclass(frozen=True)
class Form:
    fields: Mapping[str, str] = field(default_factory=dict)
    file_name: str = ""  # empty if no file was chosen
    file: bytes = b""

    def __getitem__(self, name: str) -> str:
        return self.fields.get(name, "").strip()


class _InMemory(MultiPartParser):
    spool_max_size = 2**62


def too_large(visit: Visit) -> HTTPException:
    return HTTPException(413, f"This gateway takes at most {visit.home.limits.max_bytes:,} bytes. Split the file.")


async def read_form(visit: Visit, *, small: bool = False, most_fields: int = 20) -> Form:
    request, largest = visit.request, visit.home.limits.max_bytes
    if not request.headers.get("Content-Type", "").startswith("multipart/form-data"):
        raise HTTPException(415, "The console's forms are sent as multipart/form-data.")
    limit = _BESIDE_A_FILE + (0 if small else largest)
    if (body := await read_body(request, limit)) is None:
        raise HTTPException(413, "The form is too large.") if small else too_large(visit)

    async def pieces() -> AsyncGenerator[bytes, None]:
        for start in range(0, len(body), _PIECE):
            yield body[start : start + _PIECE]
            await asyncio.sleep(0)  # other requests go on meanwhile

    try:
        parsed = await _InMemory(
            request.headers, pieces(), max_files=1, max_fields=most_fields, max_part_size=limit
        ).parse()
    except MultiPartException as error:
        raise HTTPException(400, f"The form cannot be read. {error.message}") from None
    fields, name, content = {}, "", b""
    for key, value in parsed.multi_items():
        if isinstance(value, str):
            fields[key] = value.replace("\0", "\ufffd")  # PostgreSQL cannot even compare with it
        else:
            name, content = value.filename or "", await value.read()
    await parsed.close()
    if len(content) > largest:
        raise too_large(visit)
    return Form(fields, name, content)


def check_csrf(visit: Visit, form: Form) -> Form:
    is_foreign = visit.request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    is_right = visit.secret and hmac.compare_digest(form["csrf"].encode(errors="replace"), visit.csrf_token.encode())
    if is_foreign or not is_right:
        raise HTTPException(
            403,
            "Nothing was done: this form is from an earlier session or another site, or cookies are turned off. "
            "Go back, reload the page and try again.",
        )
    return form


async def _posted(visit: SignedIn) -> Form:
    return check_csrf(visit, await read_form(visit, most_fields=100_000))


Posted = Annotated[Form, Depends(_posted)]


def value_of(label: str, given: str, kind: Any) -> Any:
    """None for an empty field."""
    try:
        return TypeAdapter(kind).validate_python(given) if given else None
    except ValidationError as error:
        raise BadInput(f"{label}: {quote(given)} does not fit. {problem_in(error)}") from None


def number_of(label: str, given: str) -> Decimal:
    """With a decimal point or a decimal comma."""
    try:
        return NumberStyle().parse(given).normalize()
    except ValueError as error:
        raise BadInput(f"{label}: {quote(given)} {error}") from None


def problem_in(error: ValidationError) -> str:
    text = error.errors()[0]["msg"].removeprefix("Value error, ")
    return f"{text[0].upper()}{text[1:]}."
