"""Documents queue for threads by their size, so that large ones use up neither the threads nor the memory."""

import ctypes
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from anyio import CapacityLimiter, from_thread, to_thread
from fastapi import Request

from ebix_gateway.intake import LARGE
from ebix_gateway.store.waiting import STEP_ASIDE

T = TypeVar("T")

_AT_ONCE = {100_000: 100, 1_000_000: 20, 10_000_000: 4, math.inf: 1}  # by the most bytes
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


async def run_queued(request: Request, data: bytes | None, work: Callable[[], T]) -> T:
    state = request.app.state
    if not hasattr(state, "queues"):
        state.queues = {most: CapacityLimiter(threads) for most, threads in _AT_ONCE.items()}
    if (size := len(data or b"")) > LARGE:
        work = partial(_returning_memory, work)
    queue = next(queue for most, queue in state.queues.items() if size <= most)

    def run() -> T:
        STEP_ASIDE.set(partial(_widened, queue))  # the thread has a context of its own
        return work()

    return await to_thread.run_sync(run, limiter=queue)


@contextmanager
def _widened(queue: CapacityLimiter) -> Iterator[None]:
    def add(threads: int) -> None:
        queue.total_tokens += threads

    if queue.available_tokens > queue.total_tokens / 2:  # nobody lacks a thread, so spare the event loop
        yield
        return
    from_thread.run_sync(add, 1)
    try:
        yield
    finally:
        from_thread.run_sync(add, -1)


def _returning_memory(work: Callable[[], T]) -> T:
    """glibc keeps what a thread has freed for that thread, so in time each would hold a large tree's worth."""
    try:
        return work()
    finally:
        if _TRIM:
            _TRIM(ctypes.c_size_t(0))
