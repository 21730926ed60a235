"""Deadlines and expiries. They live in the database, so they survive a restart and any process can act on them."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import Connection

from ebix_flex.errors import Error
from ebix_gateway.business_process import declared
from ebix_gateway.errors import Unavailable
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Duty, LongDuty
from ebix_gateway.home import Home
from ebix_gateway.store.processes import any_overdue, claim_overdue, find_process

_PERIOD = 1.0
_BATCH = 500

log = logging.getLogger(__name__)


def run_due(home: Home) -> None:
    with home.database.read() as connection:
        is_due = any_overdue(connection, datetime.now(UTC))
    if is_due:
        _apply_deadlines(home)
    for duty in declared().duties:
        with home.database.read() as connection:
            is_due = duty.is_due(Exchange(home, connection, datetime.now(UTC)))
        if is_due and isinstance(duty, LongDuty):
            duty.carry_out(home)
        elif is_due and isinstance(duty, Duty):
            home.database.transact(partial(_carry_out, home, duty))


def _carry_out(home: Home, duty: Duty, connection: Connection) -> None:
    duty.carry_out(Exchange(home, connection, datetime.now(UTC)))


def _apply_deadlines(home: Home) -> None:
    faulty: list[str] = []
    claimed: str | None

    def apply_one(connection: Connection) -> bool:
        nonlocal claimed
        claimed = claim_overdue(connection, now := datetime.now(UTC), faulty)
        process = find_process(connection, claimed) if claimed else None
        if process and process.deadline and process.deadline <= now:
            declared().deadlines[process.type](Exchange(home, connection, now), process)
        return process is not None

    for _ in range(_BATCH):
        claimed = None
        try:
            if not home.database.transact(apply_one):
                return
        except Exception as error:
            if claimed is None or isinstance(error, Unavailable):
                raise
            faulty.append(claimed)  # it must not hold up the others
            log.exception("the deadline of process %s could not be applied", claimed, extra={"process_id": claimed})


@contextmanager
def running(*chores: Callable[[], None]) -> Iterator[None]:
    stop = threading.Event()

    def loop() -> None:
        while not stop.is_set():
            for chore in chores:
                try:
                    chore()
                except Error as error:
                    log.warning("timed work must wait: %s", error)
                except Exception:
                    log.exception("timed work failed")
            stop.wait(_PERIOD)

    thread = threading.Thread(target=loop, name="timers", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
