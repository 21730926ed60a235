"""Tables and market unit documents against a real gateway."""

# ruff: noqa: F811  (arguments name the imported fixtures)

import json
from datetime import timedelta
from pathlib import Path

import pytest

from ebix_flex import parse, to_xml
from ebix_flex.client import GatewayError
from ebix_flex.client.register import Register
from ebix_flex.conformance.examples import (
    BALANCE_RESPONSIBLE,
    BATTERY,
    BATTERY_POINT,
    GRID,
    GRID_QUALIFIER,
    HEAT_PUMP,
    HEAT_PUMP_POINT,
    POOL,
    PROVIDER,
    SYSTEM_OPERATOR,
)
from ebix_flex.documents.ebix.changes import CHANGES
from ebix_flex.documents.identifiers import with_gs1_check
from ebix_flex.register import AccountingPointRecord, Consent, Grid
from ebix_flex.resources.record_table import fields_of, option_of, record_table, records_in
from ebix_flex.tables.options import TableOptions
from tests.gateway.harness import ADMINISTRATOR, OTHER_PROVIDER, START, Gateway, changed, key_of, signed
from tests.resources.builders import PARTIES, save, table, workbook
from tests.resources.conftest import flex, folder  # noqa: F401
from tests.support import edited

ROWS = [
    ["ID", "Name", "Type", "Power (kW)", "Direction", "GSRN", "Pool", "Start"],
    [BATTERY, "Quay", "Battery", 330, "both", BATTERY_POINT, POOL, START],
    [HEAT_PUMP, "School", "Electric heating", 12.5, "up", HEAT_PUMP_POINT, POOL, START],
]
LISTED = [(BATTERY, "battery", 330, (POOL,)), (HEAT_PUMP, "electric-heating", 12.5, (POOL,))]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    home, points = tmp_path_factory.mktemp("home"), (BATTERY_POINT, HEAT_PUMP_POINT)
    (own := tmp_path_factory.mktemp("own") / "reasons.toml").write_text('E59.entsoe = "A51"')
    with Gateway(home, settings=f"mappings = {json.dumps(str(own.parent))}\n") as gateway:
        gateway.load(
            (SYSTEM_OPERATOR, [Grid(id=GRID, qualifier_id=GRID_QUALIFIER)]),
            (SYSTEM_OPERATOR, [AccountingPointRecord(id=i, grid_id=GRID, brp_id=BALANCE_RESPONSIBLE) for i in points]),
            (SYSTEM_OPERATOR, [Consent(accounting_point_id=point, party_id=PROVIDER) for point in points]),
        )
        yield gateway


@pytest.fixture
def gateway(running, folder, monkeypatch):
    """The provider has consent at two accounting points, a workbook, and its settings in the environment."""
    key_of(PROVIDER).save("own.key", "own.crt")
    save("sites.xlsx", workbook(ROWS))
    settings = {"URL": running.url, "TOKEN": running.tokens[PROVIDER], "KEY": "own.key", "CERT": "own.crt"}
    for name, value in (settings | {"GATEWAY_CERT": running.path / "gateway.crt"}).items():
        monkeypatch.setenv(f"EBIX_FLEX_{name}", str(value))
    with running.undoing():
        yield running


@pytest.fixture
def units(gateway, flex):
    options = ("--format", "rcmu", "--sender", PROVIDER, "--receiver", ADMINISTRATOR)
    return flex("resources", "sites.xlsx", *options).stdout.encode()


@pytest.fixture
def registered(flex):
    def read(*options):
        found = table(flex("resources", "--register", *options).stdout)
        return [(item.id, item.type, item.max_capacity_kw, item.pools) for item in found]

    return read


def register_table(flex):
    for record in ("resource", "pool"):
        flex("register", record, "--from", "sites.xlsx")


def answer_to(gateway, document, sender=PROVIDER):
    gateway.take(sender)
    gateway.send(document)
    return parse(gateway.take(sender)[0])


def test_a_workbook_becomes_an_accepted_request(gateway, flex, registered):
    register_table(flex)
    assert registered() == LISTED
    flex("request", "grid", "sites.xlsx", *PARTIES, "-o", "request.xml")
    flex("sign", "request.xml", "--key", "own.key", "--cert", "own.crt", "-o", "signed.xml")
    assert gateway.post(Path("signed.xml").read_bytes()).receipt.accepted
    assert Path("signed.xml").read_bytes() in gateway.take(GRID_QUALIFIER)


def test_a_registration_from_a_table_is_confirmed(gateway, flex):
    made = flex("request", "registration", "sites.xlsx", "--provider", PROVIDER, "--administrator", ADMINISTRATOR)
    assert answer_to(gateway, made.stdout.encode()).kind == "ConfirmRegisterChange"


