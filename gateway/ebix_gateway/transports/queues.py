"""Documents queue for threads by their size, so that large ones use up neither the threads nor the memory."""

import math
from collections.abc import Callable
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Request

T = TypeVar("T")

_AT_ONCE = {100_000: 200, 1_000_000: 20, 10_000_000: 4, math.inf: 1}  # by the most bytes


async def run_queued(request: Request, data: bytes | None, work: Callable[[], T]) -> T:
    state = request.app.state
    if not hasattr(state, "queues"):
        state.queues = {most: CapacityLimiter(threads) for most, threads in _AT_ONCE.items()}
    size = len(data or b"")
    return await to_thread.run_sync(work, limiter=next(queue for most, queue in state.queues.items() if size <= most))
