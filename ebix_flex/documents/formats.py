"""The catalogue of the documents that we model. It imports no model, so validation can use it."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ebix_flex.xml.tree import qualified

if TYPE_CHECKING:
    from ebix_flex.documents.base import Document
    from ebix_flex.xml.model import Dialect

PREQUALIFICATION = "urn:ebix-flex:prequalification:1"
OFFERS = "urn:ebix-flex:offers:1"
REGISTER = "urn:ebix-flex:register:1"
METERING = "urn:ebix-flex:metering:1"
ACTIVATION = "urn:ebix-flex:activation:1"
COORDINATION = "urn:ebix-flex:coordination:1"
FLAT_DEPTH = 10  # no modelled ENTSO-E document is deeper
_IEC = "urn:iec62325.351:tc57wg16:"


@dataclass(frozen=True)
class Format:
    """One version of one kind of document."""

    kind: str
    version: str
    namespace: str
    xsd: str
    model_path: str
    traits: frozenset[str] = frozenset()
    is_legacy: bool = False  # read into the model of another kind, and never written

    @property
    def tag(self) -> str:
        return qualified(self.namespace, self.kind)

    @property
    def is_flat(self) -> bool:
        """Whether its schema has no wildcard, and so bounds its depth."""
        return self.namespace.startswith(_IEC)

    @property
    def model(self) -> "type[Document]":
        module, _, name = self.model_path.rpartition(".")
        model: type[Document] = getattr(import_module(f"ebix_flex.documents.{module}"), name)
        return model

    @property
    def dialect(self) -> "Dialect":
        from ebix_flex.xml.model import Dialect

        return Dialect(self.namespace, self.traits)


def _ebix(namespace: str, module: str, *kinds: str) -> list[Format]:
    family, version = namespace.split(":")[-2:]
    return [Format(kind, version, namespace, f"{family}-{version}.xsd", f"ebix.{module}.{kind}") for kind in kinds]


def _entsoe(kind: str, urn: str, model_path: str, versions: dict[str, str]) -> list[Format]:
    name = urn.partition(":")[2].removesuffix("document")
    return [
        Format(
            kind,
            version,
            f"{_IEC}{urn}:{version}",
            f"entsoe-{name}-{version.replace(':', '-')}.xsd",
            f"entsoe.{model_path}",
            frozenset(traits.split()),
        )
        for version, traits in versions.items()
    ]


def _legacy(kind: str, version: str, namespace: str) -> Format:
    xsd = f"entsoe-ess-schedule-{version.replace(':', '-')}.xsd"
    return Format(kind, version, namespace, xsd, "entsoe.schedule.Schedule", is_legacy=True)


FORMATS: tuple[Format, ...] = (
    *_ebix(PREQUALIFICATION, "requests", "RequestGridPrequalification", "RequestProductPrequalification"),
    *_ebix(
        PREQUALIFICATION,
        "answers",
        "ConfirmGridPrequalification",
        "ConfirmProductPrequalification",
        "RejectGridPrequalification",
        "RejectProductPrequalification",
    ),
    *_ebix(REGISTER, "notification", "NotifyQualification"),
    *_ebix(
        REGISTER,
        "changes",
        "RequestGridRegistration",
        "RequestAccountingPointRegistration",
        "RequestConsent",
        "RequestConsentWithdrawal",
        "RequestResourceRegistration",
        "RequestContract",
        "RequestContractEnd",
        "RequestProviderSwitch",
        "RequestPoolChange",
        "RequestProductRegistration",
        "RequestGridConstraint",
        "RequestFlexibilityNeed",
        "RequestSuspension",
        "RequestReinstatement",
        "RequestWithdrawal",
        "ConfirmRegisterChange",
        "RejectRegisterChange",
        "NotifyRegisterChange",
    ),
    *_ebix(METERING, "metering", "NotifyMeterData", "NotifyMissingMeterData"),
    *_ebix(ACTIVATION, "results", "NotifyActivationResult"),
    *_ebix(COORDINATION, "congestion", "CongestionNotification", "CapacityRestriction"),
    *_ebix(COORDINATION, "congestion", "CongestionWithdrawal", "CongestionResult"),
    *_ebix(COORDINATION, "setpoints", "SetpointRequest", "SetpointWithdrawal", "SetpointResult", "SetpointSchedule"),
    *_entsoe(
        "Acknowledgement_MarketDocument",
        "451-1:acknowledgementdocument",
        "acknowledgement.Acknowledgement",
        {"7:0": "short-ids", "8:0": "short-ids process-type", "8:1": "process-type"},
    ),
    *_entsoe(
        "Schedule_MarketDocument",
        "451-2:scheduledocument",
        "schedule.Schedule",
        {
            "5:0": "short-ids short-points",
            "5:1": "short-ids short-points connecting-line",
            "5:2": "short-points connecting-line",
        },
    ),
    *_entsoe(
        "AnomalyReport_MarketDocument",
        "451-2:anomalydocument",
        "reports.AnomalyReport",
        {
            "5:0": "short-ids short-points bare-points",
            "5:1": "short-ids short-points",
            "5:2": "short-points connecting-line",
            "5:3": "short-points connecting-line process-type",
        },
    ),
    *_entsoe(
        "Confirmation_MarketDocument",
        "451-2:confirmationdocument",
        "reports.Confirmation",
        {
            "5:0": "short-ids short-points measure-unit",
            "5:1": "short-points measure-unit connecting-line",
            "5:2": "short-points measure-unit connecting-line related",
            "5:3": "connecting-line related",
        },
    ),
    *_entsoe(
        "PlannedResourceSchedule_MarketDocument",
        "451-7:plannedresourcescheduledocument",
        "planning.PlannedResourceSchedule",
        {"6:1": "no-curve-type", "6:2": "", "6:3": "substitutes"},
    ),
    *_entsoe(
        "ReserveBid_MarketDocument",
        "451-7:reservebiddocument",
        "reserves.ReserveBid",
        {
            "7:1": "short-ids measure-unit auction-required subject-required",
            "7:2": "measure-unit bid-links",
            "7:4": "bid-links inclusive-bids",
        },
    ),
    *_entsoe("Activation_MarketDocument", "451-7:activationdocument", "reserves.Activation", {"6:2": ""}),
    *_entsoe(
        "EnergyAccount_MarketDocument",
        "451-4:energyaccountdocument",
        "accounts.EnergyAccount",
        {"4:0": "short-ids short-points measure-unit", "4:1": "curve-type"},
    ),
    *_entsoe(
        "Configuration_MarketDocument",
        "451-6:configurationdocument",
        "configuration.Configuration",
        {
            "3:0": "short-ids short-units one-decimal flat-unit",
            "3:1": "short-ids flat-unit",
            "3:2": "short-ids",
            "3:3": "",
        },
    ),
    *_entsoe(
        "ResourceCapacityMarketUnit_MarketDocument",
        "451-n:resourcecapacitymarketunitdocument",
        "market_units.ResourceCapacityMarketUnit",
        {"1:1": "short-points bare-points floor-required values-required", "1:2": "bare-points values-required"},
    ),
    *_ebix(
        OFFERS,
        "offers",
        "FlexOffer",
        "AcceptFlexOffer",
        "RejectFlexOffer",
        "WithdrawFlexOffer",
        "AssignFlexOffer",
        "NotifyFlexOfferLapse",
        "NotifyFlexOfferSettlement",
    ),
    _legacy("ScheduleMessage", "2:3", ""),
    _legacy("ScheduleMessage", "3:3", "urn:entsoe.eu:wgedi:ess:schedulemessage:3:3"),
    _legacy("ScheduleDocument", "4:1", "urn:entsoe.eu:wgedi:ess:scheduledocument:4:1"),
)

BY_TAG = {entry.tag: entry for entry in FORMATS}


def is_legacy(tag: object) -> bool:
    return tag in BY_TAG and BY_TAG[str(tag)].is_legacy


def versions_of(kind: str) -> dict[str, Format]:
    """Oldest first."""
    return {entry.version: entry for entry in FORMATS if entry.kind == kind}
