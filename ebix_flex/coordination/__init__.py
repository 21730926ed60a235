"""Operator coordination and setpoints: the documents, arbitration, the split over assets, and indicators."""

from ebix_flex.coordination.arbitration import Request, Run, arbitrate
from ebix_flex.coordination.indicators import Accuracy, accuracy, availability, responsiveness
from ebix_flex.coordination.phases import Phase
from ebix_flex.coordination.power import PowerChange, Setpoint
from ebix_flex.coordination.splitting import Asset, Split, Splitter
from ebix_flex.documents.ebix.congestion import (
    CapacityRestriction,
    CongestionNeed,
    CongestionNotification,
    CongestionResult,
    CongestionWithdrawal,
    Restriction,
)
from ebix_flex.documents.ebix.setpoints import (
    RequestedSetpoint,
    SetpointRequest,
    SetpointResult,
    SetpointSchedule,
    SetpointWithdrawal,
)

__all__ = [
    "Accuracy",
    "Asset",
    "CapacityRestriction",
    "CongestionNeed",
    "CongestionNotification",
    "CongestionResult",
    "CongestionWithdrawal",
    "Phase",
    "PowerChange",
    "Request",
    "RequestedSetpoint",
    "Restriction",
    "Run",
    "Setpoint",
    "SetpointRequest",
    "SetpointResult",
    "SetpointSchedule",
    "SetpointWithdrawal",
    "Split",
    "Splitter",
    "accuracy",
    "arbitrate",
    "availability",
    "responsiveness",
]
