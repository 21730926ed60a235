"""One gateway overtakes another, whose writer has just taken its snapshot. The outcome must be that of some order.

EBIX_TEST_ALL_RACES=1 tries every pair of the documents, which takes some minutes.
"""

import os
import re
from collections import Counter
from datetime import UTC, datetime
from functools import cache
from itertools import permutations

import pytest
from freezegun import freeze_time

from ebix_flex.conformance.examples import (
    BALANCE_RESPONSIBLE,
    BATTERY,
    GRID,
    MARKET_OPERATOR,
    POOL,
    PROVIDER,
    SYSTEM_OPERATOR,
)
from ebix_flex.conformance.examples.reserves import bid, order
from ebix_flex.coordination import CongestionNeed, CongestionNotification
from ebix_flex.documents.identifiers import with_eic_check
from ebix_flex.documents.roles import Role
from ebix_flex.register import (
    ConsentWithdrawal,
    ContractEnd,
    Grid,
    GridConstraint,
    PoolChange,
    ProviderSwitch,
    Ruling,
    Suspension,
)
from ebix_gateway.home import Home
from ebix_gateway.intake import storing, take_in
from ebix_gateway.store import late_lock
from ebix_gateway.store.parties import change_party
from ebix_gateway.store.quotas import used_by
from tests.gateway.databases import SERVER
from tests.gateway.harness import ADMINISTRATOR, OTHER_BRP, OTHER_GRID, OTHER_OPERATOR, OTHER_PROVIDER, signed
from tests.gateway.market.activation.test_flex_offers import assignment
from tests.gateway.market.activation.test_shared_limits import alone, capped
from tests.gateway.market.activation.trading import HOUR, METERING, NOON, QUARTER, Trading, metered, of
from tests.gateway.market.register.market import (
    CONSENTS,
    P1,
    P2,
    P3,
    P4,
    PUMP,
    SOUTH_JUDGE,
    consent,
    day,
    for_grid,
    for_product,
    party,
    point,
    product,
    request_of,
    resource,
)

