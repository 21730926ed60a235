"""Operator coordination: a congestion notification, each operator's capacity restriction, and the result."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import Field

from ebix_flex.documents.ebix.envelope import EbixDocument, Envelope, envelope
from ebix_flex.documents.ebix.quarter_hours import ElementId, GridId, Window
from ebix_flex.documents.ebix.values import Additions, Capacity, FreeText, Identification, Name, PartyCode, PartyId
from ebix_flex.xml.model import Element
from ebix_flex.xml.simple import TimeSpan, enumeration

_Way = Annotated[
    Literal["up", "down"],
    enumeration(
        "FlexibilityDirection",
        {"up": "more injection or less consumption", "down": "less injection or more consumption"},
    ),
    Element("RegulationDirection", "Of the flexibility."),
]
_Resolution = Annotated[TimeSpan, Element("Resolution", "The length of one step: whole quarter-hours.")]
_Original = Annotated[Identification, Element("OriginalBusinessDocument", "The notification's document ID.")]
_Text = Annotated[FreeText | None, Element("Text")]

Status = Literal["approved", "not-approved"]


def head(document_type: Literal["392", "414", "E44"], sender: str | PartyId, recipient: str | PartyId) -> Envelope:
    return envelope(document_type, "Z06", sender, recipient, role="EZ")


class CongestionNeed(Window):
    """Flexibility that is wanted below an element. Needs that overlap add up."""

    resolution: _Resolution = timedelta(minutes=15)
    element_id: ElementId
    market_area: Annotated[Name | None, Element("MarketArea", "For information.")] = None
    direction: _Way
    power: Annotated[Capacity, Element("RequestedPower", "A change from the baseline.")]


class Restriction(Window):
    """The most flexibility that an operator allows below an element."""

    resolution: _Resolution = timedelta(minutes=15)
    element_id: ElementId
    direction: _Way
    limit: Annotated[Capacity, Element("Limit", "A change from the baseline, not the total flow. 0 allows none.")]


class CapacityRestriction(EbixDocument):
    """From an operator of the chain to the notifier: its approval, within these limits."""

    kind: Literal["CapacityRestriction"] = "CapacityRestriction"
    original_document_id: _Original
    restrictions: Annotated[tuple[Restriction, ...], Field(min_length=1), Element("Restriction")]
    text: _Text = None
    additions: Additions = ()


class CongestionWithdrawal(EbixDocument):
    """From the notifier to the register administrator: the congestion is over, or no longer expected."""

    kind: Literal["CongestionWithdrawal"] = "CongestionWithdrawal"
    original_document_id: _Original
    text: _Text = None


class CongestionNotification(EbixDocument):
    """From a system operator to the register administrator, who passes it down the chain of operators."""

    kind: Literal["CongestionNotification"] = "CongestionNotification"
    phase: Annotated[
        Literal["yellow", "red"],
        enumeration("TrafficLightPhase", {"yellow": "congestion is forecast", "red": "congestion is there"}),
        Element("Phase"),
    ]
    grid_id: GridId
    needs: Annotated[tuple[CongestionNeed, ...], Field(min_length=1), Element("Need")]
    text: _Text = None
    additions: Additions = ()

    @classmethod
    def create(
        cls,
        *,
        operator: str,
        administrator: str,
        grid: str,
        needs: Iterable[CongestionNeed],
        phase: Literal["yellow", "red"] = "yellow",
        text: str | None = None,
    ) -> Self:
        return cls(**head("392", operator, administrator), phase=phase, grid_id=grid, needs=needs, text=text)

    def restrict(
        self, operator: str, restrictions: Iterable[Restriction], *, text: str | None = None
    ) -> CapacityRestriction:
        """That operator's answer."""
        opening = head("414", operator, self.header.sender)
        return CapacityRestriction(**opening, original_document_id=self.header.id, restrictions=restrictions, text=text)

    def withdraw(self, *, text: str | None = None) -> CongestionWithdrawal:
        opening = head("392", self.header.sender, self.header.recipient)
        return CongestionWithdrawal(**opening, original_document_id=self.header.id, text=text)


class CoordinatedNeed(Window):
    """All that was asked for below an element, and the smallest limit on it or on an element above it."""

    element_id: ElementId
    direction: _Way
    power: Annotated[Capacity, Element("RequestedPower")]
    limit: Annotated[Capacity | None, Element("Limit", "Left out if there is none.")] = None
    limited_by: Annotated[PartyCode | None, Element("LimitingOperatorID", "Left out if a red phase is the limit.")] = (
        None
    )


class CongestionResult(EbixDocument):
    """From the register administrator to the notifier and the chain: how the coordination has ended."""

    kind: Literal["CongestionResult"] = "CongestionResult"
    original_document_id: _Original
    status: Annotated[
        Status,
        enumeration(
            "CongestionStatus",
            {
                "approved": "every operator has answered",
                "not-approved": "an operator has not answered in time",
            },
        ),
        Element("Status"),
    ]
    grid_id: GridId
    silent_operators: Annotated[tuple[PartyCode, ...], Element("SilentOperatorID", "Its deadline has passed.")] = ()
    needs: Annotated[tuple[CoordinatedNeed, ...], Field(min_length=1), Element("Need")]
