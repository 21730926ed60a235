"""Results as text, as JUnit and as one HTML page."""

from importlib.resources import files
from itertools import groupby

from lxml import etree

from ebix_flex import __version__
from ebix_flex.conformance.results import Case, Results
from ebix_flex.wording import count, printable, shorten
from ebix_flex.xml.parser import decode

_MARKS = {"passed": ("pass", "32"), "failed": ("FAIL", "1;31"), "skipped": ("skip", "33")}
_LONGEST_EXHIBIT, _LONGEST_DETAIL = 20_000, 2_000


def _lines(text: str, length: int) -> list[str]:
    return [printable(line.replace("\t", "    ")) for line in shorten(text, length).splitlines()]


def _detail(case: Case) -> list[str]:
    return _lines(case.detail, _LONGEST_DETAIL)


def _shown(content: bytes) -> list[str]:
    return _lines(decode(content[: 4 * _LONGEST_EXHIBIT]), _LONGEST_EXHIBIT)


def _groups(results: Results) -> list[tuple[str, list[Case]]]:
    return [(group, list(cases)) for group, cases in groupby(results.cases, lambda case: case.group)]


def case_as_text(case: Case, *, colour: bool = False) -> str:
    mark, style = _MARKS[case.outcome]
    lines = [case.about, *_detail(case)] if case.outcome == "failed" else _detail(case)
    return "\n        ".join([f"  {f'{chr(27)}[{style}m{mark}{chr(27)}[0m' if colour else mark}  {case.name}", *lines])


def summary(results: Results) -> str:
    totals = (f"{results.total(outcome)} {outcome}" for outcome in ("passed", "failed", "skipped"))
    nothing = " Nothing was tested." if results.total("skipped") == len(results.cases) else ""
    return f"{count(len(results.cases), 'case')}: {', '.join(totals)}.{nothing}"


def as_junit(results: Results) -> bytes:
    def totals(cases: list[Case]) -> dict[str, str]:
        failures, skipped = (str(sum(case.outcome == outcome for case in cases)) for outcome in ("failed", "skipped"))
        return {"tests": str(len(cases)), "failures": failures, "errors": "0", "skipped": skipped}

    suites = etree.Element("testsuites", totals(list(results.cases)), name=f"ebix-flex conformance {results.kind}")
    for group, cases in _groups(results):
        suite = etree.SubElement(suites, "testsuite", totals(cases), name=group)
        for case in cases:
            element = etree.SubElement(suite, "testcase", name=case.name, classname=f"{results.kind}.{group}")
            if case.outcome != "passed":
                tag = "failure" if case.outcome == "failed" else "skipped"
                etree.SubElement(element, tag, message=_detail(case)[0]).text = "\n".join([case.about, *_detail(case)])
            if case.exhibits:
                parts = (line for label, content in case.exhibits for line in (f"--- {label}", *_shown(content)))
                etree.SubElement(element, "system-out").text = "\n".join(parts)
    etree.indent(suites)
    return etree.tostring(suites, encoding="utf-8", xml_declaration=True) + b"\n"


def as_html(results: Results) -> bytes:
    """It has no script and loads nothing, so it can be mailed or archived."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    page = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    subject, groups = printable(results.subject), _groups(results)
    text = page.render(
        results=results, subject=subject, groups=groups, version=__version__, detail=_detail, shown=_shown
    )
    return text.encode()
