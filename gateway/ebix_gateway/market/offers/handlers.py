"""Flex-offers, from the offer to its assignment. A document is taken whole, or refused with every reason."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

from ebix_flex.documents.ebix.envelope import envelope
from ebix_flex.documents.ebix.offer_checks import when
from ebix_flex.documents.ebix.offer_terms import Offer, broken_bounds
from ebix_flex.documents.ebix.offers import (
    PROCESS,
    AcceptFlexOffer,
    AssignFlexOffer,
    FlexOffer,
    NotifyFlexOfferLapse,
    OfferReference,
    RejectFlexOffer,
    WithdrawFlexOffer,
)
from ebix_flex.documents.roles import Role
from ebix_flex.processes.flex_offer import FLEX_OFFER
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import quote
from ebix_gateway.errors import Refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler, issued_only
from ebix_gateway.home import Home
from ebix_gateway.market.activation.cuts import after_restriction
from ebix_gateway.market.offers.capacity import as_trade, shortages
from ebix_gateway.market.offers.queries import store_assignment
from ebix_gateway.market.register.contracts import Holdings
from ebix_gateway.market.register.scopes import PARTY
from ebix_gateway.store.messages import Message
from ebix_gateway.store.processes import Process, advance, by_reference, detail_of, history_of, open_process
from ebix_gateway.store.scopes import touch

FAMILY = "flex-offer"

_Stored = list[tuple[Offer, dict[str, Any]]]


def _prepare(home: Home, document: FlexOffer) -> _Stored:
    return [(offer, offer.model_dump(mode="json", exclude_none=True)) for offer in document.offers]


def on_offer(exchange: Exchange, message: Message, stored: _Stored) -> None:
    provider, brp, offers = message.sender_id, message.recipient_id, [offer for offer, _ in stored]
    used = by_reference(exchange.connection, provider, FAMILY, [offer.id for offer in offers])
    findings = [
        _about(old.reference, "process.transaction-reused", f"It is already {old.state}. A new offer needs a new ID.")
        for old in used.values()
    ]
    findings += [
        _about(offer.id, "offer.late", f"AcceptBefore {when(offer.accept_before)} has passed.")
        for offer in offers
        if offer.accept_before <= exchange.now
    ]
    _refuse(exchange, findings or _not_entitled(exchange, provider, brp, offers))
    for offer, detail in stored:
        open_process(
            exchange.connection,
            FLEX_OFFER,
            "offer",
            exchange.caused_by(message),
            responder_id=brp,
            family=FAMILY,
            reference=offer.id,
            subject={"offer_id": offer.id, **{name: detail[name] for name in ("direction", "earliest_start")}},
            detail=detail,
            readers=[provider, brp],
            deadline=offer.accept_before,
        )
    exchange.deliver(message, brp)


def on_step(
    event: str, exchange: Exchange, message: Message, document: AcceptFlexOffer | RejectFlexOffer | WithdrawFlexOffer
) -> None:
    open_offers, findings = _open_offers(exchange, message, event, [item.offer_id for item in document.offers])
    _refuse(exchange, findings)
    for process in open_offers.values():
        deadline = _offer_in(exchange, process).assignment_deadline() if event == "accept" else None
        advance(exchange.connection, process, event, exchange.caused_by(message), deadline=deadline)
    exchange.deliver(message, message.recipient_id)


def on_assign(exchange: Exchange, message: Message, document: AssignFlexOffer) -> None:
    assignments = {item.offer_id: item for item in document.assignments}
    open_offers, findings = _open_offers(exchange, message, "assign", list(assignments))
    offers = {name: _offer_in(exchange, process) for name, process in open_offers.items()}
    for name, offer in offers.items():
        start = assignments[name].start
        findings += [_about(name, problem.rule, problem.text) for problem in broken_bounds(offer, assignments[name])]
        if start >= offer.earliest_start and (deadline := offer.assignment_deadline(start)) <= exchange.now:
            text = f"By its AssignLead, Start {when(start)} had to be assigned before {when(deadline)}."
            findings.append(_about(name, "offer.late", text))
    _refuse(exchange, findings or _not_entitled(exchange, message.recipient_id, message.sender_id, [*offers.values()]))
    trades = {
        name: as_trade(assignments[name], offer.accounting_points, open_offers[name].id)
        for name, offer in offers.items()
    }
    _refuse(exchange, shortages(exchange, trades))
    for name, process in open_offers.items():
        advance(exchange.connection, process, "assign", exchange.caused_by(message))
        store_assignment(exchange.connection, process.id, assignments[name], offers[name].accounting_points)
    # Orders that run at these points now have to do without them.
    after_restriction(exchange, {point for trade in trades.values() for point in trade.points})
    exchange.deliver(message, message.recipient_id)


def on_deadline(exchange: Exchange, process: Process) -> None:
    lapsed = OfferReference(offer_id=process.reference, provider_id=process.initiator_id, text=_missed(process))
    head = envelope("E44", PROCESS, exchange.home.administrator, process.initiator_id)
    notice = exchange.issue(NotifyFlexOfferLapse(**head, offers=[lapsed]), process.responder_id)
    advance(exchange.connection, process, "time-out", exchange.caused_by(notice))


def _missed(process: Process) -> str:
    assert process.deadline
    return f"It was not {'accepted' if process.state == 'offered' else 'assigned'} before {when(process.deadline)}."


def _offer_in(exchange: Exchange, process: Process) -> Offer:
    return Offer.model_validate(detail_of(exchange.connection, process))


def _about(offer_id: str, rule: str, text: str) -> Finding:
    return finding(rule, f"Offer {quote(offer_id)}: {text}")


def _refuse(exchange: Exchange, findings: Iterable[Finding]) -> None:
    if shown := list(islice(findings, exchange.home.limits.max_findings)):
        raise Refusal(*shown)


def _open_offers(
    exchange: Exchange, message: Message, event: str, names: Sequence[str]
) -> tuple[dict[str, Process], list[Finding]]:
    """Those that can take the step, and why the others cannot."""
    sides = message.sender_id, message.recipient_id
    provider, brp = sides if event == "withdraw" else reversed(sides)
    known = by_reference(exchange.connection, provider, FAMILY, names)
    found, findings = {}, []
    for name in names:
        process = known.get(name)
        if process is None or process.responder_id != brp:
            # One wording for both, so that nobody can probe for other parties' offers.
            findings.append(finding("process.unknown", f"{provider} has made no offer {quote(name)} to {brp}."))
        elif missed := _deadline_missed(exchange, process):
            findings.append(_about(name, "offer.late", f"{missed} It has lapsed."))
        elif not process.allows(event):
            since = when(process.changed_at.replace(microsecond=0))
            findings.append(_about(name, "offer.closed", f"It has been {process.state} since {since}."))
        else:
            found[name] = process
    return found, findings


def _deadline_missed(exchange: Exchange, process: Process) -> str | None:
    """The same answer, whether or not the timer has come round."""
    if process.state == "lapsed":
        *_, before, last = history_of(exchange.connection, process)
        if last.event != "time-out":
            return None
        offer = _offer_in(exchange, process)
        deadline = offer.accept_before if before.state == "offered" else offer.assignment_deadline()
        process = replace(process, state=before.state, deadline=deadline)
    return _missed(process) if process.deadline and process.deadline <= exchange.now else None


def _not_entitled(exchange: Exchange, provider: str, brp: str, offers: Sequence[Offer]) -> Iterator[Finding]:
    touch(exchange.connection, PARTY, [provider])
    held = Holdings(exchange.connection, provider, (), {point for offer in offers for point in offer.accounting_points})
    for offer in offers:
        end = offer.latest_start + len(offer.slices) * offer.resolution
        first, last = map(exchange.home.day_of, (offer.earliest_start, end - timedelta(minutes=1)))
        for point in offer.accounting_points:
            # Without consent, what the register holds about the point is not the provider's to know.
            if (day := held.consent_until(first, point)) <= last:
                text = f"{provider} has no consent for accounting point {point} on {day}."
                yield _about(offer.id, "offer.not-entitled", text)
            elif (day := held.points.holds_until(first, point, brp_id=brp)) <= last:
                text = f"{brp} is not the balance responsible party of accounting point {point} on {day}."
                yield _about(offer.id, "offer.not-entitled", text)


_UP, _DOWN = ([Role.FSP], [Role.BRP]), ([Role.BRP], [Role.FSP])
HANDLERS = [
    Handler("FlexOffer", *_UP, on_offer, _prepare),
    Handler("WithdrawFlexOffer", *_UP, partial(on_step, "withdraw")),
    Handler("AcceptFlexOffer", *_DOWN, partial(on_step, "accept")),
    Handler("RejectFlexOffer", *_DOWN, partial(on_step, "reject")),
    Handler("AssignFlexOffer", *_DOWN, on_assign, reads_first=True),
    issued_only("NotifyFlexOfferLapse"),
    issued_only("NotifyFlexOfferSettlement"),
]
ON_DEADLINE = {FLEX_OFFER.name: on_deadline}
