"""The gateway's exceptions."""

from ebix_flex.errors import Error
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding


class SetupError(Error):
    """What the administrator asked for cannot be done."""


class Unavailable(Error):
    """The database cannot be used right now. The work was done whole or not at all, so the caller can try again."""


class Conflict(Unavailable):
    """Another writer was in the way."""

    def __init__(self) -> None:
        super().__init__("The database is busy.")


class TooManyRequests(Error):
    def __init__(self, party_id: str, seconds: int) -> None:
        super().__init__(f"{party_id} has made more requests than this gateway allows. Try again in {seconds} s.")
        self.seconds = seconds


class Refusal(Exception):
    """A document is not taken in. Raised inside the transaction, it undoes all that the document did."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings


def refusal(rule: str, message: str) -> Refusal:
    return Refusal(finding(rule, message))
