"""The one way in: verify, validate, authorise, de-duplicate, handle, store, acknowledge."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from time import monotonic
from typing import TypeVar

from sqlalchemy import Connection

from ebix_flex.acknowledging import build_acknowledgement
from ebix_flex.conversion import bind
from ebix_flex.documents.formats import BY_TAG, versions_of
from ebix_flex.documents.header import Header, HeaderParty
from ebix_flex.identifiers import party_id_problem
from ebix_flex.roles import Role
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import check_tree, read_tree, validate
from ebix_flex.validation.findings import Finding, InvalidDocument, Report
from ebix_flex.wording import listing, quote
from ebix_flex.xml.parser import too_large
from ebix_flex.xml.tree import content_digest, qualified
from ebix_gateway.authentication import Arrival, Authenticated, Claim, Directory, authenticate, read_claim
from ebix_gateway.counters import DOCUMENTS
from ebix_gateway.errors import Refusal, Unavailable, refusal
from ebix_gateway.exchange import Exchange, signed
from ebix_gateway.handlers import HANDLERS
from ebix_gateway.handlers.base import Handler, deliver
from ebix_gateway.home import Home
from ebix_gateway.store.database import after_commit
from ebix_gateway.store.keyed import reading_ahead
from ebix_gateway.store.messages import Earlier, Message, earlier_messages, store_message
from ebix_gateway.store.parties import Party

T = TypeVar("T")
U = TypeVar("U")

_LONGEST_ID = 255  # a user's schema may allow any length, which no index can hold
_LONG_WAIT = 2  # seconds

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    receipt: bytes  # the signed acknowledgement
    message_id: str | None = None
    findings: Sequence[Finding] = ()  # of a refusal

    @property
    def refused_by(self) -> str | None:
        """The first rule that was broken."""
        return next((item.rule for item in self.findings if item.severity == "error"), None)


@dataclass(frozen=True)
class _Admitted:
    """Nothing is wrong with it that can be known outside the transaction."""

    sent: Authenticated
    handler: Handler | None
    document: object
    warnings: Sequence[Finding]


@dataclass(frozen=True)
class _Signed:
    admitted: _Admitted
    receipt: bytes


def take_in(home: Home, data: bytes, arrival: Arrival | None = None) -> Outcome:
    """A refused document leaves nothing behind. Raises `Unavailable` if the sender should try again."""
    (result,) = take_in_together(home, [data], arrival or Arrival())
    if isinstance(result, Exception):
        raise result
    return result


def take_in_together(home: Home, documents: Sequence[bytes], arrival: Arrival) -> list[Outcome | Exception]:
    """For each document, what `take_in` would return or raise.

    They share one commit. And a step is a third quicker right after the same step, so all take each in turn.
    """
    claims = _each(partial(read_claim, home), documents)
    directory = Directory(home, [claim for claim in claims if isinstance(claim, Claim)])
    sent = _each(lambda claim: authenticate(home, claim, arrival, directory), claims)
    ready = _each(partial(_sign_receipt, home), _each(partial(_admit, home), sent))
    results = _store_all(home, ready)
    return _each(lambda pair: _answer(home, *pair), zip(claims, results, strict=True))


def _each(step: Callable[[T], U], items: Iterable[T | Exception]) -> list[U | Exception]:
    """A failure is one document's alone, and passes through the later steps."""
    results: list[U | Exception] = []
    for item in items:
        try:
            results.append(item if isinstance(item, Exception) else step(item))
        except Exception as error:
            results.append(error)
    return results


def _answer(home: Home, claim: Claim | Exception, result: Outcome | Exception) -> Outcome | Exception:
    if not isinstance(result, InvalidDocument | Refusal):
        return result
    findings = result.report.findings if isinstance(result, InvalidDocument) else result.findings
    if isinstance(claim, Exception):
        return _refuse(home, None, None, findings)
    return _refuse(home, claim.header, content_digest(read_tree(claim.data, home.limits)), findings)


