"""A gateway with hosted qualifiers and several providers, and the documents that they send."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path

from sqlalchemy import text

from ebix_flex import parse, to_xml
from ebix_flex.conformance.examples import GRID, GRID_QUALIFIER, MARKET_OPERATOR, PRODUCT_QUALIFIER, SYSTEM_OPERATOR
from ebix_flex.documents import (
    Activation,
    GridResource,
    ProductResource,
    RequestGridPrequalification,
    RequestProductPrequalification,
    ReserveBid,
)
from ebix_flex.documents.ebix.changes import change_request
from ebix_flex.documents.identifiers import new_id, with_eic_check, with_gs1_check
from ebix_flex.documents.roles import Role
from ebix_flex.register import AccountingPointRecord, Consent, Grid, GridConstraint, PoolChange, Product, Resource
from ebix_flex.signing import Signer, sign
from ebix_gateway.home import DEFAULT_ADMINISTRATOR, Home, create_home
from gateway import call, database, server

PROVIDERS = [with_eic_check(f"99X-PROVIDER-{number:02}") for number in range(8)]
ROLES = dict.fromkeys(PROVIDERS, Role.FSP) | {
    SYSTEM_OPERATOR: Role.SYSTEM_OPERATOR,
    MARKET_OPERATOR: Role.MARKET_OPERATOR,
    GRID_QUALIFIER: Role.GRID_QUALIFIER,
    PRODUCT_QUALIFIER: Role.PRODUCT_QUALIFIER,
}
KEYS = {party: Signer.generate(party, algorithm="ec") for party in ROLES}
QUARTER, HOUR, DAY = timedelta(minutes=15), timedelta(hours=1), timedelta(days=1)
TODAY = datetime.now(UTC).date()
START = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) + 3 * DAY
_BATTERY = {"type": "battery", "regulation_direction": "both", "maximum_capacity": "10 kW"}


def point(provider: str, number: int) -> str:
    return with_gs1_check(f"02{PROVIDERS.index(provider):02}{number:013}")


def signed(document) -> bytes:
    return sign(to_xml(document), KEYS[str(document.header.sender if hasattr(document, "header") else document.sender)])


def change(sender: str, records: Sequence) -> bytes:
    return signed(change_request(records, sender=sender, administrator=DEFAULT_ADMINISTRATOR))


def registration(provider: str, numbers: Iterable[int], points: int) -> bytes:
    """Of resources that are spread over the provider's first `points` accounting points."""
    return change(
        provider,
        [Resource(id=f"r{at}", accounting_point_id=point(provider, at % points), **_BATTERY) for at in numbers],
    )


def grid_request(provider: str, numbers: Iterable[int], pool: str | None = None) -> bytes:
    resources = [
        GridResource(id=f"r{at}", accounting_point=point(provider, at), start_date=TODAY, **_BATTERY) for at in numbers
    ]
    return signed(
        RequestGridPrequalification.create(provider=provider, qualifier=GRID_QUALIFIER, pool=pool, resources=resources)
    )


def _product_request(provider: str, size: int) -> bytes:
    resources = [
        ProductResource(id=f"r{at}", accounting_point=point(provider, at), maximum_capacity="10 kW")
        for at in range(size)
    ]
    request = RequestProductPrequalification.create(
        provider=provider,
        qualifier=PRODUCT_QUALIFIER,
        pool="pool",
        product="flex",
        resources=resources,
        start_date=TODAY,
        minimum_flex_capacity="1 kW",
        maximum_flex_capacity=f"{10 * size} kW",
        full_activation_time=timedelta(minutes=5),
        regulation_direction="up",
    )
    return signed(request)


def _series(provider: str, start: datetime, length: timedelta, points: list) -> dict:
    period = {"time_interval": {"start": start, "end": start + length}, "resolution": "PT15M", "points": points}
    return {
        "id": new_id(),
        "resource": {"value": "pool", "coding_scheme": "NNO"},
        "provider": provider,
        "acquiring_area": GRID,
        "connecting_area": GRID,
        "unit": "KWT",
        "direction": "A01",
        "periods": [period],
    }


