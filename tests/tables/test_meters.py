"""Meter data as people keep it. Lines of a table are separated by ' / ', and @ stands for an accounting point."""

from datetime import UTC, date, datetime, time, timedelta

import pytest

from ebix_flex import parse, to_xml, validate
from ebix_flex.conformance.examples import BATTERY_POINT as POINT
from ebix_flex.conformance.examples import HEAT_PUMP_POINT as OTHER
from tests.tables.builders import BERLIN, METER, convert, rows_of, run, sheet, steps_of, warnings_of

SET = ("--set", f"accounting_point={POINT}")
EXPECTED = "2027-07-12 22:00-22:15 1.5, 22:15-22:30 2.5"


def read(table, *options):
    data = table.replace(" / ", "\n").replace("@", POINT) if isinstance(table, str) else table
    return convert(data, *METER, *options)


def two(head, row="@,{},{}", times=("2027-07-13 00:00", "2027-07-13 00:15"), values=("1.5", "2.5")):
    return " / ".join([head, *map(row.format, times, values)])


IN_UTC, ENDS = ("2027-07-12 22:00", "2027-07-12 22:15"), ("2027-07-13 00:15", "2027-07-13 00:30")
CLOCKS, WH, KW = ("00:00", "00:15"), ("1500", "2500"), ("6", "10")
MIDNIGHT, QUARTER = datetime(2027, 7, 13), timedelta(minutes=15)  # noqa: DTZ001
SAME = {
    "Wh in a heading": two("gsrn,start,Energy [Wh]", values=WH),
    "Wh glued on": two("gsrn,start,ConsumptionWh", values=WH),
    "kWh glued on": two("gsrn,start,consumptionkwh"),
    "a unit behind the column's name": two("gsrn,start,kwh (Wh)", values=WH),
    "a unit with spaces": two("gsrn,start,Energy (k Wh)"),
    "only a unit": two("gsrn,start,Wh", values=WH),
    "power": two("gsrn,start,Leistung in kW", values=KW),
    "an unknown heading with a unit": two("gsrn,start,Main feeder (kW)", values=KW),
    "a unit in each cell": two("gsrn,start,value", values=("1500 Wh", "2.5 kWh")),
    "a unit in one row": two("gsrn,start,value,unit", values=("1500,Wh", "2500,")),
    "a row of units": two("gsrn,start,value / ,UTC,Wh", times=IN_UTC, values=WH),
    "a row of units above": two(",,Wh / gsrn,start,value", values=WH),
    "a labelled unit": two("Einheit:,Wh / gsrn,start,value", values=WH),
    "a unit in one cell above": two("# Unit: kW / gsrn,start,value", values=KW),
    "a unit in a title": two("Load profile (kW) / gsrn,start,value", values=KW),
    "a unit in a footer": two("gsrn,start,value", values=WH) + " /  / All values in Wh",
    "a labelled footer": two("gsrn,start,value", times=IN_UTC, values=WH) + " / Note: times in UTC; values in Wh",
    "a labelled remark": two("Description,All values in Wh / gsrn,start,value", values=WH),
    "a zone behind the period": two("Zeitraum: 12.07.2027 - 13.07.2027 (UTC) / gsrn,start,kwh", times=IN_UTC),
    "ends by a title with a year": two("Lastgang 2027 - Zeitstempel am Intervallende / gsrn,Zeit,kwh", times=ENDS),
    "the end of the period": two("Period end: 31.07.2027 / Data until the end 2027 / gsrn,time,kwh"),
    "ends by the row of units": two("gsrn,time,value / ,(end),[kWh]", times=ENDS),
    "a year of two digits": two("gsrn,start,kwh", "@,13.07.27 {},{}", CLOCKS),
    "directions by their signs": two("gsrn: @ / start,A- (kWh),A+ (kWh)", "{},{}", values=("0.5,2", "0,2.5")),
    "active import and export": two("gsrn,start,Active import (kWh),Active export (kWh)", values=("2,0.5", "2.5,0")),
    "directions above": two("gsrn,@,@ / Richtung,Bezug,Einspeisung / start,kWh,kWh", "{},{}", values=("2,.5", "2.5,0")),
    "a rating in a title": two("PV plant 500 kW / Contracted power (kW),50 / gsrn,start,kwh"),
    "a zone in a heading": two("gsrn,timestamp_utc,kwh", times=IN_UTC),
    "an offset in a heading": two("gsrn,start (GMT+3),kwh", times=("2027-07-13 01:00", "2027-07-13 01:15")),
    "a place in a heading": two("gsrn,start [Europe/London],kwh", times=("2027-07-12 23:00", "2027-07-12 23:15")),
    "a city in a heading": two("gsrn,start (Helsinki),kwh", times=("2027-07-13 01:00", "2027-07-13 01:15")),
    "a unit that ends a title": two("Load profile - kW / gsrn,start,value / ,,-", values=KW),
    "a mean": two("gsrn,start,kW (avg),interval", "@,{},{},15", values=KW),
    "a zone in a column": two("gsrn,start,kwh,tz", "@,{},{},UTC", IN_UTC),
    "a zone above": two("Time zone,UTC / gsrn,start,kwh", times=IN_UTC),
    "a zone in a title": two("All times are UTC / gsrn,start,kwh", times=IN_UTC),
    "a zone in each cell": two("gsrn,start,kwh", "@,{} CEST,{}"),
    "the export's own time": two("Exported 2027-08-01 10:00 UTC / gsrn,start,kwh"),
    "UTC beside local time": "gsrn,start (local),start (UTC),kwh / @,2027-07-13 00:00,2027-07-12 22:00,1.5 / "
    "@,2027-07-13 00:15,2027-07-12 22:15,2.5",
    "only an end": two("gsrn,end,kwh", times=ENDS),
    "period ending": two("gsrn,Period ending,kwh", times=ENDS),
    "ends by a title": two("Timestamps mark the end of each interval / gsrn,time,kwh", times=ENDS),
    "ends by a label": two("stamps,end / gsrn,time,kwh", times=ENDS),
    "date and time": two("gsrn,Datum,Uhrzeit,Verbrauch", "@,13.07.2027,{},{}", CLOCKS),
    "a date only once": "gsrn,date,time,kwh / @,2027-07-13,00:00,1.5 / @,,00:15,2.5",
    "a date above": two("Date,13.07.2027 / gsrn,time,kwh", times=CLOCKS),
    "a range": two("gsrn,date,time,kwh", "@,13.07.2027,{},{}", ("00:00-00:15", "00:15 - 00:30")),
    "a range like an offset": two("gsrn,period,kwh", "@,2027-07-13 {},{}", ("00:00-00:15", "00:15-00:30")),
    "a zone behind a range": two("gsrn,period,kwh", "@,2027-07-12 {} (UTC),{}", ("22:00 - 22:15", "22:15-22:30")),
    "an ISO interval": two(
        "gsrn,interval,kwh", times=("2027-07-12T22:00Z/2027-07-12T22:15Z", "2027-07-12T22:15Z/2027-07-12T22:30Z")
    ),
    "the last minute as the end": two("gsrn,date,from,to,kwh", "@,13.07.2027,{},{}", ("00:00,00:14", "00:15,00:29")),
    "a resolution in words": two("Resolution:,Quarter-hourly,Unit:,Wh / gsrn,start,value", values=WH),
    "numbered steps": two("gsrn,date,position,kwh,resolution", "@,2027-07-13,{},{},PT15M", "12"),
    "drift": two("gsrn,start,kwh", times=("2027-07-12 23:59:59.997", "2027-07-13 00:15:00.002")),
    "weekdays": two("gsrn;Zeit;Wert", "@;Di, 13.07.2027 {} Uhr;{}", CLOCKS),
    "Finnish": two("käyttöpaikka;aika;kulutus (kWh)", "@;13.7.2027 klo {};{}", ("0.00", "0.15"), ("1,5", "2,5")),
    "Spanish": two("CUPS;Fecha;Hora;Consumo_kWh", "@;13/07/2027;{};{}", CLOCKS, ("1,5", "2,5")),
    "French": two("EAN;Date de début;Énergie (Wh)", "@;{};{}", values=("1 500", "2 500")),
    "a point above": two("Metering point:,@ / start,kwh", "{},{}"),
    "a point as the heading": two("start,@ (Wh)", "{},{}", values=WH),
    "no heading for the times": two(",@", "{},{}"),
    "an index column": "\n".join([",gsrn,start,kwh", "0,@,2027-07-13 00:00,1.5", "1,@,2027-07-13 00:15,2.5"]),
    "totals": two("gsrn,start,kwh") + " / Total,,4 / ,Max,2.5 / Source: the meter",
    "a sum without a label": two("gsrn,start,kwh") + " / ,,4",
    "readings": two("gsrn,time,Zählerstand", values=("100", "101.5")) + " / @,2027-07-13 00:30,104",
    "import and export": two("gsrn,start,Import (kWh),Export (kWh)", values=("2,0.5", "2.5,0")),
    "a unit in a number format": sheet(
        [["gsrn", "start", "value"], [POINT, MIDNIGHT, 1500], [POINT, MIDNIGHT + QUARTER, 2500]], {"C": '#,##0 "Wh"'}
    ),
    "a scaling number format": sheet(
        [["gsrn", "start", "value"], [POINT, MIDNIGHT, 1500], [POINT, MIDNIGHT + QUARTER, 2500]], {"C": '0.0," kWh"'}
    ),
    "a zone in a number format": sheet(
        [["gsrn", "start", "kwh"], [POINT, MIDNIGHT - 8 * QUARTER, 1.5], [POINT, MIDNIGHT - 7 * QUARTER, 2.5]],
        {"B": 'yyyy-mm-dd hh:mm "UTC"'},
    ),
    "a workbook's dates and times": sheet(
        [["gsrn", "date", "time", "kwh"], [POINT, date(2027, 7, 13), time(0), 1.5], [None, None, time(0, 15), 2.5]],
        merge=["A2:A3", "B2:B3"],
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_each_form_gives_the_same_steps(name):
    result = read(SAME[name], *BERLIN)
    assert (steps_of(result), warnings_of(result)) == (EXPECTED, [])
    assert result.stderr.count("note: read as meter data: ") == 1


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (two("gsrn,start,value", values=WH), ["--unit", "wh"]),
        (two("gsrn,time,kwh", times=ENDS), ["--stamps", "end"]),
        (two("gsrn,start,kwh", times=ENDS), ["--column", "end=start"]),
        (two("gsrn,T,E (Wh)", times=ENDS, values=WH), ["--column=start=T", "--stamps=end", "--column=kwh=E (Wh)"]),
        (two("gsrn;start;kwh", "@;{};{}", values=("1,500", "2,500")), ["--decimal", ","]),
        (two("gsrn,start,Wh", values=("1.500", "2.500")), ["--decimal", ","]),
        (two("gsrn,start,kwh,factor", "@,{},{},40"), ["--column", "ignore=factor"]),
        (two("start,kwh", "{},{}"), SET),
    ],
)
def test_an_option_settles_what_the_table_leaves_open(table, options):
    result = read(table, *BERLIN, *options)
    assert (steps_of(result), warnings_of(result)) == (EXPECTED, [])


