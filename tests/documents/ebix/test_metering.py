"""The meter data document: its rules, and CSV both ways."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from ebix_flex import parse, to_xml, validate
from ebix_flex.conformance.examples import BATTERY_POINT, HEAT_PUMP_POINT, SYSTEM_OPERATOR, TRADER
from ebix_flex.documents import MeterSeries, NotifyMeterData
from ebix_flex.validation.catalogue import RULES
from tests.support import edited

START, HOUR = datetime(2027, 1, 11, 9, tzinfo=UTC), timedelta(hours=1)
HEADER = ("--sender", SYSTEM_OPERATOR, "--receiver", TRADER)


def document(*series):
    return NotifyMeterData.create(sender=SYSTEM_OPERATOR, administrator=TRADER, series=series)


DOCUMENT = document(
    MeterSeries.of(BATTERY_POINT, START, ["1.50", None, -3, 0]),
    MeterSeries.of(BATTERY_POINT, START + HOUR, [7], resolution=HOUR),
    MeterSeries.of(HEAT_PUMP_POINT, START, [4], meter="=M;-1"),
)
XML = edited(
    to_xml(DOCUMENT), ("-3</EnergyQuantity>", "-3</EnergyQuantity>\n      <QuantityQuality>estimated</QuantityQuality>")
)
CASES = [
    ("meter.steps", "PT15M", "PT7M", "divide an hour"),
    ("meter.steps", "PT15M", "PT0S", "divide an hour"),
    ("meter.steps", "09:00:00Z</Start>", "09:05:00Z</Start>", "from the full hour"),
    ("meter.quality", ">missing<", ">measured<", "either"),
    ("meter.quality", ">estimated<", ">missing<", "either"),
    ("interval.end-not-after-start", "10:00:00Z</End>", "09:00:00Z</End>", "not after"),
    ("period.position-missing", "10:00:00Z</End>", "10:00:00-09:00</End>", "5, 6, 7, 8, 9 and 31 more"),
    ("period.position-outside", "10:00:00Z</End>", "09:45:00Z</End>", "Position 4"),
    ("period.position-repeated", "<Position>4", "<Position>3", "twice"),
    ("period.overlap", "10:00:00Z</Start>", "09:00:00Z</Start>", "also covers"),
    ("document.type-mismatch", "E66", "E44", "takes E66"),
]


def test_it_is_valid_and_every_rule_has_a_case():
    assert validate(XML, strict=True).findings == ()
    assert {rule.key for rule in RULES.values() if rule.group == "Meter data"} <= {case[0] for case in CASES}


@pytest.mark.parametrize(("rule", "old", "new", "words"), CASES)
def test_rule(rule, old, new, words):
    report = validate(edited(XML, (old, new)))
    assert not report.valid
    assert [words in item.message for item in report.findings if item.rule == rule] == [True]


def test_csv_loses_nothing(flex):
    table = flex("convert", XML, "--to", "csv").stdout
    assert [line.split(b",")[4:6] for line in table.splitlines()[1:4]] == [
        [b"1.50", b"measured"],
        [b"", b"missing"],
        [b"-3", b"estimated"],
    ]
    assert flex("convert", table, "--to", "xml").stdout == XML


def test_the_hour_that_repeats_has_its_own_values():
    series = MeterSeries.of(BATTERY_POINT, datetime(2027, 10, 31, 2, tzinfo=ZoneInfo("Europe/Berlin")), range(8))
    assert validate(to_xml(document(series))).valid
    assert [f"{value.start:%H:%M}" for value in series.values()][::4] == ["00:00", "01:00"]


@pytest.mark.parametrize(("headings", "order"), [("Timestamp", 1), ("Start time,End time", 1), ("start,end", -1)])
def test_the_order_of_a_meters_rows_tells_the_repeated_hours_apart(flex, headings, order):
    first, half, zone = datetime(2027, 10, 30, 23, 30, tzinfo=UTC), HOUR / 2, ZoneInfo("Europe/Helsinki")
    clock = [f"{(first + at * half).astimezone(zone):%d.%m.%Y %H:%M}" for at in range(7)]
    times = [",".join(clock[at : at + 1 + headings.count(",")]) for at in range(6)]
    rows = [f"{point},{times[at]},{at}" for at in range(6) for point in (BATTERY_POINT, HEAT_PUMP_POINT)][::order]

    def convert(rows):
        table = "\n".join([f"accounting_point,{headings},kwh", *rows]).encode()
        return flex("convert", table, "--to", "xml", "--zone", zone.key, *HEADER)

    found = [[value[:3] for value in series.values()] for series in parse(convert(rows).stdout).series]
    assert found == [[(first + at * half, first + (at + 1) * half, at) for at in range(6)]] * 2
    assert "Add its offset, +03:00 or +02:00." in convert(rows[:4] + rows[8:]).stderr


def test_a_table_as_people_save_it_keeps_gaps_and_empty_cells_apart(flex):
    rows = [("10:00", "0,0015"), ("10:15", ""), ("11:00", "-1,25"), ("10:30", "0")]
    lines = ["Metering point;From;Energy (MWh);Note", *(f"{BATTERY_POINT};11.01.2027 {t};{kwh};" for t, kwh in rows)]
    result = flex("convert", "\r\n".join(lines).encode("utf-8-sig"), "--to", "xml", "--zone", "Europe/Oslo", *HEADER)
    assert "meter data has no place for the column 'Note'" in result.stderr
    assert [(series.start, [value.kwh for value in series.values()]) for series in parse(result.stdout).series] == [
        (START, [Decimal("1.5"), None, 0]),
        (START + HOUR, [-1250]),
    ]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["09:00Z,1", "09:00Z,2", "09:15Z,3"], "Row 2 of this meter already covers"),
        (["09:00Z,1"], "Add a column end"),
        (["09:00Z,1", "09:07Z,2"], "divide an hour"),
        (["09:05Z,1", "09:20Z,2"], "from the full hour"),
        (["09:00,1", "09:15,2"], "has no time zone"),
        (["09:00Z,many", "09:15Z,2"], "is not a number"),
        ([f"09:00Z,1.{'1' * 18}", "09:15Z,2"], "more than 18 digits"),
    ],
)
def test_an_unclear_table_is_refused_with_its_cause(flex, rows, words):
    table = "\n".join(["accounting_point,start,kwh", *(f"{BATTERY_POINT},2027-01-11T{row}" for row in rows)])
    result = flex("convert", table.encode(), "--to", "xml", *HEADER)
    assert (result.returncode, result.stdout) == (1, b"") and words in result.stderr


def test_power_is_not_taken_for_energy(flex):
    table = f"accounting_point,start,end,value (kW)\n{BATTERY_POINT},2027-01-11T09:00Z,2027-01-11T09:15Z,4"
    [series] = parse(flex("convert", table.encode(), "--to", "xml", *HEADER).stdout).series
    assert [value.kwh for value in series.values()] == [1]
