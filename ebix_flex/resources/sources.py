"""Reading any mix of files into one list of resources."""

import io
import os
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from pydantic import ValidationError

from ebix_flex.conversion import parse
from ebix_flex.documents.ebix.changes import RequestResourceRegistration
from ebix_flex.documents.ebix.requests import RequestGridPrequalification, RequestProductPrequalification
from ebix_flex.documents.entsoe.configuration import Configuration
from ebix_flex.documents.entsoe.market_units import ResourceCapacityMarketUnit
from ebix_flex.documents.mappings import Mappings, Tables
from ebix_flex.resources import ebix, entsoe
from ebix_flex.resources.cim.model import CimModel
from ebix_flex.resources.cim.values import PowerUnit
from ebix_flex.resources.data import ResourceData
from ebix_flex.resources.from_cim import resources_of
from ebix_flex.resources.from_table import resources_in_table
from ebix_flex.resources.merging import merged
from ebix_flex.tables.options import TableOptions
from ebix_flex.tables.table import Remark
from ebix_flex.timeseries.steps import DEFAULT_ZONE, zone_of
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import InvalidDocument, failure
from ebix_flex.wording import listing, quote
from ebix_flex.xml.archives import Archive, is_archive
from ebix_flex.xml.garbage_collector import collector_paused
from ebix_flex.xml.parser import (
    DEFAULT_LIMITS,
    Limits,
    XmlError,
    decode,
    is_zip,
    packing_problem,
    read_stream,
    too_large,
)
from ebix_flex.xml.streaming import root_tag
from ebix_flex.xml.tree import CIM_ROOT

MAX_MODEL_BYTES = 2_000_000_000
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")

_HEAD = 65_536


@dataclass(frozen=True, kw_only=True)
class Inventory:
    resources: tuple[ResourceData, ...]
    notices: tuple[str, ...]  # what was assumed or left out


def read_resources(
    *paths: str | os.PathLike[str],
    loads: bool = False,
    power_unit: PowerUnit | None = None,
    sheet: str | None = None,
    mappings: Mappings | None = None,
    time_zone: str = DEFAULT_ZONE,
    max_bytes: int = MAX_MODEL_BYTES,
) -> Inventory:
    """From CIM models, ENTSO-E and ebIX documents, folders or ZIP files of those, and tables.

    Tables come last: a row adds to the resource with its ID, or is a new one. `max_bytes` limits a CIM
    file and all that an archive unpacks to. Raises `InvalidDocument` for a file with errors.
    """
    table = TableOptions(sheet=sheet, tables=Tables(mappings))
    found, remarks = gather(paths, table, (), loads, power_unit, time_zone, max_bytes)
    return Inventory(resources=found, notices=tuple(text for level, text in remarks if level != "summary"))


@collector_paused()
def gather(
    paths: Collection[str | os.PathLike[str]],
    table: TableOptions,
    needed: Collection[str] = (),
    loads: bool = False,
    power_unit: PowerUnit | None = None,
    time_zone: str = DEFAULT_ZONE,
    max_bytes: int = MAX_MODEL_BYTES,
) -> tuple[tuple[ResourceData, ...], list[Remark]]:
    """`needed` are the columns that a table must fill, if nothing else is given that could."""
    reading = _Reading(replace(table, is_shared=len(paths) > 1), loads, time_zone, Limits(max_bytes=max_bytes))
    reading.needed = needed if len(paths) == 1 else ()
    for path in paths:
        reading.add_path(os.fspath(path))
    described = (*resources_of(reading.model, power_unit, reading.notices), *reading.documents)
    found = merged(described, reading.rows, reading.notices)
    return found, [*reading.remarks, *(Remark("note", text) for text in reading.notices)]


