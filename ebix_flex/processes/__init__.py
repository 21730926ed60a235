"""One transition table for each business process. Pure: no clock, no storage."""

from ebix_flex.processes.activation import ACTIVATION
from ebix_flex.processes.coordination import CONGESTION, SETPOINT
from ebix_flex.processes.flex_offer import FLEX_OFFER
from ebix_flex.processes.prequalification import GRID_PREQUALIFICATION, PRODUCT_PREQUALIFICATION
from ebix_flex.processes.register_change import REGISTER_CHANGE
from ebix_flex.processes.scheduling import SCHEDULING

_ALL = (
    GRID_PREQUALIFICATION,
    PRODUCT_PREQUALIFICATION,
    REGISTER_CHANGE,
    SCHEDULING,
    ACTIVATION,
    CONGESTION,
    SETPOINT,
    FLEX_OFFER,
)
TABLES = {table.name: table for table in _ALL}
