"""Flex-offers: the documents, and aggregating, scheduling and disaggregating them."""

from ebix_flex.documents.ebix.offer_terms import Assignment, Offer
from ebix_flex.documents.ebix.offers import (
    AcceptFlexOffer,
    AssignFlexOffer,
    FlexOffer,
    NotifyFlexOfferLapse,
    NotifyFlexOfferSettlement,
    RejectFlexOffer,
    WithdrawFlexOffer,
)
from ebix_flex.offers.aggregation import aggregate, disaggregate
from ebix_flex.offers.cycles import Cycle
from ebix_flex.offers.export import to_schedule
from ebix_flex.offers.scheduling import Curve, schedule
from ebix_flex.offers.settling import imbalance
from ebix_flex.offers.solver import SolverError

__all__ = [
    "AcceptFlexOffer",
    "AssignFlexOffer",
    "Assignment",
    "Curve",
    "Cycle",
    "FlexOffer",
    "NotifyFlexOfferLapse",
    "NotifyFlexOfferSettlement",
    "Offer",
    "RejectFlexOffer",
    "SolverError",
    "WithdrawFlexOffer",
    "aggregate",
    "disaggregate",
    "imbalance",
    "schedule",
    "to_schedule",
]
