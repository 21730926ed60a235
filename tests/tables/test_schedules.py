"""Schedules as schedulers keep them, and what setpoint requests share with them."""

from datetime import date, time

import pytest

from ebix_flex import parse
from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE as BRP
from ebix_flex.conformance.examples import GRID, TRADER
from tests.tables.builders import BERLIN, PARTIES, SCHEDULE, convert, rows_of, run, sheet, steps_of, warnings_of

TIMES = ["2027-02-13 00:00,2027-02-13 00:15", "2027-02-13 00:15,2027-02-13 00:30"]
WIDE = f"start,end,Sale,Purchase\n{TIMES[0]},10,5\n{TIMES[1]},11,6\n"
LABELS = f"in_party,,{TRADER},{BRP}\nout_party,,{BRP},{TRADER}\n"
NAMES = ("Production,Consumption", "Base,Peak", "Export,Total Trading", "KW Nord,Hall W")
GERMAN = [
    ["Datum", None, date(2027, 2, 13), date(2027, 2, 13)],
    ["aus Regelzone", None, GRID],
    ["an Regelzone", None, GRID, GRID],
    ["von Bilanzkreis", None, BRP, TRADER],
    ["nach Bilanzkreis", None, TRADER, BRP],
    ["Version", None, 2, 1],
    ["Kontrollsumme [MWh]", None, 5.25, 2.75],
    [None, None, "Sale", "Purchase"],
    ["von", "bis", "MW", "MW"],
    [time(0), time(0, 15), 10, 5],
    [time(0, 15), time(0, 30), 11, 6],
    ["Summe", None, 21, 11],
]
SAME = {
    "labels above": LABELS + WIDE,
    "labels below": WIDE.replace("\n", f"\n{LABELS}", 1),
    "units in the headings": LABELS + WIDE.replace("Sale,Purchase", "Sale (MW),Purchase [MW]"),
    "a total": LABELS
    + WIDE.replace("Purchase", "Purchase,Total").replace(",5\n", ",5,15\n").replace(",6\n", ",6,17\n"),
    "no end": LABELS.replace(",,", ",") + "time,Sale,Purchase\n2027-02-13 00:00,10,5\n2027-02-13 00:15,11,6",
    "a row per series": "date,2027-02-13\nseries,in_party,out_party,00:00-00:15,00:15-00:30\n"
    f"Sale,{TRADER},{BRP},10,11\nPurchase,{BRP},{TRADER},5,6",
    "a workbook": sheet(GERMAN, merge=["C2:D2"]),
    "no headings for the times": sheet([*GERMAN[:8], [None, None, "MW", "MW"], *GERMAN[9:]], merge=["C2:D2"]),
}


@pytest.mark.parametrize("name", SAME)
def test_a_column_per_series(name):
    result = run("convert", SAME[name], "--to", "xml", *SCHEDULE, *BERLIN)
    assert (result.returncode, warnings_of(result)) == (0, []), result.stderr
    found = [
        (item.id, str(item.in_party), item.unit, [(f"{step.start:%d %H:%M}", step.quantity) for step in item.steps()])
        for item in parse(result.stdout.encode()).series
    ]
    assert found == [
        ("Sale", TRADER, "MAW", [("12 23:00", 10), ("12 23:15", 11)]),
        ("Purchase", BRP, "MAW", [("12 23:00", 5), ("12 23:15", 6)]),
    ]


@pytest.mark.parametrize(
    ("table", "units"),
    [
        ("Unit:,kW\n" + WIDE, ["KWT", "KWT"]),
        ("unit,,kW,MWh\n" + WIDE, ["KWT", "MWH"]),
        (WIDE.replace("\n", "\n,,kW,MW\n", 1), ["KWT", "MAW"]),
        *((WIDE.replace("Sale,Purchase", names), ["MAW", "MAW"]) for names in NAMES),
    ],
)
def test_options_give_the_parties_and_each_column_has_its_unit(table, units):
    rows = rows_of(convert(table, *SCHEDULE, *BERLIN, *PARTIES))
    assert [row["unit"] for row in rows[::2]] == units and {row["in_party"] for row in rows} == {TRADER}


