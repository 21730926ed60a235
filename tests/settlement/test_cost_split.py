from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ebix_flex.settlement import Congestion, effective_needs, split_cost
from tests.settlement.builders import quick


def line(name, overload, operator="dso", **ptdf):
    return Congestion(name, operator, D(overload), {node: D(str(factor)) for node, factor in ptdf.items()})


IN_SERIES = [line("l1", 1, n2=-1, n3=-1), line("l2", 1, n3=-1)]


@pytest.mark.parametrize(
    ("lines", "bought", "needs"),
    [
        pytest.param(IN_SERIES, {"n3": 1}, {"dso": 1}, id="two lines in series"),
        pytest.param(IN_SERIES, {"n2": 1, "n3": 5}, {"dso": 1}, id="more was bought than it needed"),
        pytest.param([line("l1", 3, n2=-1, n3=-1), IN_SERIES[1]], {"n2": 2, "n3": 1}, {"dso": 3}, id="unequal"),
        pytest.param([line("a", 1, n2=-1), line("b", 1, n3=-1)], {"n2": 1, "n3": 1}, {"dso": 2}, id="two feeders"),
        pytest.param([line("a", 1, n2=-0.5)], {"n2": 4}, {"dso": 2}, id="meshed"),
        pytest.param([line("a", 1, n2=-0.1, n3=-1)], {"n2": 50, "n3": 1}, {"dso": 1}, id="the most effective first"),
        pytest.param([line("a", 5, n2=-0.01, n3=-1)], {"n2": 50, "n3": 1}, {"dso": 1}, id="too remote to count"),
        pytest.param([line("a", -2, n2=-1, n3=-1)], {"n2": 5, "n3": -1}, {"dso": 1}, id="reverse flow"),
        pytest.param([line("a", 1, n3=-1), line("b", 2, "tso", n3=-1)], {"n3": 2}, {"dso": 1, "tso": 2}, id="shared"),
    ],
)
def test_effective_need(lines, bought, needs):
    purchases = [(node, D(mw)) for node, mw in bought.items()]
    assert effective_needs(lines, purchases) == effective_needs(lines[::-1], purchases[::-1]) == needs


def test_balancing_goes_to_the_tso_and_the_rest_by_need():
    assert split_cost(D(1000), {"dso": D(1), "tso": D(3)}, tso="tso", balancing=D(200)) == {"dso": 200, "tso": 800}
    assert split_cost(D(50), {}, tso="tso", balancing=D(50)) == {"tso": 50}
    assert list(map(str, split_cost(D(100), dict.fromkeys("cba", D(1))).values())) == ["33.34", "33.33", "33.33"]


@quick
@given(st.decimals(-(10**9), 10**9, places=2), st.lists(st.decimals(0, 99, places=3), min_size=1).filter(any))
def test_shares_add_up_and_each_is_within_a_cent(total, needs):
    shares = split_cost(total, {str(at): need for at, need in enumerate(needs)})
    assert sum(shares.values()) == total
    assert all(abs(shares[str(at)] - total * need / sum(needs)) < D("0.01") for at, need in enumerate(needs))


@pytest.mark.parametrize(
    ("needs", "more", "message"),
    [
        ({"a": D(0)}, {}, "no operator has an effective need"),
        ({"a": D(-1)}, {}, "negative"),
        ({"a": D(1)}, {"balancing": D(1)}, "Name the tso"),
        ({"a": D(1)}, {"balancing": D(11), "tso": "t"}, "more than the total"),
    ],
)
def test_wrong_use(needs, more, message):
    with pytest.raises(ValueError, match=message):
        split_cost(D(10), needs, **more)
