"""Sending a change to the register: the records from options or a file, in one request or in batches."""

import argparse
import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ebix_flex import to_xml, validate
from ebix_flex.cli.common import load_signer, reading
from ebix_flex.cli.exchange import connect
from ebix_flex.cli.messages import INVALID, fail, notice
from ebix_flex.cli.resources import notes, read
from ebix_flex.cli.table_options import OPTIONS, table_options, tell
from ebix_flex.client.batches import Batches
from ebix_flex.client.register import ChangeRefused, Register
from ebix_flex.conversion import json_problems, load_json
from ebix_flex.documents.ebix.changes import CHANGES, RejectRegisterChange, change_request
from ebix_flex.documents.ebix.records import PoolChange, Record, Resource
from ebix_flex.resources.data import NEEDED, ResourceData
from ebix_flex.resources.ebix import field_of
from ebix_flex.resources.from_table import resources_in_table
from ebix_flex.resources.record_table import Rows, fields_of, option_of, record_table, records_in
from ebix_flex.resources.requests import losses, models_of, pool_changes, with_defaults
from ebix_flex.resources.sources import TABLE_SUFFIXES
from ebix_flex.signing import load_certificates
from ebix_flex.tables.options import TableOptions
from ebix_flex.validation.findings import Finding, failure
from ebix_flex.validation.paths import matching
from ebix_flex.wording import count, printable, quote
from ebix_flex.xml.parser import DEFAULT_LIMITS, UNLIMITED, decode, is_zip

BATCH_SIZE = 5000


def change(options: argparse.Namespace) -> None:
    rows, is_table = _rows(options)
    tell(rows.remarks)
    size = options.batch_size or (BATCH_SIZE if is_table and options.source != "-" else len(rows.records))
    journal = Path(f"{options.source}.{options.command}.sent")
    if size < 1 or (options.batch_size and options.source in (None, "-")):
        fail("--batch-size needs a number from 1 up, and a file beside which it can note what has been sent.")
    signer, trusted = load_signer(Path(options.key), Path(options.cert)), load_certificates(options.gateway_cert)
    with connect(options.url, token=options.token, signer=signer, gateway_certificate=trusted, timeout=300) as client:
        for first in range(0, len(rows.records), size) if options.source else ():
            _check(client.register, rows, range(first, min(first + size, len(rows.records))), options.source)
        try:
            if len(rows.records) > size or (options.source and journal.exists()):
                _in_batches(Batches(client.register, rows.records, journal), rows, size)
            elif isinstance(answer := client.register.change(rows.records), RejectRegisterChange):
                print("Rejected; nothing was changed.")
                _reject(rows, range(len(rows.records)), answer)
        except ChangeRefused as refusal:
            for line in str(refusal).split("\n"):
                notice(line)
            sys.exit(INVALID)
    print(f"Confirmed: {count(len(rows.records), 'record')}.")


def _rows(options: argparse.Namespace) -> tuple[Rows, bool]:
    """Also says whether they are a table's. Options apply to every record that does not give that field itself."""
    record = CHANGES[options.command][0]
    slots = {slot.field: slot for slot in fields_of(record)}
    shared = {name: value for name in slots if (value := getattr(options, f"field_{name}")) is not None}
    try:
        if options.source is None:
            return Rows([record.model_validate(shared)], [None], []), False
        given = table_options(*(getattr(options, name) for name in OPTIONS))
        if record in (Resource, PoolChange) and matching(options.source) != [options.source]:
            return _of_resources(read([options.source], given, needed=_needed(record, shared)), record, shared), True
        with reading(options.source, DEFAULT_LIMITS, unpack=False) as data:
            if is_table := _is_table(options.source, data):
                rows = _in_table(data, options.source, given, record, shared)
            else:
                loaded = load_json(data)
                items = [
                    shared | item if isinstance(item, dict) else item
                    for item in (loaded if isinstance(loaded, list) else [loaded])
                ]
                rows = Rows(TypeAdapter(list[record]).validate_python(items), [None] * len(items), [])  # type: ignore[valid-type]
    except ValidationError as error:
        if options.source is not None:
            raise json_problems(error, source=options.source) from None
        problems = (
            f"{option_of(slots[str(item['loc'][0])])}: {item['msg'].removeprefix('Value error, ')}."
            for item in error.errors()
        )
        fail("\n  ".join([f"These options do not make a {record.__name__}:", *dict.fromkeys(problems)]))
    if not rows.records:
        tell(rows.remarks)
        fail(f"{options.source} holds no records.")
    return rows, is_table


def _is_table(source: str, data: bytes) -> bool:
    start = decode(data[:4096]).lstrip("\ufeff \t\r\n")
    if is_zip(data) or source.lower().endswith(TABLE_SUFFIXES):
        return True
    return bool(start) and not source.lower().endswith(".json") and not start.startswith(("{", "[", "/"))


