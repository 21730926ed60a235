import io

import openpyxl
import pytest

from tests.settlement.builders import BERLIN, meter
from tests.support import call

SUNDAY = "2027-10-31"  # the clocks go back
DATA = meter(SUNDAY, lambda time: (time.hour + 1.5) * (2 if time.day == 31 else 1), days=16)
ROWS = [(start.astimezone(BERLIN), kwh) for start, _, kwh in DATA.steps()]


def table(rows=ROWS, head="start,kwh", row=lambda start, kwh: f"{start.isoformat()},{kwh}"):
    return "\n".join([head, *(row(*own) for own in rows)])


def wall_clock(start, kwh):
    return f"{start:%Y-%m-%d %H:%M},{kwh}"


CLEAN = table()


@pytest.fixture
def command(tmp_path):
    def run(data, *arguments):
        path = tmp_path / "meter.csv"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        place = ["--zone", "Europe/Berlin", "--country", "DE"]
        result = call("ebix-flex", "baseline", path, *place, *arguments)
        return result.returncode, result.stdout.splitlines(), result.stderr

    return run


def test_a_day_of_25_hours(command):
    status, lines, notes = command(CLEAN, "--day", SUNDAY, "--no-adjust")
    assert (status, len(lines), lines[0]) == (0, 26, "start,baseline")
    assert lines[3:5] == ["2027-10-31T02:00+02:00,3.5", "2027-10-31T02:00+01:00,3.5"]
    assert notes.splitlines() == [
        "note: read as meter data: a row per step; kWh; times with offsets; each time starts its step; steps of 1 h.",
        "note: the mean of 2027-10-24 and 2027-10-30.",
    ]
    assert command(CLEAN, "--day", SUNDAY)[1][-1] == "2027-10-31T23:00+01:00,49"


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [("start", "kwh"), *((start.replace(tzinfo=None), kwh) for start, kwh in ROWS)]:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


FORMS = {
    "german": lambda: table(head="\ufeffStart;kWh", row=lambda t, v: f"{t:%d.%m.%Y %H:%M};{v}\r".replace(".5", ",5")),
    "newest first": lambda: table(ROWS[::-1], row=wall_clock),
    "any order": lambda: table(ROWS[::2] + ROWS[1::2]),
    "wh": lambda: table(head="start,energy (Wh)", row=lambda start, kwh: wall_clock(start, int(kwh * 1000))),
    "utc": lambda: table([(start, kwh) for start, _, kwh in DATA.steps()], "start (UTC),kwh", wall_clock),
    "kw": lambda: table(head="start,kW"),
    "xlsx": workbook,
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(command, form):
    assert command(FORMS[form](), "--day", SUNDAY)[:2] == command(CLEAN, "--day", SUNDAY)[:2]


@pytest.mark.parametrize("gap", ["", "2027-10-30T05:00:00+02:00,\n", "2027-10-30T05:00:00+02:00,NaN\n"])
def test_a_gap_is_reported_and_its_day_left_out(command, gap):
    earlier = [(start.astimezone(BERLIN), 1) for start, _, _ in meter("2027-10-15", lambda _: 1, days=6).steps()]
    data = table(earlier + ROWS).replace("2027-10-30T05:00:00+02:00,6.5\n", gap)
    status, lines, notes = command(data, "--day", SUNDAY, "--no-adjust")
    assert status == 0 and "2027-10-31T05:00+01:00,6.5" in lines
    assert "no meter data from 2027-10-30T05:00+02:00 to 2027-10-30T06:00+02:00" in notes
    assert "the mean of 2027-10-23 and 2027-10-24" in notes


def test_activations(command):
    assert "2027-10-23 and 2027-10-24" in command(CLEAN, "--day", SUNDAY, "--activation", "2027-10-30")[2]
    assert "distorts the adjustment" in command(CLEAN, "--day", SUNDAY, "--activation", SUNDAY)[2]
    held = command(CLEAN, "--day", SUNDAY, "--activation", "2027-10-31T00:00/2027-10-31T24:00")
    assert held[1][-1] == "2027-10-31T23:00+01:00,24.5"


def test_the_error(command):
    _, lines, _ = command(CLEAN, "--error", "--no-adjust")
    assert lines[:2] == [
        "day,mean_kwh,mae_kwh,rmse_kwh,bias_kwh,mae_percent,bias_percent",
        "2027-10-30,13,0,0,0,0.00,0.00",
    ]
    assert lines[2].startswith("2027-10-31,25.24,12.62,") and lines[2].endswith(",-12.62,50.00,-50.00")
    assert command(CLEAN, "--error", "--activation", SUNDAY)[1][-1] == "all,13,0,0,0,0.00,0.00"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("start,kwh", "no rows"),
        (table(ROWS[-100:]), "needs 4 non-working days before it, and the meter data has 1"),
        (table(head="start,voltage"), "kwh is missing"),
        (table(head="start,value (kvar)"), "no unit of energy"),
        (table(head="start,A (kW),B (kW)", row=lambda start, kwh: f"{start},{kwh},1"), "--column kwh=HEADING"),
        ('{"kind": "NotifyMeterData"}', "This is JSON"),
        (CLEAN.replace(",6.5", ",six", 1), "Row 7, column 'kwh': 'six' is not a number"),
        (CLEAN.replace(",6.5", ",1e99", 1), "too large"),
        (CLEAN.replace("T05:00", "T05:07", 1), "Row 7, column 'start': It is between the steps of 1 h"),
        (CLEAN.replace("2027", "0001", 1), "Row 2"),
        (CLEAN.replace("2027", "2927", 1), "Is a year wrong"),
        (CLEAN.replace(":00:00", ":30:00"), "do not line up with the hours"),
        (table(ROWS + ROWS[:1]), "Row 2 of this meter already covers"),
        (table(ROWS[::24]), "divide an hour"),
        (table([row for row in ROWS if not row[0].fold], row=wall_clock), "occurs twice"),
        (table(ROWS[::2] + ROWS[1::2], row=wall_clock), "occurs twice"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_unusable_data(command, data, message):
    status, lines, notes = command(data, "--day", SUNDAY)
    assert (status, lines) == (1, []) and message in notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give --day"),
        ("--day tomorrow", "is not a date"),
        ("--day 9999-12-31", "not in the years"),
        ("--error --zone CEST", "time zone 'CEST' is unknown"),
        ("--error --country XX", "country 'XX' is unknown"),
        ("--error --country DE-XX", "Use BB, BE"),
        ("--error --activation 2027-10-30T10:00", "has no end"),
        ("--error --activation 2027-10-29/2027-10-30", "no time of day"),
        ("--error --activation 2027-10-30T10:00/2027-10-30T09:00", "does not end after"),
    ],
)
def test_wrong_use(command, arguments, message):
    status, lines, notes = command(CLEAN, *arguments.split())
    assert (status, lines) == (2, []) and message in notes