class _Reading:
    def __init__(self, table: TableOptions, loads: bool, time_zone: str, limits: Limits) -> None:
        self.table, self.tables, self.zone, self.limits = table, table.tables, zone_of(time_zone), limits
        self.model = CimModel(table.tables, loads=loads)
        self.remarks: list[Remark] = []
        self.documents: list[ResourceData] = []
        self.rows: list[ResourceData] = []
        self.notices: list[str] = []
        self.needed: Collection[str] = ()

    def add_path(self, path: str) -> None:
        if path == "-":
            self._add_file(io.BytesIO(read_stream(sys.stdin.buffer, self.limits)), path)
        elif os.path.isdir(path):
            files = sorted(str(file) for file in Path(path).rglob("*") if _is_model_name(file.name) and file.is_file())
            if not files:
                raise FileNotFoundError(0, "This folder holds no .xml or .zip file", path)
            self._note_tables(path, [file.name for file in Path(path).rglob("*")])
            for file in files:
                self.add_path(file)
        else:
            with open(path, "rb") as stream:
                self._add_file(stream if stream.seekable() else io.BytesIO(read_stream(stream, self.limits)), path)

    def _note_tables(self, source: str, names: Iterable[str]) -> None:
        if tables := sorted(quote(name) for name in names if name.lower().endswith((".csv", ".xlsx"))):
            self.notices.append(f"{source}: a table is read only if it is named, so not {listing(tables)}.")

    def _add_file(self, stream: IO[bytes], source: str) -> None:
        with _reporting(source):
            if not is_archive(stream):
                self._add(stream, source)
                return
            archive = Archive(stream, source, self.limits)
        self._note_tables(source, archive.others)
        for member in archive.members:
            with _reporting(member.source), member.open() as inner:
                self._add(inner, member.source)

    def _add(self, stream: IO[bytes], source: str) -> None:
        head = stream.read(_HEAD)
        stream.seek(0)
        if root_tag(head) == CIM_ROOT:
            self.model.read(stream, source, self.limits)
        elif not is_zip(head) and (problem := packing_problem(head)):
            raise problem
        elif len(data := read_stream(stream, DEFAULT_LIMITS)) > DEFAULT_LIMITS.max_bytes:
            raise XmlError("xml.too-large", too_large(DEFAULT_LIMITS).message.partition(" Split")[0])
        elif decode(head).lstrip().startswith("<") or source.lower().endswith(".xml"):
            with _reporting(source):  # here, or an archive would take a model's ValueError for its own damage
                self.documents += [replace(resource, origin=(source, None)) for resource in self._in_document(data)]
        else:
            rows, remarks = resources_in_table(data, source, self.table, self.needed)
            self.rows += rows
            self.remarks += [Remark(level, f"{source}: {text}") for level, text in remarks]

    def _in_document(self, data: bytes) -> Iterable[ResourceData]:
        document = parse(data)
        if isinstance(document, RequestGridPrequalification | RequestProductPrequalification):
            return [resource for payload in document.payloads for resource in ebix.from_payload(payload)]
        if isinstance(document, RequestResourceRegistration):
            return map(ebix.from_record, document.records)
        if isinstance(document, Configuration):
            return entsoe.from_configuration(document, self.tables)
        if isinstance(document, ResourceCapacityMarketUnit):
            return [
                item
                for series in document.series
                for item in entsoe.from_market_unit(series, self.tables, self.zone, self.notices)
            ]
        raise failure(finding("model.unexpected", f"A {document.kind} describes no resources."), kind=document.kind)


def _is_model_name(name: str) -> bool:
    return name.lower().endswith((".xml", ".rdf", ".zip")) and not name.startswith("._")


@contextmanager
def _reporting(source: str) -> Iterator[None]:
    """Whatever is wrong with a file becomes findings under its name."""
    try:
        yield
    except XmlError as error:
        raise failure(finding(error.rule, error.message, error.line), source=source) from None
    except ValidationError as error:
        problem = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise failure(finding("model.loss", f"An ID in this document {problem}."), source=source) from None
    except InvalidDocument as error:
        raise InvalidDocument(replace(error.report, source=error.report.source or source)) from None
