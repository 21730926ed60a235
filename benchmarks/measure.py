"""Timing and memory, side by side in one run."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Mapping


def best_times(tasks: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each task's fastest round, in seconds. The tasks take turns, so that noise hits them alike."""
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for name, task in tasks.items():
            gc.collect()
            start = time.perf_counter()
            task()
            bytearray(100_000)  # malloc tidies up freed trees only now, which would otherwise cost the next task
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def peak_memory(setup: str, statement: str) -> int:
    """How many bytes `statement` adds to the peak of a fresh process. Linux only."""
    peak = "int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024"
    script = f"{setup}\nbefore = {peak}\n{statement}\nprint({peak} - before)"
    return int(subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout)


class Targets:
    def __init__(self) -> None:
        self.missed = 0

    def at_most(self, what: str, ratio: float, target: float, detail: str = "") -> None:
        self._show(what, ratio, f"<= {target:.2g}" if target < 1 else f"<= {target:g}", ratio <= target, detail)

    def at_least(self, what: str, ratio: float, target: float, detail: str = "") -> None:
        self._show(what, ratio, f">= {target:g}", ratio >= target, detail)

    def _show(self, what: str, ratio: float, target: str, met: bool, detail: str) -> None:
        self.missed += not met
        print(f"{what:<76} {ratio:6.2f}x  {target:<7} {'met' if met else 'MISSED':<7} {detail}", flush=True)

    def finish(self) -> None:
        sys.exit(1 if self.missed else 0)
