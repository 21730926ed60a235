"""What a gateway does with any document: signatures, parties, roles and repeats."""

from collections.abc import Iterator
from datetime import date

from ebix_flex.conformance import examples
from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE, GRID_QUALIFIER, PROVIDER, SYSTEM_OPERATOR, changed
from ebix_flex.conformance.samples.files import edited, setting, without
from ebix_flex.conformance.samples.parties import STRANGER, with_ids
from ebix_flex.conformance.samples.schedules import flat
from ebix_flex.conformance.samples.steps import Administer, ConfirmUnknown, Receive, ReceiveNothing, Scenario, Send

SCHEDULE = "Schedule_MarketDocument"
_DELIVERED, _NOT_DELIVERED = Receive(SYSTEM_OPERATOR, SCHEDULE), ReceiveNothing(SYSTEM_OPERATOR, SCHEDULE)


def samples(day: date) -> Iterator[Scenario]:
    yield from _documents(day)
    yield from _signatures(day)
    yield from _parties(day)
    yield from _mades(day)


def _documents(day: date) -> Iterator[Scenario]:
    schedule = flat(day)
    yield Scenario("accepted", "A signed schedule is accepted and delivered unchanged.", [Send(schedule), _DELIVERED])
    yield Scenario(
        "rejected-by-schema",
        "A schedule that lacks a mandatory element is refused and not delivered.",
        [Send(edited(schedule, without("businessType")), rule="schema.element-missing"), _NOT_DELIVERED],
    )
    yield Scenario(
        "rejected-by-rule",
        "A schedule with a negative quantity is refused and not delivered.",
        [Send(flat(day, -10), rule="quantity.negative"), _NOT_DELIVERED],
    )
    yield Scenario(
        "rejected-then-corrected",
        "A refused document may be corrected and sent again under its ID.",
        [Send(flat(day, -10, id=schedule.id), rule="quantity.negative"), Send(schedule), _DELIVERED],
    )
    yield Scenario(
        "duplicate",
        "The same document again is accepted as the same message, and delivered once.",
        [Send(schedule), Send(schedule, repeat=True), _DELIVERED, _NOT_DELIVERED],
    )
    yield Scenario(
        "duplicate-id",
        "Other content under a used ID and revision is refused.",
        [Send(schedule), Send(flat(day, 12, id=schedule.id), rule="intake.id-reused"), _DELIVERED, _NOT_DELIVERED],
    )
    yield Scenario(
        "header-missing",
        "A document that names no sender is refused.",
        [
            Send(
                edited(schedule, without("sender_MarketParticipant.mRID")),
                party=BALANCE_RESPONSIBLE,
                rule="intake.header-missing",
            )
        ],
    )
    yield Scenario(
        "version-unsupported",
        "A schedule in a version that does not exist is refused.",
        [Send(edited(schedule, ("scheduledocument:5:2", "scheduledocument:9:9")), rule="intake.version-unsupported")],
    )


def _signatures(day: date) -> Iterator[Scenario]:
    schedule, end = flat(day), "</ds:Signature>"

    def refused(name: str, about: str, *steps: Administer | Send) -> Scenario:
        return Scenario(f"signature-{name}", about, [*steps, _NOT_DELIVERED])

    yield refused(
        "missing", "An unsigned document is refused.", Send(schedule, unsigned=True, rule="signature.missing")
    )
    yield refused(
        "wrong-key",
        "A document signed with another party's key is refused.",
        Send(schedule, signer=PROVIDER, rule="signature.wrong-key"),
    )
    second = '<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/>'
    for name, flaw, edit in (
        ("changed", "a quantity changed after signing", ("<quantity>10<", "<quantity>100<")),
        ("multiple", "a second signature", (end, end + second)),
        ("misplaced", "an element after its signature", (end, f"{end}<TimeSeries/>")),
        ("partial", "content inside its signature, which nothing signs,", (end, f"<ds:Object>Hello</ds:Object>{end}")),
        ("algorithm", "SHA-1 as its signature's method", ('-sha256"', '-sha1"')),
        ("malformed", "a foreign element in its signature", ("<ds:SignatureValue>", "<Note/><ds:SignatureValue>")),
    ):
        send = Send(schedule, after_signing=[edit], rule=f"signature.{name}")
        yield refused(name, f"A document with {flaw} is refused.", send)
    yield refused(
        "expired",
        "A document signed under an expired certificate is refused.",
        Administer("expire-certificate", BALANCE_RESPONSIBLE),
        Send(schedule, rule="signature.expired"),
    )
    yield refused(
        "revoked",
        "A document signed under a revoked certificate is refused.",
        Administer("revoke-certificate", BALANCE_RESPONSIBLE),
        Send(schedule, rule="signature.revoked"),
    )


