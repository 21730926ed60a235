"""The mapping tables: they fit the models, and a user's own change what happens."""

from decimal import Decimal
from typing import get_args

import pytest

from ebix_flex import UnusableFile
from ebix_flex.conformance.examples import PROVIDER
from ebix_flex.documents.ebix.codes import CHANGE_REASONS, ROLES
from ebix_flex.documents.ebix.values import ResourceTypeName
from ebix_flex.documents.mappings import SHAPES, Tables
from ebix_flex.documents.roles import Role
from ebix_flex.resources import Mappings, ResourceData
from ebix_flex.resources.data import COLUMNS
from tests.resources.builders import SAMPLE, cim, rdf, save, table
from tests.support import ROOT


def own(**tables):
    for name, text in tables.items():
        save(f"own/{name}.toml", text)
    return Mappings("own")


def test_the_tables_cover_the_models():
    tables = Tables()
    assert {path.stem for path in (ROOT / "mappings").glob("*.toml")} == set(SHAPES)
    assert set(tables.table("types")) == {*get_args(ResourceTypeName), "unknown"}
    assert set(tables.table("columns")) == {*COLUMNS, "unit"}
    assert set(tables.table("reasons")) == set(CHANGE_REASONS)
    assert set(tables.roles()) == set(Role) and set(map(tables.ebix_role, Role)) == set(ROLES)
    xsd = (ROOT / "xsd" / "register-1.xsd").read_text()
    assert all(f'name="{entry["ebix"]}"' in xsd for entry in tables.table("fields").values() if entry["ebix"])


@pytest.mark.parametrize("name", ["types", "directions", "reasons", "units", "columns", "headings", "words", "exports"])
def test_a_copy_of_a_table_is_a_valid_override(name):
    assert Tables(own(**{name: (ROOT / "mappings" / f"{name}.toml").read_text()})).table(name) == Tables().table(name)


def test_own_words_in_a_table():
    mappings = own(
        columns='max_capacity_kw.aliases = ["Leistung"]\ntype.aliases = ["Art"]',
        types='heat-pump.aliases = ["Wärmepumpe", "boiler"]',
        directions='up.aliases = ["positiv"]',
        units='PS = { of = "power", kilo = "0.7355" }',
    )
    found = table("id;Art;Leistung (PS);direction\na;wärmepumpe;10;Positiv\nb;boiler;;", mappings=mappings)
    assert found == (
        ResourceData(id="a", type="heat-pump", max_capacity_kw=Decimal("7.355"), direction="up"),
        ResourceData(id="b", type="heat-pump"),
    )


def test_own_classes_and_attributes():
    model = rdf(cim("HydroGeneratingUnit", "_a", GeneratingUnit_maxOperatingP=2, GeneratingUnit_nominalP=1))
    mappings = own(
        types='battery.cim_classes = ["HydroGeneratingUnit"]',
        fields='max_capacity_kw.cim = ["GeneratingUnit.nominalP"]',
    )
    assert table(model, mappings=mappings) == (ResourceData(id="a", type="battery", max_capacity_kw=1000),)
    assert table(model) == (ResourceData(id="a", type="hydro", max_capacity_kw=2000),)


def test_own_codes_are_written(flex):
    own(types='battery.psr_types = ["B53"]', roles='register-administrator.written = "A04"')
    options = ("--format", "rcmu", "--sender", PROVIDER, "--receiver", PROVIDER, "--mappings", "own")
    written = flex("resources", SAMPLE, *options).stdout
    assert "psrType>B53<" in written and "marketRole.type>A04<" in written


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("type", "", "Did you mean 'types'"),
        ("types", "batery.aliases = []", "Did you mean 'battery'"),
        ("types", 'battery.aliases = "akku"', "a list of texts"),
        ("types", 'battery.psr_types = ["Z99"]', "code list AssetType"),
        ("reasons", 'E10.entsoe = "oops"', "code list ReasonCode"),
        ("fields", 'id.ebix = "Other"', "cannot be set"),
        ("units", 'PS = { of = "power", kilo = "0" }', "above zero"),
        ("units", "PS = ", "units.toml"),
    ],
)
def test_an_override_that_does_not_fit_is_refused(name, text, message):
    with pytest.raises(UnusableFile, match=message):
        own(**{name: text})
