"""Pausing the garbage collector while a large result is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 50_000  # new objects between two runs


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large model makes a million objects and no cycles, which the collector would search again and again.

    Where it seldom runs anyway, as in the gateway, it goes on: catching up in one pass would stall all other threads.
    """
    # If it is not enabled, another thread has paused it, and may be just about to resume.
    if pauses := gc.isenabled() and gc.get_threshold()[0] < _SELDOM:
        gc.disable()
    try:
        yield
    finally:
        if pauses:
            gc.enable()
