import pytest

from tests.coordination.platone import HOURLY_KW, REQUESTS
from tests.support import ROOT, call, edited

SAMPLE = (ROOT / "samples" / "setpoint-requests.csv").read_bytes()
WINNERS = """\
start,kw,requestor
2027-02-01T06:00Z,0,community
2027-02-01T06:15Z,0,community
2027-02-01T06:30Z,-20.5,aggregator
2027-02-01T06:45Z,90,dso
2027-02-01T07:00Z,-20.5,aggregator
2027-02-01T07:15Z,0,community
""".replace("\n", "\r\n")


def setpoints(data, *options):
    return call("ebix-flex", "setpoints", "-", *options, stdin=data.encode() if isinstance(data, str) else data)


def test_the_twelve_hours_of_the_field_test():
    rows = [
        f"{name},{priority},2027-02-01T{sent - 1:02}:00Z,2027-02-01T{first - 1:02}:00Z,2027-02-01T{last:02}:00Z,{kw}"
        for name, priority, sent, first, last, kw in REQUESTS
    ]
    result = setpoints("\n".join(["requestor,priority,submitted,start,end,kw", *rows]))
    assert [int(line.split(",")[1]) for line in result.stdout.splitlines()[1:]] == [
        kw for kw in HOURLY_KW for _ in range(4)
    ]
    assert result.returncode == 0 and "warning" not in result.stderr


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (SAMPLE, []),
        (SAMPLE.decode().replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"), []),
        (SAMPLE.replace(b"Z", b"").replace(b"T", b" "), ["--zone", "Europe/London"]),
        (edited(SAMPLE, (",kw", ",Power (MW)"), ("-20.5", "-0.0205"), (",90", ",0.09")), []),
    ],
)
def test_a_table_as_people_save_it(data, options):
    assert setpoints(data, *options).stdout == WINNERS


def test_a_time_that_nobody_asks_for_has_no_row():
    assert setpoints(edited(SAMPLE, ("07:30Z,0", "06:15Z,0"))).stdout.count("community") == 1
    assert setpoints(SAMPLE.splitlines()[0]).stdout == "start,kw,requestor\r\n"


def test_a_late_request_is_pointed_out_and_a_name_never_becomes_a_formula():
    result = setpoints(edited(SAMPLE, ("06:35Z", "06:50Z"), ("dso", "=1+1")))
    assert "06:45Z,90,'=1+1" in result.stdout and "row 4 was submitted after the start" in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("priority", "rank", "The column priority is missing"),
        (",kw", ",kw (kWh)", "not in a unit of power"),
        ("dso,1", "dso,1.5", "Row 4, column 'priority': '1.5' is not a whole number"),
        ("dso,1", ",1", "Row 4, column 'requestor': It is empty"),
        ("06:45Z", "06:50Z", "is not on a quarter-hour"),
        ("06:45Z", "06:45", "has no time zone"),
        ("06:45Z", "07:00Z", "is not after the start"),
        (",90", ",NaN", "is not a number"),
        ("2027-02-01T07:30", "9027-02-01T07:30", "Is a year mistyped?"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(old, new, message):
    result = setpoints(edited(SAMPLE, (old, new)))
    assert (result.returncode, result.stdout) == (1, "") and message in " ".join(result.stderr.split())
