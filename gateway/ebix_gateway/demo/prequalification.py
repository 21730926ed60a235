"""The demo's story of pre-qualification. What it prints is read from the messages that arrived."""

from datetime import UTC, datetime

from ebix_flex import examples, to_xml
from ebix_flex.client import Client
from ebix_flex.documents import (
    ConfirmGridPrequalification,
    ConfirmProductPrequalification,
    NotifyQualification,
    RejectProductPrequalification,
    RequestGridPrequalification,
    RequestProductPrequalification,
)
from ebix_flex.examples import (
    BALANCE_RESPONSIBLE,
    GRID_QUALIFIER,
    MARKET_OPERATOR,
    PRODUCT_QUALIFIER,
    PROVIDER,
    SYSTEM_OPERATOR,
)
from ebix_flex.signing import sign
from ebix_flex.wording import count
from ebix_gateway.demo.market import Market, expect
from ebix_gateway.exchange import Exchange
from ebix_gateway.register.master_data import MasterData, load_master_data


def tell(market: Market) -> None:
    _register(market)
    _grid(market)
    _products(market)
    _tampering(market)


def _register(market: Market) -> None:
    points = {examples.BATTERY: examples.BATTERY_POINT, examples.HEAT_PUMP: examples.HEAT_PUMP_POINT}
    own = {"provider_id": PROVIDER}
    data = MasterData(
        grids=[{"id": examples.GRID, "system_operator_id": SYSTEM_OPERATOR, "qualifier_id": GRID_QUALIFIER}],
        accounting_points=[
            {"id": point, "grid_id": examples.GRID, "brp_id": BALANCE_RESPONSIBLE} for point in points.values()
        ],
        consents=[{"accounting_point_id": point, "recorded_by": SYSTEM_OPERATOR, **own} for point in points.values()],
        resources=[{"id": name, "accounting_point_id": point, **own} for name, point in points.items()],
        pools=[{"id": examples.POOL, "resources": list(points), **own}],
        products=[
            {"id": name, "market_operator_id": MARKET_OPERATOR, "qualifier_id": PRODUCT_QUALIFIER}
            for name in ("mFRR", "local-congestion")
        ],
    )
    with market.home.database.write() as connection:
        exchange = Exchange(market.home, connection, datetime.now(UTC))
        load_master_data(connection, data, exchange.by_administrator(), exchange.today)


def _grid(market: Market) -> None:
    market.chapter("A pool is grid-qualified, with a limitation")
    market.send(PROVIDER, examples.grid_request(market.start))
    request = market.receive(GRID_QUALIFIER, RequestGridPrequalification)
    asked = request.payloads[0]
    resources = " and ".join(f"a {resource.maximum_capacity} {resource.type}" for resource in asked.resources)
    market.say(f"FlexCo asks for pool {asked.pool_id}: {resources}.")
    market.send(GRID_QUALIFIER, request.confirm(limitations=[examples.export_limit()]))
    limitations = market.receive(PROVIDER, ConfirmGridPrequalification).payloads[0].limitations
    expect(limitations, "a limitation")
    for limit in limitations:
        market.say(f"Confirmed, with {limit.resource_id} limited to {limit.maximum_capacity}. {limit.text}")
    _notified(market, SYSTEM_OPERATOR, BALANCE_RESPONSIBLE)


def _products(market: Market) -> None:
    market.chapter("One product request is rejected, and one confirmed")
    market.send(PROVIDER, examples.product_request(market.start, "mFRR"))
    request = market.receive(PRODUCT_QUALIFIER, RequestProductPrequalification)
    offered = request.payloads[0].maximum_flex_capacity
    market.send(PRODUCT_QUALIFIER, request.reject("Z04", f"The pool offers {offered}; mFRR needs at least 1000 kW."))
    for reason in market.receive(PROVIDER, RejectProductPrequalification).payloads[0].reasons:
        market.say(f"Rejected for mFRR with {reason.code}. {reason.text}")
    market.expect_silence()

    market.send(PROVIDER, examples.product_request(market.start, "local-congestion"))
    market.send(PRODUCT_QUALIFIER, market.receive(PRODUCT_QUALIFIER, RequestProductPrequalification).confirm())
    market.say(f"Confirmed for {market.receive(PROVIDER, ConfirmProductPrequalification).payloads[0].product_id}.")
    _notified(market, SYSTEM_OPERATOR, MARKET_OPERATOR, BALANCE_RESPONSIBLE)


def _notified(market: Market, *parties: str) -> None:
    for party in parties:
        resources = market.receive(party, NotifyQualification).payloads[0].resources
        points = "with" if resources[0].accounting_point_id else "without"
        name, share = market.actors[party].name, count(len(resources), "resource")
        market.say(f"{name} is notified of {share}, {points} accounting points.")
    market.expect_silence()
    market.say("Nobody else hears of it.")


def _tampering(market: Market) -> None:
    market.chapter("A tampered message is refused")
    signed = sign(to_xml(examples.grid_request(market.start)), market.actors[PROVIDER].signer)
    market.say("Somebody changes 330 kW to 930 kW in a request that FlexCo has signed.")
    certificate = market.actors[market.home.administrator].signer.certificate
    with Client(market.url, gateway_certificate=certificate) as client:
        receipt = client.send(signed.replace(b">330<", b">930<"))
    expect(not receipt.accepted, "the changed request to be refused")
    reason = receipt.acknowledgement.reasons[1]
    expect("signature.changed" in (reason.text or ""), "the receipt to name the change")
    market.say(f"The signed receipt says {reason.code}: {reason.text}")
    market.expect_silence()
