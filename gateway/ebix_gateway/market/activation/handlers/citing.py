"""The bid that an order refers to by giving its series the bid's ID. It gives the order its price and its bounds."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from ebix_flex.coordination.spans import QUARTER_HOUR
from ebix_flex.qualification.verdict import Way, ways
from ebix_flex.wording import number, quote
from ebix_flex.xml.lexical import format_minute
from ebix_flex.xml.lexical import format_timedelta as span
from ebix_gateway.market.activation.bids import Offered, bids_where
from ebix_gateway.market.activation.handlers.limits import Check, Claim
from ebix_gateway.market.activation.handlers.series import refused
from ebix_gateway.market.activation.queries import Ordered, activations_where
from ebix_gateway.market.activation.tables import activations, bids
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.power import Block

_CREATION = timedelta(seconds=1)  # a document's time has no fractions


class Cited(NamedTuple):
    own: Offered  # as the provider sent it
    received: Offered  # as the order's buyer got it
    is_direct: bool

    def blocks(self, of: Offered) -> list[Block]:
        last = of.blocks[-1:] if self.is_direct and self.own.terms.runs_on else []
        return [*of.blocks, *(block._replace(start=block.end, end=block.end + QUARTER_HOUR) for block in last)]


def cited_bid(
    check: Check, claim: Claim, way: Way, same_id: Sequence[Offered], created: datetime, *, is_direct: bool
) -> Cited | None:
    """`same_id` are the provider's bids of the series' ID. None if the order stands on the product's price."""
    buyer, start, end = check.message.sender_id, claim.blocks[0].start, claim.blocks[-1].end
    # The ID of a bid that is over is free again.
    same_id = [
        bid for bid in same_id if bid.ends_at > check.exchange.now or (bid.starts_at < end and start < bid.ends_at)
    ]
    received = [bid for bid in same_id if bid.buyer_id == buyer]
    if not received:
        if any(bid.pool_key == claim.of.unit.key and power.within(bid.blocks, start, end) for bid in same_id):
            raise refused("reserve.price-unclear", claim.name, f"{buyer} has not received the bid of this ID.")
        return None
    # What an operator passes on counts only if it is the provider's, so that nobody can block a bid by its ID.
    backed = [(own, bid) for bid in received if (own := _origin(bid, same_id))]
    if not (backed := [pair for pair in backed if pair[1].blocks] or backed[:1]):
        text = f"the bid that {received[0].sender_id} passed on is not, or no longer, what the provider has bid."
        raise refused("reserve.price-unclear", claim.name, text)
    if backed[1:]:
        senders = " and ".join(bid.sender_id for _, bid in backed)
        raise refused("reserve.price-unclear", claim.name, f"{buyer} has received a bid of this ID from {senders}.")
    own, got = backed[0]
    if got.repriced_at and created + _CREATION < got.repriced_at:
        text = f"the bid's price changed at {format_minute(got.repriced_at)}, after this order was created."
        raise refused("reserve.price-unclear", claim.name, text)
    if any(bid.pool_key != claim.of.unit.key or way not in ways(bid.direction) for bid in (own, got)):
        raise refused("reserve.outside-bid", claim.name, f"the bid of this ID is not for {claim.of.label}, {way}.")
    return Cited(own, got, is_direct)


def _origin(bid: Offered, same_id: Sequence[Offered]) -> Offered | None:
    """The provider's own bid, if this one has come from it unchanged in pool, product and price."""
    if bid.is_own:
        return bid
    others = [item for item in same_id if item is not bid]
    sources = (item for item in others if item.buyer_id == bid.sender_id and item.outlet == bid.outlet)
    alike = (item for item in sources if not power.prices_differ(item.blocks, bid.blocks))
    return next(
        filter(
            None,
            (
                _origin(item, [each for each in others if each.sender_id != bid.sender_id])
                for item in sorted(alike, key=lambda item: not item.blocks)
            ),
        ),
        None,
    )


def need_within(
    check: Check, claim: Claim, cited: Cited, old: Ordered | None, in_document: Mapping[str, Ordered]
) -> None:
    """With the other orders for the bid, also this document's, by series. What was ordered before may stay."""
    own, connection, columns = cited.own, check.exchange.connection, activations.c
    start, end, more = (
        claim.blocks[0].start,
        claim.blocks[-1].end,
        power.beyond(claim.blocks, old.blocks if old else ()),
    )
    group = [own.bid_id]
    if own.exclusive_group:
        same = (
            bids.c[name] == getattr(own, name) for name in ("provider_id", "sender_id", "buyer_id", "exclusive_group")
        )
        group = [bid.bid_id for bid in bids_where(connection, *same)]
    whose = (
        columns.provider_id == own.provider_id,
        columns.bid_id.in_(group),
        columns.ends_at > start - (own.terms.longest or timedelta(0)),
        columns.starts_at < end + (own.terms.longest or timedelta(0)),
    )
    beside = [in_document[name] for name in group if name in in_document and name != claim.name]
    replaced = {item.id for item in (old, *beside) if item}
    others = [item for item in activations_where(connection, *whose) if item.id not in replaced]
    others = [item for item in (*others, *beside) if item.bid_id in group and item.bid_buyer_id in (None, own.buyer_id)]
    for other in (item for item in others if item.bid_id != own.bid_id):
        if power.lowest(more, other.blocks):
            text = f"another bid of the exclusive group {quote(own.exclusive_group)} is activated at that time."
            raise refused("reserve.outside-bid", claim.name, text)
    for bid in (own, cited.received):
        earlier = [
            item.blocks
            for item in others
            if item.bid_id == own.bid_id and (bid is own or item.buyer_id == bid.buyer_id)
        ]
        total = power.added([claim.blocks, *earlier])
        for block in power.lowest(power.beyond(total, cited.blocks(bid)), more):
            kw, has = (number(power.at(each, block.start)) for each in (total, cited.blocks(bid)))
            text = f"from {format_minute(block.start)}, the orders for this bid come to {kw} kW, but it has {has} kW."
            raise refused("reserve.outside-bid", claim.name, text)
    for block in (part for each in more for part in power.within(claim.blocks, each.start, each.end)):
        for least in power.within(own.terms.least, block.start, block.end):
            if block.kw < least.kw:
                text = f"from {format_minute(least.start)} it has {number(block.kw)} kW, but the bid needs at least"
                raise refused("reserve.outside-bid", claim.name, f"{text} {number(least.kw)} kW.")
    shortest, longest = own.terms.shortest, own.terms.longest
    for first, beyond in power.runs([claim.blocks, *(item.blocks for item in others if item.bid_id == own.bid_id)]):
        if power.within(more, first, beyond) and not (shortest or timedelta(0)) <= (length := beyond - first) <= (
            longest or length
        ):
            bound = (
                f"at least {span(shortest)}" if shortest and length < shortest else f"at most {span(longest or length)}"
            )
            raise refused("reserve.outside-bid", claim.name, f"it runs for {span(length)}, but the bid for {bound}.")
