"""Errors as pages."""

import logging
from collections.abc import Mapping

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from ebix_gateway.console.forms import BadInput
from ebix_gateway.console.visit import SignInFirst, Visit, anyone
from ebix_gateway.errors import TooManyRequests, Unavailable

_TITLES = {
    403: "That is not allowed",
    404: "There is nothing here",
    410: "This is no longer kept",
    413: "That is too large",
    429: "Too many requests",
    500: "Something went wrong",
    503: "The gateway is busy",
}
# In place of the router's own words.
_DETAILS = {
    "Not Found": "The console has no page at this address.",
    "Method Not Allowed": "This address only answers a form. Open the form again from the menu.",
}

log = logging.getLogger(__name__)


def _page(request: Request, status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    visit: Visit = getattr(request.state, "visit", None) or Visit(request)
    title = _TITLES.get(status, "That did not work")
    response = visit.page("failure.html", status, title=title, detail=detail, status=status)
    response.headers.update(headers or {})
    return response


def install(app: FastAPI) -> None:
    @app.exception_handler(SignInFirst)
    def sign_in_first(request: Request, error: SignInFirst) -> Response:
        visit, query = Visit(request), request.url.query
        if request.method != "GET":
            return visit.redirect("/sign-in", ended="1")
        return visit.redirect("/sign-in", next=f"{visit.path}?{query}" if query else visit.path)

    @app.exception_handler(HTTPException)
    def http_error(request: Request, error: HTTPException) -> Response:
        if not hasattr(request.state, "visit"):  # no route has looked, and the menu should stay
            try:
                anyone(request)
            except (TooManyRequests, Unavailable):
                request.state.visit = None
        return _page(request, error.status_code, _DETAILS.get(error.detail, error.detail), error.headers)

    @app.exception_handler(RequestValidationError)
    def bad_parameter(request: Request, error: RequestValidationError) -> Response:
        problems = " ".join(f"{item['loc'][-1]}: {item['msg']}." for item in error.errors())
        return _page(request, 422, f"The address has a wrong part. {problems}")

    @app.exception_handler(BadInput)
    def bad_input(request: Request, error: BadInput) -> Response:
        return _page(request, 422, str(error))

    @app.exception_handler(Unavailable)
    def unavailable(request: Request, error: Unavailable) -> Response:
        log.warning("%s", error)
        return _page(request, 503, "The database is busy or out of reach. Reload in a moment.", {"Retry-After": "1"})

    @app.exception_handler(TooManyRequests)
    def too_many(request: Request, error: TooManyRequests) -> Response:
        return _page(request, 429, str(error), {"Retry-After": str(error.seconds)})

    @app.exception_handler(ClientDisconnect)
    def gone(request: Request, error: ClientDisconnect) -> Response:
        return _page(request, 400, "The request was cut off.")

    @app.exception_handler(Exception)
    def fault(request: Request, error: Exception) -> Response:
        detail = "The gateway failed; its log has the cause. Trying again is safe."
        return _page(request, 500, detail, {"Connection": "close"})