def refuse_too_large(home: Home) -> Outcome:
    """For a transport that stopped reading."""
    return _refuse(home, None, None, [finding("xml.too-large", too_large(home.limits).message)])


def check(home: Home, data: bytes) -> Report:
    """Validates as intake would, and stores nothing."""
    return validate(data, schemas=home.schemas, profile=home.profile, limits=home.limits)


def _admit(home: Home, sent: Authenticated) -> _Admitted:
    root, header, message, parties = sent.root, sent.header, sent.message, sent.parties
    handler = HANDLERS.get(header.kind)
    if handler and qualified(header.namespace, header.kind) not in BY_TAG:
        known = listing([quote(entry.namespace, 120) for entry in versions_of(header.kind).values()])
        text = f"{header.kind} is not handled in the namespace {quote(header.namespace, 120)}, only in {known}."
        raise refusal("intake.version-unsupported", text)
    report = check_tree(root, schemas=home.schemas, profile=home.profile, limits=home.limits)
    if not report.valid:
        raise InvalidDocument(report)
    if report.checks["schema"] != "passed":
        raise refusal("schema.unknown", "A CIM model is no message. `ebix-flex request` makes one from it.")
    if max(len(message.document_id), len(message.revision)) > _LONGEST_ID:
        raise refusal(
            "schema.length", f"A gateway takes a document ID and a revision of {_LONGEST_ID} characters each."
        )
    if problems := list(_authorise(home, parties, header, handler)):
        raise Refusal(*problems)
    document = handler.prepare(home, bind(root)) if handler else None
    return _Admitted(sent, handler, document, (*sent.warnings, *report.findings))


def _sign_receipt(home: Home, admitted: _Admitted) -> _Signed:
    sent = admitted.sent
    return _Signed(admitted, _receipt(home, sent.header, sent.message.digest, admitted.warnings, accepted=True))


def _store_all(home: Home, items: Sequence[_Signed | Exception]) -> list[Outcome | Exception]:
    """A failure undoes its whole transaction, which is then tried again in parts, in the same order."""
    ready = [item for item in items if isinstance(item, _Signed)]
    parts, results = [ready], list[Outcome | Exception]()
    while parts:
        if not (part := parts.pop(0)):
            continue
        outcomes, start = list[Outcome](), monotonic()
        try:
            with home.database.write() as connection:
                _read_ahead(connection, [item.admitted for item in part])
                stored = earlier_messages(connection, [item.admitted.sent.message for item in part])
                for item in part:
                    outcomes.append(_store(home, connection, item, stored))
            results += outcomes
        except Exception as error:
            if isinstance(error, Unavailable) and monotonic() - start > _LONG_WAIT:
                results += [error] * (len(ready) - len(results))  # the others need not wait to learn the same
                break
            if len(part) == 1:
                results.append(error)
            elif isinstance(error, Refusal):  # it is judged again, since other writers may come between
                at = len(outcomes)
                parts[:0] = part[:at], part[at : at + 1], part[at + 1 :]
            else:  # rows are written late, so the fault may be anyone's
                parts[:0] = [[item] for item in part]
    return [results.pop(0) if isinstance(item, _Signed) else item for item in items]


def _read_ahead(connection: Connection, items: Sequence[_Admitted]) -> None:
    with reading_ahead(connection):
        for kind in {item.sent.header.kind for item in items} & HANDLERS.keys():
            if len(alike := [item.document for item in items if item.sent.header.kind == kind]) > 1:
                HANDLERS[kind].read_ahead(connection, alike)