# As public descriptions show each layout. The values are made up.
EXPORTS = {
    "Fingrid Datahub": "Mittauspisteen tunnus;Tuotteen tyyppi;Resoluutio;Yksikkötyyppi;Lukeman "
    "tyyppi;Alkuaika;Määrä;Laatu"
    " / @;8716867000030;PT15M;kWh;BN01;2027-07-12T22:00:00Z;1,500000;OK"
    " / @;8716867000030;PT15M;kWh;BN01;2027-07-12T22:15:00Z;2,500000;OK",
    "Elhub": "Fra;Til;Målenavn;Volum;Enhet;Kvalitet;Registreringstidspunkt"
    " / 2027-07-13T00:00:00+02:00;2027-07-13T00:15:00+02:00;KWH 15 Forbruk;1,500;kWh;Målt;2027-07-14T06:00:00+02:00"
    " / 2027-07-13T00:15:00+02:00;2027-07-13T00:30:00+02:00;KWH 15 Forbruk;2,500;kWh;Målt;2027-07-14T06:00:00+02:00",
    "Eloverblik": "MålepunktsID;Fra_dato;Til_dato;Mængde;Måleenhed;Kvalitet;Type;"
    " / @;13-07-2027 00:00:00;13-07-2027 00:15:00;1,500;KWH;Målt;Tidsserie;"
    " / @;13-07-2027 00:15:00;13-07-2027 00:30:00;2,500;KWH;Målt;Tidsserie;",
    "Fluvius": "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Meter;Metertype;Register;Volume;Eenheid;"
    "Validatiestatus;Omschrijving"
    + "".join(
        f' / 13-07-2027;00:{start}:00;13-07-2027;00:{end}:00;="@";1XYZ01;Digitale meter;{rest};'
        for start, end, rest in [
            ("00", "15", "Afname Nacht;1,750;kWh;Uitgelezen"),
            ("00", "15", "Injectie Nacht;0,250;kWh;Uitgelezen"),
            ("00", "15", "Afname Capacitief;9,000;kVArh;Uitgelezen"),
            ("15", "30", "Afname Dag;2,500;kWh;Uitgelezen"),
            ("15", "30", "Injectie Dag;;kWh;Geen verbruik"),
        ]
    ),
    "Enedis": "Identifiant PRM;Type de donnees;Date de debut;Date de fin;Grandeur physique;Grandeur metier;Etape "
    "metier;"
    "Unite;Pas en minutes / 01234567890123;Courbe de charge;13/07/2027;14/07/2027;Energie active;Consommation;"
    "Comptage Brut;W; / Horodate;Valeur / 2027-07-13T00:15:00+02:00;6000 / 2027-07-13T00:30:00+02:00;10000",
    "ESB Networks": "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time"
    " / 10000000001,0042,10.0,Active Import Interval (kW),12-07-2027 23:30"
    " / 10000000001,0042,0.0,Active Export Interval (kW),12-07-2027 23:30"
    " / 10000000001,0042,7.0,Active Import Interval (kW),12-07-2027 23:15"
    " / 10000000001,0042,1.0,Active Export Interval (kW),12-07-2027 23:15",
    "ENTSO-E Transparency Platform": '"MTU (CET/CEST)","Area","Actual Total Load (MW)"'
    ' / "13/07/2027 00:00 - 13/07/2027 00:15","BZN|NL","0.006"'
    ' / "13/07/2027 00:15:00 (CEST) - 13/07/2027 00:30:00","BZN|NL","0.01"',
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_as_it_comes(name):
    result = read(EXPORTS[name], *SET)
    assert (steps_of(result), warnings_of(result)) == (EXPECTED, [])
    assert f"an export of {name};" in result.stderr and rows_of(result)[0]["meter"] == ""


def hours(head, first, values, row="@,{:%Y-%m-%d %H:%M},{}"):
    times = (MIDNIGHT + timedelta(hours=first + at) for at in range(len(values)))
    return " / ".join([head, *map(row.format, times, values)])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (hours("gsrn,start,kwh", 0, range(900, 924)), ["only rise, from row 2", "--column 'reading=kwh'"]),
        (hours("gsrn,time,kwh", 1, [1, 2] * 12), ["from 01:00 (row 2) to 24:00", "--stamps end"]),
        (hours("gsrn,start,kwh", 1, [1, 2] * 12), ["--column 'end=start'"]),
        (hours("gsrn,start,kwh", 0, [2, 1] * 3).replace("2027-07-13 02", "2072-07-13 02"), ["row 4", "year"]),
        (hours("gsrn,start,kwh", 0, [2, 1] * 3) + " / @,2027-07-13 05:15,1", ["from 1 h to 15 min at row 7"]),
        (two("gsrn,start (CET),kwh"), ["says CET", "--zone Etc/GMT-1"]),
        (two("gsrn,start (ship's time),kwh"), ["not understood", "--zone"]),
        (two("gsrn,start,kwh (x1000)"), ["'x1000'"]),
        (two("gsrn,start,value,Maß", "@,{},{},Wh"), ["--column 'unit=Maß'"]),
        (two("gsrn,start,kwh,Kennung", "@,{},{},estimated"), ["--column 'quality=Kennung'"]),
        (two("gsrn,start,kwh,Export", "@,{},{},1"), ["'Export'", "could change"]),
        (two("gsrn,start,kwh,status", "@,{},{},E"), ["'E'", "row 2"]),
        (two("Values x 1000 / gsrn,start,kwh"), ["row 1, 'Values x 1000'"]),
        (two("gsrn,start,kwh,valid", "@,{},{},false"), ["'valid'", "could change"]),
        (two("Status,final / gsrn,start,kwh"), ["row 1, 'Status: final'"]),
        (hours("gsrn,start,kwh", 0, [*range(900, 930), 1, 2]), ["nearly all 32 values"]),
        (two("Tider i normaltid / gsrn,start,kwh"), ["row 1", "--zone"]),
        (two("Uhrzeit = Ende / gsrn,Zeit,kwh"), ["row 1", "--stamps"]),
        (two("Einspeisung Dach / gsrn,start,kwh"), ["row 1", "--column injection="]),
        (two("gsrn,start,Production hall (kWh)"), ["is read as injection", "a row 'direction'"]),
        (two("Gas (m3) / gsrn,start,value"), ["row 1 mentions 'm3'"]),
        (two("gsrn,start,kwh,Einheit", "@,{},{},Haus 1"), ["'Haus 1' is no unit"]),
        (two("gsrn,start,kwh,zone", "@,{},{},DE-LU"), ["'DE-LU' is no zone"]),
        (two("gsrn,start,kwh,duration", "@,{},{},900"), ["'900' is no resolution"]),
        (two("MW overview / gsrn,start,value"), ["row 1 mentions 'MW'", "--unit"]),
    ],
)
def test_what_looks_wrong_gets_a_warning(table, words):
    result = read(table, *BERLIN)
    assert result.returncode == 0 and all(part in warnings_of(result)[0] for part in words)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (two("gsrn,start,kwh"), ["--unit", "Wh"], "says 'kwh', but --unit says 'Wh'"),
        (two("Unit,MWh / gsrn,start,kwh"), [], "but row 1 says 'MWh'"),
        (two("gsrn,start,kwh,unit", "@,{},{},Wh"), [], "It says 'Wh', but the heading 'kwh' says 'kWh'"),
        (two("gsrn,start (UTC),kwh", "@,{}+02:00,{}"), [], "has two zones"),
        (two("Zone,Europe/Oslo / gsrn,start (UTC),kwh"), [], "has two zones"),
        (two("gsrn,interval end,kwh"), ["--stamps", "start"], "--column 'start=interval end'"),
        (two("gsrn,start,kwh"), ["--decimal", ","], "has no decimal comma"),
        (two("Resolution,PT60M / gsrn,start,kwh"), [], "15 min apart, but row 1 says PT60M"),
        (two("gsrn,start,Power"), [], "speaks of power, but no unit is stated"),
        (hours("Resolution,15 min / gsrn,start,kwh", 0, [2, 1] * 3), [], "1 h apart, but row 1 says PT15M"),
        (two("gsrn,start,kwh,quality", "@,{},{},missing"), [], "but the row has a value"),
        (two("gsrn,start,kwh,quality", "@,{},{},dubious"), [], "is not measured"),
        (two("gsrn,start,kwh,multiplier", "@,{},{},40"), [], "is a factor"),
        (two("gsrn,start,value (kvarh)"), [], "no unit of energy or power"),
        (two("gsrn,start,reading", values=("5", "4")), [], "The meter reading falls"),
        (two("gsrn,time,kwh", times=CLOCKS), [], "has no day"),
        (two("gsrn,date,hour,kwh", "@,2027-07-13,{},{}", "67"), [], "counts from 6 to 7"),
        (two("gsrn,start,kwh", "@,{} CET,{}"), [], "does not apply on that day"),
        (two("gsrn,start,kwh", "@,13-07-27 {},{}", CLOCKS), [], "a year of two digits"),
        (two("gsrn,start,Verbrauch m3"), [], "no unit of energy or power"),
        (two(f"gsrn,start,kwh / {OTHER},2027-07-13 00:00,1 / ,2027-07-13 00:15,1"), [], "'gsrn': It is empty"),
        (two(f"gsrn,@,{OTHER} / start,Zählerstand,Verbrauch", "{},{},1"), [], "mixes meter readings"),
        (sheet([["gsrn", "start", "kwh"], [POINT, "2027-07-13 00:00-00:15", 0.5]], {"C": "0%"}), [], "'50%'"),
        (two("start,kwh", "{},{}"), [], "--set accounting_point=ID"),
        (two("gsrn,start,kwh"), ["--set", f"gsrn={OTHER}"], "differs from what --set says"),
        (two("gsrn,start,kwh"), ["--column", "kwh=Power"], "no heading is 'power'"),
        (hours("gsrn,start,kwh", 0, ["x"] * 300), [], "The same in rows 3, 4, 5 and 296 more."),
    ],
)
def test_one_cause_gives_one_error(table, options, words):
    result = read(table, *BERLIN, *options)
    assert (result.returncode, result.stdout) == (1, "") and words in result.stderr
    assert "(1 error)" in result.stderr


