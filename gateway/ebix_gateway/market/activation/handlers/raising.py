"""An order's series that is new or asks for more: its product, price and room, and recording it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from ebix_flex.coordination.spans import Span, clipped
from ebix_flex.documents.entsoe.reserves import ActivatedSeries, Activation
from ebix_flex.processes.activation import ACTIVATION
from ebix_flex.qualification.verdict import Way, ways
from ebix_flex.register.entries import ProductEntry
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import format_minute
from ebix_flex.xml.lexical import format_timedelta as span
from ebix_gateway.market.activation.bids import Offered
from ebix_gateway.market.activation.changing import change, subject_of
from ebix_gateway.market.activation.draws import Recorder
from ebix_gateway.market.activation.due_times import changed_at, first_run
from ebix_gateway.market.activation.handlers.citing import Cited, cited_bid, need_within
from ebix_gateway.market.activation.handlers.limits import Check, Claim, auction_of
from ebix_gateway.market.activation.handlers.responses import GRACE, is_fresh
from ebix_gateway.market.activation.handlers.series import (
    direction_of,
    refused,
)
from ebix_gateway.market.activation.handlers.units import Named
from ebix_gateway.market.activation.queries import Ordered, add_readers, save_activation
from ebix_gateway.market.activation.settings import ActivationSettings
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.conditions import Trade
from ebix_gateway.market.register.capacity.power import Block
from ebix_gateway.market.register.capacity.supply import Outlet
from ebix_gateway.store.processes import find_process, open_process

FAMILY = "activation"

_DIRECT = "A40"


class Raised(NamedTuple):
    """A series that is new, or asks for more than before."""

    item: Ordered  # as it is to be
    old: Ordered | None
    of: Named
    product: ProductEntry
    cited: Cited | None

    @property
    def more(self) -> list[Block]:
        return power.beyond(self.item.blocks, self.old.blocks if self.old else ())


def raised_by(
    check: Check,
    document: Activation,
    series: ActivatedSeries,
    claim: Claim,
    names: tuple[str, int],
    old: Ordered | None,
    same_id: Sequence[Offered],
) -> Raised:
    """Product and price are those of the bid that has the series' ID."""
    exchange, message, way, now = check.exchange, check.message, ways(direction_of(series))[0], check.exchange.now
    blocks, more = list(claim.blocks), power.beyond(claim.blocks, old.blocks if old else ())
    if old:
        need_in_time(now, old, blocks)
    cited = cited_bid(
        check, claim._replace(blocks=more), way, same_id, document.created, is_direct=document.type == _DIRECT
    )
    stated = [check.units.product_id(auction_of(series)), cited and cited.own.product_id, old and old.product_id]
    if len(products := sorted({name for name in stated if isinstance(name, str)})) > 1:
        raise refused("reserve.product-unclear", claim.name, f"it could be for {' or '.join(map(quote, products))}.")
    product = check.product_for(claim._replace(blocks=more), message.sender_id, [way], next(iter(products), None))
    if more[0].start < now - (bound := exchange.home.settings.section(ActivationSettings).late_orders):
        text = f"it starts at {format_minute(more[0].start)}, but an order may come at most {span(bound)} late."
        raise refused("reserve.too-late", claim.name, text)
    if cited and cited.own.terms.currency not in (None, product.settled_in) and any(b.price for b in cited.own.blocks):
        text = (
            f"the bid is in {cited.own.terms.currency}, but {quote(product.id)} is now settled in {product.settled_in}."
        )
        raise refused("reserve.price-unclear", claim.name, text)
    blocks = power.priced(blocks, cited.blocks(cited.received) if cited else [])
    blocks = _blended(blocks, old.blocks, product.price) if old else blocks
    if product.price is None and any(block.price is None for block in blocks):
        text = f"Series {quote(claim.name)} has no price: neither a bid nor the product {quote(product.id)} gives one."
        check.warn("reserve.no-price", text)
    # What the provider can no longer decline carries no penalty until it accepts.
    # Nor does an order for a product that it has neither qualified for nor bid.
    can_decline = not old or not old.blocks or now <= old.starts_at
    grants = check.register.records_of(claim.of.unit).grants(
        "product", product.id, exchange.home.day_of(more[0].start), way
    )
    ahead = power.within(blocks, now, power.END) if can_decline and (cited or grants) else []
    item = Ordered(
        old.id if old else "",
        message.sender_id,
        names[0],
        claim.name,
        names[1],
        provider_id=message.recipient_id,
        pool_key=claim.of.unit.key,
        pool_id=check.register.records_of(claim.of.unit).id.model_dump(),
        product_id=product.id,
        direction=way,
        starts_at=old.starts_at if old else blocks[0].start,
        ends_at=old.ends_at if old else blocks[-1].end,
        blocks=blocks,
        asked=blocks,
        firm=power.highest([ahead, power.lowest(blocks, old.firm) if old else []]),
        bid_buyer_id=cited.own.buyer_id if cited else old.bid_buyer_id if old else "",
        ordered_at=old.ordered_at if old else now,
        raised_at=now if can_decline or not old else old.raised_at,
        due_at=first_run(exchange.home, blocks[-1].end),
    )
    return Raised(item, old, claim.of, product, cited)


def need_in_time(now: datetime, old: Ordered, blocks: list[Block]) -> None:
    changes = power.difference(blocks, old.blocks)
    if changes and (old.version or (changes[0].start < now - GRACE and not is_fresh(old, now))):
        why = (
            "has been verified" if old.version else f"cannot be changed from {format_minute(changes[0].start)} any more"
        )
        raise refused("reserve.too-late", old.bid_id, f"the activation {why}.")


