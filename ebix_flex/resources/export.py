"""Resources as CSV, JSON and GeoJSON, and the blank table."""

import io
import json
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from ebix_flex.resources.cell_values import SEPARATOR
from ebix_flex.resources.data import COLUMNS, NEEDED, Purpose, ResourceData, known
from ebix_flex.tables.writer import write_table
from ebix_flex.xml.lexical import format_timedelta

_ALWAYS = COLUMNS[: COLUMNS.index("longitude") + 1]
_WORTH_ASKING: dict[Purpose, tuple[str, ...]] = {
    "grid": ("end_date", "pools", "grid_connection_id", "availability", "latitude", "longitude"),
    "product": ("direction", "start_date", "full_activation_time", "storage_kwh", "pools", "rebound", "signalling"),
    "registration": ("name", "start_date", "pools", "storage_kwh", "availability", "full_activation_time"),
}
_NUMERIC = ("max_capacity_kw", "storage_kwh", "latitude", "longitude")


def _cell(value: object) -> str | Decimal | None:
    if isinstance(value, tuple):
        return SEPARATOR.join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, timedelta):
        return format_timedelta(value)
    return value if value is None or isinstance(value, Decimal) else str(value)


def as_csv(resources: Sequence[ResourceData]) -> bytes:
    """With an empty column for each thing that a request still needs."""
    used = {*_ALWAYS, *NEEDED["grid"]}.union(*map(known, resources))
    names = [name for name in COLUMNS if name in used]
    return write_table(names, ([_cell(getattr(resource, name)) for name in names] for resource in resources))


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, tuple):
        return list(map(str, value))
    return _cell(value) if isinstance(value, date | timedelta) else value


def _properties(resource: ResourceData) -> dict[str, Any]:
    return {name: _plain(value) for name, value in (dict.fromkeys(_ALWAYS) | known(resource)).items()}


def as_json(resources: Sequence[ResourceData]) -> bytes:
    return _dump([_properties(resource) | {"lacks": resource.lacks()} for resource in resources])


def as_geojson(resources: Sequence[ResourceData]) -> bytes:
    """RFC 7946: longitude first, and a null geometry for a resource without a place."""
    features = []
    for resource in resources:
        properties = _properties(resource)
        position = [properties.pop("longitude"), properties.pop("latitude")]
        geometry = None if None in position else {"type": "Point", "coordinates": position}
        features.append({"type": "Feature", "id": resource.id, "geometry": geometry, "properties": properties})
    return _dump({"type": "FeatureCollection", "features": features})


def _dump(value: object) -> bytes:
    return json.dumps(value, indent=2).encode() + b"\n"


def template(purpose: Purpose, *, workbook: bool) -> bytes:
    names = ["id", *NEEDED[purpose], *_WORTH_ASKING[purpose]]
    if not workbook:
        return write_table(names, [])
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Resources")
        for at, name in enumerate(names):
            # As text, an 18-digit GSRN keeps its digits.
            style = "General" if name in _NUMERIC else "yyyy-mm-dd" if name.endswith("_date") else "@"
            sheet.set_column(at, at, 22, book.add_format({"num_format": style}))
            sheet.write_string(0, at, name, book.add_format({"bold": at <= len(NEEDED[purpose])}))
        sheet.freeze_panes(1, 0)
    return output.getvalue()
