"""Documents queue for threads by their size, so that large ones use up neither the threads nor the memory."""

import ctypes
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Request

from ebix_gateway.intake import LARGE

T = TypeVar("T")

_AT_ONCE = {100_000: 200, 1_000_000: 20, 10_000_000: 4, math.inf: 1}  # by the most bytes
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


async def run_queued(request: Request, data: bytes | None, work: Callable[[], T]) -> T:
    state = request.app.state
    if not hasattr(state, "queues"):
        state.queues = {most: CapacityLimiter(threads) for most, threads in _AT_ONCE.items()}
    if (size := len(data or b"")) > LARGE:
        work = partial(_returning_memory, work)
    return await to_thread.run_sync(work, limiter=next(queue for most, queue in state.queues.items() if size <= most))


def _returning_memory(work: Callable[[], T]) -> T:
    """glibc keeps what a thread has freed for that thread, so in time each would hold a large tree's worth."""
    try:
        return work()
    finally:
        if _TRIM:
            _TRIM(ctypes.c_size_t(0))
