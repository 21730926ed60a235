"""Reading tables: meter data against a bare csv pass, growth with the rows, and a workbook's stray far cell."""

import csv
import os
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

import openpyxl
from measure import Targets, best_times

from ebix_flex.conformance.examples import SYSTEM_OPERATOR, TRADER
from ebix_flex.documents.identifiers import with_gs1_check

COMMAND = Path(sys.executable).parent / "ebix-flex"
STEPS = 31 * 96


def write_meters(path: Path, meters: int) -> Path:
    """A month of quarter-hours for each. Nearly all values differ from their neighbours, as real ones do."""
    first = datetime(2027, 1, 31, 23, tzinfo=UTC)
    times = [f"{first + timedelta(minutes=15 * at):%Y-%m-%dT%H:%MZ}" for at in range(STEPS)]
    with path.open("w") as file:
        file.write("gsrn,start,kwh\n")
        for meter in range(meters):
            point = with_gs1_check(f"0200000{meter:010}")
            file.writelines(f"{point},{time},{(meter + at) * 7919 % 20_000 / 1000}\n" for at, time in enumerate(times))
    return path


def bare(path: Path) -> None:
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for _, start, kwh in rows:
            datetime.fromisoformat(start), Decimal(kwh)


def command(*words: object, status: int = 0) -> int:
    """Runs it as a user would, and gives its peak memory in bytes."""
    process = subprocess.Popen([COMMAND, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, outcome, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(outcome)
    assert process.returncode == status, words
    return usage.ru_maxrss * 1024


def convert(path: Path, status: int = 0) -> int:
    return command("convert", path, "--to", "xml", "--sender", SYSTEM_OPERATOR, "--receiver", TRADER, status=status)


def write_workbook(path: Path, stray: str | None) -> Path:
    book = openpyxl.Workbook()
    sheets = {"own": book.active, "other": book.create_sheet(), "hidden": book.create_sheet()}
    sheets["hidden"].sheet_state = "hidden"
    for row in [("id", "capacity (kW)"), *((f"b{at}", 5) for at in range(100))]:
        book.active.append(row)
    if stray:
        sheets[stray]["XFD1048576"] = "x"
    book.save(path)
    return path


def main(folder: Path) -> None:
    targets = Targets()
    small, month, double = (write_meters(folder / f"{meters}.csv", meters) for meters in (20, 100, 200))
    tasks = {"bare": partial(bare, month), **{path.stem: partial(convert, path) for path in (small, month, double)}}
    times = best_times(tasks, 3)
    what = f"100 meters ({month.stat().st_size / 1e6:.0f} MB) to XML"
    targets.at_most(f"{what} / a bare csv pass", times["100"] / times["bare"], 12, f"{times['100']:.1f} s")
    peak, doubled = convert(month), convert(double)
    targets.at_most(
        f"{what}: peak memory / 300 MB", peak / 300e6, 1, f"{peak / 1e6:.0f} MB; 200: {doubled / 1e6:.0f} MB"
    )
    targets.at_most("200 meters / 20 meters", times["200"] / times["20"], 12)

    (many := folder / "many.csv").write_text("gsrn,start,kwh\n" + "1,2,3\n" * 2_000_001)
    refusal = best_times({"refusal": partial(convert, many, status=1)}, 3)["refusal"]
    targets.at_most("Refusing more than 2,000,000 rows / converting 100 meters", refusal / times["100"], 0.5)

    books = {stray: write_workbook(folder / f"{stray}.xlsx", stray) for stray in (None, "own", "other", "hidden")}
    times = best_times({str(stray): partial(command, "resources", path) for stray, path in books.items()}, 3)
    for stray in ("own", "other", "hidden"):
        targets.at_most(f"A stray far cell on the {stray} sheet / none", times[stray] / times["None"], 3)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
