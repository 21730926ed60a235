"""Flex-offers: the documents, and aggregating, scheduling and disaggregating them."""

from ebix_flex.documents.ebix.offer_terms import Assignment, Offer, Price
from ebix_flex.documents.ebix.offers import (
    AcceptFlexOffer,
    AssignFlexOffer,
    FlexOffer,
    NotifyFlexOfferLapse,
    NotifyFlexOfferSettlement,
    RejectFlexOffer,
    WithdrawFlexOffer,
)
from ebix_flex.offers.aggregation import Aggregate, aggregate, disaggregate
from ebix_flex.offers.cycles import Cycle, Round
from ebix_flex.offers.export import to_schedule
from ebix_flex.offers.scheduling import Curve, Plan, schedule
from ebix_flex.offers.settling import Imbalance, imbalance
from ebix_flex.offers.solver import SolverError

__all__ = [
    "AcceptFlexOffer",
    "Aggregate",
    "AssignFlexOffer",
    "Assignment",
    "Curve",
    "Cycle",
    "FlexOffer",
    "Imbalance",
    "NotifyFlexOfferLapse",
    "NotifyFlexOfferSettlement",
    "Offer",
    "Plan",
    "Price",
    "RejectFlexOffer",
    "Round",
    "SolverError",
    "WithdrawFlexOffer",
    "aggregate",
    "disaggregate",
    "imbalance",
    "schedule",
    "to_schedule",
]
