"""Processes. A state changes only by a step of its table, and each step is kept as an event."""

import logging
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Select,
    and_,
    bindparam,
    exists,
    func,
    or_,
    select,
    update,
)

from ebix_flex.documents.identifiers import new_id
from ebix_flex.documents.roles import Role
from ebix_flex.processes import TABLES
from ebix_flex.processes.table import ProcessTable
from ebix_gateway.store.database import after_commit
from ebix_gateway.store.prepared import Prepared, insert_numbered, insert_rows, one_of
from ebix_gateway.store.tables import party_roles, process_details, process_events, process_readers, processes

_NAMED = (processes.c.initiator_id == bindparam("initiator_id"), processes.c.family == bindparam("family"))
_BY_REFERENCE = Prepared(select(processes).where(*_NAMED, one_of(processes.c.reference, "references")))
_READABLE_BY_REFERENCE = Prepared(
    select(processes)
    .join(process_readers)
    .where(*_NAMED, one_of(processes.c.reference, "references"), process_readers.c.party_id == bindparam("reader"))
)


def _in_role() -> ColumnElement[bool]:
    """Whether a process's reader still holds a role in which it takes part."""
    reader, own, role = process_readers.c.party_id, processes.c, party_roles.c.role
    sides = (reader == own.initiator_id, reader == own.responder_id)
    cases = [
        and_(own.type == table.name, side, *([or_(*(role == each.value for each in roles))] if roles else []))
        for table in TABLES.values()
        for side, roles in zip((*sides, ~or_(*sides)), table.sides, strict=True)
    ]
    fits = or_(role == Role.REGISTER_ADMINISTRATOR.value, *cases)
    return exists().where(party_roles.c.party_id == reader, fits).correlate_except(party_roles)


IN_ROLE = _in_role()

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Process:
    sequence: int
    id: str
    type: str
    state: str
    initiator_id: str
    responder_id: str
    family: str
    reference: str
    opened_at: datetime
    changed_at: datetime
    deadline: datetime | None
    subject: dict[str, Any]

    def allows(self, event: str) -> bool:
        return TABLES[self.type].step(self.state, event) is not None


@dataclass(frozen=True)
class Cause:
    """Who brought a change about, when, and by which message."""

    party_id: str
    at: datetime
    message_id: str | None = None


def open_process(
    connection: Connection,
    table: ProcessTable,
    event: str,
    cause: Cause,
    *,
    responder_id: str,
    family: str,
    reference: str,
    subject: dict[str, Any],
    detail: dict[str, Any],
    readers: Iterable[str],
    deadline: datetime | None = None,
) -> Process:
    step = table.step(None, event)
    if step is None:
        raise ValueError(f"{event} does not start a {table.name}")
    values: dict[str, Any] = {
        "id": new_id(),
        "type": table.name,
        "state": step.target,
        "initiator_id": cause.party_id,
        "responder_id": responder_id,
        "family": family,
        "reference": reference,
        "opened_at": cause.at,
        "changed_at": cause.at,
        "deadline": deadline,
        "subject": subject,
    }
    process = Process(sequence=insert_numbered(connection, processes, values), **values)
    insert_rows(connection, process_details, {"process_id": process.id, "detail": detail})
    rows = ({"party_id": party, "process_sequence": process.sequence} for party in set(readers))
    insert_rows(connection, process_readers, *rows)
    _log(connection, process, event, cause)
    return process


def advance(
    connection: Connection, process: Process, event: str, cause: Cause, *, deadline: datetime | None = None
) -> Process:
    """Takes one step, which ends any running deadline and may start another."""
    step = TABLES[process.type].step(process.state, event)
    if step is None:
        raise ValueError(f"a {process.type} that is {process.state} has no event {event}")
    changed = connection.execute(
        update(processes)
        .where(processes.c.id == process.id, processes.c.state == process.state)
        .values(state=step.target, changed_at=cause.at, deadline=deadline)
    )
    if changed.rowcount != 1:
        raise ValueError(f"process {process.id} is no longer {process.state}")
    process = replace(process, state=step.target, changed_at=cause.at, deadline=deadline)
    _log(connection, process, event, cause)
    return process


