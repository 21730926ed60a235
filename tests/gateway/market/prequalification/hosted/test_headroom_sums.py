"""The sums for headroom equal a calculation from the register's own records, after any changes and days."""

import json
import random
from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal

import pytest
from sqlalchemy import select, update

from ebix_flex.conformance.examples import BATTERY, GRID, MARKET_OPERATOR, POOL, PROVIDER, SYSTEM_OPERATOR
from ebix_flex.documents.identifiers import with_eic_check
from ebix_flex.documents.roles import Role
from ebix_flex.register import (
    ConsentWithdrawal,
    Contract,
    ContractEnd,
    Grid,
    GridConstraint,
    PoolChange,
    Revocation,
    Ruling,
)
from ebix_gateway.handling import timers
from ebix_gateway.home import Home
from ebix_gateway.intake import take_in
from ebix_gateway.market.register import headroom_sums, policy, upstream
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.rederiving import on_upgrade
from ebix_gateway.market.register.topology import Place, Topology
from ebix_gateway.store.tables import parties
from tests.gateway.harness import (
    ADMINISTRATOR,
    OTHER_GRID,
    OTHER_OPERATOR,
    OTHER_PROVIDER,
    days_later,
    signed,
    with_payload,
)
from tests.gateway.market.register.market import (
    CONSENTS,
    IDLE,
    NORTH_JUDGE,
    P1,
    P2,
    P3,
    POINTS,
    Market,
    consent,
    day,
    for_grid,
    point,
    product,
    request_of,
    resource,
)

TOP, PROVIDERS = "top", (PROVIDER, OTHER_PROVIDER)
OPERATOR = {TOP: IDLE[Role.SYSTEM_OPERATOR], GRID: SYSTEM_OPERATOR, OTHER_GRID: OTHER_OPERATOR}
LAYOUT = {
    TOP: {"T9": "T1", "T8": "T1"},
    GRID: {"T9": TOP, "T1": "T9", "C1": "T1", "C2": "T9", "C4": "T1"},
    OTHER_GRID: {"T8": TOP, "T1": "T8", "C3": "T1"},
}
ELEMENTS = ["T1", "T8", "T9", "C1", "C2", "C3", "C4", TOP]
PLACES = {Place(grid, name) for grid in OPERATOR for name in ELEMENTS}
UNITS = {with_eic_check(f"99W-UNIT{n}------"): POINTS[n % 4] for n in range(6)}
FIRST = next(iter(UNITS))


def grid(name, *neighbours, **fields):
    return OPERATOR[name], Grid(id=name, qualifier_id=NORTH_JUDGE, neighbour_ids=neighbours, **fields)


def element(name, element_id, **fields):
    return OPERATOR[name], GridConstraint(grid_id=name, element_id=element_id, **fields)


@pytest.fixture
def market(tmp_path):
    """Not served, so that the timers run only when a test says so."""
    market = Market(tmp_path)
    with Home(tmp_path) as market.home, days_later(0) as market.clock:
        market.fill()
        records = [
            *(grid(TOP, GRID, OTHER_GRID), grid(GRID, TOP), grid(OTHER_GRID, TOP)),
            *(element(name, child, parent_id=up) for name in LAYOUT for child, up in LAYOUT[name].items()),
            *(element(TOP, "T1", headroom="300 kW"), element(GRID, "T1", headroom="120 kW")),
            (MARKET_OPERATOR, product("aFRR")),
            *((CONSENTS, consent(at, PROVIDER, end_date=day(6))) for at in POINTS[3:]),
            *((CONSENTS, consent(at, OTHER_PROVIDER)) for at in POINTS),
            *((PROVIDER, resource(name, at=at)) for name, at in UNITS.items()),
            (PROVIDER, PoolChange(id=POOL, add=list(UNITS))),
        ]
        market.load(*((sender, [record]) for sender, record in records))
        yield market


def send(market, *documents):
    for document in documents:
        assert take_in(market.home, signed(document)).refused_by is None


def running(connection, table, today):
    return connection.execute(select(table).where(table.c.valid_to > day(today)).order_by(table.c.valid_from)).all()


def paths_from_scratch(connection, today):
    """A function that gives the elements above a connection."""
    named, parents, carrying = defaultdict(set), {}, set()
    for row in reversed(running(connection, t.grids, today)):
        named[row.key] = set(json.loads(row.record).get("neighbour_ids", ()))
    for row in running(connection, t.constraints, today):
        if parent := json.loads(row.record).get("parent_id"):
            parents[row.key, row.element_id] = parent
        carrying.add((row.key, parent if parent and parent not in named[row.key] else row.element_id))

    def upwards(place, path=()):
        if place in path:
            return path
        (own, name), parent, path = place, parents.get(place), (*path, place)
        if parent not in named[own]:
            return upwards((own, parent), path) if parent else path
        return (
            upwards((parent, name), path) if own in named[parent] and (parent, name) in {*parents, *carrying} else path
        )

    def above(own, name):
        linked = [place for place in parents if place[0] == own and parents[place] in named[own]]
        roots = linked + [place for place in carrying if place[0] == own and place not in parents]
        starts = [(own, name)] if name else [place for place in linked if upwards(place)[1:]] or roots
        return upwards(starts[0]) if len(starts) == 1 else ()

    return above


