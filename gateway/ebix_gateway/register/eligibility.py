"""Whether the register supports a request, before any qualifier sees it."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import Connection

from ebix_flex.documents.ebix.answers import Reason, ReasonCode
from ebix_flex.documents.ebix.requests import ProductRequestPayload, RequestPayload
from ebix_flex.wording import quote
from ebix_gateway.register.asked import AskedResource, asked_resources
from ebix_gateway.register.keys import key_of
from ebix_gateway.register.timeline import Timeline
from ebix_gateway.store import register_tables as tables

_Objection = tuple[ReasonCode, str]


def objections(connection: Connection, request: RequestPayload, qualifier_id: str, today: date) -> list[Reason]:
    """Every reason to reject. The register is read as of the first day asked for, or today if that is past."""
    return _Check(connection, request, qualifier_id, today).reasons()


class _Check:
    def __init__(self, connection: Connection, request: RequestPayload, qualifier_id: str, today: date) -> None:
        self.request, self.qualifier_id, self.today = request, qualifier_id, today
        self.provider_id = request.provider_id.value
        self.asked = asked_resources(request)
        self.pool_key = key_of(request.pool_id, self.provider_id) if request.pool_id else None
        keys = [resource.key for resource in self.asked]
        point_ids = {resource.accounting_point_id for resource in self.asked}
        self.resources = Timeline(connection, tables.resources, keys)
        self.contracts = Timeline(connection, tables.contracts, keys)
        self.points = Timeline(connection, tables.accounting_points, point_ids)
        self.consents = Timeline(connection, tables.consents, point_ids)
        self.grids = Timeline(connection, tables.grids, self.points.values("grid_id"))
        self.pools = Timeline(connection, tables.pools, [self.pool_key] if self.pool_key else [])
        self.members = Timeline(connection, tables.pool_members, [self.pool_key] if self.pool_key else [])
        products = [request.product_id] if isinstance(request, ProductRequestPayload) else []
        self.products = Timeline(connection, tables.products, products)

    def reasons(self) -> list[Reason]:
        first_day = max(min(resource.start for resource in self.asked), self.today)
        pool = list(self._pool(first_day))
        found = [Reason(code=code, text=text) for code, text in (*pool, *self._product(first_day))]
        for resource in self.asked:
            found += [
                Reason(code=code, text=text, resource_id=resource.id)
                for code, text in self._resource(resource, in_known_pool=bool(self.pool_key) and not pool)
            ]
        return found

    def _pool(self, day: date) -> Iterator[_Objection]:
        if self.pool_key is None:
            return
        pool, name = self.pools.on(day, self.pool_key), quote(self.request.pool_id)
        if pool is None:
            yield "E72", f"Pool {name} is not registered on {day}."
        elif pool["provider_id"] != self.provider_id:
            yield "Z02", f"Pool {name} belongs to another provider."

    def _product(self, day: date) -> Iterator[_Objection]:
        if not isinstance(self.request, ProductRequestPayload):
            return
        product, name = self.products.on(day, self.request.product_id), quote(self.request.product_id)
        if product is None:
            yield "E29", f"Product {name} is not registered on {day}."
        elif product["qualifier_id"] != self.qualifier_id:
            yield "E14", f"The qualifier for product {name} is {product['qualifier_id']}, not {self.qualifier_id}."

    def _resource(self, asked: AskedResource, *, in_known_pool: bool) -> Iterator[_Objection]:
        if asked.end <= self.today:
            yield "E50", f"The period asked for ended on {asked.end}."
            return
        day, name, point_id = max(asked.start, self.today), quote(asked.id), asked.accounting_point_id
        point, resource = self.points.on(day, point_id), self.resources.on(day, asked.key)
        if point is None:
            yield "E10", f"Accounting point {point_id} is not registered on {day}."
        elif self.consents.on(day, point_id, self.provider_id) is None:
            yield "Z01", f"The provider has no consent for accounting point {point_id} on {day}."
        if resource is None:
            yield "E72", f"Resource {name} is not registered on {day}."
            return
        contract = self.contracts.on(day, asked.key)
        if contract is None or contract["provider_id"] != self.provider_id:
            # Nothing more: what the register holds about it is not this provider's to know.
            yield "Z02", f"The provider has no contract for resource {name} on {day}."
            return
        if in_known_pool and self.members.on(day, str(self.pool_key), asked.key) is None:
            yield "E14", f"Resource {name} is not in pool {quote(self.request.pool_id)} on {day}."
        if resource["accounting_point_id"] != point_id:
            yield "E10", f"Resource {name} is at accounting point {resource['accounting_point_id']}, not {point_id}."
        elif point is not None:
            yield from self._place(asked, point["grid_id"], point["grid_connection_id"], day)

    def _place(self, asked: AskedResource, grid_id: str, connection_id: str | None, day: date) -> Iterator[_Objection]:
        name = quote(asked.id)
        if connection_id and asked.grid_connection_id not in (None, connection_id):
            yield (
                "E14",
                f"Resource {name} is at grid connection {quote(connection_id)}, not {quote(asked.grid_connection_id)}.",
            )
        if isinstance(self.request, ProductRequestPayload):
            return
        grid = self.grids.on(day, grid_id)
        if grid is None or grid["qualifier_id"] != self.qualifier_id:
            judge = grid["qualifier_id"] if grid else f"not registered on {day}"
            yield "E14", f"Resource {name} is in another grid, {quote(grid_id)}, whose qualifier is {judge}."
