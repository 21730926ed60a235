"""A grid request for one resource to a hosted qualifier, in a grid full of qualified resources and in an empty one.

[scripts/with-postgres] python benchmarks/headroom.py [--resources 100000]
"""

import argparse
import os
import random
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
from measure import Targets
from register import Market, point, resource

from ebix_flex import to_xml
from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE, GRID, GRID_QUALIFIER, SYSTEM_OPERATOR
from ebix_flex.documents import GridResource, RequestGridPrequalification
from ebix_flex.documents.identifiers import new_id, with_eic_check
from ebix_flex.documents.roles import Role
from ebix_flex.register import Grid, GridConstraint, PoolChange, Suspension
from ebix_flex.signing import Signer, sign
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.home import Home, create_home
from ebix_gateway.market.prequalification.granting import record_qualification
from ebix_gateway.market.prequalification.grid_decision import decide_grid
from ebix_gateway.market.prequalification.request import QualificationRequest
from ebix_gateway.market.register.change import Change
from ebix_gateway.server import serving
from ebix_gateway.store.processes import Cause
from gateway import database

ROUNDS, POOL, UPPER_GRID, UPPER_OPERATOR = 30, "pool", "upper", with_eic_check("99X-UPPERGRID--")
PROVIDERS = [with_eic_check(f"99X-PROVIDER{n}--") for n in range(5)]
CAST = dict.fromkeys(PROVIDERS, Role.FSP) | {
    SYSTEM_OPERATOR: Role.SYSTEM_OPERATOR,
    UPPER_OPERATOR: Role.SYSTEM_OPERATOR,
    GRID_QUALIFIER: Role.GRID_QUALIFIER,
    BALANCE_RESPONSIBLE: Role.BRP,
}
TODAY = datetime.now(UTC).date() + timedelta(days=1)  # in no zone is it past


@contextmanager
def open_market(folder: Path) -> Iterator[Market]:
    with database(os.environ.get("EBIX_TEST_DATABASE")) as url:
        create_home(folder, database=url)
        with Home(folder) as home, serving(home) as address:
            market = Market(home, address, {party: Signer.generate(party, algorithm="ec") for party in CAST}, {})
            for party, role in CAST.items():
                signer = market.signers[party]
                hosted = signer if role is Role.GRID_QUALIFIER else None
                market.tokens[party] = home.add_party(party, [role], [signer.certificate], signer=hosted)
            yield market


