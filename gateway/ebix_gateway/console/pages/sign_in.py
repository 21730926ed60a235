"""Signing in, with a token or a link, and signing out."""

import logging
from datetime import timedelta
from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Query, Response
from sqlalchemy import Connection

from ebix_gateway.console.forms import Form, Posted, check_csrf, read_form
from ebix_gateway.console.visit import Anyone, SignedIn, Visit
from ebix_gateway.store import sessions
from ebix_gateway.transports.login import NotLoggedIn, logged_in

router = APIRouter()

LIFETIME = timedelta(hours=8)
_DEAD_LINK = "This link has been used or has expired. Ask the gateway's administrator for a new one."
_WRONG_TOKEN = "This is not the current token of an enabled party. Check that all of it was pasted."

log = logging.getLogger(__name__)


@router.get("/sign-in")
def show(
    visit: Anyone, link: str = "", then: Annotated[str, Query(alias="next")] = "", ended: bool = False
) -> Response:
    """Opening a link does not use it up, since mail scanners open links too."""
    if not link:
        return _form(visit, then, "Your session had ended, so nothing was done." if ended else None)
    with visit.home.database.read() as connection:
        grant = _linked(connection, link)
    return _form(visit, then, None, link=link, invited=grant) if grant else _form(visit, then, _DEAD_LINK, 403)


def _linked(connection: Connection, link: str) -> sessions.Grant | None:
    return sessions.grant_of(connection, link, "link", "reusable-link")


def _form(
    visit: Visit,
    then: str,
    problem: str | None,
    status: int = 200,
    link: str = "",
    invited: sessions.Grant | None = None,
) -> Response:
    # Until there is a session, the cookie is a random value that only the form's CSRF token rests on.
    is_new, visit.secret = not visit.secret, visit.secret or sessions.new_secret()
    party = invited.party if invited else None
    response = visit.page("sign_in.html", status, then=then, problem=problem, link=link, invited=party)
    return visit.set_cookie(response, visit.secret) if is_new else response


async def _credentials(visit: Anyone) -> Form:
    return check_csrf(visit, await read_form(visit, small=True))


@router.post("/sign-in")
def sign_in(visit: Anyone, form: Annotated[Form, Depends(_credentials)]) -> Response:
    database, link = visit.home.database, form["link"]
    with database.read() as connection:  # a stranger holds up no writer
        grant = _linked(connection, link) if link else sessions.grant_of_token(connection, form["token"])
    if grant is None:
        return _form(visit, form["next"], _DEAD_LINK if link else _WRONG_TOKEN, 403)
    try:
        logged_in(visit.request, visit.home, grant.party)
    except NotLoggedIn as error:
        return _form(visit, form["next"], str(error), 403)

    def begin(connection: Connection) -> str | None:
        if link and not _linked(connection, link):  # another browser was faster
            return None
        sessions.end(connection, link, "link")
        sessions.end(connection, visit.secret, "session")
        return sessions.begin(connection, "session", grant, LIFETIME)

    if (secret := database.transact(begin)) is None:
        return _form(visit, form["next"], _DEAD_LINK, 403)
    log.info("%s has signed in to the console", grant.party.id, extra={"party_id": grant.party.id})
    path, _, query = form["next"].partition("?")
    is_ours = path.startswith("/") and ".." not in path.split("/")
    return visit.set_cookie(visit.redirect(path if is_ours else "/", **dict(parse_qsl(query))), secret)


@router.post("/sign-out")
def sign_out(visit: SignedIn, _: Posted) -> Response:
    with visit.home.database.write(exclusive=False) as connection:
        sessions.end(connection, visit.secret, "session")
    return visit.set_cookie(visit.redirect("/sign-in"), "")
