"""What every document model has."""

from datetime import UTC, datetime

from ebix_flex.xml.model import Model


class Document(Model):
    """Base of all document models. `kind` is the name of the root element."""

    kind: str


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)
