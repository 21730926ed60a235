"""A module for each business process: who may send what, what changes, and who hears of it."""

from ebix_gateway.handlers import (
    market_units,
    metering,
    offer_settlement,
    offers,
    prequalification,
    register,
    scheduling,
)
from ebix_gateway.handlers.base import Duty, Handler, OnDeadline

# Told of new and corrected meter data, in the transaction that stores it.
ON_METER_DATA: list[metering.OnMeterData] = [offer_settlement.on_meter_data]

# By the root's local name alone, so that no other version of a kind can pass as an unhandled document.
HANDLERS: dict[str, Handler] = {
    handler.kind: handler
    for module in (prequalification, register, scheduling, market_units, offers)
    for handler in module.HANDLERS
}
HANDLERS |= {handler.kind: handler for handler in metering.handlers(ON_METER_DATA)}
ON_DEADLINE: dict[str, OnDeadline] = {**prequalification.ON_DEADLINE, **offers.ON_DEADLINE}
DUTIES: list[Duty] = [*register.DUTIES]
