"""The REST interface."""

from fastapi import FastAPI

from ebix_gateway.transports.rest import (
    activations,
    messages,
    monitoring,
    phases,
    problems,
    processes,
    register,
    service,
)


def install(app: FastAPI) -> None:
    problems.install(app)
    for module in (messages, processes, register, activations, phases, service, monitoring):
        app.include_router(module.router)
