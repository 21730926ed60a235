"""Deadlines and expiries. They live in the database, so they survive a restart and any process can act on them."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from ebix_gateway.errors import Unavailable
from ebix_gateway.exchange import Exchange
from ebix_gateway.handlers import DUTIES, ON_DEADLINE
from ebix_gateway.home import Home
from ebix_gateway.store.processes import find_process, overdue

_PERIOD = 1.0
_BATCH = 500

log = logging.getLogger(__name__)


def run_due(home: Home) -> None:
    with home.database.read() as connection:
        due = overdue(connection, datetime.now(UTC), _BATCH)
    for candidate in due:
        try:
            with home.database.write() as connection:
                # An answer, or another gateway process, may have come first.
                process = find_process(connection, candidate.id)
                if process and process.deadline:
                    ON_DEADLINE[process.type](Exchange(home, connection, datetime.now(UTC)), process)
        except Unavailable:
            raise
        except Exception:  # one faulty process must not hold up the others
            log.exception("the deadline of process %s could not be applied", candidate.id)
    for duty in DUTIES:
        with home.database.read() as connection:
            is_due = duty.is_due(Exchange(home, connection, datetime.now(UTC)))
        if is_due:
            with home.database.write() as connection:
                duty.carry_out(Exchange(home, connection, datetime.now(UTC)))


@contextmanager
def running(*chores: Callable[[], None]) -> Iterator[None]:
    stop = threading.Event()

    def loop() -> None:
        while not stop.is_set():
            for chore in chores:
                try:
                    chore()
                except Exception as error:
                    log.warning("timed work must wait: %s", error)
            stop.wait(_PERIOD)

    thread = threading.Thread(target=loop, name="timers", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
