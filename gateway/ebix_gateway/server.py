"""The web application, and running it."""

import gc
import json
import logging.config
import math
import os
import signal
import socket
import ssl
import sys
import tempfile
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import ExitStack, asynccontextmanager, contextmanager
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI

from ebix_flex import __version__
from ebix_flex.client.session import is_loopback
from ebix_flex.signing.keys import validity_problem
from ebix_gateway import console
from ebix_gateway.errors import SetupError
from ebix_gateway.handling import timers
from ebix_gateway.home import Home
from ebix_gateway.home.settings import misspelt_variables
from ebix_gateway.operations import logs
from ebix_gateway.operations.expiry import DailyWarning
from ebix_gateway.operations.metrics import SHARED_FOLDER, Metrics
from ebix_gateway.transports import iec504, mades, rest, webhooks
from ebix_gateway.transports.long_polls import LongPolls
from ebix_gateway.transports.middleware import RequestMiddleware
from ebix_gateway.transports.tls import ClientTrust, PeerProtocol, server_context

LOOPBACK = "127.0.0.1"
_HANDOVER = "_EBIX_GATEWAY_WORKER"  # how the arguments reach worker processes

log = logging.getLogger(__name__)


def create_app(home: Home, stopping: Callable[[], bool], tls: ssl.SSLContext | None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # A bulk request makes a million short-lived objects; by default, collecting takes a quarter of its time.
        gc.set_threshold(100_000, 20, 20)
        # Each query of a small request has to win the interpreter back from a heavy one, by default for 5 ms.
        sys.setswitchinterval(0.0005)
        home.signer(home.administrator)
        trusting = [ClientTrust(home, tls).refresh] if tls else []
        with timers.running(lambda: timers.run_due(home), DailyWarning(home), *trusting), webhooks.running(home):
            yield
        home.close()  # folds SQLite's log into the database file, so that a copy of that file is whole

    # FastAPI's own reference pages load scripts from other sites.
    app = FastAPI(title="ebix-flex gateway", version=__version__, lifespan=lifespan, docs_url=None, redoc_url=None)
    app.state.home, app.state.stopping = home, stopping
    app.state.metrics, app.state.long_polls = Metrics(home), LongPolls(home.database, stopping)
    app.state.bodies = {}  # the size of each large request body that is in memory
    app.add_middleware(RequestMiddleware)
    for transport in (rest, mades, iec504):
        transport.install(app)
    console.install(app)
    return app


def worker_app() -> FastAPI:
    path, profile, _, _, *schemas = json.loads(os.environ[_HANDOVER])
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn would wait for long polls, so end them
        signal.signal(number, partial(_note_signal, stopping, signal.getsignal(number)))
    return create_app(Home(Path(path), list(map(Path, schemas)), profile), stopping.is_set, _worker_tls())


@cache
def _worker_tls() -> ssl.SSLContext | None:
    certificate, key = json.loads(os.environ[_HANDOVER])[2:4]
    return server_context(Path(certificate), Path(key)) if certificate else None


def _worker_tls_factory(*_: object) -> ssl.SSLContext | None:
    return _worker_tls()


def _tls_files(home: Home) -> tuple[Path, Path] | None:
    certificate, key = home.settings.tls_certificate, home.settings.tls_key
    return (home.path / certificate, home.path / key) if certificate and key else None


def _options(home: Home, tls_factory: Callable[..., ssl.SSLContext | None] | None) -> dict[str, Any]:
    proxies = list(map(str, home.settings.trusted_proxies))
    return {
        "http": PeerProtocol,
        "ws": "none",
        "timeout_worker_healthcheck": 60,  # a worker imports everything before it answers the first
        "ssl_context_factory": tls_factory,
        "proxy_headers": bool(proxies),
        "forwarded_allow_ips": proxies,
        "timeout_graceful_shutdown": math.ceil(home.settings.shutdown_grace.total_seconds()),
    }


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


def serve(
    path: Path,
    host: str,
    port: int,
    workers: int,
    schemas: Sequence[Path],
    profile: str | None,
    tls: tuple[Path, Path] | None,
) -> None:
    logging.config.dictConfig(logs.configuration())
    for warning in misspelt_variables():
        log.warning("%s", warning)
    # Whatever can go wrong goes wrong here, with a message, and not in a worker.
    with Home(path, schemas, profile) as home, listen(host, port) as probe:
        if problem := validity_problem(home.signer(home.administrator).certificate, datetime.now(UTC)):
            raise SetupError(f"The gateway's own certificate {problem}.")
        port = probe.getsockname()[1]
        for problem in home.schemas.problems if home.schemas else ():
            log.warning("%s", problem)
        if tls := tls or _tls_files(home):
            server_context(*tls)
        elif home.settings.require_client_certificate and not home.settings.client_certificate_header:
            raise SetupError("require_client_certificate needs TLS, or a proxy's client_certificate_header.")
        elif not is_loopback(host) and not home.settings.trusted_proxies:
            log.warning("%s is served without TLS, so tokens and documents cross the network unencrypted", host)
        options = _options(home, _worker_tls_factory if tls else None)
    os.environ[_HANDOVER] = json.dumps(
        [item and str(item) for item in (path, profile, *(tls or (None, None)), *schemas)]
    )
    options |= {"host": host, "port": port, "workers": workers, "log_config": logs.configuration(), "access_log": False}
    with ExitStack() as stack:
        if workers > 1:
            os.environ[SHARED_FOLDER] = stack.enter_context(tempfile.TemporaryDirectory(prefix="ebix-metrics-"))
        uvicorn.run(f"{__name__}:worker_app", factory=True, **options)


@contextmanager
def serving(home: Home, port: int = 0) -> Iterator[str]:
    """A real server on loopback, in a thread of this process. Yields its address."""
    tls = server_context(*files) if (files := _tls_files(home)) else None
    app = create_app(home, lambda: server.should_exit, tls)
    options = _options(home, (lambda *_: tls) if tls else None)
    server: uvicorn.Server = uvicorn.Server(uvicorn.Config(app, log_config=None, **options))
    with listen(LOOPBACK, port) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        url = f"http{'s' if tls else ''}://{LOOPBACK}:{listener.getsockname()[1]}"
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
