"""How far a suspension reaches.

It is recorded on one qualification, and follows that one's resources into every other of the same kind, whoever the
provider is: every grid qualification, or those for the same product.
Suspending a pool's whole product qualification also reaches the pool's later members.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, select

from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.timeline import Row, overlaps, rows_in
from ebix_gateway.store.prepared import Prepared, one_of

_held, _granted = t.qualifications.c, t.qualified_resources.c
_SUSPENDED = select(*_held["key", "kind", "product_id", "provider_id", "pool_key"]).where(
    _held.key.in_(select(t.suspensions.c.key))
)
_OF_POOLS = Prepared(_SUSPENDED.where(one_of(_held.pool_key, "keys")))
_OF_RESOURCES = Prepared(
    _SUSPENDED.distinct().where(_granted.qualification_key == _held.key, one_of(_granted.resource_key, "keys"))
)


class Reach(NamedTuple):
    suspension: Row
    origin: Row  # the kind, product, provider and pool of the qualification on which it is recorded
    until: dict[str, date]  # by resource, the day on which it stops following it

    def applies_to(self, kind: str, product_id: str | None) -> bool:
        return bool(self.origin["kind"] == kind and (kind == "grid" or self.origin["product_id"] == product_id))

    def holds_pool(self, pool_key: str | None, day: date) -> bool:
        """With its later members too, for as long as it follows any of its own."""
        is_whole = self.origin["kind"] == "product" and not self.suspension["resource_key"]
        return (
            is_whole
            and pool_key is not None
            and pool_key == self.origin["pool_key"]
            and any(day < end for end in self.until.values())
        )


def reaching(connection: Connection, resource_keys: Collection[str], pool_keys: Collection[str]) -> list[Reach]:
    """Every suspension, past ones too, that may reach these resources or pools."""
    found = {
        row["key"]: row
        for query, keys in ((_OF_RESOURCES, resource_keys), (_OF_POOLS, pool_keys))
        for row in (query.rows(connection, keys=keys) if keys else ())
    }
    if not found:
        return []
    rows = rows_in(connection, select(t.suspensions).order_by(*t.suspensions.primary_key), t.suspensions.c.key, found)
    wholes, members = {row["key"] for row in rows if not row["resource_key"]}, dict[str, list[str]]()
    for row in rows_in(
        connection, select(_granted.qualification_key, _granted.resource_key), _granted.qualification_key, wholes
    ):
        members.setdefault(row["qualification_key"], []).append(row["resource_key"])
    reaches = []
    for row in rows:
        spared = {key: date.fromisoformat(day) for key, day in json.loads(row["spared"] or "{}").items()}
        keys = [row["resource_key"]] if row["resource_key"] else members[row["key"]]
        until = {key: min(row["valid_to"], spared.get(key, date.max)) for key in keys}
        reaches.append(
            Reach(row, found[row["key"]], {key: day for key, day in until.items() if day > row["valid_from"]})
        )
    return reaches


def seen_from(header: Row, resources: Collection[Row], reaches: Iterable[Reach]) -> Iterator[Row]:
    """The suspensions as one qualification shows them. `origin` is each one's own row."""
    for reach in reaches:
        row = reach.suspension
        shown = row | {"origin": row}
        if row["key"] == header["key"]:
            yield shown
        elif reach.applies_to(header["kind"], header["product_id"]) and overlaps(
            row, header["valid_from"], header["valid_to"]
        ):
            if reach.origin["provider_id"] != header["provider_id"]:  # free text may name anything
                shown["record"] = json.dumps({"text": None})
            ends = {key: reach.until[key] for item in resources if (key := item["resource_key"]) in reach.until}
            is_whole = not row["resource_key"] and list(ends.values()) == [row["valid_to"]] * len(resources)
            if is_whole or reach.holds_pool(header["pool_key"], header["valid_from"]):
                yield shown
            else:
                # What happens to a resource after it has left is its next provider's business.
                met = (item["resource_key"] for item in resources if overlaps(item, row["valid_from"], row["valid_to"]))
                yield from (shown | {"resource_key": key, "valid_to": ends[key]} for key in met if key in ends)


def sparing(suspension: Row, days: Mapping[str, date]) -> Row:
    """The suspension, no longer following these resources from their days."""
    spared = json.loads(suspension.get("spared") or "{}")
    spared |= {key: min(day.isoformat(), spared.get(key, "9")) for key, day in days.items()}
    return suspension | {"spared": json.dumps(spared) if spared else None}
