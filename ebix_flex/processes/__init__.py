"""One transition table for each business process. Pure: no clock, no storage."""

from ebix_flex.processes.flex_offer import FLEX_OFFER
from ebix_flex.processes.prequalification import GRID_PREQUALIFICATION, PRODUCT_PREQUALIFICATION
from ebix_flex.processes.register_change import REGISTER_CHANGE
from ebix_flex.processes.scheduling import SCHEDULING

TABLES = {table.name: table for table in (GRID_PREQUALIFICATION, PRODUCT_PREQUALIFICATION, REGISTER_CHANGE, SCHEDULING)}
TABLES[FLEX_OFFER.name] = FLEX_OFFER
