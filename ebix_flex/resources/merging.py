"""One resource for each ID, from all that the files say of it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ebix_flex.resources.data import ResourceData, known
from ebix_flex.wording import listing, quote

_UUID = re.compile(r"(?:urn:uuid:|#?_)?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})", re.IGNORECASE)


def merged(
    described: Iterable[ResourceData], rows: Sequence[ResourceData], notices: list[str]
) -> tuple[ResourceData, ...]:
    """A later value replaces an earlier one, and the rows of tables come last."""
    found: dict[str, ResourceData] = {}
    differing: dict[str, None] = {}
    for resource in described:
        if (before := found.setdefault(resource.id, resource)) is not resource:
            found[resource.id] = after = _overlaid(before, resource)
            if any(getattr(after, name) != value for name, value in known(before).items() if name != "pools"):
                differing[quote(resource.id)] = None
    if differing:
        notices.append(f"Descriptions differ, and the last counts, for {listing(list(differing), 'and')}.")
    spelt, new = {_key(name): name for name in found} if rows else {}, []
    for row in rows:
        name = row.id if row.id in found else spelt.get(_key(row.id), row.id)
        if name in found:
            found[name] = _overlaid(found[name], row)
        else:
            found[name] = row
            new.append(row)
    # A mistyped ID would otherwise pass as one more resource.
    if strangers := [quote(row.id) for row in new if spelt or row.origin[0] != rows[0].origin[0]]:
        notices.append(f"These rows match no resource of the other files, and are added: {listing(strangers, 'and')}.")
    return tuple(found.values())


def _key(name: str) -> str:
    """A UUID is the same in either letter case, and as RDF writes it."""
    return match[1].lower() if (match := _UUID.fullmatch(name)) else name


def _overlaid(before: ResourceData, later: ResourceData) -> ResourceData:
    pools = tuple(dict.fromkeys((*before.pools, *later.pools)))
    return replace(replace(before, **known(later)), id=before.id, pools=pools, origin=later.origin)
