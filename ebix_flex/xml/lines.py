"""Elements' line numbers, counted in the source where libxml2's own are wrong."""

import re
from collections.abc import Iterator

from lxml import etree

from ebix_flex.xml.parser import SourceParser, decode

_LAST_EXACT_LINE = 65534  # libxml2 keeps 16 bits, and guesses from nearby text after that
_MARKUP = re.compile(r"""<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>|!(?:"[^"]*"|'[^']*'|[^"'\[>])*|([^/]))""", re.DOTALL)


def counted_lines(element: etree._Element) -> dict[etree._Element, int]:
    """Empty where libxml2's numbers hold. Counted at the first call, which must precede any reordering."""
    tree = element.getroottree()
    parser = tree.parser
    if not isinstance(parser, SourceParser):
        return {}
    if parser.lines is None:
        needed = parser.rewritten or parser.source.count(b"\n") >= _LAST_EXACT_LINE
        parser.lines = dict(zip(tree.iter(etree.Element), _start_lines(parser.source), strict=False)) if needed else {}
    return parser.lines


def uncounted_line(element: etree._Element) -> int | None:
    """None where it would have to be counted, which takes seconds in a large document."""
    return line if (line := element.sourceline) and line <= _LAST_EXACT_LINE else None


def forget_lines(root: etree._Element) -> None:
    """Counted lines and their tree refer to each other, so the tree would stay until the garbage collector comes."""
    if isinstance(parser := root.getroottree().parser, SourceParser):
        parser.lines = None


def take_lines_from(source: bytes, root: etree._Element) -> None:
    """For a tree that was parsed from another spelling of `source`, such as its canonical form."""
    parser = root.getroottree().parser
    assert isinstance(parser, SourceParser)
    parser.source, parser.rewritten = source, True


def _start_lines(source: bytes) -> Iterator[int]:
    text, line, position = decode(source), 1, 0
    for match in _MARKUP.finditer(text):
        if match[1]:
            line += text.count("\n", position, match.start())
            position = match.start()
            yield line
