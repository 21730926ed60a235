"""Sending, and reading an inbox."""

import asyncio
from datetime import UTC, datetime
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from ebix_flex.client.messages import InboxEntry, InboxPage
from ebix_gateway.home import Home
from ebix_gateway.intake import refuse_too_large, take_in
from ebix_gateway.store.messages import confirm_delivery, content_for, message_for, waiting
from ebix_gateway.transports.http import read_body
from ebix_gateway.transports.queues import run_queued
from ebix_gateway.transports.rest.dependencies import (
    NEEDS_TOKEN,
    TOO_MANY,
    XML_BODY,
    After,
    Caller,
    Gateway,
    Limit,
    check_login,
)
from ebix_gateway.transports.rest.problems import documented

router = APIRouter(prefix="/v1", tags=["messages"])

_LONGEST_SLEEP = 30.0  # a certificate expires, and a caller hangs up, without any news
_NO_SUCH_MESSAGE = "There is no such message, or it is not yours."
_PRUNED = "The message is past the time for which this gateway keeps content."
_NO_ENVELOPE = "There is no such message with an envelope, or it is not yours."
# By the start of the rule key; the first that fits counts, and any other is 422.
_STATUSES = {
    "xml.too-large": 413,
    "intake.recipient-limit": 413,
    "intake.sender-quota": 413,
    "xml.": 400,
    "signature.": 401,
    "intake.sender-unknown": 401,
    "intake.sender-role": 403,
    "intake.sender-disabled": 403,
    "intake.id-reused": 409,
    "process.": 409,
}
_RECEIPTS: dict[int | str, dict[str, Any]] = {
    status: {"description": f"{meaning}. The signed acknowledgement.", "content": {"application/xml": {}}}
    for status, meaning in {
        200: "Accepted, now or before",
        400: "Not XML",
        401: "Not signed by a known sender",
        403: "The sender lacks the role",
        409: "In conflict with an earlier message",
        413: "Too large, or past the sender's quota",
        422: "Invalid, or not deliverable",
    }.items()
}


class XmlResponse(Response):
    media_type = "application/xml"


@router.post(
    "/messages",
    response_class=XmlResponse,
    openapi_extra=XML_BODY,
    responses=_RECEIPTS | documented(TOO_MANY_REQUESTS=TOO_MANY, SERVICE_UNAVAILABLE="Try again"),
)
async def send(request: Request, home: Gateway) -> Response:
    """Takes a signed document. Its signature is the authentication."""
    data = await read_body(request, home.limits.max_bytes)
    if data is None:
        outcome = await run_in_threadpool(refuse_too_large, home)
    else:
        outcome = await run_queued(request, data, partial(take_in, home, data))
    if outcome.refused_by is None:
        return XmlResponse(outcome.receipt, headers={"Location": f"/v1/messages/{outcome.message_id}"})
    status = next((code for start, code in _STATUSES.items() if outcome.refused_by.startswith(start)), 422)
    return XmlResponse(outcome.receipt, status, {"WWW-Authenticate": "XMLDSig"} if status == 401 else None)


@router.get(
    "/messages/{message_id}",
    response_class=XmlResponse,
    responses=NEEDS_TOKEN | documented(NOT_FOUND=_NO_SUCH_MESSAGE, GONE=_PRUNED),
)
def message(message_id: str, home: Gateway, party: Caller) -> Response:
    """The exact bytes that the sender signed."""
    return _stored(home, message_id, party.id, "content", _NO_SUCH_MESSAGE)


@router.get(
    "/messages/{message_id}/envelope",
    response_class=XmlResponse,
    responses=NEEDS_TOKEN | documented(NOT_FOUND=_NO_ENVELOPE, GONE=_PRUNED),
)
def envelope(message_id: str, home: Gateway, party: Caller) -> Response:
    """The signed IEC 62325-504 message around a document that has no signature of its own."""
    return _stored(home, message_id, party.id, "envelope", _NO_ENVELOPE)


def _stored(home: Home, message_id: str, party_id: str, part: str, missing: str) -> Response:
    with home.database.read() as connection:
        content = content_for(connection, message_id, party_id, part)
        if content is None and (row := message_for(connection, message_id, party_id)) and row.pruned:
            raise HTTPException(410, _PRUNED)
    if content is None:
        raise HTTPException(404, missing)
    # A document can hold XHTML or name a stylesheet, and a browser must not run either.
    return XmlResponse(
        content, headers={"Content-Security-Policy": "sandbox; default-src 'none'", "X-Content-Type-Options": "nosniff"}
    )


@router.get("/inbox", responses=NEEDS_TOKEN)
async def inbox(
    request: Request,
    home: Gateway,
    party: Caller,
    after: After = "0",
    limit: Limit = 100,
    wait: Annotated[float, Query(ge=0, le=300, description="Seconds to wait if there is no message.")] = 0,
) -> InboxPage:
    """The unconfirmed messages, oldest first. A wait ends with 401 when its login does."""
    clock = asyncio.get_running_loop().time
    until, polls = clock() + wait, request.app.state.long_polls
    if not wait:
        return await run_in_threadpool(_page, home, party.id, int(after), limit)
    while True:
        login = (await polls.news({party.id}))[party.id].login
        page = await run_in_threadpool(_page, home, party.id, int(after), limit)
        # After the reading, so that nothing is given out that arrived once the login had ended.
        await run_in_threadpool(check_login, request, home, party)
        if page.messages or clock() >= until or request.app.state.stopping() or await request.is_disconnected():
            return page
        await polls.sleep(party.id, int(after), login, min(_LONGEST_SLEEP, until - clock()))


def _page(home: Home, party_id: str, after: int, limit: int) -> InboxPage:
    with home.database.read() as connection:
        rows = waiting(connection, party_id, after, limit + 1)
    entries = [
        InboxEntry(
            id=row.id,
            sender=row.sender_id,
            recipient=row.recipient_id,
            kind=row.kind,
            document_id=row.document_id,
            received=row.received_at,
            size=row.size,
            business_type=row.business_type,
            authenticated_by=row.authenticated_by,
        )
        for row in rows[:limit]
    ]
    return InboxPage(messages=entries, next=str(rows[limit - 1].sequence) if rows[limit:] else None)


@router.post(
    "/inbox/{message_id}/confirm", status_code=204, responses=NEEDS_TOKEN | documented(NOT_FOUND=_NO_SUCH_MESSAGE)
)
def confirm(message_id: str, home: Gateway, party: Caller) -> None:
    """Takes a message out of the inbox. It can still be read, and this can be repeated."""
    with home.database.write(exclusive=False) as connection:
        if not confirm_delivery(connection, message_id, party.id, datetime.now(UTC)):
            raise HTTPException(404, _NO_SUCH_MESSAGE)
