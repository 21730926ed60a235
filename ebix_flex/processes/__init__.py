"""One transition table for each business process. Pure: no clock, no storage."""

from ebix_flex.processes.activation import ACTIVATION
from ebix_flex.processes.coordination import CONGESTION, SETPOINT
from ebix_flex.processes.prequalification import GRID_PREQUALIFICATION, PRODUCT_PREQUALIFICATION
from ebix_flex.processes.register_change import REGISTER_CHANGE
from ebix_flex.processes.scheduling import SCHEDULING

TABLES = {
    table.name: table
    for table in (GRID_PREQUALIFICATION, PRODUCT_PREQUALIFICATION, REGISTER_CHANGE, SCHEDULING, ACTIVATION)
}
TABLES |= {table.name: table for table in (CONGESTION, SETPOINT)}