def _store(home: Home, connection: Connection, item: _Signed, stored: dict[tuple[str, ...], Earlier]) -> Outcome:
    sent, handler, receipt = item.admitted.sent, item.admitted.handler, item.receipt
    data, message, arrival = sent.data, sent.message, sent.arrival
    exchange = Exchange(home, connection, datetime.now(UTC), sent.parties)
    if earlier := stored.get(message.name):
        if earlier.digest != message.digest:
            raise refusal("intake.id-reused", _reused(message, earlier.received_at))
        arrival.on_accepted(exchange, earlier.id, message.digest, earlier.receipt or receipt)
        after_commit(connection, partial(_note, "repeated", replace(message, id=earlier.id)))
        return Outcome(earlier.receipt or receipt, earlier.id)
    if (cap := sent.parties[message.recipient_id].max_bytes) and len(data) > cap:
        text = f"The document has {len(data):,} bytes, and {message.recipient_id} receives at most {cap:,}. Split it."
        raise refusal("intake.recipient-limit", text)
    envelope = arrival.envelope.data if arrival.envelope and message.authenticated_by == "envelope" else None
    store_message(connection, message, data, receipt, exchange.now, envelope)
    stored[message.name] = Earlier(message.id, message.digest, exchange.now, receipt)
    arrival.on_accepted(exchange, message.id, message.digest, receipt)
    (handler.handle if handler else deliver)(exchange, message, item.admitted.document)
    after_commit(connection, partial(_note, "accepted", message))
    return Outcome(receipt, message.id)


def _note(outcome: str, message: Message) -> None:
    DOCUMENTS.labels(outcome, "").inc()
    fields = {"message_id": message.id, "party_id": message.sender_id, "kind": message.kind}
    log.info("%s message %s from %s", outcome, message.id, message.sender_id, extra=fields)


def _authorise(home: Home, parties: Mapping[str, Party], header: Header, handler: Handler | None) -> Iterator[Finding]:
    assert header.sender and header.recipient
    if handler and not handler.sender_roles:
        yield finding("intake.sender-role", f"Only the gateway itself issues a {header.kind}.")
    for side, named, needed in (
        ("sender", header.sender, handler.sender_roles if handler else ()),
        ("recipient", header.recipient, handler.recipient_roles if handler else ()),
    ):
        if (party := parties.get(named.id)) is None:
            yield finding(f"intake.{side}-unknown", f"The {side} {quote(named.id)} is not a party of this gateway.")
        elif lacking := _lacking(home, party.roles, needed, named, f"a {header.kind}"):
            yield finding(f"intake.{side}-role", f"The {side} {party.id} {lacking}.")


def _lacking(
    home: Home, held: frozenset[Role], needed: Collection[Role], named: HeaderParty, document: str
) -> str | None:
    for roles, purpose in ((needed, document), (home.tables.roles_for(named.role), f"the role code {named.role}")):
        if roles and held.isdisjoint(roles):
            return f"does not hold the role {listing(sorted(roles))}, which {purpose} needs"
    return None


def _reused(message: Message, at: datetime) -> str:
    revision = f", revision {message.revision}," if message.revision else ""
    fix = "a higher revision or a new ID" if message.revision else "a new ID"
    return (
        f"Document {quote(message.document_id)}{revision} was accepted on {at:%Y-%m-%d at %H:%M} UTC "
        f"with other content. Give this one {fix}."
    )


def _refuse(home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding]) -> Outcome:
    outcome = Outcome(_receipt(home, header, digest, findings, accepted=False), findings=findings)
    DOCUMENTS.labels("refused", outcome.refused_by).inc()
    claimed = header.sender.id if header and header.sender and not party_id_problem(header.sender.id) else None
    log.info("refused a document: %s", outcome.refused_by, extra={"rule": outcome.refused_by, "party_id": claimed})
    return outcome


def _receipt(
    home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding], *, accepted: bool
) -> bytes:
    issuer = HeaderParty(home.administrator, None, home.tables.entsoe_role("FRA"))
    shown = findings[: home.limits.max_findings]
    acknowledgement = build_acknowledgement(issuer, header, digest, shown, accepted=accepted)
    return signed(acknowledgement, home.signer(home.administrator))
