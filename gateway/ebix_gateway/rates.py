"""How often a party may call. Each gateway process counts for itself, so counting costs the database nothing."""

import math
import threading
import time

from ebix_gateway.errors import TooManyRequests


class Rates:
    """A token bucket for each party."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second, self._burst = per_second, burst
        self._buckets: dict[str, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def charge(self, party_id: str) -> None:
        """Only for a party that has proved who it is: otherwise anyone could use up its share."""
        with self._lock:
            now = time.monotonic()
            left, then = self._buckets.get(party_id, (self._burst, now))
            left = min(self._burst, left + max(now - then, 0) * self._per_second)
            if left < 1:
                raise TooManyRequests(party_id, math.ceil((1 - left) / self._per_second))
            self._buckets[party_id] = (left - 1, now)
