"""A large change to the register in batches, which can be run again without sending a record twice."""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from ebix_flex.client.register import Register
from ebix_flex.documents.ebix.changes import RejectRegisterChange, change_request
from ebix_flex.documents.ebix.records import Record
from ebix_flex.errors import UnusableFile


class Batches:
    """Notes each request in a journal before it is sent. A later run asks the gateway what became of them."""

    def __init__(self, register: Register, records: Sequence[Record], journal: Path) -> None:
        self._register, self._records, self.journal = register, records, journal
        self._digests = [_digest(record) for record in records]
        confirmed: set[str] = set()
        for request_id, digests in self._noted():
            if register._is_confirmed(request_id):
                confirmed.update(digests)
        self.waiting = [at for at, digest in enumerate(self._digests) if digest not in confirmed]

    def _noted(self) -> list[tuple[str, list[str]]]:
        try:
            # A line without its end was never followed by its request.
            lines = self.journal.read_text("ascii").split("\n") if self.journal.exists() else []
            return [
                (entry["request"], entry["records"])
                for entry in (json.loads(line) for line in lines if line.endswith("}"))
            ]
        except (ValueError, KeyError, TypeError):
            raise UnusableFile(f"{self.journal} is no journal of sent batches. Move it away.") from None

    def send(self, size: int, advance: Callable[[int], None]) -> tuple[list[int], RejectRegisterChange] | None:
        """Stops at the first batch that is rejected, and gives its records' places with the answer."""
        me = self._register.me
        while batch := self.waiting[:size]:
            request = change_request(
                (self._records[at] for at in batch), sender=me.id, administrator=me.administrator_id
            )
            with open(self.journal, "a", encoding="ascii") as file:
                file.write(
                    "\n" + json.dumps({"request": request.header.id, "records": [self._digests[at] for at in batch]})
                )
                file.flush()
                os.fsync(file.fileno())
            if isinstance(answer := self._register._send(request), RejectRegisterChange):
                return batch, answer
            del self.waiting[:size]
            advance(len(batch))
        self.journal.unlink(missing_ok=True)
        return None


def _digest(record: Record) -> str:
    return hashlib.sha256(f"{type(record).__name__}{record.model_dump_json()}".encode()).hexdigest()[:24]
