"""A provider's spreadsheet, made into a request."""

from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import ValidationError

from ebix_flex.documents.base import Document
from ebix_flex.documents.ebix.changes import change_request
from ebix_flex.documents.ebix.records import Resource
from ebix_flex.documents.ebix.values import DirectionName, Identification
from ebix_flex.documents.roles import Role
from ebix_flex.resources import ResourceData, export, requests
from ebix_flex.resources.data import NEEDED, Purpose
from ebix_flex.resources.from_table import resources_in_table
from ebix_flex.tables.options import TableOptions, WrongOption
from ebix_flex.validation.findings import Finding, InvalidDocument
from ebix_flex.wording import quote
from ebix_flex.xml.parser import decode
from ebix_flex.xml.simple import Day
from ebix_gateway.console.drafts import review
from ebix_gateway.console.forms import BadInput, Form, Posted, number_of, problem_in, value_of
from ebix_gateway.console.visit import MenuEntry, SignedIn, Visit, as_download
from ebix_gateway.market.register.pages import visible
from ebix_gateway.transports.queues import run_queued

router = APIRouter()
MENU = [MenuEntry("Tools", "Upload a spreadsheet", "/upload", [Role.FSP])]

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MOST_MINUTES = 525_600  # a year
# The library's messages name the command's options.
_FIELD_NAMES = {
    "--start": "the first day",
    "--direction": "the direction",
    "--activation-time": "the activation time",
    "--column": "the field Columns",
    **{f"--{name}": f"the field {name.title()}" for name in ("sheet", "encoding", "decimal", "unit")},
}


def _for_form(text: str) -> str:
    for option, name in _FIELD_NAMES.items():
        text = text.replace(f"give {option} ", f"fill {name} with ").replace(option, name)
    return text


@router.get("/upload")
def show(visit: SignedIn) -> Response:
    return _form(visit, Form({"kind": "registration"}))


@router.get("/upload/template")
def template(_: SignedIn, kind: Purpose, form: Literal["xlsx", "csv"] = "xlsx") -> Response:
    content = export.template(kind, workbook=form == "xlsx")
    return as_download(Response(content, media_type=_WORKBOOK if form == "xlsx" else "text/csv"), f"{kind}.{form}")


def _form(visit: Visit, form: Form, problem: str | None = None, findings: tuple[Finding, ...] = ()) -> Response:
    return visit.page(
        "prequalification/upload.html",
        422 if problem or findings else 200,
        form=form,
        problem=problem,
        findings=findings,
        qualifiers={
            party.id: f"{party.name} ({party.id})" if party.name else party.id
            for party in visit.parties.values()
            if Role.GRID_QUALIFIER in party.roles
        },
        products=list(dict.fromkeys(entry["key"] for entry in visible(visit, "products"))),
    )


@router.post("/upload")
async def upload(visit: SignedIn, form: Posted) -> Response:
    return await run_queued(visit.request, form.file, partial(_upload, visit, form))


def _upload(visit: Visit, form: Form) -> Response:
    notices: list[str] = []
    try:
        return review(visit, _document(visit, form, notices), back="/upload", notices=notices)
    except (BadInput, WrongOption) as error:
        return _form(visit, form, _for_form(str(error)))
    except InvalidDocument as error:
        return _form(
            visit,
            form,
            findings=tuple(replace(item, message=_for_form(item.message)) for item in error.report.findings),
        )
    except ValidationError as error:
        return _form(visit, form, f"The table does not make a request. {problem_in(error)}")


def _document(visit: Visit, form: Form, notices: list[str]) -> Document:
    kind, provider, administrator = form["kind"], visit.party.id, visit.home.administrator
    if kind not in (*NEEDED, "pools"):
        raise BadInput("Choose what to ask for.")
    found = _resources(visit, form, notices)
    if kind == "pools":
        if not (changes := requests.pool_changes(found)):
            raise BadInput("No row names a pool. Add the column Pool, or give a pool under the defaults.")
        return change_request(changes, sender=provider, administrator=administrator)
    if kind == "registration":
        notices += [text for text in requests.losses("registration", found) if "`" not in text]
        if any(item.pools for item in found):
            notices.append("Pools are a change of their own: upload the table again, to add resources to pools.")
        records = requests.models_of(Resource, "registration", found)
        return change_request(records, sender=provider, administrator=administrator)
    if kind == "grid":
        if form["qualifier"] not in visit.parties:
            raise BadInput("Choose the grid qualifier.")
        notices += requests.losses("grid", found)
        return requests.grid_request(found, provider, form["qualifier"])
    notices += requests.losses("product", found)
    return _product_request(visit, form, found)


def _days(form: Form) -> dict[str, Any]:
    return {
        "start_date": value_of("First day", form["start"], Day),
        "end_date": value_of("Until", form["end"], Day),
    }


def _resources(visit: Visit, form: Form, notices: list[str]) -> list[ResourceData]:
    if not form.file_name:
        raise BadInput("Choose a spreadsheet: a CSV file or an Excel workbook.")
    if decode(form.file[:200]).lstrip("\ufeff \r\n").startswith("<"):
        raise BadInput("This is XML, not a spreadsheet. A document goes under Send a signed file.")
    pool = value_of("Pool", form["pool"], Identification)
    defaults = {"pools": pool and (pool,), "direction": value_of("Direction", form["direction"], DirectionName)}
    defaults |= _days(form)
    needed = [name for kind in NEEDED if kind == form["kind"] for name in NEEDED[kind] if not defaults.get(name)]
    given: dict[str, Any] = {name: form[name] or None for name in ("sheet", "encoding", "decimal", "unit")}
    columns = [part for part in form["columns"].split(";") if part.strip()]
    options = TableOptions(**given, columns=columns, tables=visit.home.tables)
    rows, remarks = resources_in_table(form.file, form.file_name, options, needed)
    notices += [_for_form(f"{'Warning: ' * (level == 'warning')}{form.file_name}: {text}") for level, text in remarks]
    return requests.with_defaults(rows, **defaults)


def _activation_time(given: str) -> timedelta | None:
    if not given:
        return None
    if not 0 <= (minutes := number_of("Activation time", given)) <= _MOST_MINUTES:
        raise BadInput(f"Activation time: {quote(given)} must be from 0 to {_MOST_MINUTES:,} minutes.")
    return timedelta(seconds=round(minutes * 60))


def _product_request(visit: Visit, form: Form, found: list[ResourceData]) -> Document:
    """It goes to the qualifier that the register names for the product."""
    if not (versions := visible(visit, "products", key=form["product"])):
        raise BadInput("Choose the product.")
    terms = {
        "product_id": form["product"],
        "regulation_direction": form["direction"] or None,
        "full_activation_time": _activation_time(form["activation_minutes"]),
        **_days(form),
    }
    try:
        return requests.product_request(found, visit.party.id, versions[0]["qualifier_id"], terms)
    except ValidationError:
        raise
    except ValueError as error:
        raise BadInput(str(error)) from None
