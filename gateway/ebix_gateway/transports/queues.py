"""Large documents are worked on one at a time, so that they use up neither the threads nor the memory."""

from collections.abc import Callable
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Request

from ebix_gateway.transports.http import LARGE

T = TypeVar("T")


async def run_queued(request: Request, data: bytes | None, work: Callable[[], T]) -> T:
    if not hasattr(request.app.state, "large_queue"):
        request.app.state.large_queue = CapacityLimiter(1)
    return await to_thread.run_sync(work, limiter=request.app.state.large_queue if len(data or b"") > LARGE else None)
