"""The scopes that keep the market's writers apart: see `store/scopes.py`.

A provider's scope stands for all that its trade rests on. So whoever changes something at an accounting point, or in a
grid, touches every party that has or had consent there, and a bid need only touch its own provider.
"""

from collections.abc import Callable, Collection

from sqlalchemy import Column, ColumnElement, Connection, select

from ebix_gateway.market.register import tables as t
from ebix_gateway.store.prepared import Prepared, one_of
from ebix_gateway.store.scopes import touch

PARTY = "party"
METERS = "meters"  # a provider's meter data, apart, so that it does not stand in the way of its bids
GRID = "grid"  # its layout, and who has consent in it
ELEMENT = "element"  # a grid element with a limit, which all orders below it share
HEADROOM = "headroom"  # the same, for the grid qualifications below it

_Lookup = Callable[[Connection, Collection[str]], set[str]]
_consents, _points, _resources, _elements = t.consents.c, t.accounting_points.c, t.resources.c, t.grid_elements.c


def _lookup(wanted: Column[str], given: Column[str], *joins: ColumnElement[bool]) -> _Lookup:
    query = Prepared(select(wanted).distinct().where(one_of(given, "ids"), *joins))
    return lambda connection, ids: {row[wanted.name] for row in query.rows(connection, ids=ids)} if ids else set()


_parties_at = _lookup(_consents.party_id, _consents.accounting_point_id)
_consented_in = _lookup(_consents.accounting_point_id, _points.grid_id, _consents.accounting_point_id == _points.key)
_hanging_under = _lookup(_elements.grid_id, _elements.parent_id)
grids_of = _lookup(_points.grid_id, _points.key)
points_of = _lookup(_resources.accounting_point_id, _resources.key)


def touch_parties_at(connection: Connection, point_ids: Collection[str], kind: str = PARTY) -> set[str]:
    touch(connection, kind, party_ids := _parties_at(connection, point_ids))
    return party_ids


def with_those_below(connection: Connection, grid_ids: Collection[str]) -> set[str]:
    """Also the grids whose link does not count, since it may just have been cut."""
    found, new = set(grid_ids), set(grid_ids)
    while new := _hanging_under(connection, new) - found:
        found |= new
    return found


def touch_grids(connection: Connection, grid_ids: Collection[str]) -> set[str]:
    """For a change that binds all below these grids. Gives the accounting points at which somebody may trade there."""
    touch(connection, GRID, below := with_those_below(connection, grid_ids))
    touch_parties_at(connection, point_ids := _consented_in(connection, below))
    return point_ids