def _parties(day: date) -> Iterator[Scenario]:
    schedule, request = flat(day), edited(examples.product_request(day))
    yield Scenario(
        "wrong-sender-role",
        "A schedule from a party that is only a flexibility service provider is refused.",
        [Send(changed(schedule, sender=PROVIDER), rule="intake.sender-role"), _NOT_DELIVERED],
    )
    yield Scenario(
        "wrong-recipient-role",
        "A request for product pre-qualification to a balance responsible party is refused.",
        [Send(with_ids(request, {examples.PRODUCT_QUALIFIER: BALANCE_RESPONSIBLE}), rule="intake.recipient-role")],
    )
    yield Scenario(
        "sender-unknown",
        "A document from somebody who is no party is refused.",
        [Send(changed(schedule, sender=STRANGER), party=BALANCE_RESPONSIBLE, rule="intake.sender-unknown")],
        transports=["rest"],
    )
    yield Scenario(
        "recipient-unknown",
        "A document for somebody who is no party is refused.",
        [Send(changed(schedule, receiver=STRANGER), rule="intake.recipient-unknown")],
    )
    yield Scenario(
        "sender-disabled",
        "A document from a disabled party is refused.",
        [Administer("disable", BALANCE_RESPONSIBLE), Send(schedule, rule="intake.sender-disabled")],
        transports=["rest"],
    )
    yield Scenario(
        "recipient-limit",
        "A document above its recipient's cap is refused.",
        [Administer("cap-at-100-bytes", SYSTEM_OPERATOR), Send(schedule, rule="intake.recipient-limit")],
    )
    yield Scenario(
        "sender-quota",
        "A document for which its sender's storage quota has no room is refused.",
        [Administer("store-at-most-100-bytes", BALANCE_RESPONSIBLE), Send(schedule, rule="intake.sender-quota")],
    )


def _mades(day: date) -> Iterator[Scenario]:
    schedule, conversation = flat(day), "SAMPLE-CONVERSATION"
    other = edited(flat(day), setting("quantity", 12))
    for name, about, *steps in (
        ("login", "A wrong password is refused.", Send(schedule, password="wrong", rule="mades.login")),
        (
            "login-mismatch",
            "A party cannot send another party's document.",
            Send(schedule, party=PROVIDER, signer=BALANCE_RESPONSIBLE, rule="intake.login-mismatch"),
        ),
        (
            "recipient-mismatch",
            "A receiverCode that is not the document's recipient is refused.",
            Send(schedule, receiver=GRID_QUALIFIER, rule="intake.recipient-mismatch"),
        ),
        ("request", "A blank receiverCode is refused.", Send(schedule, receiver=" ", rule="mades.request")),
        (
            "conversation-reused",
            "Other content under a used conversationID is refused.",
            Send(schedule, conversation=conversation),
            Send(other, conversation=conversation, rule="mades.conversation-reused"),
        ),
        (
            "message-unknown",
            "A message that was never delivered cannot be confirmed.",
            ConfirmUnknown(PROVIDER, "mades.message-unknown"),
        ),
    ):
        yield Scenario(f"mades-{name}", about, steps, transports=["mades"])
