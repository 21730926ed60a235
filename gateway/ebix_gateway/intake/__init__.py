"""The one way in: verify, validate, authorise, de-duplicate, handle, store, acknowledge."""

from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.engine import read_tree, validate
from ebix_flex.validation.findings import InvalidDocument, Report
from ebix_flex.xml.parser import too_large
from ebix_flex.xml.tree import content_digest
from ebix_gateway.errors import Refusal
from ebix_gateway.home import Home
from ebix_gateway.intake.admission import admit
from ebix_gateway.intake.authentication import Arrival, authenticate, read_claim
from ebix_gateway.intake.receipts import Outcome, refuse
from ebix_gateway.intake.storing import store

__all__ = ["Outcome", "check", "refuse_too_large", "take_in"]


def take_in(home: Home, data: bytes, arrival: Arrival | None = None) -> Outcome:
    """A refused document leaves nothing behind. Raises `Unavailable` if the sender should try again."""
    claim = None
    try:
        claim = read_claim(home, data)
        return store(home, admit(home, authenticate(home, claim, arrival or Arrival())))
    except (InvalidDocument, Refusal) as error:
        findings = error.report.findings if isinstance(error, InvalidDocument) else error.findings
    if claim is None:
        return refuse(home, None, None, findings)
    return refuse(home, claim.header, content_digest(read_tree(data, home.limits)), findings)


def refuse_too_large(home: Home) -> Outcome:
    """For a transport that stopped reading."""
    return refuse(home, None, None, [finding("xml.too-large", too_large(home.limits).message)])


def check(home: Home, data: bytes) -> Report:
    """Validates as intake would, and stores nothing."""
    return validate(data, schemas=home.schemas, profile=home.profile, limits=home.limits)
