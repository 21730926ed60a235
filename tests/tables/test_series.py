"""Schedules to CSV and back."""

import csv
import io
from datetime import UTC

import pytest

from ebix_flex import InvalidDocument, parse
from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE as BRP
from ebix_flex.conformance.examples import GRID, SYSTEM_OPERATOR, TRADER
from ebix_flex.tables.csv_to_schedule import TableSchedule
from ebix_flex.tables.layouts import read_series_table
from ebix_flex.tables.options import TableOptions
from ebix_flex.validation.catalogue import RULES
from tests.documents.entsoe.builders import (
    AFTERNOON,
    DAY,
    LONG_DAY,
    LONG_WEEK,
    MORNING,
    NOON,
    SHORT_DAY,
    content,
    period,
    schedule,
    series,
    single,
)
from tests.support import edited

HEADER = ("--sender", BRP, "--receiver", SYSTEM_OPERATOR, "--domain", GRID)
BY_HAND = f"""series,start,end,quantity,in_party,out_party
Süd,{DAY[0]},{NOON},1250.5,{TRADER},{BRP}
Süd,{NOON},{DAY[1]},0.125,{TRADER},{BRP}
"""
EXTRAS = '<marketAgreement.type>A01</marketAgreement.type><marketAgreement.mRID>a, "b"</marketAgreement.mRID>'
DOCUMENTS = {
    "23 hours": single(92, "PT15M", SHORT_DAY),
    "25 hours": single(100, "PT15M", LONG_DAY),
    "days": single(7, "P1D", LONG_WEEK),
    "months": single(2, "P1M", ("2027-01-31T23:00Z", "2027-03-31T22:00Z")),
    "exact": single({1: "1.000", 2: "0.0000001", 3: "123456.123456789012345678", 4: "0"}),
    "A02": single([2, 3], curve="A02"),
    "A03": single([1, 3], curve="A03"),
    "A04": single([1, 5], curve="A04"),
    "A05": single([1, 3, 5], curve="A05"),
    "two resolutions": schedule(series(period(2, span=MORNING), period(48, "PT15M", AFTERNOON))),
    "sparse, fine to coarse": schedule(series(period(1, "PT15M", MORNING), period(1, span=AFTERNOON), curve="A02")),
    "sparse, coarse to fine": schedule(series(period(2, span=MORNING), period([2], "PT15M", AFTERNOON), curve="A02")),
    "unlike series": schedule(
        series(version=2, unit="KWT"),
        series(id="007", business="A01", areas=(GRID, None), parties=(BRP, None)),
        revision=3,
        matching=AFTERNOON,
    ),
    "national IDs": edited(schedule(), (f'A01">{TRADER}', 'NNO">a:b'), ("<measurement_", f"{EXTRAS}<measurement_")),
}


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


@pytest.mark.parametrize("name", DOCUMENTS)
def test_there_and_back(name, flex):
    table = flex("convert", DOCUMENTS[name], "--to", "csv").stdout
    assert [(row["series"], row["start"], row["end"], row["quantity"]) for row in rows_of(table)] == [
        (each.id, f"{start:%Y-%m-%dT%H:%M:%SZ}", f"{end:%Y-%m-%dT%H:%M:%SZ}", f"{quantity:f}")
        for each in parse(DOCUMENTS[name]).series
        for start, end, quantity in each.steps()
    ]
    back = flex("convert", table, "--to", "xml")
    assert back.returncode == 0 and len(back.stderr.splitlines()) == 1  # how it was read
    assert content(back.stdout) == content(DOCUMENTS[name])


@pytest.mark.parametrize("form", [("--to", "csv", "--wide"), ("--to", "xlsx")], ids=["csv", "xlsx"])
@pytest.mark.parametrize("name", DOCUMENTS)
def test_there_and_back_with_a_column_per_series(name, form, flex, tmp_path):
    assert flex("convert", DOCUMENTS[name], *form, "-o", tmp_path / "wide").returncode == 0
    back = flex("convert", (tmp_path / "wide").read_bytes(), "--to", "xml")
    assert "a column per series" in back.stderr and len(back.stderr.splitlines()) == 1
    assert parse(back.stdout) == parse(
        flex("convert", flex("convert", DOCUMENTS[name], "--to", "csv").stdout, "--to", "xml").stdout
    )


