"""What intake needs to know of a handler."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Literal

from lxml import etree

from ebix_flex.documents.roles import Role
from ebix_gateway.business_process import Hook
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.home import Home
from ebix_gateway.store.messages import Message
from ebix_gateway.store.parties import Party
from ebix_gateway.store.processes import Process

OnDeadline = Callable[[Exchange, Process], None]

# Called in the transaction that disables or enables a party or sets its roles, with the party as it was before.
ON_PARTY_CHANGE = Hook[Callable[[Exchange, Party], None]]()


@dataclass(frozen=True)
class Handler:
    """`handle` gets the stored message and its model. It delivers what should be delivered, or raises `Refusal`."""

    kind: str
    sender_roles: Collection[Role]  # empty for a kind that only the gateway itself issues
    recipient_roles: Collection[Role]
    handle: Callable[[Exchange, Message, Any], None]
    # Work on the model alone, done before other writers have to wait. `handle` gets its result.
    prepare: Callable[[Home, Any], Any] = lambda home, document: document
    # For a kind that is often only delivered: why a document in a version without a model cannot be, if so.
    concern: Callable[[Exchange, Message, etree._Element], str | None] | None = None
    # Whether it adds to `Exchange.warnings`. Its sender's receipt is then final only after it has run.
    warns: bool = False
    # Whether it does much before its first write, and names a scope for all that it reads by then.
    reads_first: bool = False
    # The setting that limits how many parts a document may have. It goes by what each part costs.
    limit: Literal["max_records", "max_series", "max_transactions"] = "max_series"


@dataclass(frozen=True)
class Duty:
    """Work that the calendar brings about. `is_due` only reads, and is asked often."""

    is_due: Callable[[Exchange], bool]
    carry_out: Callable[[Exchange], None]


@dataclass(frozen=True)
class LongDuty:
    """A duty that would keep other writers waiting. It opens its own transactions, and returns within seconds."""

    is_due: Callable[[Exchange], bool]
    carry_out: Callable[[Home], None]


def deliver(exchange: Exchange, message: Message, document: object) -> None:
    exchange.deliver(message, message.recipient_id)


def issued_only(kind: str) -> Handler:
    return Handler(kind, (), (), deliver)
