"""Operator coordination and setpoints: the documents, arbitration, the split over assets, and indicators."""

from ebix_flex.coordination.arbitration import Request, arbitrate
from ebix_flex.coordination.indicators import accuracy, availability, responsiveness
from ebix_flex.coordination.power import PowerChange, Setpoint
from ebix_flex.coordination.splitting import Asset, Splitter
from ebix_flex.documents.ebix.congestion import CongestionNeed, CongestionNotification, Restriction
from ebix_flex.documents.ebix.setpoints import RequestedSetpoint, SetpointRequest

__all__ = [
    "Asset",
    "CongestionNeed",
    "CongestionNotification",
    "PowerChange",
    "Request",
    "RequestedSetpoint",
    "Restriction",
    "Setpoint",
    "SetpointRequest",
    "Splitter",
    "accuracy",
    "arbitrate",
    "availability",
    "responsiveness",
]
