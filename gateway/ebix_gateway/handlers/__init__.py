"""A module for each business process: who may send what, what changes, and who hears of it."""

from ebix_gateway.handlers import congestion, market_units, prequalification, register, scheduling, setpoints
from ebix_gateway.handlers.base import Duty, Handler, OnDeadline

# By the root's local name alone, so that no other version of a kind can pass as an unhandled document.
HANDLERS: dict[str, Handler] = {
    handler.kind: handler
    for module in (prequalification, register, scheduling, market_units, congestion, setpoints)
    for handler in module.HANDLERS
}
ON_DEADLINE: dict[str, OnDeadline] = {**prequalification.ON_DEADLINE, **congestion.ON_DEADLINE, **setpoints.ON_DEADLINE}
DUTIES: list[Duty] = [*register.DUTIES]
