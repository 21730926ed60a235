"""Whether the grids have room for a request."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from sqlalchemy import Connection

from ebix_flex.documents.ebix.records import GridConstraint
from ebix_flex.qualification import Verdict
from ebix_flex.qualification.grid import Applicant, fit_resources
from ebix_flex.qualification.headroom import Headroom, Load, Sums
from ebix_gateway.market.prequalification.granting import replaces
from ebix_gateway.market.prequalification.request import QualificationRequest
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.constraints import constraints_of, limits_at, loads_of
from ebix_gateway.market.register.headroom_sums import taken_below
from ebix_gateway.market.register.scopes import HEADROOM
from ebix_gateway.market.register.timeline import FOREVER
from ebix_gateway.market.register.topology import Place, Topology
from ebix_gateway.store.scopes import touch


def decide_grid(connection: Connection, asked: QualificationRequest) -> Verdict:
    topology, loads, unplaced = Topology(connection, asked.today), {}, {}
    # The register says where a resource is connected; a request could simply leave that out.
    points = [asked.place(item)[0] for item in asked.resources]
    topology.read_above(Place(row["grid_id"], row["grid_connection_id"]) for row in points if row["grid_connection_id"])
    for item, point in zip(asked.resources, points, strict=True):
        above = tuple(topology.places_of(point["grid_id"], point["grid_connection_id"]))
        loads[item.key] = Load(above, item.direction, item.maximum_kw, item.start, asked.lasts_until(item))
        if point["grid_connection_id"] is None:
            unplaced[item.key] = point["grid_id"]
    limits = limits_at(connection, places_above(loads.values()), asked.today)
    touch(connection, HEADROOM, places_in(limits))
    taken, renewing = dict[str, list[Load]](), set()
    summed, apart = taken_below(connection, topology, places_in(limits), asked.today, asked.keys)
    for row in apart:
        until, new = FOREVER, loads.get(row["resource_key"])
        is_alike = (row["provider_id"], row["product_id"]) == (asked.provider_id, asked.product_id)
        if new and is_alike and replaces(new.direction, new.start, new.end, row):
            until = new.start
            renewing.add(row["resource_key"])
        taken.setdefault(row["resource_key"], []).extend(loads_of(row, until))
    unchecked = {
        grid_id: places_in(limits_on(connection, topology, grid_id, asked.today)) - {*topology.places_of(grid_id, None)}
        for grid_id in set(unplaced.values())
    }
    applicants = [
        Applicant(item.id, loads[item.key], taken.get(item.key, ()), unchecked.get(unplaced.get(item.key, ""), ()))
        # What is being renewed keeps its place ahead of what is new.
        for item in sorted(asked.resources, key=lambda item: item.key not in renewing)
    ]
    return fit_resources(applicants, headroom_after(limits, summed, taken, loads.values()))


def places_above(loads: Iterable[Load]) -> set[Place]:
    return {Place(*element) for above in {load.above for load in loads} for element in above}


def places_in(limits: Iterable[GridConstraint]) -> set[Place]:
    return {Place(item.grid_id, item.element_id) for item in limits}


def limits_on(connection: Connection, topology: Topology, grid_id: str, today: date) -> list[GridConstraint]:
    """The headroom that is published in a grid, and above its feeds."""
    upstream = {place for feed in topology.feeds(grid_id) for place in topology.places_of(grid_id, feed)}
    own = constraints_of(connection, grid_id, today, t.constraints.c.direction != "")
    return own + limits_at(connection, {place for place in upstream if place.grid_id != grid_id}, today)


def headroom_after(
    limits: Sequence[GridConstraint], summed: Sums, taken: Mapping[str, Sequence[Load]], coming: Iterable[Load] = ()
) -> Headroom:
    """`taken` are the loads that are not `summed`, by resource. `coming` are the loads that will be asked about."""
    headroom = Headroom(limits, [*coming, *(load for loads in taken.values() for load in loads)], summed)
    for loads in taken.values():
        for at, load in enumerate(loads):
            headroom.take(load, loads[:at])
    return headroom
