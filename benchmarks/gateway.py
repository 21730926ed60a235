"""Signed requests per second against a bare floor; a full store against an empty one; and a 50 MB document.

scripts/with-postgres python benchmarks/gateway.py [--stored N] [--only PART]
"""

import argparse
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial
from http.client import HTTPConnection
from itertools import count
from pathlib import Path

import psycopg
from measure import Targets
from schedules import schedule
from sqlalchemy import make_url, text

from ebix_flex import Limits, to_xml
from ebix_flex.client import Client
from ebix_flex.conformance import examples
from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE, GRID, GRID_QUALIFIER, PROVIDER, SYSTEM_OPERATOR
from ebix_flex.documents import GridResource, RequestGridPrequalification
from ebix_flex.documents.ebix.records import AccountingPointRecord, Consent, Grid, Resource
from ebix_flex.documents.identifiers import new_id, with_gs1_check
from ebix_flex.documents.roles import Role
from ebix_flex.signing import Signer, sign
from ebix_gateway.home import Home, create_home

ROLES = {
    PROVIDER: Role.FSP,
    GRID_QUALIFIER: Role.GRID_QUALIFIER,
    SYSTEM_OPERATOR: Role.SYSTEM_OPERATOR,
    BALANCE_RESPONSIBLE: Role.BRP,
}
KEYS = {party: Signer.generate(party) for party in ROLES}
CONNECTIONS, ROUNDS, PER_ROUND, RESOURCES, POLLS = (1, 4, 16, 32), 5, 256, 1000, 1000
TERMS = {"type": "battery", "regulation_direction": "both", "maximum_capacity": "10 kW"}
POINTS = [with_gs1_check(f"0200{number:013}") for number in range(RESOURCES)]
NUMBERS = count()


def requests(total: int) -> list[bytes]:
    """Each for the grid pre-qualification of one registered resource, by a qualifier outside the gateway."""
    start, made = datetime.now(UTC).date() + timedelta(days=14), []
    for _ in range(total):
        number = next(NUMBERS) % RESOURCES
        resource = GridResource(id=f"r{number}", accounting_point=POINTS[number], start_date=start, **TERMS)
        document = RequestGridPrequalification.create(provider=PROVIDER, qualifier=GRID_QUALIFIER, resources=[resource])
        made.append(sign(to_xml(document), KEYS[PROVIDER]))
    return made


def call(connection: HTTPConnection, method: str, path: str, body: bytes | None = None, token: str = "") -> bytes:
    connection.request(method, path, body, {"Authorization": f"Bearer {token}"} if token else {})
    answer = connection.getresponse()
    data = answer.read()
    assert answer.status in (200, 204), data[:2000]
    return data


