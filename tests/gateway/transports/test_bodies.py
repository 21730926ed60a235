import asyncio
import socket
import time
from types import SimpleNamespace

import httpx
import pytest
from fastapi import Request

from ebix_flex.conformance.examples import PROVIDER
from ebix_gateway.transports import http
from tests.gateway.faults.rig import eventually

LARGE = b" " * 3_000_000  # no XML, so 400 shows that it was read


@pytest.fixture
def tight(start_gateway):
    return start_gateway(settings="max_bytes_in_flight = 2_500_000\n")


def begin(gateway, sent, path="/v1/messages"):
    connection = socket.create_connection(("127.0.0.1", httpx.URL(gateway.url).port), 20)
    head = f"POST {path} HTTP/1.1\r\nHost: gateway\r\nAuthorization: Bearer {gateway.tokens[PROVIDER]}\r\n"
    connection.sendall(f"{head}Content-Length: {len(LARGE)}\r\n\r\n".encode() + sent)
    return connection


def status(gateway, body):
    return gateway.http.post("/v1/messages", content=body).status_code


def hold(gateway):
    """A request that lacks its last byte. It is begun again if the test's own probe took the room first."""
    for _ in range(20):
        connection = begin(gateway, LARGE[1:])
        time.sleep(0.3)
        if status(gateway, LARGE) == 503:
            return connection
        connection.close()
    raise AssertionError("the budget never filled")


def test_large_bodies_share_a_budget_and_small_ones_always_pass(tight):
    with begin(tight, b""):
        assert status(tight, LARGE) == 400  # an announcement takes no room, and one alone may exceed the budget
    with hold(tight) as held:
        for path in ("/v1/messages", "/v1/validate", "/ws/madesInWSInterface"):
            with begin(tight, b"", path) as unread:
                answer = unread.recv(1000).lower()
                assert answer.startswith(b"http/1.1 503") and b"retry-after: 5" in answer
        assert (status(tight, iter([LARGE])), status(tight, LARGE[:1_000_000])) == (503, 400)
        held.sendall(b" ")
        assert held.recv(1000).startswith(b"HTTP/1.1 400")
    eventually(lambda: status(tight, LARGE) == 400, seconds=10)


def test_a_sender_that_hangs_up_or_stalls_loses_its_share(tight, monkeypatch):
    hold(tight).close()
    eventually(lambda: status(tight, LARGE) == 400, seconds=10)
    monkeypatch.setattr(http, "_SILENCE_SECONDS", 1)
    with begin(tight, LARGE[1:]) as stalled:
        assert stalled.recv(1000).startswith(b"HTTP/1.1 408")
        eventually(lambda: status(tight, LARGE) == 400, seconds=10)


def test_of_bodies_that_fill_the_budget_together_one_gets_through(tight):
    app = SimpleNamespace(state=SimpleNamespace(home=tight.home, bodies={}))

    async def read():
        chunks = [LARGE[:1_200_000], LARGE[1_200_000:]]

        async def receive():
            await asyncio.sleep(0)
            return {"type": "http.request", "body": chunks.pop(0), "more_body": bool(chunks)}

        scope = {"type": "http", "app": app, "headers": [], "state": {"ticket": object()}}
        return await http.read_body(Request(scope, receive), len(LARGE))

    async def both():
        return await asyncio.gather(read(), read(), return_exceptions=True)

    refused, body = asyncio.run(both())
    assert (refused.status_code, body == LARGE) == (503, True)
