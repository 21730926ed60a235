"""Resources <-> our own requests and register records."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ebix_flex.documents.ebix.records import Resource
from ebix_flex.documents.ebix.requests import ProductRequestPayload, RequestPayload
from ebix_flex.documents.ebix.resources import Coordinate, GridResource, ProductResource
from ebix_flex.resources.data import ResourceData, identity, resource_id

# The models' names for what the resource model calls otherwise or the same.
_PLAIN = {
    "name": "name",
    "type": "type",
    "direction": "regulation_direction",
    "start_date": "start_date",
    "end_date": "end_date",
    "grid_connection_id": "grid_connection_id",
    "accounting_point_id": "accounting_point_id",
    "availability": "availability_windows",
    "rebound": "rebound_effect",
    "signalling": "activation_signalling",
    "group": "resource_group",
    "reactive_kvar": "maximum_reactive_kvar",
    **{name: name for name in ("preparation_time", "ramping_time", "full_activation_time", "deactivation_time")},
    **{name: name for name in ("minimum_duration", "maximum_duration", "metering", "meter_id", "grid_node")},
}
_ADDRESS = {
    "street": "street_name",
    "building_number": "building_number",
    "postcode": "postcode",
    "city": "city_name",
    "country": "country_code",
}
_AMOUNTS = {"max_capacity_kw": "maximum_capacity", "storage_kwh": "maximum_energy_storage"}
_WGS84 = "EPSG:4326"


def _common(item: GridResource | ProductResource | Resource, coordinate: Coordinate | None) -> dict[str, Any]:
    values = {ours: getattr(item, theirs) for ours, theirs in _PLAIN.items() if theirs in type(item).model_fields}
    storage = getattr(item, "maximum_energy_storage", None)
    values |= identity(item.id) | {"max_capacity_kw": item.maximum_capacity.kw, "storage_kwh": storage and storage.kwh}
    if coordinate:
        values |= {"latitude": coordinate.latitude, "longitude": coordinate.longitude, "altitude": coordinate.altitude}
    return values


def from_record(record: Resource) -> ResourceData:
    return ResourceData(**_common(record, record.coordinate))


def from_payload(payload: RequestPayload) -> Iterator[ResourceData]:
    shared: dict[str, Any] = {"pools": (payload.pool_id.value,) if payload.pool_id else ()}
    if isinstance(payload, ProductRequestPayload):
        shared |= {
            "direction": payload.regulation_direction,
            "start_date": payload.start_date,
            "end_date": payload.end_date,
        }
    for item in payload.resources:
        point = item.accounting_point
        limit = getattr(point, "maximum_flex_capacity", None)
        address = {ours: getattr(point.address, theirs) for ours, theirs in _ADDRESS.items()} if point.address else {}
        place = {"accounting_point_id": point.id.value, "point_capacity_kw": limit and limit.kw, **address}
        yield ResourceData(**_common(item, point.coordinate), **place, **shared)


def fields_for(model: type[GridResource | ProductResource | Resource], resource: ResourceData) -> dict[str, Any]:
    """The model's input, from as much as it has a place for."""
    values = {theirs: getattr(resource, ours) for ours, theirs in _PLAIN.items()}
    values |= {
        "id": resource_id(resource),
        "maximum_capacity": _amount(resource.max_capacity_kw, "KWT"),
        "maximum_energy_storage": _amount(resource.storage_kwh, "KWH"),
    }
    if resource.latitude is not None and resource.longitude is not None:
        position = {"latitude": resource.latitude, "longitude": resource.longitude, "altitude": resource.altitude}
        values["coordinate"] = position | {"system": _WGS84}
    address = {theirs: value for ours, theirs in _ADDRESS.items() if (value := getattr(resource, ours))}
    values["accounting_point"] = {
        "id": resource.accounting_point_id,
        "address": address or None,
        "coordinate": values.get("coordinate"),
    }
    if model is GridResource:
        values["accounting_point"]["maximum_flex_capacity"] = _amount(resource.point_capacity_kw, "KWT")
    return {name: value for name, value in values.items() if name in model.model_fields and value not in (None, ())}


def field_of(column: str) -> str:
    return _PLAIN.get(column) or _AMOUNTS.get(column, column)


def columns_kept(model: type[GridResource | ProductResource | Resource]) -> list[str]:
    """Those that `fields_for` finds a place for."""
    kept = [column for column in (*_PLAIN, *_AMOUNTS) if field_of(column) in model.model_fields]
    kept += ["accounting_point_id", "latitude", "longitude", "altitude", *(() if model is Resource else _ADDRESS)]
    return [*kept, "point_capacity_kw"] if model is GridResource else kept


def _amount(value: Decimal | None, unit: str) -> dict[str, Any] | None:
    return None if value is None else {"value": value, "unit": unit}
