"""The options of every command that reads a table, and what such a command says about it."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ebix_flex.cli.messages import notice

if TYPE_CHECKING:
    from ebix_flex.tables.options import TableOptions
    from ebix_flex.tables.table import Remark

OPTIONS = {
    "sheet": ("NAME", "Which sheet of a workbook."),
    "encoding": ("NAME", "A CSV file's encoding, such as cp1250, if it is not UTF-8, UTF-16 or Windows-1252."),
    "decimal": (".|,", "A table's decimal mark, for numbers such as 1,250."),
    "unit": ("UNIT", "The unit of a table's values, such as Wh or MW, if it states none."),
    "stamps": ("start|end", "Which end of its step a row's only time marks."),
    "column": ("FIELD=HEADING", "Which column is a field; ignore=HEADING sets one aside. May be repeated."),
    "mappings": ("DIR", "Your own mapping tables."),
}


def _option(name: str, **more: Any) -> Any:
    return typer.Option(f"--{name}", metavar=OPTIONS[name][0], help=OPTIONS[name][1], **more)


SheetOption = Annotated[str | None, _option("sheet")]
EncodingOption = Annotated[str | None, _option("encoding")]
DecimalOption = Annotated[str | None, _option("decimal")]
UnitOption = Annotated[str | None, _option("unit")]
StampsOption = Annotated[str | None, _option("stamps")]
ColumnOption = Annotated[list[str] | None, _option("column")]
MappingsOption = Annotated[Path | None, _option("mappings", envvar="EBIX_FLEX_MAPPINGS")]


def table_options(
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    unit: str | None,
    stamps: str | None,
    column: Sequence[str] | None,
    mappings: Path | str | None,
    *,
    zone: tzinfo | None = None,
    values: Sequence[str] | None = None,
) -> "TableOptions":
    from ebix_flex.documents.mappings import Mappings, Tables
    from ebix_flex.tables.options import TableOptions

    return TableOptions(
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        unit=unit,
        stamps=stamps,
        columns=column or (),
        values=values or (),
        zone=zone,
        tables=Tables(Mappings(mappings) if mappings else None),
    )


def tell(remarks: Iterable["Remark"]) -> None:
    for level, text in remarks:
        notice(f"{'warning' if level == 'warning' else 'note'}: {text}")
