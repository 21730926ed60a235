"""One change to the register: its reasons for rejection, its history, and who has to hear of it."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Self

from sqlalchemy import Connection, Table, select

from ebix_flex.documents.ebix.changes import ChangedRecords, ChangeReason, ChangeReasonCode
from ebix_flex.documents.ebix.notification import Event
from ebix_flex.documents.roles import Role
from ebix_flex.wording import quote
from ebix_flex.xml.model import Model
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.register import headroom_sums, policy, scopes, timeline, upstream
from ebix_gateway.market.register import tables as t
from ebix_gateway.market.register.policy import TYPE_OF, VIEWS, Subject
from ebix_gateway.market.register.settings import RegisterSettings
from ebix_gateway.market.register.timeline import FOREVER, Row, Timeline, rows_in
from ebix_gateway.market.register.topology import Place
from ebix_gateway.store.parties import Party, all_parties, find_parties
from ebix_gateway.store.prepared import insert_rows
from ebix_gateway.store.processes import Cause
from ebix_gateway.store.scopes import ID, touch

_Topic = tuple[str, str, date]  # record type, action and day
CONCERNED = "concerned"  # in a history entry's record, and shown to nobody
_DATES = {"start_date", "end_date"}


def as_record(model: Model, **extra: Any) -> str:
    """The JSON that readers get. The period stands in the row's own columns."""
    if not extra:
        return model.model_dump_json(exclude=_DATES, exclude_defaults=True)
    return json.dumps(model.model_dump(mode="json", exclude=_DATES, exclude_defaults=True) | extra)


