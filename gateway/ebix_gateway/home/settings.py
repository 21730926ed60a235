"""gateway.toml, and the environment."""

import json
import os
from datetime import timedelta
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    create_model,
    model_validator,
)

from ebix_flex.client.session import http_address
from ebix_flex.datafiles import load_toml
from ebix_flex.xml.lexical import parse_timedelta
from ebix_flex.xml.parser import DEEPEST_SUPPORTED, Limits
from ebix_gateway.business_process import INSTALLED

DEFAULT_DATABASE = "sqlite:///gateway.db"


def _duration(value: object) -> timedelta:
    if not isinstance(value, str):
        raise ValueError('write a duration as text, such as "P30D" or "PT12H"')
    return parse_timedelta(value)


def _url(value: str) -> str:
    if http_address(value) is None:
        raise ValueError("write an address such as https://flex.example")
    return value


Span = Annotated[timedelta, BeforeValidator(_duration), Field(gt=timedelta(0), le=timedelta(days=3650))]


class Section(BaseModel):
    """The keys of one business process, each declared with `setting`."""


def setting(default: object, about: str, **limits: Any) -> Any:
    """`default` is written as in gateway.toml, where `about` is the comment above it."""
    return Field(default, description=about, validate_default=True, **limits)


S = TypeVar("S", bound=Section)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    administrator: str
    database: str = DEFAULT_DATABASE
    schemas: tuple[Path, ...] = ()
    profile: Path | None = None
    mappings: Path | None = None
    public_url: Annotated[str, AfterValidator(_url)] | None = None
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    require_client_certificate: bool = False
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    client_certificate_header: str | None = Field(None, pattern=r"^[A-Za-z0-9_-]+$")
    webhook_timeout: Span = timedelta(seconds=30)
    webhook_pause: Span = timedelta(seconds=1)
    webhook_attempts: int = Field(36, ge=1)
    requests_per_second: float = Field(500, ge=0.001, allow_inf_nan=False)
    request_burst: int = Field(10_000, ge=1, le=10**12)
    shutdown_grace: Span = timedelta(seconds=25)
    max_bytes: int = Field(Limits.max_bytes, ge=1)
    max_bytes_in_flight: int = Field(200_000_000, ge=1)
    max_transactions: int = Field(1000, ge=1)
    max_series: int = Field(10_000, ge=1)
    max_records: int = Field(200_000, ge=1)
    max_depth: int = Field(Limits.max_depth, ge=1, le=DEEPEST_SUPPORTED)
    max_findings: int = Field(Limits.max_findings, ge=1)

    @model_validator(mode="after")
    def _pairs(self) -> Self:
        if (self.tls_certificate is None) != (self.tls_key is None):
            raise ValueError("tls_certificate and tls_key go together")
        if self.client_certificate_header and not self.trusted_proxies:
            raise ValueError("client_certificate_header needs trusted_proxies")
        return self

    @property
    def limits(self) -> Limits:
        return Limits(max_bytes=self.max_bytes, max_depth=self.max_depth, max_findings=self.max_findings)

    def section(self, kind: type[S]) -> S:
        assert isinstance(self, kind)
        return self


def _sections() -> list[type[Section]]:
    return [section for process in INSTALLED if (section := process.settings())]


@cache
def settings_model() -> type[Settings]:
    """`Settings`, with the keys of every business process."""
    return cast(type[Settings], create_model("Settings", __base__=(*_sections(), Settings)))


def new_settings_file(administrator: str, database: str) -> str:
    keys = (item for section in _sections() for item in section.model_fields.items())
    sections = "".join(f"# {info.description}\n# {key} = {json.dumps(info.default)}\n\n" for key, info in keys)
    quoted = json.dumps(database, ensure_ascii=False)
    return _TEMPLATE.format(administrator=json.dumps(administrator), database=quoted, sections=sections)


def variable(key: str) -> str:
    return f"EBIX_GATEWAY_{key.upper()}"


def from_environment(key: str) -> str:
    return os.environ.get(variable(key), "").strip()


def misspelt_variables() -> list[str]:
    """Only near misses, since an orchestrator may set others with this prefix, such as EBIX_GATEWAY_SERVICE_HOST."""
    prefix, keys = variable(""), [*settings_model().model_fields, "home"]
    return [
        f"{name} is no setting, and is ignored. Did you mean {variable(near[0])}?"
        for name in sorted(os.environ)
        if name.startswith(prefix) and name not in map(variable, keys)
        if (near := get_close_matches(name.removeprefix(prefix).lower(), keys, 1, 0.75))
    ]


def load_settings(path: Path) -> Settings:
    """A variable of the environment comes before the file. A list in one is separated by commas."""
    overrides: dict[str, tuple[str, object]] = {}
    for key, info in settings_model().model_fields.items():
        if text := from_environment(key):
            items = [item.strip() for item in text.split(",") if item.strip()]
            overrides[key] = (variable(key), items if info.default == () else text)
    return load_toml(path, settings_model(), overrides)


_TEMPLATE = """\
# Read when the gateway starts. Paths are relative to this folder. Commented values are the defaults.
# Each key can also be set in the environment, such as EBIX_GATEWAY_DATABASE, which then comes first.

# The register administrator: the party in whose name the gateway signs.
administrator = {administrator}
database = {database}

{sections}# Official or national XSD packages: folders or ZIP files.
# schemas = []

# A market profile: a file in this folder, or a name that `ebix-flex profiles` lists.
# profile = "market.toml"

# A folder of your own mapping tables, such as roles.toml.
# mappings = "mappings"

# The address that parties use, for the WSDLs. By default, the one that each request was made to.
# public_url = "https://flex.example"

# Serve HTTPS, with a PEM chain and its key. A party can then log in with its certificate.
# tls_certificate = "tls.crt"
# tls_key = "tls.key"
# require_client_certificate = false

# Behind a proxy that ends TLS: its addresses, and the header in which it passes on a client's certificate.
# The proxy must remove that header from what clients send.
# trusted_proxies = ["10.0.0.5"]
# client_certificate_header = "Client-Cert"

# A webhook has this long to answer. The pause doubles after each failure, up to an hour, so that the last of
# 36 attempts is made after about a day.
# webhook_timeout = "PT30S"
# webhook_pause = "PT1S"
# webhook_attempts = 36

# What one party may ask of one gateway process: at once, and then steadily.
# request_burst = 10_000
# requests_per_second = 500

# How long running requests may take to finish when the gateway is stopped.
# shutdown_grace = "PT25S"

# What the requests over 1 MB may hold together in one gateway process. One alone is always taken.
# max_bytes_in_flight = 200_000_000

# The most that one document may have: transactions of a pre-qualification or setpoints; time series or flex-offers;
# and register records, resources or meter series.
# max_transactions = 1000
# max_series = 10_000
# max_records = 200_000

# max_bytes = 50_000_000
# max_depth = 100
# max_findings = 200
"""
