"""A scenario: what a file alone cannot show. Parties are given by their IDs in `ebix_flex.conformance.examples`."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Literal

from ebix_flex.documents.base import Document

Transport = Literal["rest", "mades"]


@dataclass(frozen=True)
class Send:
    """A party signs a document and sends it to the gateway. Without `rule`, it must be accepted."""

    document: Document | bytes
    _: KW_ONLY
    rule: str | None = None
    party: str | None = None  # who sends, and over MADES logs in; by default the document's sender
    signer: str | None = None  # whose key signs; by default that party's
    unsigned: bool = False
    after_signing: Sequence[tuple[str, str]] = ()  # text, and what replaces its first occurrence
    repeat: bool = False  # it was accepted before, and must get the same message ID
    # For MADES alone:
    receiver: str | None = None
    conversation: str | None = None
    password: str | None = None  # in place of the party's token


@dataclass(frozen=True)
class Receive:
    """A party takes the next message of a kind out of its inbox. One that was sent must arrive unchanged."""

    party: str
    kind: str
    _: KW_ONLY
    holding: str | None = None  # text that it must have
    # By a placeholder in later documents, the element of this message whose text replaces it.
    keep: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ReceiveNothing:
    """No message of this scenario and kind waits for the party."""

    party: str
    kind: str


@dataclass(frozen=True)
class ConfirmUnknown:
    """Over MADES, a party confirms a message that it never got."""

    party: str
    rule: str


@dataclass(frozen=True)
class Wait:
    """The gateway's clock moves on, and what is due by then is done."""

    until: datetime


@dataclass(frozen=True)
class Administer:
    """The gateway's administrator changes a party. `host` makes the gateway answer for it."""

    action: Literal[
        "disable",
        "revoke-certificate",
        "expire-certificate",
        "cap-at-100-bytes",
        "store-at-most-100-bytes",
        "host",
        "give-priority-1",
        "give-priority-3",
    ]
    party: str


@dataclass(frozen=True)
class Run:
    """`ebix-flex` is run among the scenario's files, and must report this rule. `CERT` stands for any certificate."""

    command: str
    rule: str


Step = Send | Receive | ReceiveNothing | ConfirmUnknown | Wait | Administer | Run


@dataclass(frozen=True)
class Scenario:
    """Its steps are either all `Run`, or all for a gateway."""

    name: str
    about: str
    steps: Sequence[Step]
    _: KW_ONLY
    files: Mapping[str, Document | bytes] = field(default_factory=dict)  # for `Run`
    profile: str | None = None  # the market profile that it needs, as TOML; `Run` finds it in profile.toml
    transports: Sequence[Transport] = ("rest", "mades")
    group: str = ""  # in a report; the kit fills it in from the module's name

    @property
    def rules(self) -> list[str]:
        return list(dict.fromkeys(rule for step in self.steps if (rule := getattr(step, "rule", None))))

    @property
    def needs_gateway(self) -> bool:
        return not isinstance(self.steps[0], Run)