def test_options_fill_in_what_a_table_leaves_open(gateway, flex, registered):
    path = save("b.xlsx", workbook(ROWS, Few=[["id", "power (kW)", "gsrn", "end"], ["x", 5, BATTERY_POINT, START]]))
    source = ("--from", path, "--sheet", "Few")
    assert "lacks type and direction" in flex("register", "resource", *source, status=1).stderr
    made = flex("register", "resource", *source, "--type", "solar", "--regulation-direction", "down")
    assert "no place for end_date" in made.stderr
    assert "naming no pool: 1 row" in flex("register", "pool", *source, status=2).stderr
    flex("register", "pool", *source, "--id", "roofs")
    assert registered() == [("x", "solar", 5, ("roofs",))]


def test_the_register_is_read_as_of_a_day(gateway, flex, registered):
    register_table(flex)
    later = START + timedelta(days=7)
    flex(
        "register", "resource", "--from", save("b.xlsx", workbook([ROWS[0], [*ROWS[1][:3], 200, *ROWS[1][4:7], later]]))
    )
    assert [registered(*options)[0][2] for options in ((), ("--on", later))] == [330, 200]


def test_each_party_exports_what_it_may_see(gateway, flex, registered):
    register_table(flex)
    seen = {party: registered("--token", token) for party, token in gateway.tokens.items()}
    assert seen[OTHER_PROVIDER] == [] and [row[:3] for row in seen[SYSTEM_OPERATOR]] == [row[:3] for row in LISTED]
    exported = flex("resources", "--register", "--format", "rcmu", "--sender", PROVIDER, "--receiver", ADMINISTRATOR)
    assert [(item.id, item.pools) for item in table(exported.stdout)] == [(BATTERY, (POOL,)), (HEAT_PUMP, (POOL,))]


@pytest.mark.parametrize("version", ["1:1", "1:2"])
def test_market_units_are_registered_with_their_pool(gateway, units, registered, version):
    answer = answer_to(gateway, to_xml(parse(units), version=version))
    assert answer.accepted and answer.received_id == parse(units).id
    assert registered() == [LISTED[0], (HEAT_PUMP, "load", 12.5, (POOL,))]


def test_a_revision_changes_only_what_the_document_can_say(gateway, flex, units, registered):
    register_table(flex)
    assert answer_to(gateway, units).accepted
    larger = edited(units, (">0.33<", ">0.4<"))
    gateway.refuse(signed(larger))
    assert answer_to(gateway, edited(larger, ("Number>1<", "Number>2<"))).accepted
    assert registered() == [(BATTERY, "battery", 400, (POOL,)), LISTED[1]]
    found = table(flex("resources", "--register").stdout)
    assert [(item.name, item.direction) for item in found] == [("Quay", "both"), ("School", "up")]


@pytest.mark.parametrize(
    ("old", "new", "code", "text"),
    [
        (HEAT_PUMP_POINT, with_gs1_check("02000000000000999"), "A64", "[E10]"),
        (">0.0125<", ">-1<", "999", "lacks max_capacity_kw"),
        (">A05<", ">A04<", "999", "lacks type"),
        (f">{HEAT_PUMP}<", "> <", "999", "empty"),
        (f'"A02">{HEAT_PUMP}', f'"A01">{BATTERY}', "A51", "described twice"),
        ("</Time_Period>", "</Time_Period><docStatus><value>A13</value></docStatus>", "999", "only register"),
    ],
)
def test_one_bad_unit_registers_nothing(gateway, units, registered, old, new, code, text):
    answer = answer_to(gateway, edited(units, (old, new)))
    [series] = answer.rejected_time_series
    assert not answer.accepted and series.reasons[0].code == code and text in series.reasons[0].text
    assert registered() == [] and gateway.states() == ["rejected"]


def test_a_refused_pool_takes_its_resources_back(gateway, units, registered):
    gateway.register({"theirs": with_gs1_check("02000000000000777")}, provider=OTHER_PROVIDER)
    gateway.take_all()
    answer = answer_to(gateway, units)
    assert "another provider" in answer.rejected_time_series[0].reasons[0].text
    assert registered() == [] and gateway.take(SYSTEM_OPERATOR) == []


def test_an_end_of_eligibility_is_not_dropped_silently(gateway, units):
    def until(start, end):
        document = parse(units)
        period = {"start": f"{start}T00:00Z", "end": f"{end}T00:00Z"}
        return changed(document, id=str(end), series=[changed(document.series[0], eligibility=[period])])

    assert not answer_to(gateway, until("2020-01-01", "2021-01-01")).accepted
    answer = answer_to(gateway, until(START, START + timedelta(days=30)))
    assert answer.accepted and "does not keep the end" in answer.reasons[1].text


def test_only_a_provider_with_consent_registers(gateway, units):
    document = parse(units)
    answer = answer_to(gateway, changed(document, sender=OTHER_PROVIDER), OTHER_PROVIDER)
    assert "[Z01]" in answer.rejected_time_series[0].reasons[0].text
    refused = gateway.refuse(signed(changed(document, sender=SYSTEM_OPERATOR, sender_role="A04")))
    assert refused.rules == ["intake.sender-role"]


def test_market_units_for_another_party_are_only_delivered(gateway, units, registered):
    document = changed(parse(units), receiver=SYSTEM_OPERATOR, receiver_role="A04")
    gateway.send(document)
    assert [parse(data) for data in gateway.take(SYSTEM_OPERATOR)] == [document]
    assert registered() == []


