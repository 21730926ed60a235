"""Changing an activation between its order and its verification."""

from dataclasses import replace
from typing import Any

from sqlalchemy import select

from ebix_flex.wording import number
from ebix_flex.xml.lexical import format_minute
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.activation.draws import keep_within, points_drawn_by
from ebix_gateway.market.activation.due_times import changed_at, first_run
from ebix_gateway.market.activation.queries import Ordered, save_activation
from ebix_gateway.market.activation.tables import activations
from ebix_gateway.market.register.capacity import power
from ebix_gateway.store.processes import Cause, advance, find_process, replace_subject


def subject_of(item: Ordered) -> dict[str, Any]:
    return {
        "pool": item.pool_id["value"],
        "product": item.product_id,
        "direction": item.direction,
        "start": format_minute(item.starts_at),
        "end": format_minute(item.ends_at),
        "ordered_kwh": number(round(power.kwh(item.blocks), 3)),
        "revision": item.revision,
    }


def change(exchange: Exchange, cause: Cause, item: Ordered, event: str | None) -> None:
    """`item` has its new blocks, and still its old interval."""
    connection, process = exchange.connection, find_process(exchange.connection, item.id)
    assert process is not None
    if event:
        changed_at(exchange, points_drawn_by(item.id), item.starts_at, item.ends_at)
        if item.blocks:
            item = replace(item, starts_at=item.blocks[0].start, ends_at=item.blocks[-1].end)
        due_at = first_run(exchange.home, item.ends_at) if item.blocks else None
        item = replace(item, due_at=due_at, firm=power.lowest(item.firm, item.blocks))
        keep_within(connection, item)
        process = advance(connection, process, event, cause)
    else:  # another series of the document may just have made it due
        item = replace(item, due_at=connection.scalar(select(activations.c.due_at).filter_by(id=item.id)))
    save_activation(connection, item)
    replace_subject(connection, process, subject_of(item))