def largest_loads(connection, today, keys=None):
    """By element, direction and day, the sum of each resource's largest qualification."""
    above, largest = paths_from_scratch(connection, today), defaultdict(Decimal)
    trading = set(connection.scalars(select(parties.c.id).where(~parties.c.disabled)))
    headers = {row.key: row for row in connection.execute(select(t.qualifications))}
    limits, points = connection.execute(select(t.limitations)).all(), running(connection, t.accounting_points, today)
    for row in running(connection, t.qualified_resources, today):
        if headers[row.qualification_key].provider_id not in trading or (keys is not None and row[1] not in keys):
            continue
        own = [item for item in limits if (item.qualification_key, item.resource_key) == row[:2]]
        for at in (item for item in points if item.key == row.accounting_point_id):
            path = above(at.grid_id, at.grid_connection_id)
            for on, way in ((day(today + n), way) for n in range(20) for way in ("up", "down")):
                if max(row.valid_from, at.valid_from) <= on < min(row.granted_to, at.valid_to):
                    caps = [
                        item.maximum_kw
                        for item in own
                        if item.direction == way and (item.start_date or on) <= on < (item.end_date or day(99))
                    ]
                    for key in ((place, way, on, row.resource_key) for place in path if row.direction in (way, "both")):
                        largest[key] = max(largest[key], min([row.maximum_kw, *caps]))
    total = Counter()
    for key, kw in largest.items():
        total[key[:3]] += kw
    return +total


def check(market, today=0, apart=(), places=PLACES):
    """Gives what is taken."""
    with market.home.database.read() as connection:
        summed, rest = headroom_sums.taken_below(
            connection, Topology(connection, day(today)), places, day(today), apart
        )
        found = largest_loads(connection, today, {row["resource_key"] for row in rest})
        for (place, way), steps in summed.items():
            for on in map(day, range(today, today + 20)):
                found[place, way, on] += sum(kw for since, kw in steps.items() if since <= on)
        expected = {key: kw for key, kw in largest_loads(connection, today).items() if key[0] in places}
    assert {key: kw for key, kw in found.items() if kw and key[0] in places} == expected
    return expected


def sight(connection, today):
    """An upstream operator's rows for the days after a qualification's end depend on when they were derived."""
    ends = {row.key: row.valid_to for row in connection.execute(select(t.qualifications))}
    return {
        (*row[:4], n)
        for row in running(connection, t.readers, today)
        for n in range(today, today + 20)
        if row.valid_from <= day(n) < row.valid_to and (row.relation != policy.UPSTREAM or day(n) < ends[row.key])
    }


def check_readers(market, today):
    """Those of pools and qualifications, which a small request derives from its own resources alone."""
    with market.home.database.write() as connection:
        trial = connection.begin_nested()
        keys = [row.key for row in running(connection, t.qualifications, today)]
        kept = sight(connection, today)
        policy.refresh(connection, "pool", [POOL])
        policy.refresh(connection, "qualification", keys)
        upstream.refresh(connection, keys, day(today))
        assert sight(connection, today) == kept
        trial.rollback()


def any_document(dice, market, today):
    """Mostly one that the register could accept."""
    with market.home.database.read() as connection:
        contracts, held = (running(connection, table, today) for table in (t.contracts, t.qualifications))
    (name, at), start = dice.choice(list(UNITS.items())), today + dice.choice([0, 0, 1, 4])
    end, own = dice.choice([None, start + 3, start + 9]), {"start_date": day(start)}
    provider = dice.choice([row.provider_id for row in contracts if row.key == name] or PROVIDERS)
    if dice.random() < 0.5:
        asked = {"start": start, "end": end, "at": at, "provider": provider, "way": dice.choice(["up", "down", "both"])}
        request = for_grid(name, kw=dice.choice([20, 33.3, 70, 100]), **asked)
        pool = dice.choice([None, POOL]) if provider == PROVIDER else None
        return with_payload(request, product_id=dice.choice([None, None, "aFRR"]), pool_id=pool)
    period, some_grid = own | {"end_date": end and day(end)}, dice.choice(list(OPERATOR))
    others, operator = sorted(OPERATOR.keys() - {some_grid}), OTHER_OPERATOR if at == P3 else SYSTEM_OPERATOR
    changes = [
        (
            NORTH_JUDGE,
            Revocation(qualification_id=dice.choice([row.key for row in held] or ["none"]), end_date=day(start)),
        ),
        (provider, ContractEnd(resource_id=name, end_date=day(start))),
        (CONSENTS, ConsentWithdrawal(accounting_point_id=at, party_id=provider, end_date=day(start))),
        (CONSENTS, consent(at, dice.choice(PROVIDERS), **period)),
        *((each, Contract(resource_id=name, **period)) for each in PROVIDERS),
        (operator, point(at, grid_connection_id=dice.choice([None, None, "C1", "C3"]), **own)),
        element(some_grid, dice.choice(ELEMENTS), parent_id=dice.choice([*ELEMENTS[:3], *others])),
        element(GRID, dice.choice(["C1", "C2", "T1"]), parent_id=dice.choice(ELEMENTS[:3])),
        element(some_grid, dice.choice(ELEMENTS), headroom=f"{dice.choice([50, 150])} kW", **period),
        grid(some_grid, *dice.choice([others, others, others[:1]]), **own),
    ]
    return request_of(*dice.choice(changes))


