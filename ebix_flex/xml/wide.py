"""Validating a tree in which one element has thousands of children.

lxml gives each schema error a path, which it finds by counting siblings: a year of quarter-hours that are all
wrong takes half a minute. Validating a stream makes no paths, so that shows how much of the tree is worth checking.
A stream costs a valid document half as much again, so a sample goes first.
"""

from contextlib import suppress
from copy import deepcopy
from itertools import islice

from lxml import etree

_MANY = 3000  # more than a month of quarter-hours
_ENDS = 32  # children kept at either end, where the mandatory ones are
_STRIDE = 97  # a prime, so that it does not keep in step with the hours of a day
_CHUNK = 16_384
# Down to a period's points. Looking below those would slow every document.
_WIDE = etree.XPath("|".join(f"{'/*' * level}[{_MANY}]" for level in (2, 3, 4)))


def faulty_start(root: etree._Element, schema: etree.XMLSchema, enough: int) -> etree._Element | None:
    """A copy of a wide tree's start that holds more than `enough` errors, or None if the whole is to be checked."""
    way = {ancestor for child in _WIDE(root) for ancestor in child.iterancestors()}
    if not way or _read_until(_thinned(root, way), schema, 0) is None:
        return None
    start = _read_until(root, schema, enough)
    return None if start is None else etree.fromstring(start, etree.XMLParser(recover=True, huge_tree=True))


def _thinned(element: etree._Element, way: set[etree._Element]) -> etree._Element:
    if element not in way:
        return deepcopy(element)
    copy = etree.Element(str(element.tag), element.attrib, element.nsmap)
    kept = list(islice(element, _MANY))
    if len(kept) == _MANY:  # `len` and each slice walk all children, so there is only one
        kept = [*kept[:_ENDS], *element[_ENDS:-_ENDS:_STRIDE], *list(islice(reversed(element), _ENDS))[::-1]]
    copy.extend([_thinned(child, way) for child in kept])
    return copy


class NoTree:
    """A parser's target that keeps nothing."""

    def close(self) -> None:
        pass


def _read_until(root: etree._Element, schema: etree.XMLSchema, enough: int) -> bytes | None:
    """The text up to where there are more than `enough` errors, if there are."""
    data = etree.tostring(root, encoding="utf-8")
    parser = etree.XMLParser(schema=schema, target=NoTree(), huge_tree=True)  # type: ignore[call-overload]
    try:
        for start in range(0, len(data), _CHUNK):
            parser.feed(data[start : start + _CHUNK])
            if len(parser.feed_error_log.filter_from_errors()) > enough:
                return data[: start + _CHUNK]
        return None
    finally:
        with suppress(etree.XMLSyntaxError):
            parser.close()
