"""Documents that concern one party take turns, so that they neither undo each other's work nor use up connections."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ebix_gateway.errors import TooManyRequests
from ebix_gateway.store.waiting import holding

MOST_WAITING = 100  # each takes a thread and its document's memory


class Turns:
    """Within one gateway process. Between processes, the database keeps the writers apart."""

    def __init__(self) -> None:
        self._guard, self._users = threading.Lock(), Counter[tuple[str, str]]()
        self._locks: dict[str, threading.Semaphore] = {}

    @contextmanager
    def take(self, party_id: str, sender_id: str) -> Iterator[None]:
        with self._guard:
            if self._users[party_id, sender_id] >= MOST_WAITING:
                raise TooManyRequests(sender_id, 1)
            self._users[party_id, sender_id] += 1
            lock = self._locks.setdefault(party_id, threading.Semaphore())
        try:
            with holding(lock, f"The gateway is still working on an earlier document from or to {party_id}."):
                yield
        finally:
            with self._guard:
                self._users[party_id, sender_id] -= 1
