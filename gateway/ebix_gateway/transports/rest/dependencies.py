"""What the routes share: the gateway, the party behind a token, paging, and reading a body."""

import base64
from typing import Annotated

from fastapi import Depends, HTTPException, Query, Request
from fastapi.security import HTTPBearer

from ebix_gateway.home import Home
from ebix_gateway.store.parties import Party, party_with_token
from ebix_gateway.transports.rest.problems import documented

_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="ebix-flex", Basic realm="ebix-flex"'}
_bearer = HTTPBearer(auto_error=False, description="The party's token. Basic, with party ID and token, works too.")

NEEDS_TOKEN = documented(UNAUTHORIZED="No token, or a wrong one", UNPROCESSABLE_ENTITY="A wrong parameter")
XML_BODY = {"requestBody": {"required": True, "content": {"application/xml": {"schema": {"type": "string"}}}}}


async def _home(request: Request) -> Home:
    home: Home = request.app.state.home
    return home


Gateway = Annotated[Home, Depends(_home)]


def _party(request: Request, home: Gateway, _: Annotated[object, Depends(_bearer)]) -> Party:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    login = None
    if scheme.lower() == "basic":
        try:
            login, _, token = base64.b64decode(token.strip(), validate=True).decode().partition(":")
        except ValueError:
            token = ""
    elif scheme.lower() != "bearer":
        raise HTTPException(401, "Give the party's token as `Authorization: Bearer TOKEN`.", _CHALLENGE)
    with home.database.read() as connection:
        party = party_with_token(connection, token.strip())
    if party is None or login not in (None, party.id):
        raise HTTPException(401, "The token is not valid.", _CHALLENGE)
    return party


Caller = Annotated[Party, Depends(_party)]
After = Annotated[str, Query(pattern=r"^[0-9]{1,18}$", description="The `next` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=1000, description="The size of a page.")]


async def read_body(request: Request, limit: int) -> bytes | None:
    """None as soon as it is known to be over the limit."""
    declared = request.headers.get("Content-Length", "")
    if declared.isdecimal() and int(declared) > limit:
        return None
    chunks, size = [], 0
    async for chunk in request.stream():
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            return None
    return b"".join(chunks)
