"""What a conformance run finds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from fnmatch import fnmatchcase
from typing import NamedTuple

from ebix_flex.validation.catalogue import RULES
from ebix_flex.validation.findings import Outcome
from ebix_flex.wording import listing


class Exhibit(NamedTuple):
    label: str
    content: bytes


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    about: str
    outcome: Outcome
    detail: str = ""  # why it failed or was skipped
    exhibits: Sequence[Exhibit] = ()


@dataclass(frozen=True)
class Results:
    kind: str  # of system, such as "validator"
    subject: str  # its command or address
    cases: Sequence[Case]
    terms: Mapping[str, str] = field(default_factory=dict)  # what a reader must know to weigh the result
    ended: datetime = field(default_factory=lambda: datetime.now(UTC))

    def total(self, outcome: Outcome) -> int:
        return sum(case.outcome == outcome for case in self.cases)

    @property
    def passed(self) -> bool:
        """A run that skipped everything has shown nothing."""
        return self.total("passed") > 0 and not self.total("failed")


class Match(StrEnum):
    """How much of a refusal must be as expected. Each includes the one before."""

    verdict = "verdict"
    code = "code"
    rule = "rule"

    def shortfall(self, rules: Sequence[str], words: Collection[str], *, has_codes: bool = True) -> str | None:
        """Completes "It was refused, but ..." if the codes and keys that a refusal names are not enough."""
        if self is Match.verdict:
            return None
        codes = [code for rule in rules if has_codes and (code := RULES[rule].reason_code)]
        for noun, wanted in (("reason code", codes), ("rule", rules if self is Match.rule else ())):
            if missing := [word for word in dict.fromkeys(wanted) if word not in words]:
                return f"without the {noun} {listing(missing, 'and')}"
        return None


@dataclass(frozen=True)
class Selection:
    """Patterns for the names of cases."""

    only: Sequence[str] = ()
    skip: Sequence[str] = ()

    def includes(self, name: str) -> bool:
        return not self.only or any(fnmatchcase(name, pattern) for pattern in self.only)

    def skips(self, name: str) -> bool:
        """Such a case stays in the report, so that a reader sees what was not tested."""
        return any(fnmatchcase(name, pattern) for pattern in self.skip)


def unmatched(patterns: Sequence[str], names: Collection[str]) -> list[str]:
    return [pattern for pattern in patterns if not any(fnmatchcase(name, pattern) for name in names)]


EVERYTHING = Selection()
SKIPPED_ON_REQUEST = "Skipped with --skip."
