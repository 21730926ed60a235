"""One transaction of a grid or product request, with the register's records of what it names."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import Connection, delete

from ebix_flex.documents.ebix.requests import GridRequestPayload, RequestPayload
from ebix_flex.documents.ebix.resources import GridResource
from ebix_flex.documents.ebix.values import DirectionName, ResourceId
from ebix_gateway.market.register import policy
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.change import Change
from ebix_gateway.market.register.changes.grids import is_same_place
from ebix_gateway.market.register.contracts import Holdings
from ebix_gateway.market.register.names import Names, pool_key
from ebix_gateway.market.register.scopes import PARTY
from ebix_gateway.market.register.timeline import FOREVER, Row, Timeline, period
from ebix_gateway.store.prepared import insert_rows
from ebix_gateway.store.scopes import touch


class RequestedResource(NamedTuple):
    key: str
    id: ResourceId
    accounting_point_id: str
    grid_connection_id: str | None
    direction: DirectionName
    maximum_kw: Decimal
    start: date  # never in the past: nothing is qualified after the fact
    end: date


class QualificationRequest:
    def __init__(self, connection: Connection, request: RequestPayload, today: date) -> None:
        self.request, self.today, self.provider_id = request, today, request.provider_id.value
        touch(connection, PARTY, [self.provider_id])
        self.is_for_grid, self.product_id = isinstance(request, GridRequestPayload), request.product_id
        self.pool_key = pool_key(connection, self.provider_id, request.pool_id) if request.pool_id else None
        names = Names(connection, self.provider_id, "resource", [resource.id for resource in request.resources])
        self.resources = []
        for resource in request.resources:
            # A grid request has period and direction per resource; a product request has them once.
            terms = resource if isinstance(resource, GridResource) else request
            assert not isinstance(terms, GridRequestPayload)
            place = resource.accounting_point.id.value, resource.grid_connection_id
            offer = terms.regulation_direction, resource.maximum_capacity.kw
            days = max(terms.start_date, today), terms.end_date or FOREVER
            self.resources.append(RequestedResource(names[resource.id], resource.id, *place, *offer, *days))
        self.keys = [resource.key for resource in self.resources]
        self.first_day = min(resource.start for resource in self.resources)
        self.held = Holdings(
            connection, self.provider_id, self.keys, {item.accounting_point_id for item in self.resources}
        )
        self.grids = Timeline(connection, t.grids, self.held.points.values("grid_id"))
        own_pool = [self.pool_key] if self.pool_key else []
        self.pools = Timeline(connection, t.pools, own_pool)
        self.members = Timeline(connection, t.pool_members, self.keys if own_pool else [], "resource_key")
        self.products = Timeline(connection, t.products, [self.product_id] if self.product_id else [])

    @property
    def product(self) -> Row | None:
        return self.products.on(self.first_day, self.product_id or "")

    def place(self, item: RequestedResource) -> tuple[Row, date]:
        """Its accounting point's place in the grid, and the day on which that is due to change."""
        place, *later = self.held.points.since(item.start, item.accounting_point_id)
        for row in later:
            if not is_same_place(place, row):
                return place, row["valid_from"]
            place = row
        return place, FOREVER

    def lasts_until(self, item: RequestedResource) -> date:
        """No longer than what it rests on is known to last. The contract is left out, since it may be extended."""
        day = item.start
        ends = [item.end, self.held.resources.holds_until(day, item.key, accounting_point_id=item.accounting_point_id)]
        if self.is_for_grid or self.product_id is None:
            return min(*ends, self.place(item)[1])
        if self.pool_key:
            ends.append(self.members.holds_until(day, self.pool_key, item.key))
        return min(*ends, self.products.holds_until(day, self.product_id))


def note_pending(change: Change, process_id: str, asked: QualificationRequest, qualifier_id: str) -> None:
    """While it waits, the qualifier may read the resources that it was asked about."""
    shared = {
        "process_id": process_id,
        "provider_id": asked.provider_id,
        "qualifier_id": qualifier_id,
        "pool_key": asked.pool_key,
        "product_id": None if asked.is_for_grid else asked.product_id,
    }
    rows = [
        shared
        | {"resource_key": item.key}
        | period(item.start, min(item.end, asked.held.contract_until(item.start, item.key)))
        for item in asked.resources
    ]
    insert_rows(change.connection, t.pending_resources, *rows)
    policy.add_pending(change.connection, rows)
    judges = asked.grids if asked.is_for_grid else asked.products
    if any(row["qualifier_id"] != qualifier_id and row["valid_to"] > asked.first_day for row in judges):
        change.judged.update(asked.keys)  # its time may end before the request's
        change.stale["pool"].update(filter(None, [asked.pool_key]))


def drop_pending(change: Change, process_id: str) -> None:
    pending = t.pending_resources.c
    dropped = delete(t.pending_resources).where(pending.process_id == process_id)
    for resource_key, key in change.connection.execute(dropped.returning(pending.resource_key, pending.pool_key)).all():
        change.judged.add(resource_key)
        change.stale["pool"].update(filter(None, [key]))
