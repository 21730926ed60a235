"""What the sender is told, and what the log and the metrics say of it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from ebix_flex.documents.header import Header, HeaderParty
from ebix_flex.documents.identifiers import party_id_problem
from ebix_flex.validation.acknowledgement import build_acknowledgement
from ebix_flex.validation.findings import Finding
from ebix_gateway.handling.exchange import signed
from ebix_gateway.home import Home
from ebix_gateway.intake.admission import Admitted
from ebix_gateway.operations.counters import DOCUMENTS
from ebix_gateway.store.messages import Message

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


def sign_receipt(home: Home, admitted: Admitted, more: Sequence[Finding] = ()) -> bytes:
    """`more` are a handler's warnings."""
    sent = admitted.sent
    return _receipt(home, sent.header, sent.message.digest, [*more, *admitted.warnings], accepted=True)


def refuse(home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding]) -> Outcome:
    outcome = Outcome(_receipt(home, header, digest, findings, accepted=False), findings=findings)
    DOCUMENTS.labels("refused", outcome.refused_by).inc()
    claimed = header.sender.id if header and header.sender and not party_id_problem(header.sender.id) else None
    log.info("refused a document: %s", outcome.refused_by, extra={"rule": outcome.refused_by, "party_id": claimed})
    return outcome


def note(outcome: str, message: Message) -> None:
    DOCUMENTS.labels(outcome, "").inc()
    fields = {"message_id": message.id, "party_id": message.sender_id, "kind": message.kind}
    log.info("%s message %s from %s", outcome, message.id, message.sender_id, extra=fields)


def _receipt(
    home: Home, header: Header | None, digest: str | None, findings: Sequence[Finding], *, accepted: bool
) -> bytes:
    issuer = HeaderParty(home.administrator, None, home.tables.entsoe_role("FRA"))
    shown = findings[: home.limits.max_findings]
    acknowledgement = build_acknowledgement(issuer, header, digest, shown, accepted=accepted)
    return signed(acknowledgement, home.signer(home.administrator))
