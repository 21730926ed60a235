"""What the routes for activations answer with. A value that the reader may not see is None."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ebix_flex.documents.ebix.results import ActivationResult
from ebix_flex.documents.ebix.values import ResourceId
from ebix_flex.register.entries import View

StateName = Literal["ordered", "accepted", "declined", "cancelled", "incomplete", "verified"]


class ActivationEntry(View):
    """One series of one order."""

    id: str = Field(description="Also that of its process.")
    state: StateName
    order_id: str
    bid_id: str
    buyer_id: str
    provider_id: str
    pool_id: ResourceId
    product_id: str
    direction: Literal["up", "down"]
    start: datetime
    end: datetime
    ordered_kwh: Decimal | None = Field(description="Negative for a downward order.")
    delivered_kwh: Decimal | None = Field(description="By the whole pool, in the latest result.")
    versions: int = Field(description="How many results it has had.")
    due: datetime | None = Field(description="When it is to be verified, or verified again.")


class ActivationDetail(ActivationEntry):
    result: ActivationResult | None
