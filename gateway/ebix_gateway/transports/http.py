"""Reading a request's body, within the memory that all bodies share."""

import io

import anyio
from fastapi import HTTPException, Request

from ebix_gateway.intake import LARGE

_SILENCE_SECONDS = 60


async def read_body(request: Request, limit: int) -> bytes | None:
    """None as soon as it is known to be over the limit."""
    declared = request.headers.get("Content-Length", "")
    expected = int(declared) if declared.isdecimal() else 0
    if expected > limit:
        return None
    _check_room(request, expected)
    body, size, stream = io.BytesIO(), 0, request.stream()  # joining chunks would take twice the memory
    while True:
        with anyio.move_on_after(_SILENCE_SECONDS) as waited:
            chunk = await anext(stream, None)
        if waited.cancelled_caught:  # it must not keep its share for good
            detail = f"Nothing more of the request came for {_SILENCE_SECONDS} s. Send it again."
            raise HTTPException(408, detail, {"Connection": "close"})
        if chunk is None:
            return body.getvalue()
        size += body.write(chunk)
        if size > limit:
            return None
        _check_room(request, size)
        # Only what has arrived counts, since anyone can announce a size.
        if size > LARGE:
            request.app.state.bodies[request.state.ticket] = size


def _check_room(request: Request, size: int) -> None:
    if size > LARGE:
        state = request.app.state
        others = sum(held for ticket, held in state.bodies.items() if ticket is not request.state.ticket)
        if others and others + size > state.home.settings.max_bytes_in_flight:
            state.bodies.pop(request.state.ticket, None)  # at once, or bodies that grow together are all refused
            detail = "The gateway is working on other large documents. Send this one again later."
            raise HTTPException(503, detail, {"Retry-After": "5"})
