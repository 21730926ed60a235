"""Changes to the register: request, confirm or reject, then notification."""

from collections.abc import Mapping
from functools import partial

from ebix_flex.documents.base import Document
from ebix_flex.documents.ebix.changes import CHANGES, ConfirmRegisterChange, RegisterRequest, RejectRegisterChange
from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.records import Record
from ebix_flex.documents.roles import Role
from ebix_flex.processes.register_change import REGISTER_CHANGE
from ebix_gateway.errors import refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Duty, Handler, issued_only
from ebix_gateway.market.register import endings
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.changes import APPLIED_BY, Apply
from ebix_gateway.market.register.notifications import notify
from ebix_gateway.market.register.scopes import PARTY
from ebix_gateway.store.messages import Message
from ebix_gateway.store.processes import Process, advance, open_process
from ebix_gateway.store.scopes import touch

FAMILY = "register"


def addressed_administrator(exchange: Exchange, message: Message) -> str:
    if message.recipient_id != (administrator := exchange.home.administrator):
        raise refusal("intake.recipient-role", f"This gateway's register is kept by {administrator}. Address it there.")
    return administrator


def on_request(name: str, apply: Apply, exchange: Exchange, message: Message, request: RegisterRequest) -> None:
    administrator = addressed_administrator(exchange, message)
    change = Change.begin(exchange, exchange.caused_by(message))
    apply(change, request.records)
    process = open_change(exchange, message, name, len(request.records))
    head = envelope(
        "414", "Z03", administrator, message.sender_id, role=request.context.role, sector=request.context.sector
    )
    answer: Document = ConfirmRegisterChange(**head, original_document_id=message.document_id)
    if change.reasons:
        reasons = sorted(change.reasons, key=lambda reason: reason.record or 0)
        answer = RejectRegisterChange(**head, original_document_id=message.document_id, reasons=reasons)
    conclude(exchange, process, change, answer)


def open_change(exchange: Exchange, message: Message, name: str, records: int) -> Process:
    administrator = exchange.home.administrator
    touch(exchange.connection, PARTY, [message.sender_id])
    exchange.deliver(message, administrator, handled=True)
    return open_process(
        exchange.connection,
        REGISTER_CHANGE,
        "request",
        exchange.caused_by(message),
        responder_id=administrator,
        family=FAMILY,
        reference=f"{message.document_id}/{message.revision}" if message.revision else message.document_id,
        subject={"change": name, "records": records},
        detail={},
        readers=[message.sender_id, administrator],
    )


def conclude(exchange: Exchange, process: Process, change: Change, answer: Document) -> None:
    cause = exchange.caused_by(exchange.issue(answer))
    process = advance(exchange.connection, process, "reject" if change.reasons else "confirm", cause)
    if not change.reasons:
        notify(exchange, change)
        advance(exchange.connection, process, "notify", exchange.by_administrator())


def announce_expiries(exchange: Exchange) -> None:
    change = Change.begin(exchange, exchange.by_administrator())
    endings.announce_expired(change)
    notify(exchange, change)


def request_handlers(applied_by: Mapping[type[Record], tuple[list[Role], Apply]]) -> list[Handler]:
    """For each kind of record: the roles that may send it, and what it does to the register."""
    return [
        Handler(
            request.__name__,
            roles,
            [Role.REGISTER_ADMINISTRATOR],
            partial(on_request, name, apply),
            reads_first=True,
            limit="max_records",
        )
        for name, (record, request, _) in CHANGES.items()
        if record in applied_by
        for roles, apply in [applied_by[record]]
    ]


_ISSUED = ("ConfirmRegisterChange", "RejectRegisterChange", "NotifyRegisterChange", "NotifyQualification")
HANDLERS = [*request_handlers(APPLIED_BY), *map(issued_only, _ISSUED)]
DUTIES = [Duty(lambda exchange: endings.any_expired(exchange.connection, exchange.today), announce_expiries)]
