"""A grid or a product request, reduced to what the register needs of each resource."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ebix_flex.documents.ebix.requests import GridRequestPayload, RequestPayload
from ebix_flex.documents.ebix.resources import GridResource
from ebix_flex.documents.ebix.values import DirectionName, ResourceId
from ebix_gateway.register.keys import key_of
from ebix_gateway.register.timeline import FOREVER


class AskedResource(NamedTuple):
    key: str
    id: ResourceId
    accounting_point_id: str
    grid_connection_id: str | None
    direction: DirectionName
    maximum_kw: Decimal
    start: date
    end: date


def asked_resources(request: RequestPayload) -> list[AskedResource]:
    found = []
    for resource in request.resources:
        # A grid request has period and direction per resource; a product request has them once.
        terms = resource if isinstance(resource, GridResource) else request
        assert not isinstance(terms, GridRequestPayload)
        found.append(
            AskedResource(
                key_of(resource.id, request.provider_id.value),
                resource.id,
                resource.accounting_point.id.value,
                resource.grid_connection_id,
                terms.regulation_direction,
                resource.maximum_capacity.kw,
                terms.start_date,
                terms.end_date or FOREVER,
            )
        )
    return found
