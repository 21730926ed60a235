"""The catalogue of the documents that we model. It imports no model, so validation can use it."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ebix_flex.xml.tree import qualified

if TYPE_CHECKING:
    from ebix_flex.documents.base import Document
    from ebix_flex.xml.model import Dialect

PREQUALIFICATION = "urn:ebix-flex:prequalification:1"
REGISTER = "urn:ebix-flex:register:1"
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

    @property
    def tag(self) -> str:
        return qualified(self.namespace, self.kind)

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
    *_entsoe(
        "Acknowledgement_MarketDocument",
        "451-1:acknowledgementdocument",
        "acknowledgement.Acknowledgement",
        {"7:0": "short-ids", "8:0": "short-ids process-type", "8:1": "process-type"},
    ),
)

BY_TAG = {entry.tag: entry for entry in FORMATS}


def versions_of(kind: str) -> dict[str, Format]:
    """Oldest first."""
    return {entry.version: entry for entry in FORMATS if entry.kind == kind}
