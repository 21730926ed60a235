from collections import Counter
from decimal import Decimal
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ebix_flex.documents.ebix.records import AggregationName, VerificationName
from ebix_flex.settlement import Perimeter, settle_transfer
from ebix_flex.settlement.models import MODELS
from ebix_flex.settlement.verification import METHODS
from tests.settlement.builders import HOUR, NOON, quick, series, volume

PRICES = {"price": Decimal(95), "retail_price": Decimal(120), "imbalance_price": Decimal(200)}
FUNDERS = {"north": Decimal(2), "south": Decimal(1)}
PARTIES = ["aggregator", "aggregator-brp", "supplier", "supplier-brp", "customer", "centre", *FUNDERS]
MOVED = {("supplier-brp", "perimeter"): -1000, ("aggregator-brp", "perimeter"): 1000}
THROUGH_CUSTOMER = {"aggregator": -120, "supplier": 120}


def settle(model, *volumes, **more):
    return settle_transfer(model, iter(volumes), central_party="centre", **PRICES | {"funders": FUNDERS} | more)


def test_every_name_that_a_product_may_give_is_known():
    assert set(MODELS) == set(get_args(AggregationName)) and set(METHODS) >= set(get_args(VerificationName))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("model", "corrections", "money", "told"),
    [
        ("integrated", {}, {}, ("customer", "aggregator")),
        ("broker", {}, {}, ("customer", "aggregator")),
        ("contractual", MOVED, {"aggregator-brp": -95, "supplier-brp": 95}, ("customer", "aggregator")),
        ("uncorrected", {}, {"centre": -200, "supplier-brp": 200}, None),
        (
            "corrected-a",
            {("supplier-brp", "meter"): -1000, ("aggregator-brp", "perimeter"): 1000},
            THROUGH_CUSTOMER,
            None,
        ),
        ("corrected-b", MOVED, THROUGH_CUSTOMER, ("customer", None)),
        ("central-settlement", MOVED, {"aggregator-brp": -95, "supplier-brp": 95}, (None, None)),
        (
            "net-benefit",
            MOVED,
            {"north": Decimal("-63.33"), "south": Decimal("-31.67"), "supplier-brp": 95},
            (None, None),
        ),
    ],
)
def test_each_model_in_both_directions(model, corrections, money, told, sign):
    transfer = settle(model, volume(sign * 1000))
    assert transfer.complete
    assert {(item.brp, item.route): sign * item.kwh for item in transfer.corrections} == corrections
    assert {party: sign * transfer.net(party) for party in PARTIES if transfer.net(party)} == money
    assert [sign * item.kwh for item in transfer.meter_corrections] == [1000] * (model == "corrected-a")
    for party in ("supplier", "supplier-brp"):
        statement = transfer.statement(party)
        seen = [(item.accounting_point, item.aggregator, sign * item.kwh) for item in statement.notices]
        assert seen == [(*told, 1000)] if told else not any(statement)


volumes = st.lists(
    st.builds(
        volume,
        st.none() | st.decimals(-500, 500, places=3),
        st.integers(0, 1),
        st.builds(Perimeter, st.just("supplier"), st.sampled_from(["brp-1", "brp-2"]), st.sampled_from([None, "area"])),
        st.sampled_from(["secret-1", "secret-2"]),
        st.sampled_from(["secret-brp-1", "secret-brp-2", "brp-1"]),
        st.sampled_from(["customer-1", "customer-2"]),
    ),
    max_size=8,
)


@quick
@given(volumes)
def test_corrections_sum_to_zero_and_no_cent_sticks(volumes):
    for model in MODELS:
        transfer, sums = settle(model, *volumes), Counter()
        for item in transfer.corrections:
            sums[item.start, item.grid_area] += item.kwh
        assert not any(sums.values())
        assert model == "uncorrected" or transfer.net("centre") == 0
        assert transfer.net("customer-1") == transfer.net("customer-2") == 0
        assert all(item.amount > 0 and item.amount.as_tuple().exponent == -2 for item in transfer.payments)
        if MODELS[model].correction:
            taken = sum(item.kwh for item in transfer.corrections if item.brp == "brp-2")
            assert taken == -sum(item.kwh or 0 for item in volumes if item.perimeter.brp == "brp-2")


@quick
@given(volumes)
def test_independent_models_keep_their_secrets(volumes):
    for model in ("uncorrected", "corrected-a", "corrected-b", "central-settlement", "net-benefit"):
        for party in ("supplier", "brp-1", "brp-2"):
            statement = settle(model, *volumes).statement(party)
            assert "secret" not in repr(statement) and (model == "corrected-b" or "customer" not in repr(statement))
            assert statement == settle(model, *reversed(volumes)).statement(party)


def test_the_supplier_sees_one_total_over_all_aggregators():
    transfer = settle("central-settlement", volume(700), volume(300, aggregator="b", brp="b-brp", point="other"))
    corrections, payments, notices = transfer.statement("supplier-brp")
    assert [item.kwh for item in (*corrections, *notices)] == [-1000, 1000]
    assert payments == (("centre", "supplier-brp", "transfer", 95),)


def test_sold_ten_and_delivered_eight_is_two_short():
    transfer = settle("central-settlement", volume(8), volume(None, 1))
    assert transfer.imbalance("aggregator-brp", series(10, 10, 10)).values == (-2, None, -10)
    with pytest.raises(ValueError, match="No step of the sales"):
        transfer.imbalance("aggregator-brp", series(10, start=NOON + HOUR))


def test_an_unknown_volume_or_price_is_reported():
    volumes = volume(1000), volume(None, 1), volume(500, 2)
    transfer = settle("central-settlement", *volumes, price=lambda item: {NOON: Decimal(40)}.get(item.start))
    assert not transfer.complete and (transfer.missing, transfer.unpriced) == (volumes[1:2], volumes[2:])
    assert transfer.net("supplier-brp") == 40
    assert [item.kwh for item in transfer.statement("supplier-brp").corrections] == [-1000, -500]


def test_the_central_party_stands_in_for_a_missing_brp():
    transfer = settle("central-settlement", volume(1000, brp=None))
    assert {item.brp: item.kwh for item in transfer.corrections} == {"centre": 1000, "supplier-brp": -1000}
    assert transfer.net("aggregator") == -95


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: settle("central"), "is not integrated, broker"),
        (lambda: settle("contractual", volume(1, brp=None)), "two BRPs"),
        (lambda: settle("corrected-b", volume(1, point=None)), "accounting point"),
        (lambda: settle("net-benefit", funders={"a": Decimal(0)}), "all zero"),
    ],
)
def test_wrong_use(call, message):
    with pytest.raises(ValueError, match=message):
        call()