@pytest.mark.parametrize(
    ("table", "options", "status", "words"),
    [
        (LABELS + WIDE.replace("Sale", "Energy"), [], 1, "speaks of energy, but no unit is stated"),
        (WIDE, [], 1, "--set in_party=ID"),
        (LABELS + WIDE, PARTIES, 1, "--set says"),
        (LABELS + WIDE.replace(",6", ",-6"), [], 1, "<stdin>:5: error"),
        (LABELS + WIDE.replace("Purchase", "Sale"), [], 1, "both the series 'Sale'"),
        (LABELS + WIDE.replace(",5", ","), [], 1, "column 'Purchase': The series has no row from"),
        (f"business type,,A02,ZZZZ\n{LABELS}{WIDE}", [], 1, "<stdin>:1: error"),
        (f"Händler,,{BRP},{BRP}\n{LABELS}{WIDE}", [], 0, "its label is unknown"),
        (LABELS + WIDE.replace("Sale", "Sale (kW)"), [], 0, "'Purchase' is read as MW"),
        (LABELS + WIDE.replace("2027-02-13 00:30", "2072-02-13 00:30"), [], 0, "row 5 lasts 16,436 days"),
    ],
)
def test_what_convert_says_of_a_wide_schedule(table, options, status, words):
    result = convert(table, *SCHEDULE, *BERLIN, *options)
    assert result.returncode == status and words in result.stderr


@pytest.mark.parametrize(
    ("day", "clocks", "expected"),
    [
        ("31.10.2027", "01:00-02:00 02:00-03:00 02:00-03:00", "2027-10-30 23:00-00:00 0, 00:00-01:00 1, 01:00-02:00 2"),
        ("31.10.2027", "01:00-2A:00 2A:00-2B:00 2B:00-03:00", "2027-10-30 23:00-00:00 0, 00:00-01:00 1, 01:00-02:00 2"),
        ("28.03.2027", "01:00-02:00 03:00-04:00", "2027-03-28 00:00-01:00 0, 01:00-02:00 1"),
        ("28.03.2027", "01:00-03:00 03:00-04:00", "2027-03-28 00:00-01:00 0, 01:00-02:00 1"),
    ],
)
def test_the_clocks_change(day, clocks, expected):
    rows = [f"{day},{span},{at}" for at, span in enumerate(clocks.split())]
    assert steps_of(convert("\n".join(["date,time,A", *rows]), *SCHEDULE, *BERLIN, *PARTIES)) == expected


def test_days_without_an_end_follow_the_calendar():
    result = convert("date,A\n2027-03-27,1\n2027-03-28,2\n2027-03-29,3", *SCHEDULE, *BERLIN, *PARTIES)
    assert steps_of(result) == "2027-03-26 23:00-23:00 1, 23:00-22:00 2, 22:00-22:00 3"


REQUEST = "requestor,priority,submitted,"


@pytest.mark.parametrize(
    "table",
    [
        REQUEST + "start (UTC),end,MW\ndso,1,2027-10-30 10:00:03.512,2027-10-31 00:45,2027-10-31 01:15,0.09",
        REQUEST + "start,end,setpoint,unit\ndso,1,2027-10-30 10:00,2027-10-31 02:45,2027-10-31 02:15,90000,W",
        "Einheit;MW\nAnforderer;Priorität;eingereicht;Datum;von;bis;Sollwert\ndso;1;30.10.2027 "
        "10:00;31.10.2027;02:45;02:00;0,09\n"
        "dso;1;30.10.2027 10:00;31.10.2027;02:00+01:00;02:15+01:00;0,09",
    ],
)
def test_setpoint_requests_are_read_alike(table):
    result = run("setpoints", table, *BERLIN)
    assert result.stdout.split() == ["start,kw,requestor", "2027-10-31T00:45Z,90,dso", "2027-10-31T01:00Z,90,dso"]


@pytest.mark.parametrize("gap", ["\n", "\r", "\t", ";"])
def test_no_part_of_a_text_becomes_a_formula(gap):
    row = f'"a{gap}=2+2",1,2027-02-12T10:00Z,2027-02-13T06:00Z,2027-02-13T06:15Z,1'
    assert f"a{gap}'=2+2" in run("setpoints", f"{REQUEST}start,end,kw\n{row}").stdout


def test_a_column_of_directions_is_no_mere_note():
    table = f"{REQUEST}start,end,kw,direction\ndso,1,2027-02-12T10:00Z,2027-02-13T06:00Z,2027-02-13T06:15Z,1,down"
    assert "'direction'" in warnings_of(run("setpoints", table))[0]


def test_only_a_column_per_series_has_a_limit_of_its_own(monkeypatch):
    monkeypatch.setattr("ebix_flex.tables.csv_to_schedule.MAX_STEPS", 1)
    assert "Split it" in convert(WIDE, *SCHEDULE, *PARTIES, *BERLIN).stderr
    long = f"series,start,end,quantity\nA,{TIMES[0]},1\nA,{TIMES[1]},2\n"
    assert len(rows_of(convert(long, *SCHEDULE, *PARTIES, *BERLIN))) == 2
