"""A system operator's grids, accounting points and constraints."""

import json
from collections.abc import Collection, Iterator, Sequence
from datetime import date

from sqlalchemy import select

from ebix_flex.documents.ebix.records import AccountingPointRecord, Grid, GridConstraint
from ebix_flex.documents.roles import Role
from ebix_flex.qualification.verdict import ways
from ebix_flex.wording import quote
from ebix_gateway.market.register import claims, elements, endings
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.change import Change, as_record
from ebix_gateway.market.register.constraints import constraints_of
from ebix_gateway.market.register.timeline import FOREVER, Row, Timeline, period, rows_in
from ebix_gateway.market.register.topology import Topology


def register_grids(change: Change, grids: Sequence[Grid]) -> None:
    known = Timeline(change.connection, t.grids, [grid.id for grid in grids])
    operators = Topology(change.connection, change.today).operators | {grid.id: change.sender_id for grid in grids}
    change.need_roles([(index, grid.qualifier_id, Role.GRID_QUALIFIER) for index, grid in enumerate(grids)])
    claims.check_ids(change, t.grids, [grid.id for grid in grids], known)
    for index, grid in enumerate(grids):
        if operator_of(known, grid.id) not in (None, change.sender_id):
            change.reject(index, "Z05", f"Grid {quote(grid.id)} is operated by {operator_of(known, grid.id)}.")
        for name in grid.neighbour_ids:
            if name not in operators:  # whoever registered it later would be the neighbour
                change.reject(index, "E49", f"Grid {quote(name)} is not registered, so it cannot be a neighbour yet.")
    for grid in () if change.reasons else grids:
        own = {"system_operator_id": change.sender_id}
        row = {"key": grid.id, **period(change.day(grid.start_date)), **own, "qualifier_id": grid.qualifier_id}
        told = {grid.qualifier_id, *(operators[name] for name in grid.neighbour_ids)}
        for old in known.since(change.today, grid.id):
            named = json.loads(old["record"]).get("neighbour_ids", ())
            told |= {old["qualifier_id"], *(operators[name] for name in named if name in operators)}
        change.put(t.grids, [row | {"record": as_record(grid, **own)}], tell=told)


def operator_of(grids: Timeline, grid_id: str) -> str | None:
    """A grid never changes hands: a ruling gives the loser's another key."""
    return next((row["system_operator_id"] for row in grids.versions.get((grid_id,), ())), None)


def need_own_grids(change: Change, grid_ids: Sequence[str]) -> None:
    grids = Timeline(change.connection, t.grids, set(grid_ids))
    for index, grid_id in enumerate(grid_ids):
        if (operator := operator_of(grids, grid_id)) is None:
            change.reject(index, "E49", f"Grid {quote(grid_id)} is not registered.")
        elif operator != change.sender_id:
            change.reject(index, "Z05", f"Grid {quote(grid_id)} is operated by {operator}.")


def concerned_with(change: Change, grid_id: str) -> set[str]:
    """A grid's qualifier, and the providers that have a contract in it."""
    points, resources, contracts = t.accounting_points.c, t.resources.c, t.contracts.c
    providers = select(contracts.provider_id).distinct()
    providers = providers.where(
        points.grid_id == grid_id, resources.accounting_point_id == points.key, contracts.key == resources.key
    )
    providers = providers.where(*(rows.valid_to > change.today for rows in (points, resources, contracts)))
    qualifiers = select(t.grids.c.qualifier_id).where(t.grids.c.key == grid_id, t.grids.c.valid_to > change.today)
    return {*change.connection.scalars(providers), *change.connection.scalars(qualifiers)}


def register_points(change: Change, points: Sequence[AccountingPointRecord]) -> None:
    known = Timeline(change.connection, t.accounting_points, [point.id for point in points])
    grids = Timeline(change.connection, t.grids, {point.grid_id for point in points} | known.values("grid_id"))
    change.need_roles([(index, point.brp_id, Role.BRP) for index, point in enumerate(points)])
    change.need_roles([(index, point.supplier_id, Role.SUPPLIER) for index, point in enumerate(points)])
    metering = [point.metered_data_responsible_id for point in points]
    change.need_roles([(index, party, Role.METERED_DATA_RESPONSIBLE) for index, party in enumerate(metering)])
    claims.check_ids(change, t.accounting_points, [point.id for point in points], known)
    foreign = {row["key"] for row in known if operator_of(grids, row["grid_id"]) != change.sender_id}
    releases = _releases(change, foreign)
    rows, moved, handed_over, released = [], {}, {}, []
    for index, point in enumerate(points):
        day = change.day(point.start_date)
        replaced = known.since(day, point.id)
        if grids.on(day, point.grid_id) is None:
            change.reject(index, "E49", f"Grid {quote(point.grid_id)} is not registered on {day}.")
            continue
        operators = [str(operator_of(grids, row["grid_id"])) for row in (*replaced, {"grid_id": point.grid_id})]
        giver, taker = operators[0], operators[-1]
        if giver == change.sender_id != taker:
            released.append((point.id, taker, day, {"id": point.id, "grid_id": point.grid_id}))
            continue
        if giver != change.sender_id:
            since = releases.get((point.id, giver)) if taker == change.sender_id else None
            if since is None or day < since:
                how = (
                    f"It is released from {since}." if since else "Its operator can release it, by naming the new grid."
                )
                text = f"Accounting point {point.id} is not in a grid of the sender."
                change.reject(index, "Z05", f"{text} {how}" if replaced else text)
            handed_over[point.id] = giver, day
        # A hand-over that is agreed for a later day is not undone by one side.
        agreed = (old["valid_from"] for old, one in zip(replaced, operators, strict=False) if one not in (giver, taker))
        until, place = next(agreed, FOREVER), {"grid_id": point.grid_id, "grid_connection_id": point.grid_connection_id}
        if left := [
            old["valid_from"] for old in replaced if old["valid_from"] < until and not is_same_place(old, place)
        ]:
            moved[point.id] = max(day, left[0])
        parties = {"brp_id": point.brp_id, "supplier_id": point.supplier_id}
        rows.append({"key": point.id, **period(day, until), **place, **parties, "record": as_record(point)})
    if not change.reasons:
        claims.announce(change, t.accounting_points, "released", released)
        change.put(t.accounting_points, rows)
        change.points_changed([row["key"] for row in rows if (row["key"],) in known.versions])
        endings.end_at_points(change, moved)
        endings.leave_suspensions_behind(change, handed_over)


