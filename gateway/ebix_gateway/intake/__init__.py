"""The one way in: verify, validate, authorise, de-duplicate, handle, store, acknowledge."""

from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import read_tree, validate
from ebix_flex.validation.findings import InvalidDocument, Report
from ebix_flex.xml.lines import forget_lines
from ebix_flex.xml.parser import too_large
from ebix_flex.xml.tree import content_digest
from ebix_gateway.errors import Refusal
from ebix_gateway.home import Home
from ebix_gateway.intake.admission import admit
from ebix_gateway.intake.authentication import LARGE, Arrival, authenticate, read_claim
from ebix_gateway.intake.receipts import Outcome, refuse
from ebix_gateway.intake.storing import store

__all__ = ["LARGE", "Outcome", "check", "refuse_too_large", "take_in"]


def take_in(home: Home, data: bytes, arrival: Arrival | None = None) -> Outcome:
    """A refused document leaves nothing behind. Raises `Unavailable` if the sender should try again."""
    claim, digest = None, None
    try:
        claim = read_claim(home, data)
        sent, root = authenticate(home, claim, arrival or Arrival())
        digest = sent.message.digest
        try:
            admitted = admit(home, sent, root)
        finally:
            forget_lines(root)
            del root  # it is ten times the document's size, and a handler needs only the model
        return store(home, admitted)
    except (InvalidDocument, Refusal) as error:
        findings = error.report.findings if isinstance(error, InvalidDocument) else error.findings
    if claim and digest is None and len(data) <= LARGE:  # a larger one is not worth a tree until its sender is proven
        digest = content_digest(read_tree(data, home.limits))
    return refuse(home, claim.header if claim else None, digest, findings)


def refuse_too_large(home: Home) -> Outcome:
    """For a transport that stopped reading."""
    return refuse(home, None, None, [finding("xml.too-large", too_large(home.limits).message)])


def check(home: Home, data: bytes) -> Report:
    """Validates as intake would, and stores nothing."""
    return validate(data, schemas=home.schemas, profile=home.profile, limits=home.limits)
