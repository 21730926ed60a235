"""A real gateway on loopback, with a cast of parties, and the means to act as any of them."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import compress
from threading import Barrier

import httpx
from freezegun import freeze_time
from lxml import etree
from sqlalchemy import delete, insert, select

from ebix_flex import parse, to_xml, validate
from ebix_flex.conformance import examples
from ebix_flex.conformance.examples import (
    BALANCE_RESPONSIBLE,
    BATTERY,
    BATTERY_POINT,
    GRID,
    GRID_QUALIFIER,
    HEAT_PUMP,
    HEAT_PUMP_POINT,
    MARKET_OPERATOR,
    POOL,
    PRODUCT_QUALIFIER,
    PROVIDER,
    SYSTEM_OPERATOR,
)
from ebix_flex.documents import Acknowledgement
from ebix_flex.documents.header import read_header
from ebix_flex.documents.identifiers import new_id, with_eic_check, with_gs1_check
from ebix_flex.documents.roles import Role
from ebix_flex.register import AccountingPointRecord, Consent, ConsentWithdrawal, Grid, PoolChange, Product, Resource
from ebix_flex.signing import Signer, sign, verify
from ebix_flex.validation.profile import NO_PROFILE
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.home import DEFAULT_ADMINISTRATOR, SETTINGS_FILE, Home, create_home
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.changes import APPLIED_BY
from ebix_gateway.server import serving
from ebix_gateway.store.columns import metadata
from ebix_gateway.store.processes import Cause
from ebix_gateway.store.scopes import scopes
from tests.gateway.databases import new_database

ADMINISTRATOR = DEFAULT_ADMINISTRATOR
OTHER_PROVIDER = with_gs1_check("020000000001")
OTHER_QUALIFIER = with_eic_check("99X-OTHERQUAL--")
OTHER_OPERATOR = with_eic_check("99X-SOUTHGRID--")
OTHER_BRP = with_eic_check("99X-OTHERBRP---")
STRANGER = with_eic_check("99X-STRANGER---")  # not a party
OTHER_GRID = with_eic_check("99Y-SOUTHGRID--")
CAST = {
    PROVIDER: [Role.FSP],
    GRID_QUALIFIER: [Role.GRID_QUALIFIER],
    PRODUCT_QUALIFIER: [Role.PRODUCT_QUALIFIER],
    SYSTEM_OPERATOR: [Role.SYSTEM_OPERATOR],
    MARKET_OPERATOR: [Role.MARKET_OPERATOR],
    BALANCE_RESPONSIBLE: [Role.BRP],
    OTHER_PROVIDER: [Role.FSP],
    OTHER_QUALIFIER: [Role.GRID_QUALIFIER, Role.PRODUCT_QUALIFIER],
    OTHER_OPERATOR: [Role.SYSTEM_OPERATOR],
    OTHER_BRP: [Role.BRP],
}
BATTERY_SITE, HEAT_PUMP_SITE = {BATTERY: BATTERY_POINT}, {HEAT_PUMP: HEAT_PUMP_POINT}

TODAY = datetime.now(NO_PROFILE.zone).date()  # the market's, which begins before UTC's
START = TODAY + timedelta(days=14)


@cache
def key_of(party):
    return Signer.generate(party, algorithm="ec", days=3650 if party == ADMINISTRATOR else 730)


def clock_at(instant):
    """Moves the clock of the test and of the server, but not the event loop's, whose timers would never fire."""
    return freeze_time(instant.astimezone(UTC), tick=True, ignore=["asyncio"])


def days_later(days):
    """By the market's wall clock, so that a clock change cannot make it another day."""
    return clock_at(datetime.now(NO_PROFILE.zone) + timedelta(days=days))


def as_bytes(document):
    return document if isinstance(document, bytes) else to_xml(document)


def signed(document, by=None):
    """A model or bytes, signed by its sender unless `by` names another party."""
    data = as_bytes(document)
    return sign(data, key_of(by or read_header(etree.fromstring(data)).sender.id))


def changed(model, **fields):
    return type(model)(**dict(model) | fields)


def with_header(document, **fields):
    return changed(document, header=changed(document.header, **fields))


def with_payload(document, **fields):
    return changed(document, payloads=[changed(payload, **fields) for payload in document.payloads])


