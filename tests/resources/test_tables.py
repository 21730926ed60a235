"""Tables as people save them."""

from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest

from ebix_flex.conformance.examples import BATTERY_POINT as POINT
from ebix_flex.resources import ResourceData, read_resources
from tests.resources.builders import refusal, save, table, workbook, zipped
from tests.support import ROOT
from tests.tables.builders import sheet, warnings_of

CLEAN = f"id,name,type,max_capacity_kw,accounting_point_id,start_date\nb1,Mühle,battery,1250.5,{POINT},2027-02-13\n"
HEADINGS = ["ID", "Name", "Type", "Capacity (kW)", "GSRN", "Start"]
ROW = ["b1", "Mühle", "Battery", 1250.5, POINT, date(2027, 2, 13)]
EXPECTED = ResourceData(
    id="b1",
    name="Mühle",
    type="battery",
    max_capacity_kw=Decimal("1250.5"),
    accounting_point_id=POINT,
    start_date=date(2027, 2, 13),
)
GERMAN = CLEAN.replace(",", ";").replace("1250.5", "1.250,5").replace("2027-02-13", "13.02.2027")
SAVED = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "semicolons": GERMAN,
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "title and empty rows": "Our sites;;\n;;\n" + GERMAN.replace("\n", "\n;;;;;\n\n"),
    "capitals": CLEAN.upper().replace("B1,MÜHLE", "b1,Mühle"),
    "megawatts": CLEAN.replace("max_capacity_kw", "Power [MW]").replace("1250.5", "1.2505"),
    "unit in the cell": CLEAN.replace("max_capacity_kw", "Power").replace("1250.5", "1.2505 MW"),
    **{
        heading: CLEAN.replace("max_capacity_kw", f'"{heading}"')
        for heading in (
            "MaxCapacityKW",
            "Capacity in kW",
            "Capacity (in kW)",
            "Max\npower (kW)*",
            "Power\uff08kW\uff09",
        )
    },
    **{day: CLEAN.replace("2027-02-13", day) for day in ("13/02/2027", "2/13/2027", "13 Feb 2027", "13.2.2027 00:00")},
    "guarded GSRN": CLEAN.replace(POINT, f"'{POINT}"),
    "total": CLEAN + "Total,,,1250.5,,\n",
    "workbook": workbook([["Our sites"], [], HEADINGS, [], ROW], Notes=[["Ask Kim"]]),
    "second sheet": workbook([["Read me"]], Sites=[HEADINGS, ROW]),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_gives_the_clean_result(form):
    assert table(SAVED[form]) == (EXPECTED,)


def with_cell(at, value):
    return workbook([HEADINGS, [*ROW[:at], value, *ROW[at + 1 :]]])


