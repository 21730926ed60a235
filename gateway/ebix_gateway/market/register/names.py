"""The register's keys for resources and pools.

An EIC or GS1 number is its own key. A name that a provider assigned is unique only for that provider, so it
gets a random key, which stays the same when the provider changes and does not say who the provider is.
"""

from collections.abc import Collection
from typing import Literal

from sqlalchemy import Connection, bindparam, select

from ebix_flex.documents.ebix.codes import SENDER_ASSIGNED
from ebix_flex.documents.ebix.values import ResourceId
from ebix_flex.documents.identifiers import new_id
from ebix_gateway.market.register.tables import own_names
from ebix_gateway.store.prepared import Prepared, insert_rows, one_of

_KEYS = Prepared(
    select(own_names.c.name, own_names.c.key)
    .filter_by(provider_id=bindparam("provider_id"), kind=bindparam("kind"))
    .where(one_of(own_names.c.name, "names"))
)


class Names:
    """The keys of some of one provider's IDs. A name that is not known yet gets a key that matches nothing."""

    def __init__(
        self, connection: Connection, provider_id: str, kind: Literal["resource", "pool"], ids: Collection[ResourceId]
    ) -> None:
        self._connection, self._owner = connection, {"provider_id": provider_id, "kind": kind}
        names = {item.value for item in ids if item.scheme == SENDER_ASSIGNED}
        rows = _KEYS.rows(connection, names=names, **self._owner) if names else []
        self._known: dict[str, str] = {row["name"]: row["key"] for row in rows}
        self._new = {name: new_id() for name in names if name not in self._known}

    def __getitem__(self, item: ResourceId) -> str:
        if item.scheme != SENDER_ASSIGNED:
            return item.value
        return self._known.get(item.value) or self._new[item.value]

    def is_new(self, item: ResourceId) -> bool:
        return item.scheme == SENDER_ASSIGNED and item.value in self._new

    def adopt(self, item: ResourceId, key: str) -> None:
        """Lets a new name stand for a resource that is already registered."""
        self._new[item.value] = key

    def save(self) -> None:
        rows = (self._owner | {"name": name, "key": key} for name, key in self._new.items())
        insert_rows(self._connection, own_names, *rows)


def pool_key(connection: Connection, provider_id: str, pool: ResourceId) -> str:
    return Names(connection, provider_id, "pool", [pool])[pool]
