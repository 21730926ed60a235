"""Suspending a qualification, and reinstating it."""

import json
from collections.abc import Sequence
from decimal import Decimal

from ebix_flex.documents.ebix.notification import Event
from ebix_flex.documents.ebix.records import Reinstatement, Suspension
from ebix_flex.wording import quote
from ebix_gateway.register import policy, timeline
from ebix_gateway.register.change import Change
from ebix_gateway.register.qualified import Qualification, load_qualification, log_event
from ebix_gateway.register.shares import share_of
from ebix_gateway.register.timeline import Row, ending, period
from ebix_gateway.store import register_tables as t

_OVERSEERS = {policy.QUALIFIER, policy.SYSTEM_OPERATOR, policy.MARKET_OPERATOR}


def suspend(change: Change, suspensions: Sequence[Suspension]) -> None:
    rows = []
    for index, (item, found) in enumerate(zip(suspensions, _overseen(change, suspensions), strict=True)):
        start, end = change.span(index, item.start_date, item.end_date)
        if found is None:
            continue
        qualification, key, oversees_all = found
        if not (key or oversees_all):
            change.reject(
                index, "Z05", "The qualification has resources in other grids too. Name your own, one by one."
            )
        elif qualification.row["valid_to"] <= max(start, qualification.row["valid_from"]):
            change.reject(index, "E50", f"The qualification ended on {qualification.row['valid_to']}.")
        remaining = item.maximum_capacity.kw if item.maximum_capacity else Decimal(0)
        who = {"key": item.qualification_id, "party_id": change.sender_id, "resource_key": key}
        rows.append(
            (
                qualification,
                who | period(start, end) | {"maximum_kw": remaining, "record": json.dumps({"text": item.text})},
            )
        )
    _apply(change, rows, "suspended")


def reinstate(change: Change, reinstatements: Sequence[Reinstatement]) -> None:
    rows = []
    for index, (item, found) in enumerate(zip(reinstatements, _overseen(change, reinstatements), strict=True)):
        if found is None:
            continue
        (qualification, key, _), day = found, change.day(item.start_date)
        own = [
            (qualification, ending(row, day))
            for row in qualification.suspensions
            if row["party_id"] == change.sender_id and row["valid_to"] > day and key in ("", row["resource_key"])
        ]
        if not own:
            change.reject(
                index, "E14", f"The sender has no suspension of this from {day}. Only who suspends can reinstate."
            )
        rows += own
    _apply(change, rows, "reinstated")


def _overseen(
    change: Change, records: Sequence[Suspension | Reinstatement]
) -> list[tuple[Qualification, str, bool] | None]:
    """For each record: its qualification, its resource's key if it names one, and whether the sender oversees all."""
    seen: dict[str, tuple[Qualification, dict[tuple[str, str], str]] | None] = {}
    for key in {record.qualification_id for record in records}:
        readers = policy.readers_of(change.connection, policy.VIEWS["qualifications"], [key], change.sender_id)
        relations = {row["relation"] for row in readers if row["valid_to"] > change.today} & _OVERSEERS
        qualification = load_qualification(change.connection, key) if relations else None
        share = share_of(change.connection, qualification, change.sender_id, relations) if qualification else []
        keys = {(row["code"], row["scheme"]): row["resource_key"] for row in share}
        seen[key] = (qualification, keys) if qualification else None
    found: list[tuple[Qualification, str, bool] | None] = []
    for index, record in enumerate(records):
        known, name = seen[record.qualification_id], record.resource_id
        if known is None:
            change.reject(index, "Z05", f"The sender oversees no qualification {quote(record.qualification_id)}.")
        elif name and (name.value, name.scheme) not in known[1]:
            change.reject(index, "E72", f"The sender oversees no resource {quote(name)} in this qualification.")
        else:
            qualification, keys = known
            found.append(
                (
                    qualification,
                    keys[name.value, name.scheme] if name else "",
                    len(keys) == len(qualification.resources),
                )
            )
            continue
        found.append(None)
    return found


def _apply(change: Change, rows: list[tuple[Qualification, Row]], event: Event) -> None:
    if change.reasons:
        return
    timeline.put(change.connection, t.suspensions, [row for _, row in rows])
    for qualification, row in rows:
        keys = (
            [row["resource_key"]] if row["resource_key"] else [item["resource_key"] for item in qualification.resources]
        )
        log_event(change, qualification.row, event, row["valid_from"], keys)