def _header(start: datetime, length: timedelta) -> dict:
    interval, now = {"start": start, "end": start + length}, datetime.now(UTC).replace(microsecond=0)
    return {"id": new_id(), "revision": 1, "process_type": "A47", "created": now, "time_interval": interval}


def bid(provider: str, start: datetime, length: timedelta = HOUR) -> bytes:
    series = _series(provider, start, length, [{"position": 1, "quantity": 1, "energy_price": 50}])
    series["periods"][0]["resolution"] = f"PT{length // HOUR}H"
    series |= {"business_type": "B74", "divisible": "A01", "currency": "EUR"}
    parties = {"sender": provider, "sender_role": "A46", "receiver": MARKET_OPERATOR, "receiver_role": "A34"}
    return signed(ReserveBid(**_header(start, length), **parties, type="A37", domain=GRID, series=[series]))


def order(provider: str, start: datetime, quarters: int = 1) -> bytes:
    """With one series for each quarter-hour."""
    series = [
        _series(provider, start + at * QUARTER, QUARTER, [1 + at % 7]) | {"business_type": "A97", "status": "A10"}
        for at in range(quarters)
    ]
    parties = {"sender": MARKET_OPERATOR, "sender_role": "A34", "receiver": provider, "receiver_role": "A46"}
    return signed(Activation(**_header(start, quarters * QUARTER), **parties, type="A39", series=series))


@dataclass
class Market:
    folder: Path
    database: str
    tokens: dict[str, str]
    port: int = 0

    def serve(self, database: str | None = None):
        """Another gateway on the same home. Gives its port."""
        command = ("-m", "ebix_gateway", "serve", "--home", self.folder, "--port", "PORT")
        return server(self.folder, *command, environment={"EBIX_GATEWAY_DATABASE": database or self.database})

    def send(self, *documents: bytes) -> None:
        """Each must be accepted, and checked against the register."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=600)) as connection:
            for document in documents:
                reasons = parse(call(connection, "POST", "/v1/messages", document), rules=False).reasons
                assert "not-checked" not in str(reasons), reasons

    def open_pool(self, provider: str, size: int) -> None:
        """Each resource is at its own accounting point, below the provider's own transformer."""
        points, name = [point(provider, at) for at in range(size)], f"T{PROVIDERS.index(provider)}"
        limit = GridConstraint(grid_id=GRID, element_id=name, grid_connection_ids=[f"C{name}"], headroom="500 MW")
        records = [AccountingPointRecord(id=each, grid_id=GRID, grid_connection_id=f"C{name}") for each in points]
        self.send(
            change(SYSTEM_OPERATOR, [limit]),
            change(SYSTEM_OPERATOR, records),
            change(SYSTEM_OPERATOR, [Consent(accounting_point_id=each, party_id=provider) for each in points]),
            registration(provider, range(size), size),
            change(provider, [PoolChange(id="pool", add=[f"r{at}" for at in range(size)])]),
            grid_request(provider, range(size), "pool"),
            _product_request(provider, size),
        )

    def scalar(self, query: str) -> object:
        with Home(self.folder) as home, home.database.read() as connection:
            return connection.scalar(text(query))


@contextmanager
def market(postgresql: str | None) -> Iterator[Market]:
    with ExitStack() as stack:
        folder, url = (
            Path(stack.enter_context(tempfile.TemporaryDirectory())),
            stack.enter_context(database(postgresql)),
        )
        create_home(folder, database=url)
        with Home(folder) as home:
            hosted = {party: KEYS[party] for party in (GRID_QUALIFIER, PRODUCT_QUALIFIER)}
            tokens = {
                party: home.add_party(party, [role], [KEYS[party].certificate], signer=hosted.get(party))
                for party, role in ROLES.items()
            }
        own = Market(folder, url, tokens)
        own.port = stack.enter_context(own.serve())
        own.send(
            change(SYSTEM_OPERATOR, [Grid(id=GRID, qualifier_id=GRID_QUALIFIER)]),
            change(MARKET_OPERATOR, [Product(id="flex", qualifier_id=PRODUCT_QUALIFIER, price=100)]),
        )
        yield own