def test_an_option_that_cannot_be_understood_is_wrong_use():
    for option in ("--unit=furlong", "--decimal=;", "--stamps=mid", "--column=kwh", "--column=x=y", "--encoding=hex"):
        result = read(two("gsrn,start,kwh"), option)
        assert result.returncode == 2 and option.partition("=")[0] in result.stderr


def test_a_zero_that_is_marked_missing_is_no_value():
    result = read(two("gsrn,start,kwh,Qualität", values=("0,fehlt", "2.5,Ersatzwert")), *BERLIN)
    assert steps_of(result) == "2027-07-12 22:00-22:15 none, 22:15-22:30 2.5 estimated"


def test_a_column_per_meter():
    found = rows_of(read(two(f"start,@,{OTHER},Total / ,kWh,Wh,kWh", "{},{},500,9"), *BERLIN))
    assert [(row["accounting_point"], row["kwh"]) for row in found][1:3] == [(POINT, "2.5"), (OTHER, "0.5")]


@pytest.mark.parametrize(
    "head",
    [
        f"start,@ import (kWh),{OTHER} export (kWh)",
        f"gsrn,@,{OTHER} / start,Bezug (kWh),Einspeisung (kWh)",
        f"gsrn,@,{OTHER} / Richtung,,Einspeisung / start,kWh,kWh",
        f"gsrn,@,{OTHER} / start,1-1:1.29.0 (kWh),1-1:2.29.0 (kWh)",
    ],
)
def test_each_column_has_its_own_direction(head):
    found = rows_of(read(two(head, "{},{},3"), *BERLIN))
    assert [(row["accounting_point"], row["kwh"]) for row in found][1:3] == [(POINT, "2.5"), (OTHER, "-3")]


