import random
from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from ebix_flex.coordination import Asset, PowerChange, Setpoint, Splitter
from tests.coordination.platone import CAPACITIES, ROTATION

QUARTER = timedelta(minutes=15)


def at(hour):
    return datetime(2027, 2, 1, hour, tzinfo=ZoneInfo("Europe/Brussels"))


def ring():
    return Splitter(assets=[Asset(id=str(n), up_kw=kw, down_kw=kw) for n, kw in enumerate(CAPACITIES, 1)])


def shares(splitter, kw, when=None, **options):
    return {name: share.kw for name, share in splitter.split(PowerChange(kw), when or at(12), **options).shares.items()}


@pytest.mark.parametrize("sign", [1, -1])
def test_the_rotation_table_also_across_restarts(sign):
    splitter = ring()
    for kw, expected in ROTATION:
        found = shares(splitter, sign * kw)
        assert [sign * found.get(name, 0) for name in "123456"] == expected
        splitter = Splitter.model_validate_json(splitter.model_dump_json())
    assert shares(splitter, sign * 3) == {"3": sign * 2, "4": sign}  # the third had 2 kW unused


def test_each_direction_has_its_own_turn():
    splitter = ring()
    assert [shares(splitter, kw) for kw in (2, -2, 2)] == [{"1": 2}, {"1": -2}, {"2": 2}]


def test_an_asset_that_is_out_loses_its_turn():
    splitter = ring()
    assert shares(splitter, 3, without=["1"]) == {"2": 2, "3": 1}
    with pytest.raises(ValueError, match="no asset '7'"):
        shares(splitter, 1, without=["7"])


def test_power_is_conserved_and_a_rank_is_used_up_before_the_next():
    draw = random.Random(7)
    for _ in range(60):
        assets = [Asset(id=str(n), rank=draw.randrange(3), down_kw=Decimal(draw.randrange(9)) / 2) for n in range(6)]
        splitter = Splitter(assets=assets)
        for _ in range(8):
            out, need = draw.sample("012345", draw.randrange(3)), Decimal(draw.randrange(30)) / 2
            split = splitter.split(PowerChange(need), at(12), without=out)
            given = {asset: split.shares.get(asset.id, PowerChange(0)).kw for asset in assets}
            assert all(0 <= kw <= (0 if asset.id in out else asset.down_kw) for asset, kw in given.items())
            for rank in range(3):
                own = [asset for asset in assets if asset.rank == rank and asset.id not in out]
                taken = sum(given[asset] for asset in own)
                assert taken == min(need, sum(asset.down_kw for asset in own))
                need -= taken
            assert split.unmet.kw == need


KINDS = "community-battery pv-battery home-battery electric-vehicle storage-heater heat-pump-with-tank heat-pump"
KINDS = [*KINDS.split(), "electric-heating", "pv"]


@pytest.mark.parametrize(
    ("hour", "kw", "red", "ranks"),
    [
        (10, 99, False, [1, 2, 3]),
        (10, 99, True, [1, 2, 3, 9]),
        (14, 99, True, [1, 2, 9]),
        (17, 99, True, [1]),
        (10, -99, False, [1, 6, 7, 8]),
        (21, -99, False, [1, 3, 4, 6, 7, 8]),
        (5, -99, False, [1, 3, 5, 6, 7, 8]),
        (23, -3, False, [1, 3, 4]),
    ],
)
def test_the_kinds_have_their_rank_direction_and_hours(hour, kw, red, ranks):
    splitter = Splitter(assets=[Asset.of_kind(kind, kind, 1) for kind in reversed(KINDS)])
    assert list(shares(splitter, kw, at(hour), red=red)) == [KINDS[rank - 1] for rank in ranks]


def test_heating_is_interrupted_three_times_a_day_for_two_hours_at_most():
    splitter = Splitter(assets=[Asset.of_kind("heat-pump", "pump", 2)])
    used = "".join("x" if shares(splitter, -2, at(0) + step * QUARTER) else "." for step in range(98))
    assert used == ("x" * 8 + ".") * 3 + "." * 69 + "xx"


def test_what_cannot_be_split():
    with pytest.raises(TypeError, match="only a PowerChange"):
        ring().split(Setpoint(5), at(12))
    with pytest.raises(ValueError, match="ID of its own"):
        Splitter(assets=[Asset(id="a"), Asset(id="a")])
    with pytest.raises(ValueError, match="no kind 'sauna'"):
        Asset.of_kind("sauna", "a", 1)