def _in_table(data: bytes, source: str, options: TableOptions, record: type[Record], shared: dict[str, Any]) -> Rows:
    if record is not Resource and (record is not PoolChange or _lists_changes(data, options)):
        return records_in(record_table(data, record, options), record, shared)
    found, remarks = resources_in_table(data, source, options, _needed(record, shared))
    tell(remarks)
    return _of_resources(found, record, shared)


def _needed(record: type[Record], shared: dict[str, Any]) -> list[str]:
    return [name for name in NEEDED["registration"] if record is Resource and field_of(name) not in shared]


def _of_resources(found: list[ResourceData], record: type[Record], shared: dict[str, Any]) -> Rows:
    records: Sequence[Record]
    if record is Resource:
        records, lines = models_of(Resource, "registration", found, shared), [item.origin[1] for item in found]
        notes(losses("registration", found))
    else:
        found = with_defaults(found, pools=(shared["id"],) if "id" in shared else ())
        records = pool_changes(found)
        lines = [None] * len(records)
        if alone := sum(not item.pools for item in found):
            notes([f"Left out, for naming no pool: {count(alone, 'row')}. --id gives such rows one."])
    return Rows([record.model_validate(shared | item.model_dump(exclude_defaults=True)) for item in records], lines, [])


def _lists_changes(data: bytes, options: TableOptions) -> bool:
    """Whether a table for `pool` adds and removes members, rather than listing resources with their pools."""
    if any(given.startswith(("add", "remove")) for given in options.columns):
        return True
    return bool(record_table(data, PoolChange, replace(options, columns=())).candidates("add", "remove"))


def _place(rows: Rows, at: int) -> str:
    """The user's own row and ID."""
    record, line = rows.records[at], rows.lines[at]
    name = getattr(record, "element_id", None) if not hasattr(record, "id") else None
    first = getattr(record, "id", None) or getattr(record, next(iter(type(record).model_fields)))
    return f"{f'row {line}' if line else f'record {at + 1}'}, {quote(name or first)}"


def _check(register: Register, rows: Rows, places: range, source: str) -> None:
    """The gateway would refuse the request too, but by the lines of XML that the user has never seen."""
    request = change_request(
        rows.records[places.start : places.stop], sender=register.me.id, administrator=register.me.administrator_id
    )

    def placed(finding: Finding) -> Finding:
        steps = (finding.path or "").split("/")
        if len(steps) < 3 or steps[2].startswith(("Header", "ProcessEnergyContext")):
            return replace(finding, line=None)
        at = places[int(steps[2].partition("[")[2].rstrip("]") or 1) - 1]
        place = _place(rows, at)
        return replace(
            finding, line=rows.lines[at], path=None, message=f"{place[0].upper()}{place[1:]}: {finding.message}"
        )

    if errors := validate(to_xml(request), limits=UNLIMITED).errors:
        raise failure(*map(placed, errors), source=source)


def _in_batches(batches: Batches, rows: Rows, size: int) -> None:
    total = len(rows.records)
    if earlier := total - len(batches.waiting):
        notice(f"note: an earlier run got {count(earlier, 'record')} confirmed, which will not be sent again.")
    try:
        with _progress(total, earlier) as advance:
            rejected = batches.send(size, advance)
    finally:
        if batches.waiting:
            print(
                f"Incomplete: only {total - len(batches.waiting):,} of {total:,} records are confirmed, and they stay "
                f"in the register. Run the command again to send the rest. Keep {printable(str(batches.journal))}, "
                "which notes what has been sent."
            )
    if rejected:
        print(f"Rejected: a batch of {count(len(rejected[0]), 'record')}, none of which was changed.")
        _reject(rows, *rejected)


@contextmanager
def _progress(total: int, done: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and else a line for each batch."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    is_shown = isinstance(sys.stderr, io.IOBase) and sys.stderr.isatty()
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True, quiet=not is_shown), disable=not is_shown) as bar:
        task = bar.add_task("Sending", total=total, completed=done)

        def advance(records: int) -> None:
            bar.advance(task, records)
            if not is_shown:
                notice(f"{bar.tasks[0].completed:,} of {total:,} records are confirmed.")

        yield advance


def _reject(rows: Rows, places: Sequence[int], answer: RejectRegisterChange) -> None:
    for reason in answer.reasons:
        at, place = places[min(reason.record or 1, len(places)) - 1], ""
        if reason.record and (rows.lines[at] or isinstance(rows.records[at], PoolChange)):
            place = f"({_place(rows, at)}) "
        elif reason.record and rows.records[1:]:
            place = f"(record {at + 1}) "
        print(printable(f"  {reason.code} {place}{reason.text}"))
    sys.exit(INVALID)