def test_a_quality_beside_each_meter():
    found = rows_of(read(two(f"start,@,quality,{OTHER},quality", "{},{},estimated,0,missing"), *BERLIN))
    assert [row["quality"] for row in found] == ["estimated", "estimated", "missing", "missing"]


HOURS = [f"{hour:02}:00" for hour in range(25)]


@pytest.mark.parametrize(
    ("headings", "spring", "autumn"),
    [
        ([*HOURS[:3], *HOURS[2:24]], [1, 2, "", "", *range(3, 24)], range(1, 26)),
        ([f"H{hour}" for hour in range(1, 26)], [*range(1, 24), "", ""], range(1, 26)),
        ([1, 2, "3A", "3B", *range(4, 25)], [1, 2, "", "", *range(3, 24)], range(1, 26)),
    ],
)
@pytest.mark.parametrize("day", ["2027-03-28", "2027-10-31"])
def test_a_row_per_day_when_the_clocks_change(headings, spring, autumn, day):
    rows = [["gsrn", "date", *headings, "Total"], ["@", day, *(spring if "03" in day else autumn), 999]]
    found = rows_of(read(" / ".join(",".join(map(str, row)) for row in rows), *BERLIN))
    first = datetime(2027, 3, 27, 23, tzinfo=UTC) if "03" in day else datetime(2027, 10, 30, 22, tzinfo=UTC)
    assert [(datetime.fromisoformat(row["start"]), row["kwh"]) for row in found] == [
        (first + timedelta(hours=at), str(at + 1)) for at in range(23 if "03" in day else 25)
    ]


