"""Waiting for a turn, without keeping a thread from others meanwhile."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

from ebix_gateway.errors import Unavailable
from ebix_gateway.store import engines

# Set by whoever limits the threads: it lets another start for as long as this one waits.
STEP_ASIDE = ContextVar[Callable[[], AbstractContextManager[object]]]("step aside", default=nullcontext)


@contextmanager
def holding(lock: threading.Semaphore, why_not: str = "The database is busy.") -> Iterator[None]:
    if not lock.acquire(blocking=False):
        with STEP_ASIDE.get()():
            if not lock.acquire(timeout=engines.PATIENCE):
                raise Unavailable(why_not)
    try:
        yield
    finally:
        lock.release()
