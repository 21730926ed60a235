"""gateway.toml."""

from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from ebix_flex.tomlfile import load_toml
from ebix_flex.xml.lexical import parse_timedelta
from ebix_flex.xml.parser import DEEPEST_SUPPORTED, Limits


def _duration(value: object) -> timedelta:
    if not isinstance(value, str):
        raise ValueError('write a duration as text, such as "P30D" or "PT12H"')
    return parse_timedelta(value)


Span = Annotated[timedelta, BeforeValidator(_duration), Field(gt=timedelta(0), le=timedelta(days=3650))]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    administrator: str
    database: str = "sqlite:///gateway.db"
    answer_deadline: Span = timedelta(days=30)
    pool_growth: Decimal = Field(Decimal("0.1"), ge=0)
    schemas: tuple[Path, ...] = ()
    profile: Path | None = None
    mappings: Path | None = None
    max_bytes: int = Field(Limits.max_bytes, ge=1)
    max_depth: int = Field(Limits.max_depth, ge=1, le=DEEPEST_SUPPORTED)
    max_findings: int = Field(Limits.max_findings, ge=1)

    @property
    def limits(self) -> Limits:
        return Limits(max_bytes=self.max_bytes, max_depth=self.max_depth, max_findings=self.max_findings)


def load_settings(path: Path) -> Settings:
    return load_toml(path, Settings)


TEMPLATE = """\
# Read when the gateway starts. Paths are relative to this folder. Commented values are the defaults.

# The register administrator: the party in whose name the gateway signs.
administrator = {administrator}
database = {database}

# How long a qualifier has to answer, as an ISO 8601 duration. A change affects new requests only.
# answer_deadline = "P30D"

# By what share a pool's registered capacity may grow before its product qualifications end.
# pool_growth = 0.1

# Official or national XSD packages: folders or ZIP files.
# schemas = []

# A market profile: time zone, resolutions, national codes, gate closure.
# profile = "market.toml"

# A folder of your own mapping tables, such as roles.toml.
# mappings = "mappings"

# max_bytes = 50_000_000
# max_depth = 100
# max_findings = 200
"""