@pytest.mark.parametrize("day", ["2027-03-28", "2027-10-31"])
@pytest.mark.parametrize("headings", [HOURS[:24], range(1, 25)])
def test_24_values_do_not_fit_a_day_on_which_the_clocks_change(headings, day):
    result = read(f"gsrn,date,{','.join(map(str, headings))} / @,{day}{',1' * 24}", *BERLIN)
    assert result.returncode == 1 and "Row 2" in result.stderr


@pytest.mark.parametrize("last", ["24:00", "00:00"])
def test_a_day_whose_last_time_is_its_own_midnight(last):
    rows = [f"@,13.07.2027,{clock},{at % 2}" for at, clock in enumerate([*HOURS[1:24], last])]
    found = rows_of(read(" / ".join(["gsrn,date,time,kwh", *rows]), *BERLIN, "--stamps", "end"))
    assert (found[0]["start"], found[-1]["end"], len(found)) == ("2027-07-12T22:00:00Z", "2027-07-13T22:00:00Z", 24)


def test_the_xml_is_valid_and_as_the_model_writes_it():
    values = ["1.50,", ",", "-3,estimated", "1E2,", "0E-40,", "-0,", "999999999999999.999,", "1E-17,"]
    table = hours("gsrn,start,kwh,quality", 0, values) + " / @,2027-07-14 00:00,0,"
    xml = run("convert", table.replace(" / ", "\n").replace("@", POINT), "--to", "xml", *METER, *BERLIN).stdout.encode()
    assert validate(xml, strict=True).valid and to_xml(parse(xml)) == xml and len(parse(xml).series) == 2


