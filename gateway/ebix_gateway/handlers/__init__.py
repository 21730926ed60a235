"""A module for each business process: who may send what, what changes, and who hears of it."""

from ebix_gateway.handlers import prequalification, scheduling
from ebix_gateway.handlers.base import Handler, OnDeadline

_MODULES = (prequalification, scheduling)

# By the root's local name alone, so that no other version of a kind can pass as an unhandled document.
HANDLERS: dict[str, Handler] = {handler.kind: handler for module in _MODULES for handler in module.HANDLERS}
ON_DEADLINE: dict[str, OnDeadline] = {name: act for module in _MODULES for name, act in module.ON_DEADLINE.items()}