@pytest.mark.parametrize("text", ["=1+1", "+SUM(A1)", "-2+3", "@A1", "'=1", '="x"', "'007"])
def test_text_never_becomes_a_formula(text, flex):
    table = flex("convert", schedule(series(id=text), id=text), "--to", "csv").stdout
    assert not [cell for row in rows_of(table) for cell in row.values() if cell.startswith(tuple("=+-@"))]
    back = parse(flex("convert", table, "--to", "xml").stdout)
    assert back.id == back.series[0].id == text


def local(text):
    return (
        text.replace(DAY[0], "01.02.2027 00:00").replace(NOON, "01.02.2027 12:00").replace(DAY[1], "02.02.2027 00:00")
    )


BERLIN = ("--zone", "Europe/Berlin")
SAVED = {
    "clean": (BY_HAND.encode(), ()),
    "UTF-16 with tabs": (BY_HAND.replace(",", "\t").encode("utf-16"), ()),
    "German Excel": (local(BY_HAND.replace(",", ";").replace(".", ",")).encode("cp1252"), BERLIN),
    "a title": (f"\ufeffFahrplan\r\n\r\n{BY_HAND.replace('in_party', 'In Party')},,,\r\n".encode(), ()),
    "UTC in a heading": (BY_HAND.replace("Z,", ",").replace("start,end", "start (UTC),end (UTC)").encode(), BERLIN),
    "any order": ("\n".join(BY_HAND.split("\n")[row] for row in (0, 2, 1)).encode(), ()),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_made_by_hand(name, flex):
    data, options = SAVED[name]
    result = flex("convert", data, "--to", "xml", *HEADER, *options)
    made = parse(result.stdout)
    expected = parse(schedule(series(period({1: "1250.5", 2: "0.125"}, "PT12H"), id="Süd")))
    assert ("Windows-1252" in result.stderr) == (name == "German Excel")
    assert made == expected.model_copy(update={"id": made.id, "created": made.created})


def test_local_times_with_offsets_on_the_day_that_the_clocks_go_back(flex):
    edges = [f"2027-10-31 {clock}" for clock in ("01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00")]
    rows = [f"S,{edges[n]},{edges[n + 1]},{n},{TRADER},{BRP}" for n in range(3)]
    table = "\n".join([BY_HAND.split("\n")[0], *rows]).encode()
    [made] = parse(flex("convert", table, "--to", "xml", *HEADER).stdout).series
    assert [(step.start.hour, step.quantity) for step in made.steps()] == [(23, 0), (0, 1), (1, 2)]
    table = table.replace(b"+02:00", b"").replace(b"+01:00", b"")
    assert parse(flex("convert", table, "--to", "xml", *HEADER, *BERLIN).stdout).series == (made,)
    refused = flex(
        "convert",
        table.replace(rows[1].replace("+02:00", "").replace("+01:00", "").encode(), b""),
        "--to",
        "xml",
        *HEADER,
        *BERLIN,
    )
    assert refused.returncode == 1 and "occurs twice in Europe/Berlin" in refused.stderr


PROBLEMS = [
    ("table.unreadable", BY_HAND, "PK\x03\x04", None, "The workbook cannot be read"),
    ("table.unreadable", BY_HAND, BY_HAND.split("\n")[0], 1, "no rows"),
    ("table.column", "quantity", "quantiy", 1, "Is it 'quantiy'?"),
    ("table.column", "in_party", "Value", 1, "Both 'quantity' and 'Value'"),
    ("table.value", "0.125", "n/a", 3, "column 'quantity': 'n/a' is not a number"),
    ("table.value", "0.125", "", 3, "It is empty"),
    ("table.value", "0.125", "0,125", 3, "inside a value"),
    ("table.value", f"Süd,{NOON}", "Süd,2027-02-01T12:00Z", 3, f"no row from {NOON} to 2027-02-01T12:00Z"),
    ("table.value", f"{DAY[1]},0", "2027-02-01T23:00:30Z,0", 3, "column 'end': It must be in whole minutes"),
    ("table.value", f"Süd,{NOON}", f"Süd,{DAY[0]}", 3, "Row 2 of this series already covers"),
    ("table.value", f"0.125,{TRADER}", f"0.125,{BRP}", 3, "differs from an earlier row of series 'Süd'"),
    ("table.value", "Süd", "x" * 61, 2, "column 'series': It has 61 characters"),
    ("table.ambiguous", DAY[1], "01/02/2027 23:00Z", 3, "the day or the month first"),
    ("table.ambiguous", DAY[1], "2027-02-01 23:00", 3, "--zone"),
    ("table.ambiguous", f"0.125,{TRADER}", "0.125,7.08001E+12", 3, "a spreadsheet has rounded"),
]


@pytest.mark.parametrize(("rule", "old", "new", "line", "words"), PROBLEMS, ids=[case[-1] for case in PROBLEMS])
def test_a_problem_is_named_at_its_row(rule, old, new, line, words):
    given = {"sender": BRP, "receiver": SYSTEM_OPERATOR, "domain": GRID}
    with pytest.raises(InvalidDocument) as raised:
        TableSchedule(read_series_table(BY_HAND.replace(old, new).encode(), TableOptions()), given, UTC)
    [finding] = raised.value.report.findings
    assert (finding.rule, finding.reason_code, finding.line) == (rule, None, line)
    assert words in finding.message


def test_every_rule_has_a_case():
    assert {rule.key for rule in RULES.values() if rule.group == "Tables"} == {case[0] for case in PROBLEMS}


@pytest.mark.parametrize(
    ("table", "options", "status", "words"),
    [
        (BY_HAND, (), 1, "Give a column sender, or --sender"),
        (BY_HAND, (*HEADER, "--receiver", "NorthGrid"), 2, "--receiver: 'NorthGrid' is not an EIC"),
        (BY_HAND.replace("0.125", "-0.125"), HEADER, 1, f"Series 'Süd', {NOON} to {DAY[1]}: The quantity"),
        (BY_HAND.replace("out_party", "out_party,remark"), HEADER, 0, "no place for the column 'remark'"),
        (schedule().decode(), HEADER, 2, "has its own header"),
    ],
    ids=["no header", "bad option", "a rule", "unused column", "not a table"],
)
def test_what_convert_says(flex, table, options, status, words):
    result = flex("convert", table.encode(), "--to", "xml", *options)
    assert result.returncode == status and words in result.stderr


def test_a_row_for_each_block_goes_there_and_back(flex):
    data = single([1, 2], curve="A03")
    table = flex("convert", data, "--to", "csv", "--blocks").stdout
    assert [(row["end"], row["quantity"]) for row in rows_of(table)] == [
        ("2027-02-01T05:00:00Z", "1.5"),
        ("2027-02-01T23:00:00Z", "2.5"),
    ]
    assert content(flex("convert", table, "--to", "xml").stdout) == content(data)
    assert flex("convert", data, "--to", "json", "--blocks").returncode == 2


def test_too_many_rows_do_not_make_a_document_invalid(flex):
    data = single([1], "PT1S", (DAY[0], "2028-01-31T23:00Z"), curve="A03")
    refused = flex("convert", data, "--to", "csv")
    assert refused.returncode == 2 and "--blocks" in refused.stderr and "invalid" not in refused.stderr
    assert len(rows_of(flex("convert", data, "--to", "csv", "--blocks").stdout)) == 1


def test_reasons_reach_the_table_and_get_a_note_on_the_way_back(flex):
    reasons = "<Reason><code>A95</code></Reason>"
    data = edited(schedule(), ("</Point>", f"{reasons * 2}</Point>"), ("</TimeSeries>", f"{reasons}</TimeSeries>"))
    table = flex("convert", data, "--to", "csv")
    assert table.stderr == "" and rows_of(table.stdout)[0]["point.Reason[2].code"] == "A95"
    back = flex("convert", table.stdout, "--to", "xml")
    assert back.returncode == 0 and "'Reason.code'" in back.stderr