def _releases(change: Change, point_ids: Collection[str]) -> dict[tuple[str, str], date]:
    """By point and operator, the day from which it is released to the sender. Any later change takes that back."""
    entries = t.history.c
    query = select(*entries["key", "action", "party_id", "owner_id", "valid_from"]).order_by(entries.sequence)
    query = query.where(entries.record_type == "accounting-points")
    last = {row["key"]: row for row in rows_in(change.connection, query, entries.key, point_ids)}
    return {
        (key, row["party_id"]): row["valid_from"]
        for key, row in last.items()
        if (row["action"], row["owner_id"]) == ("released", change.sender_id)
    }


def is_same_place(old: Row, new: Row) -> bool:
    """Naming a connection for the first time is no move."""
    return bool(old["grid_id"] == new["grid_id"] and old["grid_connection_id"] in (None, new["grid_connection_id"]))


def publish_constraints(change: Change, constraints: Sequence[GridConstraint]) -> None:
    need_own_grids(change, [item.grid_id for item in constraints])
    parents = {
        grid_id: {
            item.element_id: item.parent_id
            for item in constraints_of(change.connection, grid_id, change.today)
            if item.parent_id
        }
        for grid_id in {item.grid_id for item in constraints}
    }
    rows: dict[str, list[Row]] = {grid_id: [] for grid_id in parents}
    links = []
    for index, item in enumerate(constraints):
        for child, parent in _links(item):
            if parents[item.grid_id].get(child) != parent:
                parents[item.grid_id][child] = parent
                link = GridConstraint(grid_id=item.grid_id, element_id=child, parent_id=parent)
                rows[item.grid_id].append(_row(link, "", period(change.today), keep=True))
                links.append((index, item.grid_id, child))
        if item.headroom or item.lifted:
            days = period(*change.span(index, item.start_date, item.end_date))
            for way in ways(item.regulation_direction):
                one = GridConstraint(
                    grid_id=item.grid_id, element_id=item.element_id, regulation_direction=way, headroom=item.headroom
                )
                rows[item.grid_id].append(_row(one, way, days, keep=not item.lifted))
    topology = Topology(change.connection, change.today)
    stated = {(item.grid_id, item.element_id) for item in constraints}
    for index, grid_id, child in links:
        # Another's grid may have the name of an element that this request brings.
        if (grid_id, parents[grid_id][child]) not in stated or topology.names(grid_id, parents[grid_id][child]):
            _check_boundary(change, topology, index, grid_id, child, parents)
        if _hangs_under_itself(child, parents[grid_id]):
            change.reject(index, "E14", f"Element {quote(child)} would hang under itself.")
    for grid_id in () if change.reasons else rows:
        change.put(t.constraints, rows[grid_id], tell=concerned_with(change, grid_id))
        elements.note(change.connection, grid_id, rows[grid_id])


def _check_boundary(
    change: Change, topology: Topology, index: int, grid_id: str, child: str, parents: dict[str, dict[str, str]]
) -> None:
    """A link to another grid that did not count would leave its operator off the chain, unnoticed."""
    if (upper := parents[grid_id][child]) == grid_id or upper not in topology.operators:
        return
    if not topology.names(grid_id, upper) and topology.problem(grid_id, upper) is None:
        return  # an element of its own, whose name another's grid has taken
    for one, other in ((grid_id, upper), (upper, grid_id)):
        if not topology.names(one, other):
            text = f"Grid {quote(one)} does not name {quote(other)} as a neighbour, so neither can feed the other."
            change.reject(index, "Z05", text)
    is_in_request = any(child in link for link in parents.get(upper, {}).items())
    if not is_in_request and (problem := topology.problem(upper, child)):
        change.reject(index, "E14", problem)


def _links(item: GridConstraint) -> Iterator[tuple[str, str]]:
    if item.parent_id:
        yield item.element_id, item.parent_id
    yield from ((connection, item.element_id) for connection in item.grid_connection_ids)


def _row(item: GridConstraint, direction: str, days: dict[str, date], *, keep: bool) -> Row:
    place = {"key": item.grid_id, "element_id": item.element_id, "direction": direction}
    return place | days | {"record": as_record(item) if keep else None}


def _hangs_under_itself(element: str, parents: dict[str, str]) -> bool:
    seen, above = set(), parents.get(element)
    while above is not None and above not in seen:
        seen.add(above)
        above = parents.get(above)
    return element in seen
