"""Resources from CIM models, ENTSO-E documents, ebIX requests and tables, in one model."""

from ebix_flex.mappings import Mappings
from ebix_flex.resources.data import ResourceData
from ebix_flex.resources.sources import Inventory, read_resources

__all__ = ["Inventory", "Mappings", "ResourceData", "read_resources"]