@dataclass
class Change:
    """A function that applies records first gives every reason against them, and writes only if there is none."""

    connection: Connection
    cause: Cause
    today: date
    pool_growth: Decimal
    reasons: list[ChangeReason] = field(default_factory=list)
    # By qualification and event, the resources concerned.
    events: defaultdict[tuple[str, Event], set[str]] = field(default_factory=lambda: defaultdict(set))
    first_days: dict[tuple[str, Event], Row] = field(default_factory=dict)  # each event's header, valid from its day
    joined: list[Row] = field(default_factory=list)  # new members of pools
    stale: defaultdict[Subject, set[str]] = field(default_factory=lambda: defaultdict(set))
    judged: set[str] = field(default_factory=set)  # resources whose qualifications or pending requests changed
    point_ids: set[str] = field(default_factory=set)  # once settled: where it may have changed what can be delivered
    party_ids: set[str] = field(default_factory=set)  # once settled: those with a stake in its records or their points
    _rehung: set[Place] = field(default_factory=set)  # elements with a new parent
    _touched: defaultdict[_Topic, dict[str, date]] = field(default_factory=lambda: defaultdict(dict))  # key and end
    _told: defaultdict[str, defaultdict[_Topic, set[str]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(set))
    )

    @classmethod
    def begin(cls, exchange: Exchange, cause: Cause) -> Self:
        growth = exchange.home.settings.section(RegisterSettings).pool_growth
        return cls(exchange.connection, cause, exchange.today, growth)

    @property
    def sender_id(self) -> str:
        return self.cause.party_id

    @property
    def product_ids(self) -> set[str]:
        return self._keys_of("products")

    def reject(self, index: int, code: ChangeReasonCode, text: str) -> None:
        self.reasons.append(ChangeReason(code=code, text=text, record=index + 1))

    def day(self, given: date | None) -> date:
        """The past is never rewritten."""
        return max(given or self.today, self.today)

    def span(self, index: int, start: date | None, end: date | None) -> tuple[date, date]:
        first, beyond = self.day(start), end or FOREVER
        if beyond <= first:
            self.reject(index, "E50", f"The period ends on {beyond}, so it holds on no day from {first}.")
        return first, beyond

    def need_roles(self, wanted: Sequence[tuple[int, str | None, Role | None]]) -> None:
        """Each entry is a record's index, a party that it names, and the role that this party needs."""
        parties: dict[str, Party] = find_parties(self.connection, {party_id for _, party_id, _ in wanted if party_id})
        for index, party_id, role in wanted:
            if party_id and party_id not in parties:
                self.reject(index, "E14", f"{quote(party_id)} is not a party of this gateway.")
            elif party_id and role and role not in parties[party_id].roles:
                self.reject(index, "E14", f"{party_id} does not hold the role {role}.")

    def put(self, table: Table, rows: Sequence[Row], *, tell: Collection[str] = ()) -> None:
        """`tell` are the parties to notify of a published record, which has no readers of its own."""
        name = TYPE_OF[table]
        if table is t.pool_members:
            before = Timeline(self.connection, table, {row["key"] for row in rows})
            added = (row for row in rows if row["record"] is not None)
            self.joined += [row for row in added if not before.on(row["valid_from"], *before.key(row))]
        elif table is t.constraints:
            self._rehung.update(Place(row["key"], row["element_id"]) for row in rows if not row["direction"])
        changes = [(row, "changed" if kept else "ended") for row, kept in timeline.put(self.connection, table, rows)]
        self.log(name, changes)
        for row, action in changes:
            ends = self._touched[name, action, row["valid_from"]]
            ends[row["key"]] = max(row["valid_to"], ends.get(row["key"], date.min))
            for party_id in tell:
                self.tell(party_id, name, action, row["valid_from"], row["key"])
        if subject := VIEWS[name].subject:
            self.stale[subject].update(row["key"] for row, _ in changes)

    def tell(self, party_id: str, record_type: str, action: str, day: date, key: str) -> None:
        self._told[party_id][record_type, action, day].add(key)

    def log(self, record_type: str, changes: Iterable[tuple[Row, str]]) -> None:
        cause = {"at": self.cause.at, "party_id": self.sender_id, "message_id": self.cause.message_id}
        entries = [
            {
                **cause,
                "record_type": record_type,
                "key": row["key"],
                "action": action,
                "valid_from": row["valid_from"],
                "valid_to": row["valid_to"] if action == "changed" else FOREVER,
                "owner_id": row.get("provider_id") or row.get("party_id"),
                "record": row["record"],
            }
            for row, action in changes
        ]
        insert_rows(self.connection, t.history, *entries)
        self.party_ids |= {entry["owner_id"] for entry in entries} - {None}
        touch(self.connection, scopes.PARTY, self.party_ids)

    def points_changed(self, point_ids: Collection[str]) -> None:
        """Whoever is related to an accounting point is related to what hangs on it."""
        self.stale["point"].update(point_ids)
        hanging: dict[Subject, Any] = {
            "consent": t.consents.c.key,
            "resource": t.resources.c.key,
            "qualification": t.qualified_resources.c.qualification_key,
        }
        for subject, key in hanging.items():
            rows = rows_in(
                self.connection, select(key.label("key")).distinct(), key.table.c.accounting_point_id, point_ids
            )
            self.stale[subject].update(row["key"] for row in rows)
        granted, pending, resources = t.qualified_resources.c, t.pending_resources.c, t.resources.c
        for pool_key, point_id, link in (  # a point's grid names the qualifier, who reads the pool
            (
                t.qualifications.c.pool_key,
                granted.accounting_point_id,
                t.qualifications.c.key == granted.qualification_key,
            ),
            (pending.pool_key, resources.accounting_point_id, pending.resource_key == resources.key),
        ):
            rows = rows_in(self.connection, select(pool_key).distinct().where(link), point_id, point_ids)
            self.stale["pool"].update(row["pool_key"] for row in rows if row["pool_key"])

    def settle(self) -> dict[str, list[ChangedRecords]]:
        """Updates who may read what. Gives each party the changes that it could read before or can read now."""
        self._log_events()
        self._tell_readers()
        grid_ids = self._keys_of("grids")
        self._qualifiers_changed(grid_ids, self.product_ids)
        self._touch_scopes()
        headroom_sums.after_change(self.connection, self.judged, self.stale["point"], self._rehung, self.today)
        # A grid that names other neighbours can cut off or link up any number of grids below it.
        linked = scopes.with_those_below(self.connection, grid_ids)
        below = upstream.running(self.connection, self.today, linked) if linked else ()
        rehung = upstream.hanging_below(self.connection, self._rehung, self.today)
        upstream.refresh(self.connection, {*below, *rehung, *self.stale["qualification"]}, self.today)
        for subject, keys in self.stale.items():
            policy.refresh(self.connection, subject, keys)
        judges = [policy.QUALIFIER, policy.MARKET_OPERATOR]
        policy.refresh(self.connection, "resource", self.judged - self.stale["resource"], only=judges)
        self._tell_readers()
        self._told.pop(self.sender_id, None)  # it gets the confirm
        return {
            party_id: [
                ChangedRecords.model_validate({"type": name, "action": action, "date": day, "keys": sorted(keys)})
                for (name, action, day), keys in topics.items()
            ]
            for party_id, topics in self._told.items()
        }

    def _touch_scopes(self) -> None:
        connection, changed = self.connection, self.stale["point"]
        keys = {*self.stale["resource"], *self.judged, *(key for keys in self.events.values() for key in keys)}
        self.party_ids |= scopes.touch_parties_at(connection, point_ids := scopes.points_of(connection, keys) | changed)
        touch(connection, ID, changed)
        touch(connection, scopes.GRID, scopes.grids_of(connection, changed))
        if self.product_ids:  # anybody may be about to qualify for it
            touch(connection, scopes.PARTY, (party.id for party in all_parties(connection)))
        grid_ids = self._keys_of("grids") | self._keys_of("constraints")
        self.point_ids = point_ids | scopes.touch_grids(connection, grid_ids)

    def _log_events(self) -> None:
        """Each with the resources concerned, for the readers who see only some. A registration concerns all."""
        changes: list[tuple[Row, str]] = []
        for (key, event), row in self.first_days.items():
            concerned = {} if event == "registered" else {CONCERNED: sorted(self.events[key, event])}
            changes.append((row | {"record": json.dumps(json.loads(row["record"]) | concerned)}, event))
        self.log("qualifications", changes)

    def _keys_of(self, record_type: str) -> set[str]:
        return {key for (name, _, _), ends in self._touched.items() if name == record_type for key in ends}

    def _qualifiers_changed(self, grid_ids: Collection[str], product_ids: Collection[str]) -> None:
        if not grid_ids and not product_ids:
            return
        held, granted, pending, points = (
            t.qualifications.c,
            t.qualified_resources.c,
            t.pending_resources.c,
            t.accounting_points.c,
        )
        qualified = select(held.key, held.pool_key, granted.resource_key).where(granted.qualification_key == held.key)
        in_grids = qualified.where(held.kind == "grid", points.key == granted.accounting_point_id)
        asked = select(pending.pool_key, pending.resource_key)
        placed = (t.resources.c.key == pending.resource_key, points.key == t.resources.c.accounting_point_id)
        for row in (
            *rows_in(self.connection, in_grids, points.grid_id, grid_ids),
            *rows_in(self.connection, asked.where(*placed), points.grid_id, grid_ids),
            *rows_in(self.connection, qualified, held.product_id, product_ids),
            *rows_in(self.connection, asked, pending.product_id, product_ids),
        ):
            self.judged.add(row["resource_key"])
            self.stale["qualification"].update(filter(None, [row.get("key")]))
            self.stale["pool"].update(filter(None, [row["pool_key"]]))

    def _tell_readers(self) -> None:
        for topic, ends in self._touched.items():
            name, _, day = topic
            for party_id, key in policy.audience(self.connection, VIEWS[name], ends, day, but=self.sender_id):
                self._told[party_id][topic].add(key)