def set_disabled(market, party, disabled):
    with market.home.database.write() as connection:
        connection.execute(update(parties).filter_by(id=party).values(disabled=disabled))


@pytest.mark.parametrize("seed", range(2))
def test_the_sums_hold_after_any_sequence_of_changes_and_days(market, seed):
    dice, today, seen = random.Random(seed), 0, set()
    for _ in range(60):
        take_in(market.home, signed(any_document(dice, market, today)))
        check_readers(market, today)
        if dice.random() < 0.15:
            today += 1
            market.clock.tick(timedelta(days=1))
            check(market, today)
        if dice.random() < 0.2:
            timers.run_due(market.home)
        set_disabled(market, party := dice.choice(PROVIDERS), dice.random() < 0.2)
        seen.update(check(market, today, dice.sample(list(UNITS), dice.choice([0, 1]))).values())
        check(market, today, places=dice.sample(sorted(PLACES), 4))
        set_disabled(market, party, False)
    assert len(seen) > 4


def test_a_resource_that_two_providers_hold_for_one_day_counts_once(market):
    name, at = list(UNITS.items())[3]  # its contract lasts six days, and might be extended
    send(
        market, for_grid(name, kw=80, at=at), request_of(OTHER_PROVIDER, Contract(resource_id=name, start_date=day(6)))
    )
    send(market, for_grid(name, kw=50, at=at, start=6, provider=OTHER_PROVIDER))
    key = (GRID, "T1"), "up", day(7)
    assert check(market)[key] == 80
    set_disabled(market, PROVIDER, True)
    assert check(market)[key] == 50
    set_disabled(market, PROVIDER, False)
    market.clock.tick(timedelta(days=6))
    assert check(market, 6)[key] == 50
    timers.run_due(market.home)
    assert check(market, 6)[key] == 50


def test_a_resource_that_is_due_in_another_grid_counts_once_above_both(market):
    name, at = list(UNITS.items())[3]
    send(market, for_grid(name, kw=80, at=at), request_of(OTHER_PROVIDER, resource(name, at=P3, start_date=day(6))))
    send(market, for_grid(name, kw=50, at=P3, start=6, provider=OTHER_PROVIDER))
    taken = check(market)
    assert [taken[(TOP, name), "up", day(7)] for name in ("T9", "T8", "T1")] == [80, 50, 80]


def test_the_timers_renew_what_a_new_neighbour_outdates(market):
    send(market, for_grid(BATTERY), request_of(*grid(GRID, start_date=day(1))))
    market.clock.tick(timedelta(days=1))
    for is_outdated in (True, False):
        with market.home.database.read() as connection:
            assert bool(headroom_sums.outdated(connection, day(1))) == is_outdated
        assert {place for place, *_ in check(market, 1)} == {(GRID, name) for name in ("C1", "T1", "T9", TOP)}
        timers.run_due(market.home)


def test_a_huge_capacity_leaves_no_rounding_behind(market):
    huge = 10**29
    send(market, request_of(*element(TOP, "T1", lifted=True)), request_of(PROVIDER, resource("huge", huge, at=P2)))
    send(market, for_grid(FIRST, kw=12.5, at=P1), for_grid("huge", kw=huge, at=P2))
    assert len(market.tables()["headroom_entries"]) == 2
    send(market, request_of(PROVIDER, ContractEnd(resource_id="huge")))
    assert set(check(market).values()) == {Decimal("12.5")}


def test_a_grid_that_is_lost_by_a_ruling_leaves_no_sums(market):
    send(market, for_grid(BATTERY))
    assert check(market)
    send(market, request_of(ADMINISTRATOR, Ruling(type="grid", id=GRID, holder_id=OTHER_OPERATOR)))
    assert check(market) == {} and market.tables()["headroom_sums"] == []


def test_an_upgrade_derives_the_sums(market):
    send(market, for_grid(BATTERY), request_of(*element(GRID, "C1", parent_id="T9")))
    before = check(market)
    with market.home.database.write() as connection:
        for table in (t.grid_elements, t.headroom_sums, t.headroom_entries):
            connection.execute(table.delete())
        on_upgrade(connection)
    assert before and check(market) == before
