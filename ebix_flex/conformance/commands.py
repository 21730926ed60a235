"""Running the tester's command, and ending it with all that it started."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO

from ebix_flex.errors import UnusableFile
from ebix_flex.wording import shorten
from ebix_flex.xml.parser import marked_encoding

_MOST_OUTPUT = 1_000_000


@dataclass(frozen=True)
class Running:
    process: "subprocess.Popen[bytes]"
    _output: IO[bytes]

    def output(self) -> str:
        """Standard output and standard error. Call it once the command has ended or is no longer needed."""
        self._output.seek(0)
        data, size = self._output.read(_MOST_OUTPUT), self._output.seek(0, os.SEEK_END)
        if size > len(data):  # the cause of a failure tends to come last; the cut spares UTF-16's pairs
            self._output.seek(max(len(data), (size - _MOST_OUTPUT) & ~3))
            data += self._output.read(_MOST_OUTPUT + 3)
        return data.decode(marked_encoding(data) or "utf-8", "replace")


def last_lines(output: str, most: int) -> list[str]:
    return [shorten(line, 300) for line in output.splitlines() if line.strip()][-most:]


@contextmanager
def running(command: Sequence[str], variables: Mapping[str, str] | None = None) -> Iterator[Running]:
    """No shell is involved."""
    with tempfile.TemporaryFile("a+b") as output:
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env={**os.environ, **(variables or {})},
                start_new_session=True,
            )
        except OSError as error:
            hint = " Give the command and its arguments after --, not as one word." if " " in command[0] else ""
            raise UnusableFile(f"Cannot run {command[0]}: {error.strerror}.{hint}") from None
        try:
            yield Running(process, output)
        finally:
            if hasattr(os, "killpg"):  # also after its own end, which what it started may outlive
                with suppress(OSError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, signal.SIGTERM)
                    process.wait(2)
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
