"""The records that change the flexibility register, and the entries that reading it gives."""

from ebix_flex.documents.ebix.changes import ConfirmRegisterChange, RejectRegisterChange, change_request
from ebix_flex.documents.ebix.records import (
    AccountingPointRecord,
    Consent,
    ConsentWithdrawal,
    Contract,
    ContractEnd,
    FlexibilityNeed,
    Grid,
    GridConstraint,
    PoolChange,
    Product,
    ProviderSwitch,
    Reinstatement,
    Resource,
    Suspension,
    Withdrawal,
)

__all__ = [
    "AccountingPointRecord",
    "ConfirmRegisterChange",
    "Consent",
    "ConsentWithdrawal",
    "Contract",
    "ContractEnd",
    "FlexibilityNeed",
    "Grid",
    "GridConstraint",
    "PoolChange",
    "Product",
    "ProviderSwitch",
    "Reinstatement",
    "RejectRegisterChange",
    "Resource",
    "Suspension",
    "Withdrawal",
    "change_request",
]
