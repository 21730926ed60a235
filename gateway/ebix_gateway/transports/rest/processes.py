"""The state and history of a party's processes."""

import tempfile
from contextlib import ExitStack
from datetime import datetime
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field
from starlette.background import BackgroundTask

from ebix_gateway.operations.evidence import export
from ebix_gateway.store.processes import Process, find_process, history_of, processes_for
from ebix_gateway.transports.rest.dependencies import NEEDS_TOKEN, After, Caller, Gateway, Limit
from ebix_gateway.transports.rest.problems import documented

router = APIRouter(prefix="/v1/processes", tags=["processes"], responses=NEEDS_TOKEN)

_ZIP, _CHUNK = "application/zip", 1 << 20
_NO_SUCH_PROCESS = "There is no such process, or it is not yours."


class ProcessSummary(BaseModel):
    id: str
    type: str
    state: str
    initiator: str
    responder: str
    reference: str = Field(description="The initiator's own ID for it, such as the transaction ID.")
    subject: dict[str, Any]
    opened: datetime
    changed: datetime
    deadline: datetime | None


class ProcessEvent(BaseModel):
    event: str
    state: str
    at: datetime
    party: str
    message_id: str | None


class ProcessDetail(ProcessSummary):
    history: list[ProcessEvent]


class ProcessPage(BaseModel):
    processes: list[ProcessSummary]
    next: str | None


def _summary(process: Process) -> ProcessSummary:
    return ProcessSummary(
        id=process.id,
        type=process.type,
        state=process.state,
        initiator=process.initiator_id,
        responder=process.responder_id,
        reference=process.reference,
        subject=process.subject,
        opened=process.opened_at,
        changed=process.changed_at,
        deadline=process.deadline,
    )


@router.get("")
def list_processes(
    home: Gateway,
    party: Caller,
    process_type: Annotated[str | None, Query(alias="type")] = None,
    state: str | None = None,
    reference: str | None = None,
    after: After = "0",
    limit: Limit = 100,
) -> ProcessPage:
    """The processes that you take part in, oldest first."""
    with home.database.read() as connection:
        found = processes_for(
            connection, party.id, int(after), limit + 1, type=process_type, state=state, reference=reference
        )
    following = str(found[limit - 1].sequence) if found[limit:] else None
    return ProcessPage(processes=[_summary(process) for process in found[:limit]], next=following)


@router.get("/{process_id}", responses=documented(NOT_FOUND=_NO_SUCH_PROCESS))
def show_process(process_id: str, home: Gateway, party: Caller) -> ProcessDetail:
    """One process, with every step that it took."""
    with home.database.read() as connection:
        process = find_process(connection, process_id, reader=party.id)
        if process is None:
            raise HTTPException(404, _NO_SUCH_PROCESS)
        history = [
            ProcessEvent(event=row.event, state=row.state, at=row.at, party=row.party_id, message_id=row.message_id)
            for row in history_of(connection, process)
        ]
    return ProcessDetail(**dict(_summary(process)), history=history)


@router.get(
    "/{process_id}/evidence",
    response_class=StreamingResponse,
    responses={200: {"content": {_ZIP: {}}}, **documented(NOT_FOUND=_NO_SUCH_PROCESS)},
)
def evidence(process_id: str, home: Gateway, party: Caller) -> StreamingResponse:
    """The signed documents and receipts that you may read, as a bundle that `ebix-flex verify` checks offline."""
    with ExitStack() as stack:
        file = stack.enter_context(tempfile.SpooledTemporaryFile(_CHUNK))
        if not export(home, process_id, party.id, file):
            raise HTTPException(404, _NO_SUCH_PROCESS)
        file.seek(0)
        closing = BackgroundTask(stack.pop_all().close)
    headers = {"Content-Disposition": f'attachment; filename="evidence-{process_id}.zip"'}
    return StreamingResponse(
        iter(partial(file.read, _CHUNK), b""), headers=headers, media_type=_ZIP, background=closing
    )
