"""What is checked before the transaction: the version, the schema and rules, and the roles."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import chain

from lxml import etree

from ebix_flex.conversion import bind
from ebix_flex.documents.formats import BY_TAG, versions_of
from ebix_flex.documents.header import Header, HeaderParty
from ebix_flex.documents.roles import Role
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import check_tree
from ebix_flex.validation.findings import Finding, InvalidDocument
from ebix_flex.validation.markets.coverage import NOTES
from ebix_flex.wording import listing, quote
from ebix_flex.xml.tree import local_name, qualified
from ebix_gateway.business_process import declared
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler, deliver
from ebix_gateway.home import Home
from ebix_gateway.intake.authentication import Authenticated
from ebix_gateway.store.messages import Message
from ebix_gateway.store.parties import Party

_LONGEST_ID = 255  # a user's schema may allow any length, which no index can hold
_BY_THE_CLOCK = ("market.gate-closed", "market.gate-not-open", "market.too-old")


@dataclass(frozen=True)
class Admitted:
    """Nothing is wrong with it that can be known outside the transaction."""

    sent: Authenticated
    handler: Handler | None
    document: object
    warnings: Sequence[Finding]
    mistimed: Sequence[Finding]  # these refuse it only if it is new: a replay gets its first receipt at any time


def admit(home: Home, sent: Authenticated, root: etree._Element) -> Admitted:
    header, message, parties = sent.header, sent.message, sent.parties
    handler = declared().handler_by_kind.get(header.kind)
    is_modelled = qualified(header.namespace, header.kind) in BY_TAG
    if handler and not is_modelled:
        handler = _for_other_version(handler, header)
    if handler:
        _check_counts(home, root, handler)
    # The handler judges a schedule's gate, by the steps that it changes.
    profile = replace(home.profile, severity={**home.profile.severity, "schedule.gate-closed": "off"})
    report = check_tree(root, schemas=home.schemas, profile=profile, limits=home.limits, now=datetime.now(UTC))
    # These notes are for whoever chose the profile, not for the sender.
    report = replace(report, findings=tuple(item for item in report.findings if item.rule not in NOTES))
    if not report.valid and not (report.errors and all(item.rule in _BY_THE_CLOCK for item in report.errors)):
        raise InvalidDocument(report)
    if report.checks["schema"] != "passed":
        raise refusal("schema.unknown", "A CIM model is no message. `ebix-flex request` makes one from it.")
    if max(len(message.document_id), len(message.revision)) > _LONGEST_ID:
        raise refusal(
            "schema.length", f"A gateway takes a document ID and a revision of {_LONGEST_ID} characters each."
        )
    if problems := list(_authorise(home, parties, header, handler)):
        raise Refusal(*problems)
    document = handler.prepare(home, bind(root)) if handler and is_modelled else root
    warnings = [item for item in report.findings if item.severity != "error"]
    return Admitted(sent, handler, document, (*sent.warnings, *warnings), report.errors)


def _check_counts(home: Home, root: etree._Element, handler: Handler) -> None:
    """Before validation, so that a document past a limit costs little."""
    settings = home.settings
    for parent in chain([root], root):
        most = getattr(settings, handler.limit) if parent is root else settings.max_records
        if len(parent) > most:
            ((name, number),) = Counter(map(local_name, parent.iterchildren(etree.Element))).most_common(1)
            if number > most:
                text = f"{local_name(parent)} has {number:,} {name} elements, and this gateway takes at most {most:,}."
                raise refusal("xml.too-large", f"{text} Split the document.")


def _for_other_version(handler: Handler, header: Header) -> Handler:
    """Without a model, a document can only be delivered, and so only if its process has no concern with it."""
    known = listing([quote(entry.namespace, 120) for entry in versions_of(header.kind).values()])
    text = f"{header.kind} is not handled in the namespace {quote(header.namespace, 120)}, only in {known}."
    if (concern := handler.concern) is None:
        raise refusal("intake.version-unsupported", text)

    def handle(exchange: Exchange, message: Message, root: etree._Element) -> None:
        if reason := concern(exchange, message, root):
            raise refusal("intake.version-unsupported", f"{reason} {text}")
        deliver(exchange, message, root)

    return Handler(handler.kind, handler.sender_roles, handler.recipient_roles, handle, warns=handler.warns)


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