DISPUTED, THIRD = with_eic_check("99W-DISPUTED---"), party("third")
_RANDOM = re.compile(r"[0-9a-f]{32}")
_UNSTEADY = {"at", "sequence", "process_sequence", "digest", "size", "document_id", "token_hash"}


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Beside the pool, another provider has `twin` at P2, and a third one `next` at P4. T1 is above all three."""
    market = Trading(tmp_path_factory.mktemp("home"))
    with freeze_time(datetime.now(UTC), tick=True, ignore=["asyncio", "_pytest"]) as market.clock:
        with market:
            market.open()
            market.add_party(THIRD, Role.FSP)
            alone(market, "twin", P2, provider=OTHER_PROVIDER)
            alone(market, "next", P4, provider=THIRD)
            market.load(
                (SYSTEM_OPERATOR, [point(P2, metered_data_responsible_id=METERING, maximum_flex_capacity="150 kW")]),
                (SYSTEM_OPERATOR, [headroom(500, grid_connection_ids=["C1", "C2", "C4"])]),
                (SYSTEM_OPERATOR, [headroom(250, start_date=day(3), end_date=day(4))]),
                (CONSENTS, [consent(P1, OTHER_PROVIDER)]),
                (PROVIDER, [resource("new", at=P1), resource("far")]),
                (THIRD, [resource("newer", at=P4)]),
            )
            market.at(hours=-4)
            market.send(order(NOON - 5 * HOUR, [10], id="past"))
            market.documents = {name: signed(it(market) if callable(it) else it) for name, it in DOCUMENTS.items()}
        with Home(market.path) as market.home, Home(market.path) as market.other:  # without timers
            yield market


def headroom(kw, **fields):
    return GridConstraint(grid_id=GRID, element_id="T1", headroom=f"{kw} kW", **fields)


NEED = CongestionNeed(start=NOON, end=NOON + HOUR, power="1 MW", element_id="T1", direction="down")
DOCUMENTS = {
    "bid": bid(NOON, [200], id="bids"),
    "other bid": bid(NOON, [200], {"id": "B2"}),
    "bid withdrawn": bid(NOON, [0], id="bids", revision=2),
    "order": order(NOON, [200], id="order"),
    "other order": order(NOON, [150], {"id": "B2"}, id="other"),
    "order at the same point": order(NOON, [100], of("twin"), receiver=OTHER_PROVIDER, id="twin"),
    "order below the same element": order(NOON, [100], of("next"), receiver=THIRD, id="next"),
    "assignment": lambda market: assignment(market, [25]),
    "meter data": metered(P1, NOON - 5 * HOUR - QUARTER, [1, 2, 3]),
    "request": for_grid("new", at=P1, start=4),
    "request below the same element": for_grid("newer", at=P4, provider=THIRD, start=4),
    "request with a cap": capped(for_grid("twin", at=P2, provider=OTHER_PROVIDER, start=3), "120 kW"),
    "request in the south": for_grid("far", judge=SOUTH_JUDGE),
    "renewal": for_product(BATTERY, start=3),
    "claim": request_of(PROVIDER, resource(DISPUTED, at=P3)),
    "rival claim": request_of(THIRD, resource(DISPUTED, at=P4, start_date=day(5))),
    "rival pool": request_of(OTHER_PROVIDER, PoolChange(id=DISPUTED, add=["twin"])),
    "ruling": request_of(ADMINISTRATOR, Ruling(id=DISPUTED, type="resource", holder_id=THIRD)),
    "smaller": request_of(PROVIDER, resource(PUMP, 40)),
    "left pool": request_of(PROVIDER, PoolChange(id=POOL, remove=[PUMP])),
    "contract ended": request_of(PROVIDER, ContractEnd(resource_id=PUMP)),
    "switch": request_of(OTHER_PROVIDER, ProviderSwitch(resource_id=BATTERY, accounting_point_id=P1)),
    "consent": request_of(CONSENTS, consent(P3, THIRD)),
    "consent withdrawn": request_of(CONSENTS, ConsentWithdrawal(accounting_point_id=P1)),
    "southern consent withdrawn": request_of(OTHER_OPERATOR, ConsentWithdrawal(accounting_point_id=P3)),
    "new BRP": request_of(SYSTEM_OPERATOR, point(P2, brp_id=OTHER_BRP)),
    "moved": request_of(SYSTEM_OPERATOR, point(P1, grid_connection_id="C9", brp_id=BALANCE_RESPONSIBLE)),
    "suspension": lambda market: request_of(SYSTEM_OPERATOR, Suspension(qualification_id=market.for_grid)),
    "less headroom": request_of(SYSTEM_OPERATOR, headroom(50)),
    "new qualifier": request_of(SYSTEM_OPERATOR, Grid(id=GRID, qualifier_id=SOUTH_JUDGE)),
    "southern headroom": request_of(
        OTHER_OPERATOR, GridConstraint(grid_id=OTHER_GRID, element_id="C3", headroom="30 kW")
    ),
    "product": request_of(MARKET_OPERATOR, product(maximum_capacity="60 kW")),
    "red phase": CongestionNotification.create(
        operator=SYSTEM_OPERATOR, administrator=ADMINISTRATOR, grid=GRID, needs=[NEED], phase="red"
    ),
}


RACES = [
    ("bid", "other bid"),
    ("bid", "bid withdrawn"),
    ("bid", "suspension"),
    ("bid", "product"),
    ("order", "other order"),
    ("order", "order at the same point"),
    ("order", "order below the same element"),
    ("order", "consent withdrawn"),
    ("order", "less headroom"),
    ("order", "red phase"),
    ("order", "switch"),
    ("order at the same point", "assignment"),
    ("request", "request below the same element"),
    ("request", "moved"),
    ("request", "new qualifier"),
    ("request in the south", "southern headroom"),
    ("claim", "rival claim"),
    ("claim", "rival pool"),
    ("claim", "ruling"),
    ("claim", "southern consent withdrawn"),
]


def outcome(market, answers):
    """All that is stored and answered, but for what depends on chance or the exact time."""
    rows = Counter()
    for name, table in market.tables().items():
        for row in table if name != "message_bodies" else ():
            steady = {key: value for key, value in row.items() if key not in _UNSTEADY and not key.endswith("_at")}
            rows[name, _RANDOM.sub("*", str(steady))] += 1
    return rows + Counter((name, answer.refused_by) for name, answer in answers.items())


@cache
def in_order(market, *names):
    with market.undoing():
        return outcome(market, {name: take_in(market.home, market.documents[name]) for name in names})


def is_reading(connection):
    return late_lock._PENDING in connection.info


def overtaken(market, monkeypatch, name, overtake):
    """Returns its answer, and how often it was tried."""
    look_up, attempts = storing.earlier_message, []

    def interrupted(connection, message):
        found = look_up(connection, message)
        if connection.engine is market.home.database._engine and not attempts.append(1) and len(attempts) == 1:
            if SERVER is None and not is_reading(connection):
                pytest.skip("SQLite's lock is held from its start")
            overtake()
        return found

    with monkeypatch.context() as patch:
        patch.setattr(storing, "earlier_message", interrupted)
        return take_in(market.home, market.documents[name]), len(attempts)


def race(market, monkeypatch, slow, quick):
    answers = {}
    with market.undoing():
        answers[slow], attempts = overtaken(
            market, monkeypatch, slow, lambda: answers.update({quick: take_in(market.other, market.documents[quick])})
        )
        return outcome(market, answers), attempts


PAIRS = permutations(DOCUMENTS, 2) if os.environ.get("EBIX_TEST_ALL_RACES") else [*RACES, *(p[::-1] for p in RACES)]


@pytest.mark.parametrize("pair", list(PAIRS), ids=" / ".join)
def test_a_race_ends_as_one_of_the_two_orders_would(market, monkeypatch, pair):
    slow, quick = pair
    raced, _ = race(market, monkeypatch, slow, quick)
    if raced != (expected := in_order(market, quick, slow)) and raced != in_order(market, slow, quick):
        pytest.fail(f"more: {raced - expected}\nless: {expected - raced}")


def test_each_document_is_accepted_alone(market):
    for name, data in market.documents.items():
        with market.undoing():
            assert take_in(market.home, data).refused_by is None, name
            assert "Reject" not in str([row["kind"] for row in market.tables()["messages"]]), name


@pytest.mark.parametrize(
    ("slow", "quick"),
    [
        ("bid", "order below the same element"),
        ("bid", "meter data"),
        ("order", "request below the same element"),
        ("rival claim", "order"),
        ("order below the same element", "southern headroom"),
        ("request below the same element", "consent withdrawn"),
    ],
)
def test_writers_that_share_nothing_do_not_undo_each_other(market, monkeypatch, slow, quick):
    assert race(market, monkeypatch, slow, quick)[1] == 1


def test_a_quota_does_not_tie_an_operators_documents_together(market, monkeypatch):
    with market.undoing():
        with market.home.database.write() as connection:
            change_party(connection, MARKET_OPERATOR, quota=10**9)
        other = signed(order(NOON, [0], of("next"), receiver=THIRD, id="nothing"))
        _, attempts = overtaken(market, monkeypatch, "order", lambda: take_in(market.other, other))
        with market.home.database.read() as connection:
            assert (attempts, used_by(connection, MARKET_OPERATOR)) == (1, len(other) + len(market.documents["order"]))


def test_an_administrators_command_overtakes_a_bid(market, monkeypatch):
    def disable():
        with market.other.database.write() as connection:
            change_party(connection, PROVIDER, disabled=True)

    with market.undoing():
        answer, _ = overtaken(market, monkeypatch, "bid", disable)
    assert answer.refused_by == "intake.sender-disabled"


@pytest.mark.skipif(SERVER is None, reason="SQLite has one writer")
def test_an_inbox_numbers_its_messages_as_they_commit(market, monkeypatch):
    """The slow writer delivers first in its handler, and commits last."""
    store, answers = storing._store, []

    def then_overtaken(home, *rest):
        answer = store(home, *rest)
        if home is market.home:
            answers.append(take_in(market.other, market.documents["southern headroom"]))
        return answer

    with market.undoing():
        monkeypatch.setattr(storing, "_store", then_overtaken)
        answers.append(take_in(market.home, market.documents["rival claim"]))
        inbox = [row["message_id"] for row in market.tables()["deliveries"] if row["party_id"] == ADMINISTRATOR]
    assert inbox[-2:] == [answer.message_id for answer in answers]
