"""The result of a check."""

from dataclasses import dataclass
from typing import Literal

from ebix_flex.documents.ebix.answers import Limitation, Reason
from ebix_flex.documents.ebix.values import DirectionName

Way = Literal["up", "down"]


def ways(direction: DirectionName | None) -> tuple[Way, ...]:
    return ("up", "down") if direction is None or direction == "both" else (direction,)


@dataclass(frozen=True)
class Verdict:
    """Rejected if there are reasons; otherwise confirmed, perhaps with limitations."""

    reasons: tuple[Reason, ...] = ()
    limitations: tuple[Limitation, ...] = ()

    @property
    def outcome(self) -> Literal["confirmed", "limited", "rejected"]:
        return "rejected" if self.reasons else "limited" if self.limitations else "confirmed"
