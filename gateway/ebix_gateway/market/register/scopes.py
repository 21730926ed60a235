"""The scopes that keep the market's writers apart: see `store/scopes.py`.

A provider's scope stands for all that its trade rests on. So whoever changes something at an accounting point, or in a
grid, touches every party that has or had consent there, and a bid need only touch its own provider.
"""

from collections.abc import Collection

from sqlalchemy import Connection, select

from ebix_gateway.market.register import tables as t
from ebix_gateway.store.prepared import Prepared, one_of
from ebix_gateway.store.scopes import touch

PARTY = "party"
METERS = "meters"  # a provider's meter data, apart, so that it does not stand in the way of its bids
ID = "id"  # of a record that several parties could claim or change
GRID = "grid"  # its layout, and who has consent in it
ELEMENT = "element"  # a grid element with a limit, which all below it share

_consents, _points = t.consents.c, t.accounting_points.c
_AT_POINTS = Prepared(select(_consents.party_id).distinct().where(one_of(_consents.accounting_point_id, "ids")))
_IN_GRIDS = Prepared(
    select(_consents.party_id)
    .distinct()
    .where(_consents.accounting_point_id == _points.key, one_of(_points.grid_id, "ids"))
)


def parties_at(connection: Connection, point_ids: Collection[str]) -> set[str]:
    return {row["party_id"] for row in _AT_POINTS.rows(connection, ids=point_ids)} if point_ids else set()


def parties_in(connection: Connection, grid_ids: Collection[str]) -> set[str]:
    return {row["party_id"] for row in _IN_GRIDS.rows(connection, ids=grid_ids)} if grid_ids else set()


def touch_parties_at(connection: Connection, point_ids: Collection[str], kind: str = PARTY) -> None:
    touch(connection, kind, parties_at(connection, point_ids))
