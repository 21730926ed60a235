"""Errors as RFC 9457 problem details."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from ebix_flex.errors import UnusableFile
from ebix_gateway.errors import TooManyRequests, Unavailable

MEDIA_TYPE = "application/problem+json"

log = logging.getLogger(__name__)


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str


def documented(**statuses: str) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: `documented(NOT_FOUND="No such message")`."""
    content = {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}
    return {HTTPStatus[name].value: {"description": text, "content": content} for name, text in statuses.items()}


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail)
    return JSONResponse(body.model_dump(), status, headers, MEDIA_TYPE)


def install(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    def http_error(request: Request, error: HTTPException) -> Response:
        return problem(error.status_code, error.detail, error.headers)

    @app.exception_handler(RequestValidationError)
    def bad_parameter(request: Request, error: RequestValidationError) -> Response:
        return problem(422, " ".join(f"{item['loc'][-1]}: {item['msg']}." for item in error.errors()))

    @app.exception_handler(Unavailable)
    def unavailable(request: Request, error: Unavailable) -> Response:
        log.warning("%s", error)
        return problem(503, "The database is busy or out of reach. Try again.", {"Retry-After": "1"})

    @app.exception_handler(UnusableFile)
    def cannot_sign(request: Request, error: UnusableFile) -> Response:
        log.error("%s", error)
        return problem(503, "The gateway cannot use one of its keys or files. Try again later.", {"Retry-After": "30"})

    @app.exception_handler(TooManyRequests)
    def too_many(request: Request, error: TooManyRequests) -> Response:
        status = 429 if request.url.path.startswith("/v1/") else 503  # what SOAP clients take as passing trouble
        return problem(status, str(error), {"Retry-After": str(error.seconds)})

    @app.exception_handler(ClientDisconnect)
    def gone(request: Request, error: ClientDisconnect) -> Response:
        return problem(400, "The request was cut off.")

    @app.exception_handler(Exception)
    def fault(request: Request, error: Exception) -> Response:
        detail = "The gateway failed; its log has the cause. Sending the same document again is safe."
        return problem(500, detail, {"Connection": "close"})  # uvicorn is about to drop it
