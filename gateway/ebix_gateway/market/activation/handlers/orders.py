"""Orders to activate, with their revisions and deactivations. Each series for a pool or a resource is one process."""

from collections.abc import Sequence
from dataclasses import replace

from ebix_flex.documents.entsoe.reserves import ActivatedSeries, Activation
from ebix_flex.qualification.verdict import Way, ways
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import collapse, format_minute
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.activation.bids import Offered, bids_named
from ebix_gateway.market.activation.changing import change
from ebix_gateway.market.activation.handlers.limits import Check, Claim, auction_of
from ebix_gateway.market.activation.handlers.raising import (
    Raised,
    need_in_time,
    need_room_and_record,
    need_terms,
    raised_by,
    unbroken_runs,
)
from ebix_gateway.market.activation.handlers.responses import GRACE, on_response
from ebix_gateway.market.activation.handlers.series import (
    DEACTIVATION,
    LONGEST_ORDER,
    RESPONSE,
    asks_power,
    direction_of,
    name_of,
    nonzero,
    power_of,
    refused,
)
from ebix_gateway.market.activation.handlers.units import Named
from ebix_gateway.market.activation.queries import Ordered, series_of_order
from ebix_gateway.market.activation.tables import bids
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.conditions import Trade
from ebix_gateway.market.register.capacity.power import Block
from ebix_gateway.market.register.capacity.supply import Outlet
from ebix_gateway.store.messages import Message


def on_activation(exchange: Exchange, message: Message, document: Activation) -> None:
    exchange.deliver(message, message.recipient_id)
    check, order_id = Check(exchange, message, document), collapse(document.order_id or "") or message.document_id
    if document.type == RESPONSE:
        on_response(check, document, order_id)
    else:
        before = series_of_order(exchange.connection, message.sender_id, order_id)
        own = {name: item for name, item in before.items() if item.provider_id == message.recipient_id}
        if len(own) < len(before) and not any(map(check.named_in, document.series)):
            raise refusal("reserve.recipient", f"Order {quote(order_id)} went to another party.")
        if document.type == DEACTIVATION:
            _deactivate(check, document, own)
        else:
            _order(check, document, order_id, before, own)
    check.conclude()


def _deactivate(check: Check, document: Activation, before: dict[str, Ordered]) -> None:
    """Ends the series that it lists, or with none the whole order, where the document's interval starts."""
    for series in (series for series in document.series if name_of(series) not in before):
        with check.noting():
            if (of := check.named_in(series)) is None:
                check.pass_unchecked(series, asks_power=False)
                continue
            check.need_operators(name_of(series), of, to_provider=True)
            if check.message.recipient_id == of.unit.provider_id:
                text = "there is no such order to deactivate. Name it in order_MarketDocument.mRID."
                raise refused("process.unknown", series, text)
    listed = {name_of(series) for series in document.series}
    for old in (item for name, item in before.items() if name in listed or not listed):
        with check.noting():
            _reduce(check, old, power.within(old.asked, power.BEGINNING, document.time_interval.start), old.revision)


def _order(
    check: Check, document: Activation, order_id: str, before: dict[str, Ordered], own: dict[str, Ordered]
) -> None:
    message, revision = check.message, document.order_revision or document.revision
    if own and revision <= (known := max(item.revision for item in own.values())):
        text = f"Revision {known} of order {quote(order_id)} is in force. Send a change as revision {known + 1}."
        raise refusal("reserve.stale-revision", text)
    same_id: dict[str, list[Offered]] = {}
    for bid in bids_named(
        check.exchange.connection, bids.c.provider_id == message.recipient_id, set(map(name_of, document.series))
    ):
        same_id.setdefault(bid.bid_id, []).append(bid)
    seen: set[str] = set()
    raised: list[Raised] = []
    for series in document.series:
        with check.noting():
            name = name_of(series)
            if (of := _subject(check, series, own.get(name), same_id.get(name, []))) is None:
                check.pass_unchecked(series, asks_power=asks_power(series))
                continue
            check.need_operators(name, of, to_provider=True)
            is_passed_on = message.recipient_id != of.unit.provider_id
            old, way = None if is_passed_on else before.get(name), ways(direction_of(series))[0]
            if name in seen or (old and (old.outlet.unit, old.direction) != (of.unit, way)):
                raise refused("reserve.series-unusable", name, "this order has another series of that ID.")
            seen.add(name)
            claim = Claim(name, of, nonzero(power_of(series, check.zone, LONGEST_ORDER)) if asks_power(series) else [])
            if old and not power.beyond(claim.blocks, old.asked):
                _reduce(check, old, claim.blocks, revision)
            elif claim.blocks and is_passed_on:
                _check_passed_on(check, series, claim, way)
            elif claim.blocks:
                raised.append(
                    raised_by(check, document, series, claim, (order_id, revision), old, same_id.get(name, []))
                )
    for old in (item for name, item in own.items() if name not in seen):
        with check.noting():
            _reduce(check, old, [], revision)
    check.excuse_reductions(name_of(series) for series in document.series if name_of(series) not in own)
    need_room_and_record(check, raised)


def _subject(check: Check, series: ActivatedSeries, old: Ordered | None, same_id: Sequence[Offered]) -> Named | None:
    """A series that names nothing is for the pool of its earlier revision, or of its bid."""
    received = (
        bid for bid in same_id if bid.buyer_id == check.message.sender_id and bid.ends_at > check.exchange.now - GRACE
    )
    known = [item.outlet.unit for item in ([old] if old else received)]
    return check.named_in(series, known) if series.resource or not known else check.units.named(known[0])


def _check_passed_on(check: Check, series: ActivatedSeries, claim: Claim, way: Way) -> None:
    """Between operators, an order binds nobody and is not recorded."""
    connection, sender, unit = check.exchange.connection, check.message.sender_id, claim.of.unit
    whose = (bids.c.provider_id == unit.provider_id) & (bids.c.buyer_id == sender)
    of_bids = (bid.product_id for bid in bids_named(connection, whose, [claim.name]) if bid.outlet.unit == unit)
    product = check.product_for(claim, sender, [way], next(of_bids, check.units.product_id(auction_of(series))))
    trade = Trade(Outlet(unit, product.id), way, claim.blocks)
    check.need_room("order", [claim], trade)
    need_terms(check, claim, trade, unbroken_runs(check, trade, []))


def _reduce(check: Check, old: Ordered, asked: Sequence[Block], revision: int) -> None:
    """Asks for no qualification, so that an order can always be taken back. What the register has cut stays cut."""
    exchange, blocks, now = check.exchange, power.lowest(old.blocks, asked), check.exchange.now.replace(microsecond=0)
    try:
        need_in_time(now, old, blocks)
    except Refusal:  # what has run stands, and the rest is reduced
        blocks = [*power.within(old.blocks, power.BEGINNING, now), *power.within(blocks, now, power.END)]
        if old.version or not power.difference(blocks, old.blocks):
            raise
        asked = power.highest([asked, blocks])
        check.warn(
            "reserve.partly-orderable", f"Series {quote(old.bid_id)} is changed only from {format_minute(now)} on."
        )
    event = None if not power.difference(blocks, old.blocks) else "revise" if blocks else "cancel"
    change(
        exchange,
        exchange.caused_by(check.message),
        replace(old, revision=revision, blocks=blocks, asked=list(asked)),
        event,
    )
    if power.beyond(asked, blocks):
        text = (
            f"Series {quote(old.bid_id)} stays as the register has cut it. To order the rest again, give a new order."
        )
        check.warn("reserve.partly-orderable", text)