def send(port: int, documents: Sequence[bytes]) -> list[float]:
    """One after the other. How long each took."""
    with closing(HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        times = []
        for document in documents:
            start = time.perf_counter()
            call(connection, "POST", "/v1/messages", document)
            times.append(time.perf_counter() - start)
        return times


@dataclass
class Load:
    port: int
    connections: int
    rates: list[float] = field(default_factory=list)
    times: list[float] = field(default_factory=list)

    def run(self, documents: Sequence[bytes]) -> None:
        shares = [documents[at :: self.connections] for at in range(self.connections)]
        with ThreadPoolExecutor(self.connections) as pool:
            start = time.perf_counter()
            for times in pool.map(partial(send, self.port), shares):
                self.times += times
            self.rates.append(len(documents) / (time.perf_counter() - start))

    @property
    def rate(self) -> float:
        return statistics.median(self.rates)

    def __str__(self) -> str:
        cuts = statistics.quantiles(self.times, n=100)
        return f"{self.rate:.0f}/s (p50 {cuts[49] * 1000:.0f} ms, p99 {cuts[98] * 1000:.0f} ms)"


def compare(*ports: int, connections: Sequence[int] = (32,)) -> list[list[Load]]:
    """For each number of connections, each server's load. All take turns, so that noise hits them alike."""
    warm_up, levels = requests(64), [[Load(port, number) for port in ports] for number in connections]
    for port in ports:
        Load(port, max(connections)).run(warm_up)
    for loads in levels * ROUNDS:
        documents = requests(PER_ROUND)
        for load in loads:
            load.run(documents)
    return levels


@contextmanager
def server(folder: Path, *command: object, environment: Mapping[str, str] = {}) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    arguments = [sys.executable, *(str(port if item == "PORT" else item) for item in command)]
    with (
        (folder / "log").open("a") as log,
        subprocess.Popen(arguments, stderr=log, env={**os.environ, **environment}) as process,
    ):
        try:
            while True:
                assert process.poll() is None, (folder / "log").read_text()
                with suppress(OSError), closing(HTTPConnection("127.0.0.1", port)) as attempt:
                    call(attempt, "GET", "/openapi.json")
                    break
                time.sleep(0.1)
            yield port
        finally:
            process.terminate()


@contextmanager
def database(postgresql: str | None) -> Iterator[str]:
    if postgresql is None:
        yield "sqlite:///gateway.db"
        return
    schema = f"benchmark_{new_id()}"
    with psycopg.connect(postgresql, autocommit=True) as connection:
        assert connection.execute("SHOW fsync").fetchone() == ("on",)
        connection.execute(f"CREATE SCHEMA {schema}")
        try:
            yield make_url(postgresql).update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(False)
        finally:
            connection.execute(f"DROP SCHEMA {schema} CASCADE")


@dataclass
class Gateway:
    folder: Path
    database: str
    port: int
    tokens: dict[str, str]


@contextmanager
def gateway(postgresql: str | None, stored: int = 0, workers: int = 1) -> Iterator[Gateway]:
    with ExitStack() as stack:
        folder, url = (
            Path(stack.enter_context(tempfile.TemporaryDirectory())),
            stack.enter_context(database(postgresql)),
        )
        create_home(folder, database=url)
        with Home(folder) as home:
            tokens = {party: home.add_party(party, [role], [KEYS[party].certificate]) for party, role in ROLES.items()}
            trusted = home.signer(home.administrator).certificate
            fill(home, stored)
        port = stack.enter_context(
            server(folder, "-m", "ebix_gateway", "serve", "--home", folder, "--port", "PORT", "--workers", workers)
        )
        for party, records in (
            (SYSTEM_OPERATOR, [Grid(id=GRID, qualifier_id=GRID_QUALIFIER)]),
            (SYSTEM_OPERATOR, [AccountingPointRecord(id=point, grid_id=GRID) for point in POINTS]),
            (SYSTEM_OPERATOR, [Consent(accounting_point_id=point, party_id=PROVIDER) for point in POINTS]),
            (PROVIDER, [Resource(id=f"r{at}", accounting_point_id=point, **TERMS) for at, point in enumerate(POINTS)]),
        ):
            with Client(
                f"http://127.0.0.1:{port}", token=tokens[party], signer=KEYS[party], gateway_certificate=trusted
            ) as client:
                assert client.register.change(records).kind == "ConfirmRegisterChange"
        if postgresql:  # as autovacuum would within a minute
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute("ANALYZE")
        yield Gateway(folder, url, port, tokens)


def fill(home: Home, stored: int) -> None:
    """Confirmed messages between the same two parties, with random IDs and a body of 1 kB."""
    if not stored:
        return
    with home.database.write() as connection:
        is_sqlite = connection.dialect.name == "sqlite"
        key = "lower(hex(randomblob(16)))" if is_sqlite else "md5(random()::text)"
        for statement in (
            f"""WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {stored})
            INSERT INTO messages (id, sender_id, recipient_id, kind, namespace, document_id, revision, digest, size,
                authenticated_by, business_type, received_at, pruned)
            SELECT {key}, '{PROVIDER}', '{GRID_QUALIFIER}', 'Filler', '', {key}, '', {key}, 1000, 'signature', 'Filler',
                '2026-01-01 00:00:00.000000', false FROM n""",
            "INSERT INTO message_bodies (message_id, content) SELECT id, :body FROM messages ORDER BY id",
            """INSERT INTO deliveries (message_id, party_id, confirmed_at)
            SELECT id, recipient_id, received_at FROM messages ORDER BY id""",
        ):
            connection.execute(text(statement), {"body": os.urandom(1000)})


def read_inbox(own: Gateway) -> float:
    """Lists, downloads and confirms a page. How long that took."""
    token, start = own.tokens[GRID_QUALIFIER], time.perf_counter()
    with closing(HTTPConnection("127.0.0.1", own.port)) as connection:
        page = json.loads(call(connection, "GET", "/v1/inbox?limit=50", token=token))["messages"]
        assert len(page) == 50
        for entry in page:
            call(connection, "GET", "/v1/inbox?limit=1", token=token)
            call(connection, "GET", f"/v1/messages/{entry['id']}", token=token)
            call(connection, "POST", f"/v1/inbox/{entry['id']}/confirm", token=token)
    return time.perf_counter() - start


def against_floor(targets: Targets, name: str, postgresql: str | None, _: int) -> None:
    with gateway(postgresql) as own:
        KEYS[PROVIDER].save(own.folder / "sender.key", own.folder / "sender.crt")
        floor_command = (
            Path(__file__).with_name("floor.py"),
            "PORT",
            own.folder,
            own.database,
            own.folder / "sender.crt",
        )
        with server(own.folder, *floor_command) as port:
            levels = compare(own.port, port, connections=CONNECTIONS)
    for ours, floor in levels:
        print(f"{name}, {ours.connections} at once: {ours.rate / floor.rate:.2f}x, {ours} / {floor}")
    for (ours, floor), target in ((levels[0], 0.3), (levels[-1], 0.5)):
        targets.at_least(f"{name}: signed requests / floor, {ours.connections} at once", ours.rate / floor.rate, target)


def against_empty(targets: Targets, name: str, postgresql: str | None, stored: int) -> None:
    with gateway(postgresql) as empty, gateway(postgresql, stored) as full:
        [(few, many)] = compare(empty.port, full.port)
        rounds = [(read_inbox(empty), read_inbox(full)) for _ in range(ROUNDS)]
    targets.at_most(f"{name}: sending with {stored:,} stored / none", few.rate / many.rate, 1.5, f"{many} / {few}")
    quick, slow = map(statistics.median, zip(*rounds, strict=True))
    targets.at_most(
        f"{name}: reading an inbox with {stored:,} stored / none", slow / quick, 1.5, f"{slow:.2f} s / {quick:.2f} s"
    )


def beside_large(targets: Targets, name: str, postgresql: str | None, _: int) -> None:
    large, small = (
        sign(schedule(4890), KEYS[examples.BALANCE_RESPONSIBLE], limits=Limits(max_bytes=10**9)),
        requests(1500),
    )
    with gateway(postgresql) as own, ThreadPoolExecutor() as pool:
        alone, times = statistics.median(send(own.port, [small.pop() for _ in range(50)])), []
        running = pool.submit(send, own.port, [large])
        while not running.done() and small:
            times += send(own.port, [small.pop()])
        (whole,) = running.result()
    usual = f"p50 {statistics.median(times) * 1000:.0f} ms, alone {alone * 1000:.0f} ms"
    detail = f"{max(times):.2f} s / {whole:.1f} s; {len(times)} small ones passed, {usual}"
    targets.at_most(
        f"{name}: longest wait beside {len(large) / 1e6:.0f} MB / that document's time",
        max(times) / whole,
        0.25,
        detail,
    )


def with_workers(targets: Targets, name: str, postgresql: str | None, _: int) -> None:
    with gateway(postgresql) as one, gateway(postgresql, workers=2) as two:
        [(single, double)] = compare(one.port, two.port)
    targets.at_least(f"{name}: two workers / one", double.rate / single.rate, 1, f"{double} / {single}")


def beside_polls(targets: Targets, name: str, postgresql: str | None, _: int) -> None:
    """Each poll is another party's."""
    with gateway(postgresql) as quiet, gateway(postgresql) as polled, ExitStack() as stack:
        with Home(polled.folder) as home:
            ids = (with_gs1_check(f"0299{number:08}") for number in range(POLLS))
            tokens = [home.add_party(party, [Role.FSP], [KEYS[PROVIDER].certificate]) for party in ids]
        polls = [stack.enter_context(socket.create_connection(("127.0.0.1", polled.port))) for _ in tokens]
        for poll, token in zip(polls, tokens, strict=True):
            poll.sendall(
                f"GET /v1/inbox?wait=300 HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n\r\n".encode()
            )
        [(alone, beside)] = compare(quiet.port, polled.port, connections=[1])
        for poll in polls:
            with suppress(BlockingIOError):
                raise AssertionError(f"A poll has ended: {poll.recv(200, socket.MSG_DONTWAIT)!r}")
    ratio = statistics.median(beside.times) / statistics.median(alone.times)
    targets.at_most(f"{name}: median wait beside {POLLS:,} idle long polls / none", ratio, 1.5, f"{beside} / {alone}")


PARTS = {
    "floor": against_floor,
    "stored": against_empty,
    "large": beside_large,
    "workers": with_workers,
    "polls": beside_polls,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=1_000_000)
    parser.add_argument("--only", choices=PARTS, action="append")
    options, targets, postgresql = parser.parse_args(), Targets(), os.environ.get("EBIX_TEST_DATABASE")
    for part in options.only or PARTS:
        for name, url in {"SQLite": None, **({"PostgreSQL": postgresql} if postgresql else {})}.items():
            PARTS[part](targets, name, url, options.stored)
    targets.finish()


if __name__ == "__main__":
    main()
