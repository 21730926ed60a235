"""The checks of an automatic qualifier, as pure functions, so that a provider can try before it applies."""

from ebix_flex.qualification.grid import check_grid
from ebix_flex.qualification.product import check_product
from ebix_flex.qualification.verdict import Verdict

__all__ = ["Verdict", "check_grid", "check_product"]
