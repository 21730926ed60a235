"""A grid qualification for a few resources need not derive the readers of their pool anew, which reads all its members.

Nor need it derive those of a large qualification that it renews in part. It is enough to look at those resources.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import CompoundSelect, bindparam, exists, insert, literal, select, union

from ebix_gateway.market.register import policy, upstream
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.change import Change

_FEW = 100
_SUBJECTS: tuple[policy.Subject, ...] = ("pool", "qualification")


class _Reader(NamedTuple):
    party_id: str
    subject: str
    key: str
    relation: str
    valid_from: date
    valid_to: date


@contextmanager
def changing_only(change: Change, resource_keys: Collection[str], earlier: Collection[str]) -> Iterator[None]:
    """For a block that grants these resources a grid qualification, and ends their part in the `earlier` ones."""
    if len(resource_keys) > _FEW:
        yield
        return
    stale = {subject: set(change.stale[subject]) for subject in _SUBJECTS}
    before = _readers(change, resource_keys, earlier) if earlier else set()
    yield
    if all(change.stale[subject] == stale[subject] for subject in _SUBJECTS):
        return
    after = _readers(change, resource_keys, earlier)
    differing = {item.key for item in before ^ after if item.subject == "qualification"}
    change.stale["qualification"] -= set(earlier) - differing - stale["qualification"]
    # A pool's reader can only gain, unless these resources no longer give it all the days that they did.
    losing = {item.key for item in before - after if item.subject == "pool" and not _is_covered(item, after)}
    change.stale["pool"] = stale["pool"] | losing
    for item in after - before:
        if item.subject == "pool":
            new = select(*map(literal, item)).where(~exists(select(t.readers).filter_by(**item._asdict())))
            change.connection.execute(insert(t.readers).from_select(item._fields, new))


def _is_covered(reader: _Reader, others: Collection[_Reader]) -> bool:
    day = reader.valid_from
    for other in sorted(item for item in others if item[:4] == reader[:4]):
        day = max(day, other.valid_to) if other.valid_from <= day else day
    return day >= reader.valid_to


def _readers(change: Change, resource_keys: Collection[str], earlier: Collection[str]) -> set[_Reader]:
    """Those that the policy derives from these resources' qualifications."""
    found = set(map(_Reader._make, change.connection.execute(_through_resources(), {"keys": list(resource_keys)})))
    named = t.qualified_resources.c.resource_key.in_(resource_keys)
    for row, operator_id, _, *days in upstream.above(change.connection, earlier, change.today, named):
        found.add(_Reader._make((operator_id, "qualification", row["qualification_key"], policy.UPSTREAM, *days)))
    return found


@cache
def _through_resources() -> CompoundSelect[Any]:
    named, queries = t.qualified_resources.c.resource_key.in_(bindparam("keys", expanding=True)), []
    for subject in _SUBJECTS:
        for name, party, key, (start, end), joins in policy._relations(subject):
            query = select(party, literal(subject), key, literal(name), start, end)
            query = query.where(party.is_not(None), key.is_not(None), start < end, *joins)
            if t.qualified_resources in query.get_final_froms():
                queries.append(query.where(named))
    return union(*queries)
