"""The values of a MADES request."""

from lxml import etree

from ebix_gateway.transports.soap import Fault, text_at

_LONGEST = 255


def optional(request: etree._Element, *path: str) -> str | None:
    if (text := text_at(request, *path)) and len(text) > _LONGEST:
        raise Fault("mades.request", f"{path[-1]} has {len(text):,} characters, where {_LONGEST} are allowed.")
    return text


def required(request: etree._Element, *path: str) -> str:
    if (text := optional(request, *path)) is None:
        raise Fault("mades.request", f"{path[-1]} is missing or empty.")
    return text
