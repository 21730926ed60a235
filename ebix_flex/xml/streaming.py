"""A document too large for one tree, a child of its root at a time."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO

from lxml import etree

from ebix_flex.xml.parser import Limits, explain, refuse_entities, refuse_too_deep, too_large

_CHUNK = 1 << 18


def pull_parser(tag: str | None) -> etree.XMLPullParser:
    return etree.XMLPullParser(
        events=("start",),
        tag=tag,
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )


def root_tag(head: bytes) -> str | None:
    """None if the first bytes of a file open no element."""
    parser = pull_parser(None)
    with suppress(etree.XMLSyntaxError):  # whoever reads the file will say so
        parser.feed(head)
    return next((str(element.tag) for _, element in parser.read_events()), None)


def stream_children(
    stream: IO[bytes], tag: str, limits: Limits, unfinished: Callable[[etree._Element], None]
) -> Iterator[etree._Element]:
    """Of a root with this tag. A child is gone once the next is asked for. Raises `XmlError`.

    After each chunk, `unfinished` gets the child that is still being read, so that it can empty a large one.
    """
    parser, root, size = pull_parser(tag), None, 0
    head = chunk = stream.read(_CHUNK)
    try:
        while chunk:
            if (size := size + len(chunk)) > limits.max_bytes:
                raise too_large(limits)
            parser.feed(chunk)
            for _, element in parser.read_events():
                if root is None:
                    root = element
                    refuse_entities(root, parser.feed_error_log, head)
            if root is not None:
                refuse_too_deep(root, limits)
                yield from root[:-1]  # the last may be unfinished
                del root[:-1]
                if len(root):
                    unfinished(root[0])
            chunk = stream.read(_CHUNK)
        root = parser.close()
    except etree.XMLSyntaxError as error:
        # The cause may be a byte anywhere in the file, and one that is cut in two is none.
        stream.seek(0)
        raise explain(error, stream.read(size) + stream.readline(_CHUNK), limits) from None
    refuse_entities(root, parser.feed_error_log, head)
    yield from root
