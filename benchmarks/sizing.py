"""The disk and the processor time that each kind of work takes on PostgreSQL, from which a register can be sized.

scripts/with-postgres python benchmarks/sizing.py

The server must be on this machine, and Linux, since its processor time is read from /proc.
"""

import os
import time
from collections.abc import Sequence
from pathlib import Path

from market import GRID, HOUR, PROVIDERS, START, SYSTEM_OPERATOR, Market, bid, change, market, order, point
from sqlalchemy import text

from ebix_flex.register import AccountingPointRecord
from ebix_gateway.home import Home
from ebix_gateway.intake import take_in

POINTS, POOL, DOCUMENTS = 20_000, 5000, 200
SIZE = "SELECT sum(pg_total_relation_size(format('%I', tablename))) FROM pg_tables WHERE schemaname = current_schema()"


class Here(Market):
    """Takes documents in within this process, whose processor time can then be read."""

    home: Home
    seconds = 0.0

    def send(self, *documents: bytes) -> None:
        start = time.thread_time()
        for document in documents:
            assert take_in(self.home, document).refused_by is None
        self.seconds += time.thread_time() - start

    def used(self) -> tuple[float, float, float]:
        """Bytes on disk, and the seconds of the gateway and of its one connection's server process."""
        with self.home.database.read() as connection:
            size, process = connection.scalar(text(SIZE)), connection.scalar(text("SELECT pg_backend_pid()"))
        ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:13]
        return float(size), self.seconds, sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def report(what: str, number: int, before: Sequence[float], after: Sequence[float]) -> None:
    size, gateway, server = ((new - old) / number for old, new in zip(before, after, strict=True))
    print(f"{what:<40} {size / 1000:6.1f} kB, gateway {gateway * 1000:7.2f} ms, PostgreSQL {server * 1000:6.2f} ms")


def main() -> None:
    large, small, other = PROVIDERS[:3]
    with market(os.environ["EBIX_TEST_DATABASE"]) as served, Home(served.folder) as home:
        own = Here(served.folder, served.database, served.tokens)
        own.home = home
        own.open_pool(small, 5)
        own.send(bid(small, START), order(small, START))
        points = [AccountingPointRecord(id=point(other, at), grid_id=GRID) for at in range(POINTS)]
        hours = [START + at * HOUR for at in range(1, DOCUMENTS + 1)]
        for what, number, work in (
            ("An accounting point", POINTS, lambda: own.send(change(SYSTEM_OPERATOR, points))),
            ("One with a qualified resource in a pool", POOL, lambda: own.open_pool(large, POOL)),
            ("A bid for a pool of 5", DOCUMENTS, lambda: own.send(*(bid(small, at) for at in hours))),
            ("An order for it", DOCUMENTS, lambda: own.send(*(order(small, at) for at in hours))),
            (f"A bid for a pool of {POOL:,}", 10, lambda: own.send(*(bid(large, at) for at in hours[:10]))),
            ("An order for it", 10, lambda: own.send(*(order(large, at) for at in hours[:10]))),
        ):
            with home.database.write(exclusive=False) as connection:
                connection.exec_driver_sql("ANALYZE")  # as autovacuum would within a minute
            before = own.used()
            work()
            report(what, number, before, own.used())


if __name__ == "__main__":
    main()
