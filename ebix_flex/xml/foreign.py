"""Elements of other namespaces, which a model keeps as XML text."""

import re
from typing import Annotated, Any

from lxml import etree
from pydantic import AfterValidator

from ebix_flex.xml.model import BindingError, Codec, Dialect
from ebix_flex.xml.parser import DEEPEST_SUPPORTED, Limits, XmlError, parse_xml
from ebix_flex.xml.tree import local_name, namespace_of

_PREFIX_IN_VALUE = re.compile(r"(?<![\w.-])([A-Za-z_][\w.-]*):[A-Za-z_]")
_LIMITS = Limits(max_depth=DEEPEST_SUPPORTED)


def _canonical(element: etree._Element) -> str:
    """Keeps the namespace declarations in use, including those that only a value such as xsi:type names."""
    standalone = _parse(etree.tostring(element, encoding="unicode", with_tail=False))
    values = " ".join(standalone.xpath(".//@* | .//text()"))
    prefixes = sorted(set(_PREFIX_IN_VALUE.findall(values)))
    try:
        return etree.tostring(standalone, method="c14n", exclusive=True, inclusive_ns_prefixes=prefixes).decode()
    except etree.C14NError:
        raise ValueError("a namespace must be an absolute URI, such as urn:example:national") from None


def _parse(text: str) -> etree._Element:
    try:
        return parse_xml(text.encode(), _LIMITS)
    except XmlError as error:
        raise ValueError(error.message) from None


def _normalise(text: str) -> str:
    element = _parse(text)
    if not namespace_of(element):
        raise ValueError(f"<{local_name(element)}> needs a namespace of its own")
    return _canonical(element)


Fragment = Annotated[str, AfterValidator(_normalise)]


class ForeignElements(Codec):
    def read(self, first: etree._Element, dialect: Dialect) -> tuple[Any, etree._Element]:
        return [etree.tostring(child, encoding="unicode", with_tail=False) for child in first], first

    def write(self, value: Any, tag: str, indent: str, dialect: Dialect) -> str:
        lines = "".join(f"\n{indent}  {self._embed(fragment, dialect)}" for fragment in value)
        return f"<{tag}>{lines}\n{indent}</{tag}>"

    @staticmethod
    def _embed(fragment: str, dialect: Dialect) -> str:
        element = _parse(fragment)
        if namespace_of(element) == dialect.namespace:
            raise BindingError(f"the addition <{local_name(element)}> needs a namespace of its own")
        if None in element.nsmap or all(namespace_of(node) for node in element.iter()):
            return fragment
        # Unqualified descendants would otherwise fall into the document's default namespace.
        start = f"<{element.prefix}:{local_name(element)}"
        return f'{start} xmlns=""{fragment.removeprefix(start)}'
