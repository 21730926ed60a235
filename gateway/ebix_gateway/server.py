"""The web application, and running it."""

import gc
import json
import logging
import os
import signal
import socket
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from copy import deepcopy
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from uvicorn.config import LOGGING_CONFIG

from ebix_flex import __version__
from ebix_flex.signing.keys import validity_problem
from ebix_gateway import timers
from ebix_gateway.errors import SetupError
from ebix_gateway.home import Home
from ebix_gateway.transports import rest

LOOPBACK = "127.0.0.1"
_HANDOVER = "_EBIX_GATEWAY_WORKER"  # how the arguments reach worker processes
_GRACE_SECONDS = 5

log = logging.getLogger(__name__)


def create_app(home: Home, stopping: Callable[[], bool] = lambda: False) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # A bulk request makes a million short-lived objects; by default, collecting takes a quarter of its time.
        gc.set_threshold(100_000, 20, 20)
        home.signer(home.administrator)
        with timers.running(home):
            yield
        home.close()  # folds SQLite's log into the database file, so that a copy of that file is whole

    # FastAPI's own reference pages load scripts from other sites.
    app = FastAPI(title="ebix-flex gateway", version=__version__, lifespan=lifespan, docs_url=None, redoc_url=None)
    app.state.home, app.state.stopping = home, stopping
    rest.install(app)
    return app


def worker_app() -> FastAPI:
    path, profile, *schemas = json.loads(os.environ[_HANDOVER])
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn would wait for long polls, so end them
        signal.signal(number, partial(_note_signal, stopping, signal.getsignal(number)))
    return create_app(Home(Path(path), list(map(Path, schemas)), profile and Path(profile)), stopping.is_set)


def _note_signal(stopping: threading.Event, handler: object, number: int, frame: object) -> None:
    stopping.set()
    if callable(handler):
        handler(number, frame)


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise SetupError(f"Cannot listen on {host}:{port}: {reason}.") from None


def serve(path: Path, host: str, port: int, workers: int, schemas: Sequence[Path], profile: Path | None) -> None:
    # Whatever can go wrong goes wrong here, with a message, and not in a worker.
    with Home(path, schemas, profile) as home, listen(host, port) as probe:
        if problem := validity_problem(home.signer(home.administrator).certificate, datetime.now(UTC)):
            raise SetupError(f"The gateway's own certificate {problem}.")
        port = probe.getsockname()[1]
        for problem in home.schemas.problems if home.schemas else ():
            log.warning("warning: %s", problem)
    os.environ[_HANDOVER] = json.dumps([item and str(item) for item in (path, profile, *schemas)])
    log_config = deepcopy(LOGGING_CONFIG)
    log_config["loggers"]["ebix_gateway"] = {"handlers": ["default"], "level": "INFO"}
    uvicorn.run(
        f"{__name__}:worker_app",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        log_config=log_config,
        access_log=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )


@contextmanager
def serving(home: Home, port: int = 0) -> Iterator[str]:
    """A real server on loopback, in a thread of this process. Yields its address."""
    app = create_app(home, stopping=lambda: server.should_exit)
    server: uvicorn.Server = uvicorn.Server(
        uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=_GRACE_SECONDS)
    )
    with listen(LOOPBACK, port) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        url = f"http://{LOOPBACK}:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            while not server.started:
                if not thread.is_alive():
                    raise SetupError("The server did not start.")
                time.sleep(0.005)
            yield url
        finally:
            server.should_exit = True
            thread.join()
