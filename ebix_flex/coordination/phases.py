"""The traffic light of a grid element, as a gateway shows it."""

from decimal import Decimal
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

PhaseName = Literal["green", "yellow", "red"]


class Phase(BaseModel):
    """What holds at a grid element for a time. That includes what was notified for the elements above it."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    grid_id: str
    element_id: str
    start: AwareDatetime
    end: AwareDatetime
    phase: PhaseName = Field(description="Green: no congestion. Yellow: it is forecast. Red: it is there.")
    up_limit_kw: Decimal | None = Field(description="The smallest limit on upward flexibility, if there is any.")
    down_limit_kw: Decimal | None