def test_a_market_unit_is_not_both_a_pool_and_one_of_its_resources(gateway, units, registered):
    gateway.post(signed(parse(units.replace(POOL.encode(), BATTERY.encode()))))
    [answer] = map(parse, gateway.take(PROVIDER))
    assert "already names a resource" in answer.rejected_time_series[0].reasons[0].text
    assert gateway.get(PROVIDER, "/v1/register/resources").json()["items"] == []


@pytest.fixture
def operator(gateway, monkeypatch):
    key_of(SYSTEM_OPERATOR).save("operator.key", "operator.crt")
    for name, value in {
        "TOKEN": gateway.tokens[SYSTEM_OPERATOR],
        "KEY": "operator.key",
        "CERT": "operator.crt",
    }.items():
        monkeypatch.setenv(f"EBIX_FLEX_{name}", value)


POINTS = [with_gs1_check(f"0200000000077{at:04}") for at in range(5)]


def listed(flex, kind):
    return {entry["key"]: entry for entry in json.loads(flex("register", "list", kind).stdout)}


def test_any_record_comes_from_a_table(operator, flex):
    rows = [
        ["Zählpunkt", "BRP", "Leistung (MW)", "PLZ", "Start", "Farbe"],
        [POINTS[0], BALANCE_RESPONSIBLE, 0.5, "01067", START, "rot"],
    ]
    sent = flex("register", "accounting-point", "--from", save("points.xlsx", workbook(rows)), "--grid-id", GRID)
    assert "warning: the column 'Farbe'" in sent.stderr
    entry = listed(flex, "accounting-points")[POINTS[0]]
    assert (entry["maximum_flex_capacity"]["value"], entry["address"]["postcode"]) == ("500", "01067")
    flex("register", "consent", "--from", save("c.csv", f"gsrn;party\n{POINTS[0]};{PROVIDER}"))


@pytest.mark.parametrize("name", CHANGES)
def test_each_field_of_each_record_is_a_column(name):
    record = CHANGES[name][0]
    headings = [option_of(slot)[2:] for slot in fields_of(record)]
    found = record_table(",".join(headings).encode(), record, TableOptions())
    assert [column.heading.field for column in found.columns] == [slot.field for slot in fields_of(record)]
    assert records_in(found, record, {}).records == []


def test_a_table_adds_and_removes_a_pools_members(gateway, flex, registered):
    for record in ("resource", "pool"):
        flex("register", record, "--from", "site*.xlsx")
    flex(
        "register",
        "pool",
        "--from",
        save("p.csv", f"pool,add,remove\nnew,{BATTERY}|{HEAT_PUMP},\n{POOL},,{BATTERY}"),
        "--start-date",
        START,
    )
    assert [set(item[3]) for item in registered("--on", START)] == [{"new"}, {"new", POOL}]


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [
        ("accounting-point", f"id,grid\n{POINTS[0]},{GRID}\n{POINTS[1]},nowhere", f"(row 3, '{POINTS[1]}')"),
        ("accounting-point", f"id,grid\n{POINTS[0]},{GRID}\n{POINTS[0]},{GRID}", "is already in row 2"),
        ("accounting-point", f"id,grid\n{POINTS[0][:-1]},{GRID}", "Row 2, column 'id'"),
        ("need", f"id,grid,direction,capacity\na,{GRID},up,1 MW\nb,{GRID},up,-1 MW", "Row 3, 'b': "),
    ],
    ids=["rejected", "twice", "a cell", "a rule"],
)
def test_an_error_names_the_users_own_row(operator, flex, command, content, words):
    result = flex("register", command, "--from", save("t.csv", content), status=1)
    assert words in result.stdout + result.stderr and "<" not in result.stderr


def test_batches_can_be_run_again_without_sending_a_record_twice(operator, flex, monkeypatch):
    def send(grid, status):
        save("t.csv", "\n".join(["id,grid", *(f"{point},{grid if point == POINTS[2] else GRID}" for point in POINTS)]))
        return flex("register", "accounting-point", "--from", "t.csv", "--batch-size", 2, status=status)

    stopped = send("nowhere", 1)
    assert f"(row 4, '{POINTS[2]}')" in stopped.stdout and stopped.stdout.startswith("Incomplete: only 2 of 5")
    sent, real = [], Register._send

    def lose_the_first_answer(self, request):
        sent.append([record.id for record in request.records])
        answer = real(self, request)
        if len(sent) == 1:
            raise GatewayError("The connection broke.")
        return answer

    monkeypatch.setattr(Register, "_send", lose_the_first_answer)
    assert send(GRID, 2).stdout.startswith("Incomplete: only 2 of 5")
    assert send(GRID, 0).stdout == "Confirmed: 5 records.\n" and sent == [POINTS[2:4], POINTS[4:]]
    assert listed(flex, "accounting-points").keys() >= set(POINTS) and not list(Path().glob("*.sent"))
