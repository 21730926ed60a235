"""The resource data of a CIM model. No XSD describes such a file, so this is its only check."""

from lxml import etree

from ebix_flex.cim.checks import reference_problems, value_problems
from ebix_flex.cim.model import CimModel, id_of
from ebix_flex.cim.values import power_units
from ebix_flex.mappings import Tables
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.defects import Collector, Defect
from ebix_flex.validation.findings import Finding
from ebix_flex.wording import count
from ebix_flex.xml.tree import local_name


def check_resource_data(root: etree._Element, found: Collector) -> Finding:
    """Returns the note that says how far the check goes."""
    model = CimModel(Tables(), loads=True)
    read = [(item, element) for element in root if (item := model.add(element, ""))]
    elements = {id(item): element for item, element in read}
    for problem in (*value_problems(model), *reference_problems(model, set(map(id_of, root)))):
        element, wanted = elements[id(problem.item)], (problem.attribute or "").lower()
        place = next((child for child in element if local_name(child).lower() == wanted), element)
        found.add(Defect(problem.rule, place, problem.message, lenient=problem.lenient))
    for _, guess in power_units(model):
        if guess.unit != "MW":
            found.add(
                Defect("cim.unit", root, f"This model does not seem to be in MW and MWh, as CGMES is: {guess.why}.")
            )
    checked = count(sum(1 for _ in model.units()), "resource")
    scope = f"Only the references, limits and numbers of {checked} and of locations were checked."
    return finding("cim.partial-check", f"This is not a full CGMES check. {scope}")
