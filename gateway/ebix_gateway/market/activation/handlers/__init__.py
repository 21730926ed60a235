"""Bids, activations and resource schedules. One that is not for this register is delivered with a warning."""

from collections.abc import Callable
from typing import Any

from ebix_flex.documents.roles import Role
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.handling.handlers import Handler, issued_only
from ebix_gateway.market.activation.handlers.bids import on_bids
from ebix_gateway.market.activation.handlers.orders import on_activation
from ebix_gateway.market.activation.handlers.other_versions import concern
from ebix_gateway.market.activation.handlers.plans import on_plan
from ebix_gateway.store.messages import Message

_HANDLE: dict[str, Callable[[Exchange, Message, Any], None]] = {
    "ReserveBid_MarketDocument": on_bids,
    "Activation_MarketDocument": on_activation,
    "PlannedResourceSchedule_MarketDocument": on_plan,
}
HANDLERS = [
    *(
        Handler(kind, list(Role), (), handle, concern=concern, warns=True, reads_first=True)
        for kind, handle in _HANDLE.items()
    ),
    issued_only("NotifyTradeCut"),
]
