"""Collecting what the checks find."""

from collections.abc import Iterable
from typing import NamedTuple

from lxml import etree

from ebix_flex.validation.catalogue import RULES, finding
from ebix_flex.validation.findings import Finding
from ebix_flex.xml.tree import line_of, path_of


class Defect(NamedTuple):
    rule: str
    element: etree._Element
    message: str


class Collector:
    """Keeps findings up to a cap. Warnings never crowd out an error."""

    def __init__(self, cap: int) -> None:
        self.cap = cap
        self.errors: list[Finding] = []
        self.warnings: list[Finding] = []
        self.truncated = False
        self.faulty_values: set[etree._Element] = set()  # which the rules need not mention again

    @property
    def full(self) -> bool:
        return self.truncated and len(self.errors) >= self.cap

    def add(self, defect: Defect) -> None:
        # An element without a line is a stand-in for a missing one, which has its own finding.
        if defect.element.sourceline is None:
            return
        kept = self.errors if RULES[defect.rule].severity == "error" else self.warnings
        if len(kept) >= self.cap:
            self.truncated = True
        else:
            kept.append(finding(defect.rule, defect.message, line_of(defect.element), path_of(defect.element)))

    def extend(self, defects: Iterable[Defect]) -> None:
        for defect in defects:
            self.add(defect)
            if self.full:
                return

    def findings(self) -> tuple[Finding, ...]:
        kept = (self.errors + self.warnings)[: self.cap]
        self.truncated = self.truncated or len(kept) < len(self.errors) + len(self.warnings)
        return tuple(sorted(kept, key=lambda item: item.line or 0))
