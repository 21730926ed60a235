"""A grid's headroom as a provider reads it: one tree, which `check_grid` can use as it is."""

from datetime import date
from itertools import count, pairwise

from sqlalchemy import Connection, select

from ebix_flex.documents.ebix.records import GridConstraint
from ebix_flex.qualification.headroom import Load
from ebix_gateway.market.prequalification.grid_decision import headroom_after, limits_on, places_in
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.constraints import loads_of
from ebix_gateway.market.register.headroom_sums import taken_below
from ebix_gateway.market.register.topology import Place, Topology

_LONGEST_NAME = 55  # of 60, to leave room for a number


def published_headroom(connection: Connection, grid_id: str, today: date) -> list[GridConstraint]:
    """The layout, then what is left of each constraint. Upstream elements with one appear as the grid's own."""
    topology = Topology(connection, today)
    limits, taken = limits_on(connection, topology, grid_id, today), dict[str, list[Load]]()
    limited = places_in(limits)
    summed, apart = taken_below(connection, topology, limited, today)
    for row in apart:
        taken.setdefault(row["resource_key"], []).extend(loads_of(row))
    parents = topology.parents(grid_id)
    names = _names(connection, topology, grid_id, parents, limited)
    for feed in topology.feeds(grid_id):
        path = [feed, *(names[place] for place in topology.places_of(grid_id, feed) if place in names)]
        parents |= dict(pairwise(dict.fromkeys(path)))
    layout = [GridConstraint(grid_id=grid_id, element_id=child, parent_id=parent) for child, parent in parents.items()]
    return layout + [
        item.model_copy(update={"grid_id": grid_id, "element_id": names.get(place, item.element_id)})
        for item in headroom_after(limits, summed, taken).remaining(today)
        for place in [Place(item.grid_id, item.element_id)]
    ]


def _names(
    connection: Connection, topology: Topology, grid_id: str, parents: dict[str, str], limited: set[Place]
) -> dict[Place, str]:
    """Of the upstream elements. One whose ID means something else here is called ELEMENT@GRID."""
    upstream, names = sorted(place for place in limited if place.grid_id != grid_id), {}
    if not upstream:
        return {}
    points = t.accounting_points.c
    connections = connection.scalars(select(points.grid_connection_id).distinct().where(points.grid_id == grid_id))
    used = {*parents, *parents.values(), *topology.roots(grid_id), *connections}
    for place in upstream:
        name, twin = place.element_id, Place(grid_id, place.element_id)
        # A feed is one element in two grids, so it needs a second name only for a second headroom.
        if name in used and (twin in limited or topology.upwards(twin)[1:2] != [place]):
            stem = f"{name}@{place.grid_id}"[:_LONGEST_NAME].strip()
            name = next(each for n in count(1) if (each := f"{stem}~{n}".removesuffix("~1")) not in used)
        names[place] = name
        used.add(name)
    return names