@pytest.mark.parametrize(
    ("content", "column", "cause"),
    [
        (CLEAN.replace("2027-02-13", "03/04/2027"), "start_date", "the day or the month first"),
        (CLEAN.replace("2027-02-13", "46431"), "start_date", "day number"),
        (CLEAN.replace("1250.5", '"1,500"'), "max_capacity_kw", "may be 1500 or 1.5"),
        ("id;power (kW);lat;lon\nb;1,500;52.4;8.1", "power (kW)", "may be 1500 or 1.5"),
        (CLEAN.replace(POINT, "5.71313E+17"), "accounting_point_id", "rounded"),
        (CLEAN.replace(POINT, POINT[1:]), "accounting_point_id", "leading zeros"),
        (CLEAN.replace("max_capacity_kw", "power"), "power", "has no unit"),
        (CLEAN.replace("max_capacity_kw", "power (kWh)"), "power (kWh)", "no unit of power"),
        (CLEAN.replace("battery", "batery"), "type", "Did you mean 'battery'"),
        ("id,pool\nb,#NV", "pool", "error value"),
        ("id,lat,lon\nb,52,", "lon", "empty"),
        ("id,reactive_kvar (Mvar)\nb,5", "reactive_kvar (Mvar)", "is in kvar"),
        (with_cell(4, 571313100000000010), "GSRN", "rounded"),
        (with_cell(1, "#N/A"), "Name", "error value"),
        (with_cell(3, "=2*3"), "Capacity (kW)", "without a stored result"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_doubtful_cell_is_named_with_row_column_and_cause(content, column, cause):
    [problem] = refusal(save("table", content))
    assert problem.message.startswith(f"Row 2, column '{column}': ") and cause in problem.message


def test_every_bad_row_is_reported_at_once():
    problems = refusal(save("table", "Sites\nid,type,power (kW)\na,x,-1\nb,pv,2\n\nb,pv,3\n,pv,y\nc,pv,1,5"))
    assert [item.line for item in problems] == [3, 3, 6, 7, 7, 8]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('id,remark\na,"5 inch\nb,x\nc,y', "quotation mark left open"),
        ("", "empty"),
        ("name,power\na,1", "column id is missing"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"),
        (zipped({"content.xml": "<a/>"}), "not an .xlsx"),
        (zipped({"xl/workbook.xml": "<a"}), "cannot be read"),
        (workbook([["id"], *[{"XFD": 1}] * 1300]), "20,000,000 cells"),
        (workbook([["id"], ["a"]], More=[["id"], ["b"]]), "--sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_an_unreadable_table_says_why(content, message):
    [problem] = refusal(save("table", content))
    assert message in problem.message


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr("ebix_flex.tables.workbook.MAX_UNPACKED_BYTES", 1000)
    assert "more than 1,000 bytes" in refusal(save("table", SAVED["workbook"]))[0].message


def test_a_sheet_can_be_named():
    assert [item.id for item in table(workbook([["id"], ["a"]], More=[["id"], ["b"]]), sheet="more")] == ["b"]


def test_a_merged_cell_counts_for_each_of_its_rows():
    found = table(workbook([["id", "pool"], ["a", "north"], ["b"], [], ["c"], ["d"]], merge=["B2:B5"]))
    assert [item.pools for item in found] == [("north",)] * 3 + [()]


def test_a_workbooks_numbers_and_durations_are_exact():
    [item] = table(workbook([["id", "power (MW)", "activation time"], [7, 1.005, timedelta(minutes=5)]]))
    assert (item.id, item.max_capacity_kw, item.full_activation_time) == ("7", 1005, timedelta(minutes=5))


def test_what_is_not_read_gets_a_notice():
    notices = read_resources(save("table", "id,Größe,power (kW)\na,1,2\nSum,,2".encode("cp1252"))).notices
    assert all(part in line for part, line in zip(("Windows-1252", "row 3", "'Größe'"), notices, strict=True))


def test_convert_reads_a_schedule_from_a_workbook(flex):
    text = flex("convert", ROOT / "samples" / "valid" / "schedule.xml", "--to", "csv").stdout
    headings, *rows = (line.split(",") for line in text.splitlines())
    typed = [
        [int(cell) if name == "quantity" else cell for name, cell in zip(headings, row, strict=True)] for row in rows
    ]
    path = save("a.xlsx", workbook([headings, typed[0]], Monday=[["Schedule"], headings, *typed]))
    assert flex("convert", path, "--to", "csv", "--sheet", "Monday").stdout == text


def test_a_workbooks_column_without_a_heading_gets_a_notice():
    inventory = read_resources(save("table", workbook([["id", None, "type"], ["a", 5, "pv"]])))
    assert inventory.resources[0].type == "solar" and "column 2" in inventory.notices[0]


PLAIN = ResourceData(id="b1", max_capacity_kw=Decimal(330))


@pytest.mark.parametrize(
    "content",
    [
        "id,capacity\n,MW\nb1,0.33",
        "All capacities in MW\nid,capacity\nb1,0.33",
        "Kennung;Leistung;Einheit\nb1;0,33;MW",
        "id,power (kW)\nb1,330\nExported 13.02.2027 by the asset system",
        "id,power (kW)\nb1,330\nTotal (1 site),330\n\nPage 1 of 1",
        sheet([["id", "capacity"], ["b1", 0.33]], {"B": '0.00 "MW"'}),
        sheet([["Our sites"], ["id", "power (kW)"], ["b1", 330]], merge=["A1:D1"]),
        "id,power (kW)\nb1,330\n1 row was exported",
        "id,power (kW)\nb1,330\n\nConfidential",
    ],
    ids=range(9),
)
def test_what_stands_around_the_rows(content):
    assert table(content) == (PLAIN,)


def test_an_id_is_read_as_its_number_format_shows_it():
    [item] = table(
        sheet([["id", "postcode", "meter"], [417, 1067, 12345]], {"A": '"DE-"000000', "B": "00000", "C": "000-000"})
    )
    assert (item.id, item.postcode, item.meter_id) == ("DE-000417", "01067", "012-345")


def test_a_stray_far_cell_is_only_a_note():
    book = openpyxl.Workbook()
    book.active.append(["id"]), book.active.append(["a"])
    book.active["XFD1048576"] = book.create_sheet("Notes")["XFD1048576"] = "x"
    book.save("far.xlsx")
    inventory = read_resources("far.xlsx")
    assert [item.id for item in inventory.resources] == ["a"] and "16384" in inventory.notices[0]


def test_the_marktstammdatenregister_is_read_as_it_comes():
    head = "MaStR-Nr. der Einheit;Anzeige-Name der Einheit;Betriebs-Status;Energieträger;Bruttoleistung der Einheit;"
    head += (
        "Nettonennleistung der Einheit;Postleitzahl;Ort;Koordinate: Breitengrad (WGS84);Koordinate: Längengrad (WGS84)"
    )
    row = "SEE900000000001;Dach;In Betrieb;Solare Strahlungsenergie;9,900;8,250;01067;Dresden;51,05;13,73"
    [item] = table(f"{head}\n{row}")
    assert (item.type, item.max_capacity_kw, item.postcode, item.latitude) == ("solar", 8.25, "01067", Decimal("51.05"))


def test_the_options_of_every_table(flex):
    path = save("a.csv", "Kod;name;Moc\nb1;Łódź;1,250".encode("cp1250"))
    options = ["--encoding", "cp1250", "--decimal", ",", "--unit", "MW", "--column", "id=Kod", "--column", "power=Moc"]
    assert "b1,Łódź,,1250," in flex("resources", path, *options).stdout
    assert "'Kod', 'name' and 'Moc'" in flex("resources", save("b.csv", "Kod;name;Moc\nb1;x;1"), status=1).stderr
    assert "is in UTF-8" in flex("resources", save("c.csv", "id\nŁódź"), *options[:2], status=1).stderr


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('id,pools\nb,"north, south"', "separate them with |"),
        ("id,power (kW),Faktor\nb,1,1000", "'Faktor'"),
        ("id,start\na,2027-02-01\nb,2072-02-01\nc,2027-03-01", "row 3"),
    ],
)
def test_what_looks_wrong_gets_a_warning(flex, content, words):
    assert words in warnings_of(flex("resources", save("a.csv", content)))[0]


def test_a_workbook_as_other_programs_write_it():
    """With prefixes, inline and rich text, cells without their places, and days counted from 1904."""
    space, links = (
        'xmlns:x="http://purl.oclc.org/ooxml/spreadsheetml/main"',
        "http://purl.oclc.org/ooxml/officeDocument",
    )
    text = '<x:c t="inlineStr"><x:is>{}</x:is></x:c>'.format
    head = "".join(text(f"<x:t>{name}</x:t>") for name in ("id", "start", "end"))
    row = text("<x:r><x:t>b</x:t></x:r><x:r><x:t>1</x:t></x:r>")
    row += '<x:c s="1"><x:v>44969</x:v></x:c><x:c t="d"><x:v>2028-01-01T00:00:00</x:v></x:c>'
    parts = {
        "xl/workbook.xml": f'<x:workbook {space} xmlns:r="{links}"><x:workbookPr date1904="1"/>'
        '<x:sheets><x:sheet name="A" r:id="a"/></x:sheets></x:workbook>',
        "xl/_rels/workbook.xml.rels": f'<all><link Id="a" Type="{links}/worksheet" Target="/xl/a.xml"/>'
        f'<link Id="b" Type="{links}/styles" Target="b.xml"/></all>',
        "xl/a.xml": f"<x:worksheet {space}><x:sheetData><x:row>{head}</x:row><x:row>{row}</x:row></x:sheetData>"
        "</x:worksheet>",
        "xl/b.xml": f'<x:styleSheet {space}><x:cellXfs><x:xf/><x:xf numFmtId="14"/></x:cellXfs></x:styleSheet>',
    }
    assert table(zipped(parts)) == (ResourceData(id="b1", start_date=date(2027, 2, 13), end_date=date(2028, 1, 1)),)


def test_a_translated_heading_that_means_something_else_is_not_read():
    content = "id,max_capacity_kw,Richtung,Land,Ende,Einheit,Ort,Stadt\nb1,5,Süd,Bayern,offen,Block 2,Dach,Ulm\n"
    assert table(content) == (ResourceData(id="b1", max_capacity_kw=Decimal(5)),)
    for wrong in ("id,Richtung\nb1,Süd\nb2,up\n", "id,direction\nb1,Süd\n"):
        assert "'Süd'" in refusal(save("wrong.csv", wrong))[0].message
