"""Writes every file that is made from the code: xsd/, samples/ and the generated pages in docs/.

Run it after changing a model, a rule, a process table or a mapping. A test fails while a file is stale.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ebix_flex.conformance.samples import kit
from ebix_flex.documents.ebix.codes import CHANGE_REASONS
from ebix_flex.documents.entsoe.codes import CODE_LISTS
from ebix_flex.documents.entsoe.legacy_schema import legacy_model
from ebix_flex.documents.formats import FORMATS
from ebix_flex.documents.mappings import SHAPES, Tables
from ebix_flex.processes import TABLES
from ebix_flex.processes.table import Transition
from ebix_flex.resources import entsoe, requests
from ebix_flex.validation.catalogue import RULES
from ebix_flex.xml.xsd import CODES_FILE, code_list_schema, document_schema

ROOT = Path(__file__).parent.parent

_MADE = "Made from the models of ebix-flex; do not edit."
_OWN_PROFILE = f"The project's own profile, in the manner of ebIX messages; not published or endorsed by ebIX. {_MADE}"
_NOT_OFFICIAL = f"Not an official schema, and not endorsed by ENTSO-E or IEC. {_MADE}"


def schemas() -> Iterator[tuple[str, bytes]]:
    yield (
        f"xsd/{CODES_FILE}",
        code_list_schema(CODE_LISTS, f"The values of ENTSO-E's code list 95. {_NOT_OFFICIAL}"),
    )
    for name, group in groupby(FORMATS, lambda entry: entry.xsd):
        formats = list(group)
        about = _NOT_OFFICIAL if name.startswith("entsoe") else _OWN_PROFILE
        roots = {entry.kind: legacy_model(entry.kind) if entry.is_legacy else entry.model for entry in formats}
        yield f"xsd/{name}", document_schema(roots, formats[0].dialect, about)


def samples() -> Iterator[tuple[str, bytes]]:
    return ((f"samples/{name}", data) for name, data in kit.files_of(kit.build()).items())


def rules_table() -> str:
    lines = []
    for group, rules in groupby(RULES.values(), lambda rule: rule.group):
        lines += [
            f"## {group}",
            "",
            "| Rule | Severity | Reason code | Meaning and fix |",
            "|---|---|---|---|",
        ]
        lines += [f"| `{r.key}` | {r.severity} | {r.reason_code or ''} | {r.summary} {r.advice} |" for r in rules]
        lines.append("")
    return "\n".join(lines)


def process_section(name: str) -> str:
    """Transitions that differ only in their source share a row, and an arrow if they start from every state."""
    table = TABLES[name]
    sources: dict[Transition, list[str]] = {}
    for step in table.transitions:
        sources.setdefault(replace(step, source=None), []).extend(filter(None, [step.source]))
    states = {step.target for step in table.transitions}
    rows, arrows = [], []
    for step, own in sources.items():
        if set(own) == states:
            own = ["any state"]
        actor = f"`{step.actor}`" if step.actor else ""
        rows.append(f"| {', '.join(own) or '(start)'} | {step.event} | {step.target} | {actor} | {step.meaning} |")
        arrows += [replace(step, source=source) for source in own] or [step]
    diagram = replace(table, transitions=tuple(arrows)).mermaid()
    if "any state" in diagram:
        # No state is final then, although none has an arrow of its own.
        diagram = re.sub(r"\n.* --> \[\*\]", "", diagram).replace("any state", "any_state")
        diagram = diagram.replace("\n", '\n    state "any state" as any_state\n', 1)
    lines = ["```mermaid", diagram, "```", "", "| From | Event | To | By | Meaning |", "|---|---|---|---|---|", *rows]
    return "\n".join(lines) + "\n"


_MAPPING_HEADINGS = {
    "fields": ["Field", "ebIX element", "CIM attributes"],
    "types": ["Type", "psrTypes", "CIM classes", "CIM classes with `--loads`", "Aliases", "Translations"],
    "directions": ["Direction", "ENTSO-E code", "Aliases", "Translations"],
    "roles": ["Role", "ebIX code", "ENTSO-E code written", "ENTSO-E codes accepted"],
    "reasons": ["The register's code", "ENTSO-E code", "Meaning"],
    "units": ["Unit", "Of", "In kW or kWh", "Aliases"],
    "columns": ["Column", "Meaning", "Aliases", "Translations", "Fallbacks", "Kept in"],
    "headings": ["Field", "Meaning", "Aliases", "Translations", "Fallbacks"],
    "words": ["Word", "Meaning", "Aliases", "Translations"],
    "exports": ["Export", "Recognised by", "Zone", "Stamps", "Unit", "Dates", "Decimal mark", "Ignored"],
}


def mapping_table(name: str) -> str:
    headings, places = _MAPPING_HEADINGS[name], {**requests.KEPT, "market unit": entsoe.KEPT}
    lines = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"]
    for key, entry in Tables().table(name).items():
        cells = [
            ", ".join(entry.get(part, ())) if is_list else entry.get(part, "") for part, is_list in SHAPES[name].items()
        ]
        if name == "reasons":
            cells.append(CHANGE_REASONS[key])
        elif name == "columns":
            cells.append(" ".join(place[0] for place, kept in places.items() if key in ("id", "id_scheme", *kept)))
        lines.append("| " + " | ".join([f"`{key}`", *(cell.replace("|", r"\|") for cell in cells)]) + " |")
    return "\n".join(lines) + "\n"


def pages() -> Iterator[tuple[str, bytes]]:
    """A page keeps its own text; only what stands between its markers is replaced."""

    def section(match: re.Match[str]) -> str:
        if match[1].endswith(".toml"):
            body = mapping_table(match[1].removesuffix(".toml"))
        else:
            body = rules_table() if match[1] == "rules" else process_section(match[1])
        return f"<!-- generated: {match[1]} -->\n{body}<!-- end -->"

    for path in sorted((ROOT / "docs").rglob("*.md")):
        text, found = re.subn(r"(?s)<!-- generated: (\S+) -->.*?<!-- end -->", section, path.read_text("utf-8"))
        if found:
            yield path.relative_to(ROOT).as_posix(), text.encode()


def generated() -> dict[str, bytes]:
    return dict([*schemas(), *samples(), *pages()])


def left_over(files: dict[str, bytes]) -> list[Path]:
    """Samples that the code no longer makes."""
    return [path for path in ROOT.glob("samples/*/**/*.*") if path.relative_to(ROOT).as_posix() not in files]


if __name__ == "__main__":
    files = generated()
    for path in left_over(files):
        path.unlink()
        print("removed", path.relative_to(ROOT))
    for name, data in files.items():
        path = ROOT / name
        if not path.exists() or path.read_bytes() != data:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            print("wrote", name)