@pytest.mark.parametrize("limit", ["reader.MAX_ROWS", "reader.MAX_CELLS", "layouts.MAX_VALUES", "meter_csv.MAX_SERIES"])
def test_past_a_limit_the_table_is_refused(monkeypatch, limit):
    monkeypatch.setattr(f"ebix_flex.tables.{limit}", 1)
    result = read(two("gsrn,start,kwh") + " / @,2027-07-14 00:00,0", *BERLIN)
    assert result.returncode == 1 and "Split" in result.stderr


def test_naming_a_column_does_not_hide_that_its_values_only_rise():
    assert warnings_of(read(hours("gsrn,start,Stand", 0, range(900, 924)), *BERLIN, "--column", "kwh=Stand"))
    assert not warnings_of(read(hours("gsrn,start,kwh", 0, range(900, 924)), *BERLIN, "--column", "kwh=kwh"))


@pytest.mark.parametrize(("heading", "warns"), [("Max demand (kW)", True), ("Piek kW", True), ("Demand (kW)", False)])
def test_a_peak_is_not_taken_for_mean_power_in_silence(heading, warns):
    table = hours(f"gsrn,start,{heading}", 0, [4, 9, 2])
    assert bool(warnings_of(read(table, *BERLIN, "--column", f"kwh={heading}"))) is warns
