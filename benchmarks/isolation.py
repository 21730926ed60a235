"""What one party's heavy document costs the others, and whether unrelated senders work side by side.

scripts/with-postgres python benchmarks/isolation.py [--only PART]
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from market import DAY, HOUR, PROVIDERS, START, Market, bid, grid_request, market, order, registration
from measure import Targets
from sqlalchemy import make_url

from ebix_gateway.business_process import declared
from ebix_gateway.store.columns import metadata
from gateway import send

POOL, ROUNDS, PAUSE = 5000, 3, 0.02
HEAVY, TWIN, BYSTANDER = PROVIDERS[:3]
HOURS, DAYS = count(), count(step=100)


def small_bid(provider: str = BYSTANDER) -> bytes:
    return bid(provider, START + next(HOURS) * HOUR)


def later() -> datetime:
    return START + next(DAYS) * DAY


def beside(own: Market, heavy: bytes) -> tuple[float, float]:
    """The heavy document's time, and the bystander's longest wait. A 503 ends the benchmark."""
    with ThreadPoolExecutor(1) as pool:
        running, waits = pool.submit(send, own.port, [heavy]), []
        while not running.done():
            waits += send(own.port, [small_bid()])
            time.sleep(PAUSE)
    return running.result()[0], max(waits)


def stored_bytes(own: Market) -> int:
    """Of all values in all tables, so that a database's pages and logs do not blur it."""
    declared()
    sums = (
        f'(SELECT coalesce(sum(length(CAST({table.name}."{column.name}" AS text))), 0) FROM {table.name})'
        for table in metadata.sorted_tables
        if table.name not in ("message_bodies", "write_scopes")
        for column in table.c
    )
    return int(own.scalar(f"SELECT {' + '.join(sums)}"))


def bytes_for(own: Market, document: bytes) -> int:
    before = stored_bytes(own)
    own.send(document)
    return stored_bytes(own) - before


def heavy_documents(targets: Targets, name: str, postgresql: str | None) -> None:
    kinds = {
        "a 92-day bid": (partial(bid, length=92 * DAY), bid, "a one-hour bid"),
        "92 orders": (partial(order, quarters=92), order, "one"),
    }
    with market(postgresql) as own:
        own.open_pool(HEAVY, POOL)
        own.open_pool(TWIN, POOL)
        own.open_pool(BYSTANDER, 5)
        own.send(small_bid(), small_bid(HEAVY))
        usual = statistics.median(send(own.port, [small_bid() for _ in range(50)]))

        def report(what: str, whole: float, longest: float) -> None:
            allowed = max((0.1 if postgresql else 0.2) * whole, 20 * usual)
            detail = f"{longest:.2f} s / {whole:.1f} s; usually {usual * 1000:.0f} ms"
            targets.at_most(f"{name}: longest wait beside {what} / its time", longest / whole, allowed / whole, detail)

        for what, (large, small, other) in kinds.items():
            # A pool's first order also stores its members, so each of the two is the first for a pool of its own.
            few, many = bytes_for(own, small(TWIN, later())), bytes_for(own, large(HEAVY, later()))
            detail = f"{many:,} / {few:,}; a further small one takes {bytes_for(own, small(TWIN, later())):,}"
            targets.at_most(f"{name}: bytes stored for {what} / {other}", many / few, 3, detail)
            rounds = [send(own.port, [small(HEAVY, later()), large(HEAVY, later())]) for _ in range(ROUNDS)]
            quick, slow = map(statistics.median, zip(*rounds, strict=True))
            targets.at_most(f"{name}: time of {what} / {other}", slow / quick, 3, f"{slow:.2f} s / {quick:.2f} s")
            report(what, *max((beside(own, large(HEAVY, later())) for _ in range(ROUNDS)), key=lambda run: run[1]))
        report("90,000 registrations", *beside(own, registration(HEAVY, range(POOL, POOL + 90_000), POOL)))


@contextmanager
def delayed(database: str) -> Iterator[str]:
    url = make_url(database)
    command = [sys.executable, Path(__file__).with_name("delay.py"), str(url.port or 5432), "5"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as proxy:
        try:
            yield url.set(host="127.0.0.1", port=int(proxy.stdout.readline())).render_as_string(False)
        finally:
            proxy.terminate()


def rate(ports: Sequence[int], providers: Sequence[str]) -> float:
    """Each sends bids, and renews a grid qualification that the hosted qualifier decides."""
    shares = [[grid_request(each, [at]) if at < 4 else small_bid(each) for at in range(16)] for each in providers]
    with ThreadPoolExecutor(len(shares)) as pool:
        start = time.perf_counter()
        list(pool.map(send, [ports[at % len(ports)] for at in range(len(shares))], shares))
    return sum(map(len, shares)) / (time.perf_counter() - start)


def unrelated_senders(targets: Targets, name: str, postgresql: str | None) -> None:
    if postgresql is None:
        return
    with market(postgresql) as own, delayed(own.database) as far, own.serve(far) as first, own.serve(far) as second:
        for provider in PROVIDERS:
            own.open_pool(provider, 5)
        rate([first, second], PROVIDERS)
        loads = ([first], PROVIDERS[:1]), ([first], PROVIDERS), ([first, second], PROVIDERS)
        rounds = [[rate(*load) for load in loads] for _ in range(ROUNDS)]
    one, eight, across = map(statistics.median, zip(*rounds, strict=True))
    targets.at_least(f"{name}, 5 ms away: eight senders / one", eight / one, 4, f"{eight:.1f}/s / {one:.1f}/s")
    targets.at_least(f"{name}, 5 ms away: eight across two gateways / at one", across / eight, 1, f"{across:.1f}/s")


PARTS = {"heavy": heavy_documents, "senders": unrelated_senders}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    options, targets, postgresql = parser.parse_args(), Targets(), os.environ.get("EBIX_TEST_DATABASE")
    for part in options.only or PARTS:
        for name, url in {"SQLite": None, **({"PostgreSQL": postgresql} if postgresql else {})}.items():
            PARTS[part](targets, name, url)
    targets.finish()


if __name__ == "__main__":
    main()
