"""Grid and product pre-qualification."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ebix_flex.documents.ebix.answers import (
    ConfirmGridPrequalification,
    ConfirmProductPrequalification,
    GridConfirmPayload,
    ProductConfirmPayload,
    Reason,
    RejectGridPrequalification,
    RejectPayload,
    RejectProductPrequalification,
)
from ebix_flex.documents.ebix.envelope import Process as ProcessCode
from ebix_flex.documents.ebix.envelope import Sector, envelope
from ebix_flex.documents.ebix.records import Withdrawal
from ebix_flex.documents.ebix.requests import (
    GridRequestPayload,
    ProductRequestPayload,
    RequestGridPrequalification,
    RequestPayload,
    RequestProductPrequalification,
    answer_fields,
)
from ebix_flex.documents.roles import Role
from ebix_flex.processes.prequalification import GRID_PREQUALIFICATION, PRODUCT_PREQUALIFICATION
from ebix_flex.processes.table import ProcessTable
from ebix_flex.qualification.answers import AnswerPayload, mismatches
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import quote
from ebix_gateway.errors import Refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler
from ebix_gateway.market.prequalification.decisions import decide, note_rejected
from ebix_gateway.market.prequalification.eligibility import objections
from ebix_gateway.market.prequalification.granting import record_qualification
from ebix_gateway.market.prequalification.request import QualificationRequest, drop_pending, note_pending
from ebix_gateway.market.prequalification.settings import PrequalificationSettings
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.handlers.requests import request_handlers
from ebix_gateway.market.register.notifications import notify
from ebix_gateway.store.messages import Message
from ebix_gateway.store.processes import Process, advance, by_reference, detail_of, open_process

FAMILY = "prequalification"

Request = RequestGridPrequalification | RequestProductPrequalification
Confirm = ConfirmGridPrequalification | ConfirmProductPrequalification
Reject = RejectGridPrequalification | RejectProductPrequalification


@dataclass(frozen=True)
class Variant:
    """All that differs between the two processes."""

    name: str
    code: ProcessCode
    table: ProcessTable
    qualifier: Role
    payload: type[RequestPayload]
    reject: type[Reject]


GRID = Variant(
    "Grid", "Z01", GRID_PREQUALIFICATION, Role.GRID_QUALIFIER, GridRequestPayload, RejectGridPrequalification
)
PRODUCT = Variant(
    "Product",
    "Z02",
    PRODUCT_PREQUALIFICATION,
    Role.PRODUCT_QUALIFIER,
    ProductRequestPayload,
    RejectProductPrequalification,
)


def on_request(variant: Variant, exchange: Exchange, message: Message, request: Request) -> None:
    connection, provider, qualifier = exchange.connection, message.sender_id, message.recipient_id
    payloads: Sequence[RequestPayload] = request.payloads
    if used := by_reference(connection, provider, FAMILY, [payload.id for payload in payloads]):
        advice = "A new request needs a new transaction ID."
        raise Refusal(
            *(
                finding(
                    "process.transaction-reused", f"Transaction {quote(old.reference)} is already {old.state}. {advice}"
                )
                for old in used.values()
            )
        )
    asked = [QualificationRequest(connection, payload, exchange.today) for payload in payloads]
    reasons = [objections(connection, each, qualifier, request.context.sector) for each in asked]
    if not any(reasons):
        _put_to_qualifier(variant, exchange, message, request, asked)
        return
    # The signed bytes cannot be delivered in part, so one unsupported transaction stops them all.
    processes = [_open(variant, exchange, message, payload, {}, readers=[]) for payload in payloads]
    text = "Another transaction in the same document was rejected. Ask again without it, under a new transaction ID."
    bystander = [Reason(code="E14", text=text)]
    rejected = [(payload, own or bystander) for payload, own in zip(payloads, reasons, strict=True)]
    reject = exchange.issue(_reject(variant, exchange, request.context.sector, rejected))
    for process in processes:
        advance(connection, process, "fail-register-check", exchange.caused_by(reject))


def _put_to_qualifier(
    variant: Variant, exchange: Exchange, message: Message, request: Request, asked: list[QualificationRequest]
) -> None:
    qualifier, sector = exchange.party(message.recipient_id), request.context.sector
    assert qualifier is not None
    change, all_decided = Change.begin(exchange, exchange.caused_by(message)), True
    for each in asked:
        # Deciding and recording share one transaction, so no two requests get the same headroom.
        verdict = decide(exchange.connection, each) if qualifier.hosted and not qualifier.disabled else None
        detail = (
            {} if verdict else {"sector": sector, "payload": each.request.model_dump(mode="json", exclude_none=True)}
        )
        process = _open(variant, exchange, message, each.request, detail, readers=[qualifier.id])
        if verdict is None:
            note_pending(change, process.id, each, qualifier.id)
            all_decided = False
        elif verdict.reasons:
            reject = exchange.issue(request.reject(verdict.reasons, transaction=process.reference))
            advance(exchange.connection, process, "reject", exchange.caused_by(reject))
            note_rejected(change, each)
        else:
            confirm = request.confirm(
                limitations=verdict.limitations, business_process_id=process.id, transaction=process.reference
            )
            issued = exchange.issue(confirm)
            exchange.deliver(issued, exchange.home.administrator, handled=True)
            _grant(exchange, issued, process, each, confirm.payloads[0], sector)
    exchange.deliver(message, qualifier.id, handled=all_decided)
    if any(change.stale.values()) or change.judged:
        change.settle()


def _open(
    variant: Variant,
    exchange: Exchange,
    message: Message,
    payload: RequestPayload,
    detail: dict[str, Any],
    readers: list[str],
) -> Process:
    return open_process(
        exchange.connection,
        variant.table,
        "request",
        exchange.caused_by(message),
        responder_id=message.recipient_id,
        family=FAMILY,
        reference=payload.id,
        subject=_subject(payload),
        detail=detail,
        readers=[message.sender_id, exchange.home.administrator, *readers],
        deadline=exchange.now + exchange.home.settings.section(PrequalificationSettings).answer_deadline,
    )


def on_confirm(variant: Variant, exchange: Exchange, message: Message, confirm: Confirm) -> None:
    answered = _answered(variant, exchange, message, confirm.payloads, "confirm")
    exchange.deliver(message, message.recipient_id)
    exchange.deliver(message, exchange.home.administrator, handled=True)
    answers: Sequence[GridConfirmPayload | ProductConfirmPayload] = confirm.payloads
    for answer, (process, asked, sector) in zip(answers, answered, strict=True):
        _grant(exchange, message, process, asked, answer, sector)


def _grant(
    exchange: Exchange,
    confirm: Message,
    process: Process,
    asked: QualificationRequest,
    answer: GridConfirmPayload | ProductConfirmPayload,
    sector: Sector,
) -> None:
    connection, change = exchange.connection, Change.begin(exchange, exchange.caused_by(confirm))
    process = advance(connection, process, "confirm", change.cause)
    drop_pending(change, process.id)
    record_qualification(change, process.id, asked, answer, sector)
    process = advance(connection, process, "register", exchange.by_administrator())
    notify(exchange, change)
    advance(connection, process, "notify", exchange.by_administrator())


def _close(exchange: Exchange, process: Process, event: str, reject: Message) -> None:
    change = Change.begin(exchange, exchange.caused_by(reject))
    advance(exchange.connection, process, event, change.cause)
    drop_pending(change, process.id)
    change.settle()


def on_reject(variant: Variant, exchange: Exchange, message: Message, reject: Reject) -> None:
    for process, asked, _ in _answered(variant, exchange, message, reject.payloads, "reject"):
        note_rejected(Change.begin(exchange, exchange.caused_by(message)), asked)
        _close(exchange, process, "reject", message)
    exchange.deliver(message, message.recipient_id)


def on_deadline(variant: Variant, exchange: Exchange, process: Process) -> None:
    asked, sector = asked_in(variant, exchange, process)
    reason = Reason(code="E14", text=f"{process.responder_id} did not answer by {process.deadline:%Y-%m-%d %H:%M} UTC.")
    reject = exchange.issue(_reject(variant, exchange, sector, [(asked, [reason])]), process.responder_id)
    _close(exchange, process, "time-out", reject)


def withdraw_requests(change: Change, withdrawals: Sequence[Withdrawal]) -> None:
    references = [item.transaction_id for item in withdrawals]
    known = by_reference(change.connection, change.sender_id, FAMILY, references)
    for index, reference in enumerate(references):
        if (process := known.get(reference)) is None:
            change.reject(index, "E14", f"The sender has no request {quote(reference)}. Give its transaction ID.")
        elif not process.allows("withdraw"):
            change.reject(index, "E14", f"Request {quote(reference)} is no longer pending: it is {process.state}.")
    for process in () if change.reasons else known.values():
        advance(change.connection, process, "withdraw", change.cause)
        drop_pending(change, process.id)
        change.tell(
            process.responder_id, "requests", "withdrawn", change.today, f"{change.sender_id}/{process.reference}"
        )


def asked_in(variant: Variant, exchange: Exchange, process: Process) -> tuple[RequestPayload, Sector]:
    detail = detail_of(exchange.connection, process)
    return variant.payload.model_validate(detail["payload"]), detail["sector"]


def _subject(payload: RequestPayload) -> dict[str, Any]:
    subject = {"pool": str(payload.pool_id)} if payload.pool_id else {"resource": str(payload.resources[0].id)}
    product = {"product": payload.product_id} if payload.product_id else {}
    return {**subject, **product, "resources": len(payload.resources)}


def _reject(
    variant: Variant, exchange: Exchange, sector: Sector, rejected: list[tuple[RequestPayload, list[Reason]]]
) -> Reject:
    head = envelope("414", variant.code, exchange.home.administrator, rejected[0][0].provider_id, sector=sector)
    payloads = tuple(RejectPayload(**answer_fields(asked), reasons=reasons) for asked, reasons in rejected)
    return variant.reject(**head, payloads=payloads)


def _answered(
    variant: Variant, exchange: Exchange, message: Message, answers: Sequence[AnswerPayload], event: str
) -> list[tuple[Process, QualificationRequest, Sector]]:
    """The process of each answer. Refuses, with every reason, unless all of them can be answered so."""
    references = [answer.original_transaction_id for answer in answers]
    known = by_reference(exchange.connection, message.recipient_id, FAMILY, references, reader=message.sender_id)
    answered, findings, seen = [], [], set()
    for answer, reference in zip(answers, references, strict=True):
        process = known.get(reference)
        if process is None or process.responder_id != message.sender_id or process.type != variant.table.name:
            # One wording for all, so that nobody can probe for other parties' transactions.
            text = f"{message.recipient_id} has put no {variant.name.lower()} request {quote(reference)} to you."
            findings.append(finding("process.unknown", f"{text} OriginalBusinessDocument is its transaction ID."))
        elif reference in seen:
            findings.append(finding("process.already-answered", f"This document answers {quote(reference)} twice."))
        elif closed := _closed(process, event, exchange):
            findings.append(closed)
        else:
            payload, sector = asked_in(variant, exchange, process)
            asked = QualificationRequest(exchange.connection, payload, exchange.today)
            answered.append((process, asked, sector))
            findings += mismatches(payload, answer, exchange.today)
            if event == "confirm":
                findings += [
                    finding("process.register-changed", f"Transaction {quote(reference)}: {reason.text}")
                    for reason in objections(exchange.connection, asked, message.sender_id, sector)
                ]
        seen.add(reference)
    if findings:
        raise Refusal(*findings)
    return answered


def _closed(process: Process, event: str, exchange: Exchange) -> Finding | None:
    name = f"Transaction {quote(process.reference)}"
    # The deadline counts even if the timer has not come round yet.
    if process.state == "timed-out" or (process.deadline and process.deadline <= exchange.now):
        when = process.deadline or process.changed_at
        return finding("process.deadline-passed", f"{name} timed out on {when:%Y-%m-%d at %H:%M} UTC.")
    if not process.allows(event):
        when = process.changed_at
        return finding(
            "process.already-answered", f"{name} was closed on {when:%Y-%m-%d at %H:%M} UTC and is {process.state}."
        )
    return None


def _handlers(variant: Variant) -> list[Handler]:
    kind, provider, qualifier = f"{variant.name}Prequalification", [Role.FSP], [variant.qualifier]
    handler = partial(Handler, reads_first=True, limit="max_transactions")
    return [
        handler(f"Request{kind}", provider, qualifier, partial(on_request, variant)),
        handler(f"Confirm{kind}", qualifier, provider, partial(on_confirm, variant)),
        handler(f"Reject{kind}", qualifier, provider, partial(on_reject, variant)),
    ]


HANDLERS = [*_handlers(GRID), *_handlers(PRODUCT), *request_handlers({Withdrawal: ([Role.FSP], withdraw_requests)})]
ON_DEADLINE = {variant.table.name: partial(on_deadline, variant) for variant in (GRID, PRODUCT)}
