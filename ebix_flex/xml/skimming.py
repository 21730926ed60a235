"""A look at a large document that builds a tree of its start alone."""

import codecs
import re
from collections.abc import Iterable

from lxml import etree

from ebix_flex.xml.parser import Limits, declared_encoding, explain
from ebix_flex.xml.streaming import pull_parser
from ebix_flex.xml.wide import NoTree

_START = 65_536
_LIKE_ASCII = re.compile(r"utf-8|us-ascii|iso-8859-\d+|windows-125\d", re.IGNORECASE)


def skim(data: bytes, limits: Limits, wanted: Iterable[bytes]) -> etree._Element | None:
    """The root with all elements whose names hold a `wanted` word, or None if only a whole tree would be sure to.

    If it answers, any element's name can be searched for in `data` as ASCII, and `data` is well-formed. Its depth
    is not checked. Raises `XmlError`.
    """
    cut = max(data.rfind(b"<", 0, _START), 0)  # never within a tag
    if len(data) > limits.max_bytes or not _is_like_ascii(data) or any(data.find(word, cut) >= 0 for word in wanted):
        return None
    start = pull_parser(None)
    try:
        start.feed(data[:cut])
    except etree.XMLSyntaxError:
        return None
    root: etree._Element | None = next((element for _, element in start.read_events()), None)
    if root is None or root.getroottree().docinfo.internalDTD is not None:
        return None
    whole = etree.XMLParser(target=NoTree(), resolve_entities=False, huge_tree=True)  # type: ignore[call-overload]
    try:
        etree.fromstring(data, whole)
    except etree.XMLSyntaxError as error:
        raise explain(error, data, limits) from None
    return None if whole.error_log.filter_from_errors() else root  # such as an undeclared prefix


def _is_like_ascii(data: bytes) -> bool:
    start = data[:200].removeprefix(codecs.BOM_UTF8)
    is_declaration_cut = start.startswith(b"<?xml") and b"?>" not in start
    is_plain = start.lstrip().startswith(b"<") and b"\0" not in start
    return is_plain and not is_declaration_cut and _LIKE_ASCII.fullmatch(declared_encoding(start)) is not None
