"""Kills two gateways again and again under mixed load, and checks that nothing acknowledged is lost or doubled.

scripts/with-postgres python benchmarks/kills.py [--kills N]
"""

import argparse
import hashlib
import multiprocessing
import os
import random
import socket
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from importlib import import_module
from itertools import count, islice
from pathlib import Path

import uvicorn
from market import HOUR, KEYS, MARKET_OPERATOR, PROVIDERS, START, Market, bid, grid_request, market, order, registration
from sqlalchemy import select

from ebix_flex import parse
from ebix_flex.signing import verify
from ebix_gateway.business_process import declared
from ebix_gateway.home import Home
from ebix_gateway.server import create_app
from ebix_gateway.store.messages import waiting
from ebix_gateway.store.tables import message_bodies

SENDERS, POOL, BATCH = PROVIDERS[:4], 5, 20
# What one document of each kind adds.
EFFECTS = {
    "SELECT count(*) FROM resources": {"registration": BATCH},
    "SELECT count(*) FROM register_history WHERE record_type = 'contracts'": {"registration": BATCH},
    "SELECT count(*) FROM messages WHERE kind = 'ConfirmRegisterChange'": {"registration": 1},
    "SELECT count(*) FROM qualifications": {"request": 1},
    "SELECT count(*) FROM messages WHERE kind = 'ConfirmGridPrequalification'": {"request": 1},
    "SELECT count(*) FROM bids": {"bid": 1},
    "SELECT count(*) FROM activations": {"order": 3},
    "SELECT count(*) FROM processes": {"registration": 1, "request": 1, "order": 3},
    "SELECT count(*) FROM messages m WHERE NOT EXISTS "
    "(SELECT 1 FROM deliveries WHERE message_id = m.id AND party_id = m.recipient_id)": {},
}


def documents(provider: str) -> Iterator[tuple[str, bytes]]:
    for at in count():
        yield "registration", registration(provider, range(POOL + at * BATCH, POOL + (at + 1) * BATCH), POOL)
        yield "bid", bid(provider, START + 2 * at * HOUR)
        yield "order", order(provider, START + 2 * at * HOUR, 3)
        if at % 4 == 0:
            yield "request", grid_request(provider, [at % POOL])


def load_once() -> None:
    """In the process from which the gateways are forked, so that each starts quickly."""
    declared()
    import_module("highspy")
    for _, data in islice(documents(SENDERS[0]), 4):
        parse(data)
        verify(data, [key.certificate for key in KEYS.values()])


def serve(folder: Path, listener: socket.socket) -> None:
    app = create_app(Home(folder), lambda: False, None)
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])


class Load:
    def __init__(self, ports: list[int]) -> None:
        self.ports, self.stop, self.progress = ports, threading.Event(), threading.Semaphore(0)
        self.acknowledged: dict[str, tuple[str, bytes, bytes]] = {}  # by message: its kind, and two digests
        self.failures: list[str] = []

    def send(self, provider: str) -> None:
        """Each document again and again until it is acknowledged, to either gateway."""
        chance = random.Random(provider)
        for kind, data in documents(provider):
            while not self._post(chance.choice(self.ports), kind, data):
                pass
            self.progress.release()
            if self.stop.is_set():
                return

    def _post(self, port: int, kind: str, data: bytes) -> bool:
        try:
            with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
                connection.request("POST", "/v1/messages", data)
                receipt = (answer := connection.getresponse()).read()
        except (OSError, HTTPException):
            self.failures.append("cut off")
            return False
        assert answer.status == 200, receipt
        self.acknowledged[answer.headers["Location"].rpartition("/")[2]] = kind, digest(data), digest(receipt)
        return True


def digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def poll(home: Home, is_over: Callable[[], bool]) -> list[str]:
    """The market operator's inbox, each time from the highest number seen."""
    seen, after = [], 0
    while True:
        is_last = is_over()
        with home.database.read() as connection:
            rows = waiting(connection, MARKET_OPERATOR, after, 100_000)
        seen, after = seen + [row.id for row in rows], rows[-1].sequence if rows else after
        if is_last:
            return seen
        time.sleep(0.01)


def kill_under_load(own: Market, load: Load, listeners: list[socket.socket], kills: int) -> list[str]:
    context, chance = multiprocessing.get_context("forkserver"), random.Random(1)
    os.environ["PYTHONPATH"] = str(Path(__file__).parent)  # so that the server can load this file once
    context.set_forkserver_preload(["kills"])

    def start(listener: socket.socket):
        (process := context.Process(target=serve, args=(own.folder, listener), daemon=True)).start()
        return process

    gateways = list(map(start, listeners))
    with Home(own.folder) as home, ThreadPoolExecutor(len(SENDERS) + 1) as pool:
        senders = [pool.submit(load.send, provider) for provider in SENDERS]
        polling = pool.submit(poll, home, lambda: all(sender.done() for sender in senders))
        try:
            for _ in range(kills):
                while load.progress.acquire(blocking=False):
                    pass
                assert load.progress.acquire(timeout=120), [sender.exception(0) for sender in senders if sender.done()]
                time.sleep(chance.uniform(0, 0.1))
                victim = gateways[at := chance.randrange(len(gateways))]
                victim.kill()
                victim.join()
                victim.close()
                gateways[at] = start(listeners[at])
        finally:
            load.stop.set()
    for process in gateways:
        process.kill()
    for sender in senders:
        sender.result()
    return polling.result()


def run(name: str, postgresql: str | None, kills: int) -> bool:
    with market(postgresql) as own, socket.create_server(("127.0.0.1", 0)) as one:
        for provider in SENDERS:
            own.open_pool(provider, POOL)
        before = {query: own.scalar(query) for query in EFFECTS}
        with socket.create_server(("127.0.0.1", 0)) as other:
            load = Load([listener.getsockname()[1] for listener in (one, other)])
            polled = kill_under_load(own, load, [one, other], kills)
        with Home(own.folder) as home, home.database.read() as connection:
            stored = {
                row.message_id: (digest(row.content), digest(row.receipt or b""))
                for row in connection.execute(select(message_bodies))
            }
            inbox = [row.id for row in waiting(connection, MARKET_OPERATOR, 0, 10**9)]
        kinds = Counter(kind for kind, *_ in load.acknowledged.values())
        wrong = [
            query
            for query, each in EFFECTS.items()
            if own.scalar(query) - before[query] != sum(rows * kinds[kind] for kind, rows in each.items())
        ]
    lost = sum(stored.get(key) != (content, receipt) for key, (_, content, receipt) in load.acknowledged.items())
    print(
        f"{name}: {kills:,} kills cut off {len(load.failures):,} requests. Of {kinds.total():,} acknowledged, "
        f"{lost} are lost or changed. Polling by number missed {len(set(inbox) - set(polled))} of {len(inbox):,}. "
        f"Counts that are wrong: {wrong or 'none'}.",
        flush=True,
    )
    return not lost and not wrong and polled == inbox


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    kills, postgresql = parser.parse_args().kills, os.environ.get("EBIX_TEST_DATABASE")
    databases = {"SQLite": None, **({"PostgreSQL": postgresql} if postgresql else {})}
    sys.exit(sum(not run(name, url, kills) for name, url in databases.items()))


if __name__ == "__main__":
    main()
elif __name__ == "kills":
    load_once()