def _blended(blocks: list[Block], before: Sequence[Block], usual: Decimal | None) -> list[Block]:
    """Power that was ordered before keeps its price, and what is added has the present one."""
    parts = []
    for block in blocks:
        for part in power.within(before, block.start, block.end):
            old, new = (usual if each.price is None else each.price for each in (part, block))
            if old is not None and new is not None and old != new and block.kw > part.kw:
                part = part._replace(price=(old * part.kw + new * (block.kw - part.kw)) / block.kw)
            parts.append(part._replace(kw=block.kw, price=block.price if old is None else part.price))
    return power.laid_over(blocks, parts)


def need_room_and_record(check: Check, raised: Sequence[Raised]) -> None:
    register, alike = check.register, dict[tuple[Outlet, Way], list[Raised]]()
    for each in raised:
        alike.setdefault((each.item.outlet, each.item.direction), []).append(each)
    pending = [
        Trade(
            old.outlet,
            old.direction,
            power.lowest(old.blocks, item.blocks),
            old.id,
            register.records_of(of.unit).point_ids,
        )
        for item, old, of, *_ in raised
        if old
    ]
    checked, in_document = [], {each.item.bid_id: each.item for each in raised}
    for (outlet, way), group in alike.items():
        trade = Trade(
            outlet, way, power.added(each.more for each in group), "", register.records_of(outlet.unit).point_ids
        )
        others, claims = (
            register.around(trade, pending),
            [Claim(each.item.bid_id, each.of, each.more) for each in group],
        )
        opposed = register.opposed(trade, others)
        for claim in claims if opposed else ():
            with check.noting():
                for start, *_ in (part for block in claim.blocks for part in clipped(opposed, block.start, block.end)):
                    text = f"from {format_minute(start)}, a resource of {claim.of.label} is activated the other way."
                    raise refused("reserve.opposite", claim.name, text)
        with check.noting():
            check.need_room("revision" if any(each.old for each in group) else "order", claims, trade, others)
        runs = unbroken_runs(check, trade, others)
        for each, claim in zip(group, claims, strict=True):
            with check.noting():
                own = [
                    part for block in claim.blocks for part in power.within(each.item.blocks, block.start, block.end)
                ]
                need_terms(check, claim._replace(blocks=own), trade, runs)
                if each.cited:
                    need_within(check, claim._replace(blocks=each.item.blocks), each.cited, each.old, in_document)
        pending.append(trade)
        checked.append((trade._replace(blocks=power.added(each.item.blocks for each in group)), group))
    check.refuse_if_faulty()
    for trade, group in checked:
        recorder = Recorder(check.exchange.connection, register.drawn(trade))
        changed_at(check.exchange, recorder.point_ids, trade.blocks[0].start, trade.blocks[-1].end)
        for each in group:
            _record(check, each, recorder)


def unbroken_runs(check: Check, trade: Trade, others: Sequence[Trade]) -> list[Span[None]]:
    """The pool's, however many orders make them, and under whatever name."""
    alike = [other.blocks for other in others if check.register.is_same_pool(trade, other)]
    return [Span(start, end, None) for start, end in power.runs([trade.blocks, *alike])]


def need_terms(check: Check, claim: Claim, trade: Trade, runs: Sequence[Span[None]]) -> None:
    """The durations are those of the runs that it is a part of."""
    check.need_minimum(claim, trade.outlet, trade.way)
    first = bisect_right(runs, claim.blocks[0].start, key=attrgetter("end"))
    for start, end, _ in runs[first : bisect_left(runs, claim.blocks[-1].end, key=attrgetter("start"))]:
        for _, _, supply in (
            check.supplies(trade.outlet, trade.way, own) if (own := power.within(claim.blocks, start, end)) else ()
        ):
            least, most, length = (
                supply.terms.minimum_duration or timedelta(0),
                supply.terms.maximum_duration,
                end - start,
            )
            if not least <= length <= (most or length):
                bound = f"at least {span(least)}" if length < least else f"at most {span(most or length)}"
                text = f"from {format_minute(start)}, {claim.of.label} would run for {span(length)}"
                raise refused("reserve.outside-terms", claim.name, f"{text}, but is qualified for {bound}.")


def _record(check: Check, raised: Raised, recorder: Recorder) -> None:
    exchange, cause, (item, old, _, product, _) = check.exchange, check.exchange.caused_by(check.message), raised
    traders = {item.buyer_id, item.provider_id, product.market_operator_id, exchange.home.administrator}
    if old:
        change(exchange, cause, replace(item, changes=old.changes), "revise")
        process = find_process(exchange.connection, item.id)
        assert process is not None
    else:
        process = open_process(
            exchange.connection,
            ACTIVATION,
            "order",
            cause,
            responder_id=item.provider_id,
            family=FAMILY,
            reference="/".join(name.replace("%", "%25").replace("/", "%2F") for name in (item.order_id, item.bid_id)),
            subject=subject_of(item),
            detail={"product": product.model_dump(mode="json", exclude_defaults=True)},
            readers=traders,
        )
        save_activation(exchange.connection, item := replace(item, id=process.id))
    recorder.record(item, raised.more[0].start)
    add_readers(exchange.connection, process.sequence, traders | recorder.operator_ids)