def joined(first, *others):
    """One new document with the transactions of all."""
    payloads = [payload for document in (first, *others) for payload in document.payloads]
    return with_header(changed(first, payloads=payloads), id=new_id())


def grid_request(start=START, *, only=None, provider=PROVIDER, **fields):
    """For the example pool, or `only` one of its resources. `fields` change every resource."""
    request = examples.grid_request(start)
    resources = [changed(item, **fields) for item in request.payloads[0].resources if only in (None, item.id.value)]
    request = with_payload(request, resources=resources, pool_id=None if only else POOL, provider_id=provider)
    return with_header(request, sender=provider)


def product_request(start=START, product="mFRR", *, whole_pool=False):
    """For the example pool's battery, or for its heat pump too."""
    request = examples.product_request(start, product)
    [battery] = request.payloads[0].resources
    heat_pump = changed(battery, id=HEAT_PUMP, maximum_capacity="12.5 kW", accounting_point=HEAT_PUMP_POINT)
    return with_payload(request, resources=[battery, heat_pump] if whole_pool else [battery])


def at_once(*calls):
    barrier = Barrier(len(calls))

    def run(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


_ALL_ROWS = {
    table: select(table).order_by(*table.primary_key or table.c)
    for table in metadata.sorted_tables
    if table is not scopes
}
_HAVE_ROWS = select(*(select(table).exists() for table in _ALL_ROWS))


def _filled(connection):
    """Most tables are empty in most tests, and one query says which."""
    return list(compress(_ALL_ROWS, connection.execute(_HAVE_ROWS).one()))


@dataclass(frozen=True)
class Answer:
    status: int
    data: bytes
    receipt: Acknowledgement
    message_id: str | None

    @property
    def text(self):
        return "\n".join(reason.text for reason in self.receipt.reasons[1:])

    @property
    def rules(self):
        return re.findall(r"^\[(\S+)\]", self.text, re.MULTILINE)


class Gateway:
    """`settings` are lines of gateway.toml. Serves while in a `with` block."""

    def __init__(self, path, *, schemas=(), settings=""):
        self.path, self._schemas = path, schemas
        self.tokens = {ADMINISTRATOR: create_home(path, database=new_database(), signer=key_of(ADMINISTRATOR))}
        with open(path / SETTINGS_FILE, "a") as file:
            file.write(settings)
        with Home(path) as self.home:
            for party, roles in CAST.items():
                self.add_party(party, *roles)

    def __enter__(self):
        with ExitStack() as stack:
            self.home = stack.enter_context(Home(self.path, self._schemas))
            self.url = stack.enter_context(serving(self.home))
            # No kept connection, which the server might close just as it is used, and no slow TLS set-up.
            transport = httpx.HTTPTransport(verify=False, limits=httpx.Limits(max_keepalive_connections=0))
            self.http = stack.enter_context(httpx.Client(base_url=self.url, transport=transport, timeout=60))
            self._running = stack.pop_all()
        return self

    def __exit__(self, *error):
        self._running.close()

    def restart(self):
        self.__exit__()
        self.__enter__()

    def add_party(self, party, *roles, certificates=None):
        self.tokens[party] = self.home.add_party(party, roles, certificates or [key_of(party).certificate])

    def register(
        self,
        sites=BATTERY_SITE | HEAT_PUMP_SITE,
        *,
        provider=PROVIDER,
        pool=POOL,
        grid=GRID,
        brp=BALANCE_RESPONSIBLE,
        consent=True,
        consent_until=None,
    ):
        """Fills the register. `sites` gives each resource's accounting point.

        A resource cannot be registered without consent, so `consent=False` withdraws it afterwards.
        """
        operator, qualifier = (SYSTEM_OPERATOR, GRID_QUALIFIER) if grid == GRID else (OTHER_OPERATOR, OTHER_QUALIFIER)
        points, offer = sites.values(), {"regulation_direction": "both", "maximum_capacity": "1 MW"}
        types = {name: "heat-pump" if name in HEAT_PUMP_SITE else "battery" for name in sites}
        self.load(
            (operator, [Grid(id=grid, qualifier_id=qualifier)]),
            (operator, [AccountingPointRecord(id=point, grid_id=grid, brp_id=brp) for point in points]),
            (
                operator,
                [Consent(accounting_point_id=point, party_id=provider, end_date=consent_until) for point in points],
            ),
            (MARKET_OPERATOR, [Product(id=name, qualifier_id=PRODUCT_QUALIFIER) for name in ("mFRR", "aFRR")]),
            (
                provider,
                [Resource(id=name, accounting_point_id=at, type=types[name], **offer) for name, at in sites.items()],
            ),
            (provider, [PoolChange(id=pool, add=list(sites))] if pool else []),
            (operator, [ConsentWithdrawal(accounting_point_id=point) for point in points if not consent]),
        )

    def load(self, *changes):
        """Applies each sender's records without documents, so that inboxes and process lists stay empty."""
        with self.home.database.write() as connection:
            exchange = Exchange(self.home, connection, datetime.now(UTC))
            for sender, records in changes:
                if records:
                    change = Change.begin(exchange, Cause(sender, exchange.now))
                    APPLIED_BY[type(records[0])][1](change, records)
                    assert change.reasons == []
                    change.settle()

    def post(self, content):
        """Sends the bytes as they are. Whatever they are, the answer is a valid receipt signed by the gateway."""
        response = self.http.post("/v1/messages", content=content)
        assert response.headers["Content-Type"] == "application/xml", response.text
        assert validate(response.content).checks["schema"] == "passed"
        receipt = parse(verify(response.content, key_of(ADMINISTRATOR).certificate).content, rules=False)
        assert response.status_code // 100 == (2 if receipt.accepted else 4)
        message_id = response.headers.get("Location", "").rpartition("/")[2] or None
        return Answer(response.status_code, response.content, receipt, message_id)

    def send(self, document):
        """Signs as the document's sender, and expects it to be accepted."""
        answer = self.post(signed(document))
        assert answer.receipt.accepted, [reason.text for _, reason in answer.receipt.all_reasons()]
        return answer

    def refuse(self, content):
        """Posts, and expects a refusal that stores nothing."""
        with self.storing_nothing():
            answer = self.post(content)
        assert not answer.receipt.accepted
        return answer

    def call(self, party, method, path, **query):
        return self.http.request(method, path, params=query, headers={"Authorization": f"Bearer {self.tokens[party]}"})

    def get(self, party, path, **query):
        return self.call(party, "GET", path, **query)

    def inbox(self, party, **query):
        return self.get(party, "/v1/inbox", **query).json()["messages"]

    def take(self, party):
        """Empties an inbox and returns the bytes. Each message is valid and signed by its sender."""
        taken = []
        for entry in self.inbox(party):
            data = self.get(party, f"/v1/messages/{entry['id']}").content
            verify(data, key_of(entry["sender"]).certificate)
            report = validate(data, schemas=self.home.schemas, strict=entry["sender"] == ADMINISTRATOR)
            assert report.valid, report.findings
            assert self.call(party, "POST", f"/v1/inbox/{entry['id']}/confirm").is_success
            taken.append(data)
        return taken

    def take_all(self):
        """Empties every inbox. A party without messages is left out."""
        return {party: taken for party in self.tokens if (taken := self.take(party))}

    def processes(self, party=PROVIDER, **query):
        return self.get(party, "/v1/processes", **query).json()["processes"]

    def states(self, party=PROVIDER):
        return [process["state"] for process in self.processes(party)]

    def ask(self, request):
        """Sends a request, which its qualifier takes."""
        self.send(request)
        assert [parse(data) for data in self.take(request.header.recipient.value)] == [request]
        return request

    def tables(self):
        with self.home.database.read() as connection:
            rows = {table.name: connection.execute(_ALL_ROWS[table]).mappings() for table in _filled(connection)}
            return {table.name: list(map(dict, rows.get(table.name, ()))) for table in _ALL_ROWS}

    @contextmanager
    def storing_nothing(self):
        before = self.tables()
        yield
        assert self.tables() == before

    @contextmanager
    def undoing(self):
        """Puts everything back afterwards, which is much faster than starting another server."""
        tokens, before = dict(self.tokens), self.tables()
        yield self
        self.tokens = tokens
        with self.home.database.write() as connection:
            for table in reversed(_filled(connection)):
                connection.execute(delete(table))
            for table in _ALL_ROWS:
                if before[table.name]:
                    connection.execute(insert(table), before[table.name])
