"""Large documents take turns in a lane of their own, so that they use up neither the threads nor the memory."""

from collections.abc import Callable
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Request

T = TypeVar("T")

_LARGE = 1_000_000


async def in_lane(request: Request, data: bytes | None, work: Callable[[], T]) -> T:
    if not hasattr(request.app.state, "large_lane"):
        request.app.state.large_lane = CapacityLimiter(1)
    return await to_thread.run_sync(work, limiter=request.app.state.large_lane if len(data or b"") > _LARGE else None)
