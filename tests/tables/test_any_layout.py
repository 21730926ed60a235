"""A random series in random layouts, units, zones and locales: the reader gives its values, or refuses."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from itertools import groupby
from zoneinfo import ZoneInfo

from ebix_flex import InvalidDocument
from ebix_flex.tables.layouts import read_series_table
from ebix_flex.tables.meters import read_meters
from ebix_flex.tables.options import TableOptions
from tests.tables.builders import sheet

RUNS = 300
ZONES = {name: ZoneInfo(name) for name in ("Europe/Berlin", "Europe/Helsinki", "Europe/Dublin", "UTC")} | {
    "UTC+1": timezone(timedelta(hours=1)),
    "CET/CEST": ZoneInfo("Europe/Paris"),
}
PER_KILO = {"Wh": 1000, "kWh": 1, "MWh": Decimal("0.001"), "W": 1000, "kW": 1, "MW": Decimal("0.001")}
# The words for start, end, time, date, value, unit, zone and total; a date's format; the separator; the number's marks.
LOCALES = [
    ("Start;End;Time;Date;Value;Unit;Time zone;Total", "%Y-%m-%d", ",", ".", ""),
    ("From;To;Timestamp;Day;Energy;UOM;TZ;Sum", "%m/%d/%Y", ",", ".", ","),
    ("von;bis;Uhrzeit;Datum;Wert;Einheit;Zeitzone;Summe", "%d.%m.%Y", ";", ",", "."),
    ("Début;Fin;Horodate;Date;Valeur;Unité;Fuseau horaire;Total", "%d/%m/%Y", ";", ",", "\u202f"),
    ("Van;Tot;Tijdstip;Datum;Waarde;Eenheid;Tijdzone;Totaal", "%d-%m-%Y", ";", ",", ""),
    ("Desde;Hasta;Hora;Fecha;Valor;Unidad;Zona horaria;Suma", "%d/%m/%Y", "\t", ",", "."),
    ("Från;Till;Tidpunkt;Datum;Värde;Enhet;Tidszon;Summa", "%Y-%m-%d", ";", ",", " "),
    ("Alku;Loppu;Aika;Päivä;Arvo;Yksikkö;Aikavyöhyke;Yhteensä", "%d.%m.%Y", "|", ",", ""),
]


class Case:
    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        words, self.day_format, self.separator, self.decimal, self.thousands = pick.choice(LOCALES)
        self.words = dict(
            zip(("start", "end", "time", "date", "value", "unit", "zone", "total"), words.split(";"), strict=True)
        )
        self.zone_name, self.unit = pick.choice(list(ZONES)), pick.choice(list(PER_KILO))
        self.zone, self.step = ZONES[self.zone_name], timedelta(minutes=pick.choice([15, 30, 60, 60]))
        day = datetime(2027, *pick.choice([(3, 27), (3, 28), (10, 30), (10, 31), (2, 1), (7, 13)]), tzinfo=self.zone)
        start, end = day.astimezone(UTC), (day + timedelta(days=pick.choice([1, 2]))).astimezone(UTC)
        most, places = pick.choice([(9, 0), (5000, 0), (900_000, 3), (99, 1)])
        self.steps = [
            (start + at * self.step, start + (at + 1) * self.step, Decimal(pick.randint(0, most)).scaleb(-places))
            for at in range((end - start) // self.step)
        ]
        self.is_workbook, self.options, self.above = pick.random() < 0.15, {}, []

    def number(self, kwh, unit_format=""):
        value = (kwh * PER_KILO[self.unit] * (1 if self.unit[-1] == "h" else 3600 // self.step.seconds)).normalize()
        if self.is_workbook and not unit_format:
            return float(value)
        return f"{value:,f}".translate({ord(","): self.thousands, ord("."): self.decimal}) + unit_format

    def time(self, instant, with_day=True):
        local = instant.astimezone(self.zone)
        if self.is_workbook:
            drift = timedelta(milliseconds=self.random.choice([0, -4, 3]))
            return local.replace(tzinfo=None) + drift if with_day else local.time().replace(fold=0)
        return local.strftime(f"{self.day_format} %H:%M" if with_day else "%H:%M")

    def day(self, instant):
        local = instant.astimezone(self.zone)
        return local.date() if self.is_workbook else local.strftime(self.day_format)

    def state(self, topic, value, places):
        """Chooses where the table says it, and gives what its heading gets."""
        place = self.random.choice(["option", "label", "title", *places])
        if place == "option":
            self.options[topic] = self.zone if topic == "zone" else value
        elif place in ("label", "title"):
            self.above.append([f"{self.words[topic]}:", value] if place == "label" else [f"Site 4 ({value})"])
        return place, f" ({value})" if place == "heading" else ""

    def by_day(self):
        self.state("zone", self.zone_name, [])
        self.state("unit", self.unit, [])
        days = [list(own) for _, own in groupby(self.steps, lambda step: step[0].astimezone(self.zone).date())]
        longest = max(days, key=len)
        if self.random.random() < 0.5:
            rows = [[self.day(own[0][0]), *(self.number(step[2]) for step in own)] for own in days]
            return [[self.words["date"], *range(1, len(longest) + 1)], *rows]

        def place(step):
            return (local := step[0].astimezone(self.zone)).time(), local.fold

        cells = [{place(step): self.number(step[2]) for step in own} for own in days]
        rows = [
            [self.day(own[0][0]), *map(found.get, map(place, longest))] for own, found in zip(days, cells, strict=True)
        ]
        return [[self.words["date"], *(self.time(step[0], with_day=False) for step in longest)], *rows]

    def by_step(self):
        pick, words = self.random, self.words
        zone_place, zone = self.state("zone", self.zone_name, ["heading", "column"])
        unit_place, unit = self.state("unit", self.unit, ["heading", "column", "row", "cell"])
        layout = pick.choice(["start", "end", "both", "neutral", "split", "split both", "range"])
        if layout == "neutral":
            self.options["stamps"] = pick.choice(["start", "end"])
        columns = {
            "start": [("start", lambda start, _: self.time(start))],
            "end": [("end", lambda _, end: self.time(end))],
            "both": [("start", lambda start, _: self.time(start)), ("end", lambda _, end: self.time(end))],
            "neutral": [("time", lambda *span: self.time(span[self.options["stamps"] == "end"]))],
            "split": [("date", lambda start, _: self.day(start)), ("time", lambda start, _: self.time(start, False))],
            "split both": [
                ("date", lambda start, _: self.day(start)),
                ("start", lambda start, _: self.time(start, False)),
                ("end", lambda _, end: self.time(end, False)),
            ],
            "range": [
                (
                    "time",
                    lambda *span: " - ".join(f"{item.astimezone(self.zone):{self.day_format} %H:%M}" for item in span),
                )
            ],
        }[layout]
        extra = {
            words[topic]: text
            for topic, place, text in (("zone", zone_place, self.zone_name), ("unit", unit_place, self.unit))
            if place == "column"
        }
        head = [*(words[name] + zone * (name != "date") for name, _ in columns), words["value"] + unit, *extra]
        suffix = f" {self.unit}" * (unit_place == "cell")
        rows = [
            [*(cell(start, end) for _, cell in columns), self.number(kwh, suffix), *extra.values()]
            for start, end, kwh in self.steps
        ]
        blanks = [None] * len(columns)
        units = [[*blanks, self.unit]] if unit_place == "row" else []
        total = (
            [[words["total"], *blanks[1:], self.number(sum(step[2] for step in self.steps))]]
            if pick.random() < 0.3
            else []
        )
        return [head, *units, *rows[:: pick.choice([1, 1, -1])], *total]

    def file(self):
        rows = self.by_day() if self.random.random() < 0.25 else self.by_step()
        if self.is_workbook:
            return sheet([*self.above, *rows])
        if self.random.random() < 0.5:
            self.options["decimal"] = self.decimal
        csv.writer(text := io.StringIO(), delimiter=self.separator).writerows([*self.above, *rows])
        return text.getvalue().encode(self.random.choice(["utf-8", "utf-8-sig", "utf-16"]))


def test_the_reader_gives_the_same_values_or_refuses():
    refused = []
    for seed in range(RUNS):
        data = (case := Case(seed)).file()
        try:
            (meter,), _ = read_meters(read_series_table(data, TableOptions(**case.options)))
        except InvalidDocument as error:
            refused.append((seed, error.report.findings[0].message))
            continue
        assert list(zip(meter.starts, meter.ends, meter.kwh, strict=True)) == case.steps, seed
    # Only what really has two meanings may be refused.
    assert [item for item in refused if " may " not in item[1]] == [] and len(refused) < RUNS // 5
