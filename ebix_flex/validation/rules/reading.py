"""Values for the rules. Each is None where it is absent or unreadable: the schema check reports that."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, TypeVar

from lxml import etree

from ebix_flex.documents.ebix.codes import UNIT_SYMBOLS, in_kilo
from ebix_flex.wording import number
from ebix_flex.xml.lexical import collapse, parse_decimal

T = TypeVar("T")


def value(element: etree._Element | None, parse: Callable[[str], T]) -> T | None:
    if element is None or element.text is None:
        return None
    try:
        return parse(element.text)
    except ValueError:
        return None


def token(element: etree._Element | None) -> str | None:
    return value(element, collapse) or None


class Amount(NamedTuple):
    kilo: Decimal  # in kW or kWh
    written: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{number(self.written)} {UNIT_SYMBOLS[self.unit]}"


def amount(element: etree._Element | None) -> Amount | None:
    written = value(element, parse_decimal)
    unit = "" if element is None else element.get("unitCode", "").strip()
    if written is None or unit not in UNIT_SYMBOLS or abs(written.adjusted()) > 1000:
        return None
    return Amount(in_kilo(written, unit), written, unit)