def lay_out(market: Market, numbers: Sequence[int]) -> None:
    """50 connections to a feeder, 10 feeders to a transformer, all below one feed. Every tenth feeder is small."""
    market.load(UPPER_OPERATOR, [Grid(id=UPPER_GRID, qualifier_id=GRID_QUALIFIER)])
    market.load(SYSTEM_OPERATOR, [Grid(id=GRID, qualifier_id=GRID_QUALIFIER, neighbour_ids=[UPPER_GRID])])
    market.load(UPPER_OPERATOR, [Grid(id=UPPER_GRID, qualifier_id=GRID_QUALIFIER, neighbour_ids=[GRID])])
    market.load(
        UPPER_OPERATOR,
        [
            GridConstraint(grid_id=UPPER_GRID, element_id="line", headroom="5000 MW"),
            GridConstraint(grid_id=UPPER_GRID, element_id="feed", parent_id="line"),
        ],
    )
    feeders: dict[int, list[str]] = {}
    for number in numbers:
        feeders.setdefault(number // 50, []).append(f"GC-{number}")
    elements = [GridConstraint(grid_id=GRID, element_id="feed", parent_id=UPPER_GRID, headroom="3000 MW")]
    for n in {feeder // 10 for feeder in feeders}:
        elements.append(GridConstraint(grid_id=GRID, element_id=f"T{n}", parent_id="feed", headroom="10 MW"))
    for n, below in feeders.items():
        fields = {"parent_id": f"T{n // 10}", "grid_connection_ids": below, "headroom": "2 MW" if n % 10 else "400 kW"}
        elements.append(GridConstraint(grid_id=GRID, element_id=f"F{n}", **fields))
    market.load(SYSTEM_OPERATOR, elements)


def register(market: Market, numbers: Sequence[int], provider: str) -> None:
    market.connect(numbers, provider, BALANCE_RESPONSIBLE)
    market.load(provider, [resource(number, number) for number in numbers])
    market.load(provider, [PoolChange(id=POOL, add=[f"unit-{number}" for number in numbers])])


def request(numbers: Sequence[int], provider: str, pool: str | None) -> RequestGridPrequalification:
    """Each resource starts on one of 90 days. A third of them end, on one of 365 days."""
    resources = []
    for number in numbers:
        dice, record = random.Random(number), resource(number, number)
        resources.append(
            GridResource(
                **record.model_dump(include={"id", "type", "maximum_capacity"}),
                regulation_direction=dice.choice(["up", "down", "both", "both"]),
                start_date=TODAY + timedelta(days=dice.randrange(90)),
                end_date=dice.choice([None, None, TODAY + timedelta(days=365 + dice.randrange(365))]),
                accounting_point=point(number),
            )
        )
    return RequestGridPrequalification.create(
        provider=provider, qualifier=GRID_QUALIFIER, pool=pool, resources=resources
    )


def qualify(market: Market, numbers: Sequence[int], provider: str) -> str:
    """Set-up only: the hosted qualifier's own code, without documents and notifications."""
    document, key, now = request(numbers, provider, POOL), new_id(), datetime.now(UTC)
    with market.home.database.write() as connection:
        change = Change.begin(Exchange(market.home, connection, now), Cause(GRID_QUALIFIER, now))
        asked = QualificationRequest(connection, document.payloads[0], change.today)
        confirm = document.confirm(limitations=decide_grid(connection, asked).limitations, business_process_id=key)
        record_qualification(change, key, asked, confirm.payloads[0], "23")
        change.settle()
    return key


def fill(market: Market, numbers: Sequence[int], unqualified: Sequence[int]) -> None:
    """The first provider has half of the resources, in one pool and one qualification. Four others share the rest."""
    lay_out(market, [*numbers, *unqualified])
    register(market, unqualified, PROVIDERS[0])
    for at, provider in enumerate(PROVIDERS if numbers else ()):
        own = numbers[2 * at - 1 :: 8] if at else numbers[::2]
        register(market, own, provider)
        key = qualify(market, own, provider)
        market.load(SYSTEM_OPERATOR, [Suspension(qualification_id=key, resource_id=f"unit-{own[0]}")])


def time_of(market: Market, http: httpx.Client, number: int, pool: str | None) -> float:
    provider = PROVIDERS[0]
    data = sign(to_xml(request([number], provider, pool)), market.signers[provider])
    start = time.perf_counter()
    http.post(f"{market.url}/v1/messages", content=data).raise_for_status()
    took, login = time.perf_counter() - start, (provider, market.tokens[provider])
    [answer] = http.get(f"{market.url}/v1/inbox", auth=login).json()["messages"]
    assert answer["kind"] == "ConfirmGridPrequalification", answer
    http.post(f"{market.url}/v1/inbox/{answer['id']}/confirm", auth=login).raise_for_status()
    return took


def compare(targets: Targets, empty: Market, full: Market, size: int) -> None:
    roomy = [number for number in range(size) if number // 50 % 10]
    new = random.Random(0).sample(roomy, 2 * ROUNDS)
    numbers = sorted(set(range(size + len(new))) - set(new))
    renewed = random.Random(0).sample(sorted(set(numbers[2::2]) & set(roomy)), ROUNDS)
    fill(empty, [], [*new, *renewed])
    fill(full, numbers, new)
    cases = {"alone": (new[::2], None), "in a pool": (new[1::2], POOL), "renewed in a pool": (renewed, POOL)}
    with httpx.Client(timeout=600) as http:
        for name, (asked, pool) in cases.items():
            if asked is renewed:
                qualify(empty, renewed, PROVIDERS[0])
            rounds = [[time_of(market, http, number, pool) for market in (empty, full)] for number in asked]
            none, many = map(statistics.median, zip(*rounds, strict=True))
            detail = f"{many * 1000:.0f} ms / {none * 1000:.0f} ms"
            targets.at_most(f"one resource, {name}: beside {size:,} qualified / none", many / none, 2, detail)
        start, login = time.perf_counter(), (PROVIDERS[1], full.tokens[PROVIDERS[1]])
        listed = http.get(f"{full.url}/v1/register/headroom", params={"grid": GRID}, auth=login).raise_for_status()
        print(f"the grid's published headroom: {time.perf_counter() - start:.1f} s for {len(listed.json()):,} records")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resources", type=int, default=100_000)
    size, targets = parser.parse_args().resources, Targets()
    with tempfile.TemporaryDirectory() as name, open_market(Path(name, "a")) as a, open_market(Path(name, "b")) as b:
        compare(targets, a, b, size)
    targets.finish()


if __name__ == "__main__":
    main()
