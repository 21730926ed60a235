"""`explain`."""

from typing import Annotated

import typer

from ebix_flex.cli.console import fail
from ebix_flex.validation.catalogue import RULES
from ebix_flex.wording import did_you_mean, quote


def explain(
    rule: Annotated[str | None, typer.Argument(metavar="[RULE]", help="A rule key. All are listed without.")] = None,
) -> None:
    """Say what a rule means and how to satisfy it."""
    if rule is None:
        width = max(map(len, RULES))
        for entry in RULES.values():
            print(f"{entry.key:<{width}}  {entry.summary}")
        return
    found = RULES.get(rule.strip("[] ").lower())
    if found is None:
        fail(f"There is no rule {quote(rule)}.{did_you_mean(rule, RULES)} `ebix-flex explain` lists them.")
    code = f", ENTSO-E reason code {found.reason_code}" if found.reason_code else ""
    print(f"{found.key} ({found.severity}{code})\n\n{found.summary}\n{found.advice}")