def _log(connection: Connection, process: Process, event: str, cause: Cause) -> None:
    step = {"process_id": process.id, "event": event, "state": process.state}
    insert_rows(
        connection, process_events, step | {"at": cause.at, "party_id": cause.party_id, "message_id": cause.message_id}
    )
    fields = step | {"party_id": cause.party_id, "message_id": cause.message_id}
    after_commit(connection, lambda: log.info("process %s is %s", process.id, process.state, extra=fields))


def detail_of(connection: Connection, process: Process) -> dict[str, Any]:
    query = select(process_details.c.detail).where(process_details.c.process_id == process.id)
    return dict(connection.execute(query).scalar_one())


def replace_subject(connection: Connection, process: Process, subject: dict[str, Any]) -> None:
    connection.execute(update(processes).where(processes.c.id == process.id).values(subject=subject))


def by_reference(
    connection: Connection, initiator_id: str, family: str, references: Collection[str], reader: str | None = None
) -> dict[str, Process]:
    """With `reader`, only those that this party may know of."""
    named = {"initiator_id": initiator_id, "family": family}
    if reader is None:
        rows = _BY_REFERENCE.rows(connection, references=references, **named)
    else:
        rows = _READABLE_BY_REFERENCE.rows(connection, references=references, reader=reader, **named)
    return {row["reference"]: Process(**row) for row in rows}


def any_overdue(connection: Connection, now: datetime) -> bool:
    return connection.scalar(select(processes.c.id).where(processes.c.deadline <= now).limit(1)) is not None


def claim_overdue(connection: Connection, now: datetime, but: Collection[str]) -> str | None:
    """One that no other gateway process is at. It locks the details, for which no answer ever waits."""
    query = select(processes.c.id).join(process_details).where(processes.c.deadline <= now, processes.c.id.not_in(but))
    query = query.order_by(processes.c.deadline).limit(1)
    claimed: str | None = connection.scalar(query.with_for_update(skip_locked=True, of=process_details))
    # With none left, it waits for the others' last ones, and takes over any at which they fail.
    return claimed or connection.scalar(query.with_for_update(of=process_details))


def count_pending(connection: Connection, now: datetime) -> tuple[int, int]:
    """With a running deadline, and of those the overdue."""
    query = select(func.count(), func.count().filter(processes.c.deadline <= now)).where(
        processes.c.deadline.is_not(None)
    )
    pending, overdue = connection.execute(query).one()
    return pending, overdue


def find_process(connection: Connection, process_id: str, reader: str | None = None) -> Process | None:
    query = (select(processes) if reader is None else _readable(reader)).where(processes.c.id == process_id)
    return next(iter(_processes(connection, query)), None)


def processes_for(connection: Connection, reader: str, after: int, limit: int, **equal: str | None) -> list[Process]:
    filters: list[ColumnElement[bool]] = [processes.c[name] == value for name, value in equal.items() if value]
    position = process_readers.c.process_sequence
    return _processes(connection, _readable(reader).where(position > after, *filters).order_by(position).limit(limit))


def latest_processes(connection: Connection, reader: str, limit: int, *where: ColumnElement[bool]) -> list[Process]:
    newest_first = process_readers.c.process_sequence.desc()
    return _processes(connection, _readable(reader).where(*where).order_by(newest_first).limit(limit))


def history_of(connection: Connection, process: Process) -> Sequence[Row[Any]]:
    query = select(process_events).where(process_events.c.process_id == process.id)
    return connection.execute(query.order_by(process_events.c.sequence)).all()


def _readable(party_id: str) -> Select[Any]:
    return select(processes).join(process_readers).where(process_readers.c.party_id == party_id, IN_ROLE)


def _processes(connection: Connection, query: Select[Any]) -> list[Process]:
    return [Process(**row) for row in connection.execute(query).mappings()]
