"""The intervals and periods of any ENTSO-E document, found by the names that they all share."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from ebix_flex.documents.formats import BY_TAG
from ebix_flex.validation.findings import Interval
from ebix_flex.xml.lexical import Duration, parse_datetime
from ebix_flex.xml.tree import local_name, namespace_of, qualified


class FoundPeriod(NamedTuple):
    element: etree._Element
    interval_element: etree._Element
    interval: Interval | None  # None if unreadable, or if it ends before it starts
    resolution_element: etree._Element
    resolution: Duration | None


class Periods:
    def __init__(self, root: etree._Element) -> None:
        self.root, self.namespace = root, namespace_of(root)
        self._prefix = qualified(self.namespace, "")
        self.intervals: dict[etree._Element, Interval] = {}
        self.backwards: list[tuple[etree._Element, Interval]] = []
        self.in_year_zero: list[etree._Element] = []  # which ENTSO-E's pattern allows, and no calendar has
        # By series and element name: an outage has two kinds of period side by side.
        self.by_series: dict[tuple[etree._Element, object], list[FoundPeriod]] = {}
        start, resolutions = self.tag("start"), []
        for node in self._starts_and_resolutions():
            if node.tag == start:
                self._add_interval(node)
            else:
                resolutions.append(node)
        for node in resolutions:
            self._add_period(node)

    def _starts_and_resolutions(self) -> Iterable[etree._Element]:
        if self.root.tag not in BY_TAG or local_name(self.root) != "Schedule_MarketDocument":
            return self.root.iter(self.tag("start"), self.tag("resolution"))
        # Where a schedule has them is known, which spares a visit to every point.
        paths = ("*/n:start", "*/n:Period/n:timeInterval[1]/n:start", "*/n:Period/n:resolution[1]")
        return [node for path in paths for node in self.root.xpath(path, namespaces={"n": self.namespace})]

    def tag(self, name: str) -> str:
        return self._prefix + name

    def child(self, parent: etree._Element, name: str) -> etree._Element | None:
        return next(parent.iterchildren(self.tag(name)), None)

    def document_interval(self) -> etree._Element | None:
        """The header's interval for the content, if the header has exactly one that could be it."""
        candidates = [
            element
            for element in self.intervals
            if element.getparent() is self.root
            and local_name(element).endswith("timeInterval")
            and not local_name(element).startswith(("matching", "bidding"))
        ]
        return candidates[0] if len(candidates) == 1 else None

    def _add_interval(self, start: etree._Element) -> None:
        holder, end = start.getparent(), start.getnext()
        if holder is None or end is None or end.tag != self.tag("end"):
            return
        if interval := _interval(start.text, end.text):
            if interval.end > interval.start:
                self.intervals[holder] = interval
            else:
                self.backwards.append((end, interval))
        else:
            self.in_year_zero += [node for node in (start, end) if (node.text or "").startswith("0000-")]

    def _add_period(self, resolution: etree._Element) -> None:
        period = resolution.getparent()
        series = None if period is None else period.getparent()
        if period is None or series is None:
            return
        # lxml looks ahead for a second match, and so would visit every point.
        holder = period[0] if period[0].tag == self.tag("timeInterval") else self.child(period, "timeInterval")
        if holder is None:
            return
        found = FoundPeriod(period, holder, self.intervals.get(holder), resolution, _duration(resolution.text))
        self.by_series.setdefault((series, period.tag), []).append(found)


@lru_cache(maxsize=512)
def _instant(text: str) -> datetime:
    return parse_datetime(text)


def _interval(start: str | None, end: str | None) -> Interval | None:
    try:
        return Interval(_instant((start or "")[:100]), _instant((end or "")[:100]))
    except ValueError:
        return None


def _duration(text: str | None) -> Duration | None:
    try:
        return _short_duration(text) if text and len(text) < 100 else Duration.parse(text or "")
    except ValueError:
        return None


_short_duration = lru_cache(maxsize=64)(Duration.parse)
