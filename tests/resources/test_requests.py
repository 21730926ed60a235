"""`ebix-flex request`."""

from dataclasses import replace
from datetime import date, timedelta

import openpyxl
import pytest

from ebix_flex import parse
from ebix_flex.conformance.examples import BATTERY, POOL, PROVIDER, SYSTEM_OPERATOR
from ebix_flex.conformance.examples import BATTERY_POINT as POINT
from ebix_flex.resources import read_resources
from tests.resources.builders import PARTIES, SAMPLE, equipment, save, table

OPTIONS = {
    "grid": PARTIES,
    "product": (*PARTIES, "--product", "mFRR"),
    "registration": ("--provider", PROVIDER, "--administrator", SYSTEM_OPERATOR),
}
FULL = {
    "id": BATTERY,
    "name": "Quay",
    "type": "battery",
    "max_capacity_kw": "330",
    "storage_kwh": "660",
    "latitude": "53.5",
    "longitude": "8.25",
    "direction": "both",
    "accounting_point_id": POINT,
    "pools": POOL,
    "start_date": "2027-02-01",
    "end_date": "2028-02-01",
    "grid_connection_id": "c1",
    "city": "Ulm",
    "availability": "Mon-Fri 06:00-22:00 Europe/Berlin",
    "point_capacity_kw": "400",
    "country": "DE",
    "rebound": "no",
    "signalling": "stepwise",
    "group": "g",
    "reactive_kvar": "5",
    "metering": "sub-meter",
    "ramping_time": "PT1M",
    "meter_id": "m",
    "grid_node": "n",
    "full_activation_time": "5 min",
}


def full_table():
    return save("full.csv", f"{','.join(FULL)}\n{','.join(FULL.values())}")


@pytest.mark.parametrize("kind", OPTIONS)
def test_each_column_is_in_the_request_or_in_a_notice(flex, kind):
    made = flex("request", kind, full_table(), *OPTIONS[kind])
    [before], [after] = read_resources("full.csv").resources, table(made.stdout)
    named = made.stderr.partition("no place for ")[2].partition(".")[0].replace(" and ", ", ").split(", ")
    elsewhere = {"grid": [], "product": ["full_activation_time"], "registration": ["pools"]}[kind]
    assert {name for name in FULL if getattr(before, name) != getattr(after, name)} == {*named, *elsewhere}
    assert after.max_capacity_kw == 330


def test_a_pool_is_one_transaction_and_so_is_each_resource_in_none(flex):
    rows = "".join(f"{name},{pool},pv,5,{POINT}\n" for name, pool in zip("abcd", ("p", "", "p|q", ""), strict=True))
    path = save("a.csv", f"id,pool,type,power (kW),gsrn\n{rows}")
    request = parse(
        flex("request", "grid", path, *PARTIES, "--start", "2027-02-01", "--direction", "down").stdout.encode()
    )
    assert [[item.id.value for item in payload.resources] for payload in request.payloads] == [
        ["a", "c"],
        ["b"],
        ["c"],
        ["d"],
    ]


def test_a_products_terms_follow_from_the_resources_unless_given(flex):
    assert "--activation-time" in flex("request", "product", SAMPLE, *OPTIONS["product"], status=2).stderr

    def terms(*options):
        made = flex("request", "product", SAMPLE, *OPTIONS["product"], "--activation-time", "PT5M", *options)
        [item] = parse(made.stdout.encode()).payloads
        assert item.full_activation_time == timedelta(minutes=5)
        return item.minimum_flex_capacity.kw, item.maximum_flex_capacity.kw, item.regulation_direction, item.start_date

    assert terms() == (12.5, 342.5, "up", date(2027, 2, 1))
    assert terms("--max-capacity", "10 kW", "--start", "2027-03-01") == (10, 10, "up", date(2027, 3, 1))


def test_a_model_and_a_table_make_a_request_together(flex):
    model = save("a.xml", equipment())
    assert "'store' lacks direction" in flex("request", "grid", model, *PARTIES, status=1).stderr
    rows = save(
        "a.csv", f"id,gsrn,power (kW),direction,start\nwind,{POINT},900,down,1.2.2027\nstore,{POINT},,up,1.2.2027"
    )
    assert [item.max_capacity_kw for item in table(flex("request", "grid", model, rows, *PARTIES).stdout)] == [900, 330]


def test_empty_and_wrong_cells_are_reported_together(flex):
    path = save("a.csv", SAMPLE.read_text().replace("Battery;", "Stapler;").replace("0,0125", ""))
    result = flex("request", "grid", path, *PARTIES, status=1)
    assert "Row 2, column 'Type'" in result.stderr and "Row 3, column 'Capacity (MW)': It is empty" in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("kind", OPTIONS)
def test_a_filled_template_makes_a_request(flex, kind):
    flex("request", kind, "--template", "-o", "blank.xlsx")
    book = openpyxl.load_workbook("blank.xlsx")
    names = [cell.value for cell in book.active[1]]
    assert flex("request", kind, "--template").stdout.strip().split(",") == names
    assert "no resources" in flex("request", kind, "blank.xlsx", *OPTIONS[kind], status=1).stderr
    book.active.append([FULL[name] for name in names])
    book.save("filled.xlsx")
    [item] = table(flex("request", kind, "filled.xlsx", *OPTIONS[kind]).stdout)
    assert replace(item, id=BATTERY, accounting_point_id=POINT, max_capacity_kw=330) == item


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (("grid",), 2, "--provider is needed"),
        (("grid", *PARTIES, "--provider", PROVIDER[:-1] + "A"), 2, "check character"),
        (("grid", *PARTIES, "--start", "1.2.2027"), 2, "--start '1.2.2027'"),
        (("grid", *PARTIES, "--product", "x"), 2, "for a product request"),
        (("product", *PARTIES), 2, "needs --product"),
        (("product", *OPTIONS["product"], "--max-capacity", "lots"), 2, "--max-capacity"),
        (("product", *OPTIONS["product"], "--min-capacity", "9 MW"), 1, "the result: invalid"),
        (("product", *OPTIONS["product"], "--end", "2020-01-01"), 1, "date.end-not-after-start"),
    ],
)
def test_wrong_options_write_nothing(flex, options, status, message):
    result = flex("request", options[0], full_table(), *options[1:], status=status)
    assert message in result.stderr and result.stdout == ""
