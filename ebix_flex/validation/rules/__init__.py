"""The third check: what a schema cannot say. Rules read the tree, so they know lines and need no model."""

from collections.abc import Iterator

from lxml import etree

from ebix_flex.documents.formats import PREQUALIFICATION, REGISTER
from ebix_flex.validation.defects import Defect
from ebix_flex.validation.rules.identifiers import identifier_defects
from ebix_flex.xml.tree import namespace_of


def defects(root: etree._Element) -> Iterator[Defect]:
    yield from identifier_defects(root)
    if namespace_of(root) in (PREQUALIFICATION, REGISTER):
        from ebix_flex.validation.rules.ebix import profile_defects

        yield from profile_defects(root)
