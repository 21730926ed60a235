"""Whether the register lets a pool or a resource do what a series says, and the words for why not."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import NamedTuple

from ebix_flex.coordination.spans import Span, clipped, joined
from ebix_flex.documents.entsoe.planning import PlannedResourceSchedule
from ebix_flex.documents.entsoe.reserves import Activation, ReserveBid
from ebix_flex.offers.solver import SolverError
from ebix_flex.qualification.verdict import Way
from ebix_flex.register.entries import ProductEntry
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import Finding, SeriesName
from ebix_flex.wording import listing, number, quote
from ebix_flex.xml.lexical import collapse, format_minute
from ebix_gateway.errors import Refusal, refusal
from ebix_gateway.handling.exchange import Exchange
from ebix_gateway.market.activation.handlers.revisions import earlier_series, is_no_more
from ebix_gateway.market.activation.handlers.series import RESPONSE, AnySeries, name_of, refused
from ebix_gateway.market.activation.handlers.units import Named, Units, is_operator
from ebix_gateway.market.activation.queries import highest_revision
from ebix_gateway.market.register.capacity import power
from ebix_gateway.market.register.capacity.conditions import Cause, Trade
from ebix_gateway.market.register.capacity.deliverable import Deliverable, Shortage
from ebix_gateway.market.register.capacity.power import Block
from ebix_gateway.market.register.capacity.supply import Outlet, Supply, Unit
from ebix_gateway.market.register.scopes import METERS, PARTY
from ebix_gateway.store.late_lock import touch_for_update
from ebix_gateway.store.messages import Message
from ebix_gateway.store.scopes import touch

_RULES: dict[Cause, str] = {
    **dict.fromkeys(("window", "shortest", "longest", "storage"), "reserve.outside-terms"),
    **dict.fromkeys(("restriction", "unanswered"), "restriction.exceeded"),
}


class Claim(NamedTuple):
    """The power that one series asks for."""

    name: str
    of: Named
    blocks: Sequence[Block]


def auction_of(series: AnySeries) -> str | None:
    return collapse(getattr(series, "auction_id", None) or "") or None


class Check:
    """Of one document. It collects each series' first problem, so that the sender hears of them all."""

    def __init__(
        self, exchange: Exchange, message: Message, document: ReserveBid | Activation | PlannedResourceSchedule
    ) -> None:
        self.exchange, self.message, self.zone, self._document = exchange, message, exchange.home.profile.zone, document
        is_order = isinstance(document, Activation) and document.type != RESPONSE
        touch(exchange.connection, PARTY, provider := [message.recipient_id if is_order else message.sender_id])
        if isinstance(document, Activation):  # meter data and its verification change activations too
            touch_for_update(exchange.connection, METERS, provider)
        every: Sequence[AnySeries] = document.series
        starts = (period.time_interval.start for series in every for period in series.periods)
        self.register = Deliverable(exchange, min([exchange.now, *starts]))
        providers = {str(party) for party in (document.subject, *(series.provider for series in every)) if party}
        names = {str(series.resource) for series in every if series.resource}
        self.units = Units(exchange, message, self.register, names, sorted(providers))
        self._problems: dict[object, Finding] = {}
        self._unchecked: list[AnySeries] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except Refusal as error:
            for found in error.findings:
                self._problems.setdefault(found.series or found, found)
        if len(self._problems) >= self.exchange.home.limits.max_findings:
            self.refuse_if_faulty()

    def excuse_reductions(self, names: Iterable[str]) -> None:
        """For series that the register does not keep. Those that ask for no more than last time pass as they are."""
        faulty = [name for name in dict.fromkeys(names) if SeriesName(name, None) in self._problems]
        every: Sequence[AnySeries] = self._document.series
        now = {name_of(series): series for series in every}
        before = earlier_series(self.exchange.connection, self.message, self._document) if faulty else {}
        for name in faulty:
            old = before.get(name)
            if old and is_no_more(now[name], old, self.zone):
                self.warn(
                    "reserve.partly-orderable",
                    f"{self._problems.pop(SeriesName(name, None)).message} It passes as a reduction.",
                )

    def refuse_if_faulty(self) -> None:
        if self._problems:
            raise Refusal(*self._problems.values())

    def conclude(self) -> None:
        self.refuse_if_faulty()
        if self._unchecked:
            names = listing([quote(name_of(series)) for series in self._unchecked], "and", 5)
            named = [str(series.resource) for series in self._unchecked if series.resource]
            what = (
                f"{quote(named[0])} is no pool or resource that trades here"
                if named
                else "no pool or resource is named"
            )
            hint = self.units.hint(named[0]) if named else ""
            self.warn("reserve.not-checked", f"Series {names} was not checked against the register: {what}.{hint}")

    def warn(self, rule: str, text: str) -> None:
        self.exchange.warnings.append(finding(rule, text))

    def named_in(self, series: AnySeries, before: Iterable[Unit] = ()) -> Named | None:
        provider = series.provider and str(series.provider)
        return (
            self.units.find(str(series.resource), provider or None, auction_of(series), before)
            if series.resource
            else None
        )

    def pass_unchecked(self, series: AnySeries, *, asks_power: bool) -> None:
        """For one that names nothing of the register. It is refused if it is meant for this register's market."""
        auction = auction_of(series)
        if asks_power and series.resource and self.units.must_be_known(auction):
            name = str(series.resource)
            text = f"no pool or resource {quote(name)} is qualified for this trade.{self.units.hint(name)}"
            raise refused("reserve.not-qualified", series, text)
        if asks_power and self.units.product_id(auction):
            raise refused(
                "reserve.not-qualified", series, f"it is for {quote(auction)}, but names no pool or resource."
            )
        self._unchecked.append(series)

    def need_latest_revision(self) -> None:
        sent = self._document.revision
        if sent < (
            known := highest_revision(self.exchange.connection, self.message.sender_id, self.message.document_id)
        ):
            raise refusal("reserve.stale-revision", f"Revision {sent} is stale: revision {known} is in force.")

    def need_operators(self, name: str, of: Named, *, to_provider: bool = False) -> None:
        """For a document that the provider has not sent."""
        sender, recipient = self.message.sender_id, self.message.recipient_id
        neither = f"is neither an operator nor, for this document, the provider of {of.label}."
        if not is_operator(self.exchange, sender):
            raise refused("reserve.not-entitled", name, f"{sender} {neither}")
        if not is_operator(self.exchange, recipient) and not (to_provider and recipient == of.unit.provider_id):
            raise refused("reserve.recipient", name, f"{recipient} {neither}")

    def days(self, claim: Claim) -> Iterator[date]:
        """Its first day in each stretch in which the register stays the same."""
        records, found = self.register.records_of(claim.of.unit), dict[int, date]()
        for start, end, _ in joined(Span(block.start, block.end, None) for block in claim.blocks):
            for first, _ in records.periods(*self.register.days(start, end)):
                found.setdefault(records.period_of(first), first)
        return iter(found.values())

    def candidates(
        self, claim: Claim, buyer_id: str, day: date, ways: Sequence[Way], product_id: str | None = None
    ) -> list[ProductEntry]:
        """The products for which it is qualified in these directions; with none, in either.

        To an operator, another's products stay as unknown as none.
        """
        records, label = self.register.records_of(claim.of.unit), claim.of.label

        def serves(product: ProductEntry, ignoring: Collection[Cause] = ()) -> bool:
            each = (
                self.register.tradable(records.supply(product.id, way, day), ignoring) for way in ways or ("up", "down")
            )
            return all(each) if ways else any(each)

        is_register, process = (
            buyer_id == self.exchange.home.administrator,
            self._document.process_type if ways else None,
        )
        found = [product for product, buyers in records.offered_to(day) if is_register or buyer_id in buyers]
        if found and not records.is_active:
            raise refused("reserve.not-qualified", claim.name, f"the provider of {label} may not trade at present.")
        if product_id:
            found = [product for product in found if product.id == product_id]
        elif process:
            exact = [product for product in found if product.process_type == process]
            found = exact or [product for product in found if product.process_type is None]
        if not (found := [product for product in found if serves(product, ["suspension"])]):
            what = quote(product_id) if product_id else f"a product{f' of process type {process}' if process else ''}"
            way = f" to deliver {listing(ways, 'and')}" if ways else ""
            text = f"on {day}, {label} is not qualified{way} for {what} that {buyer_id} may buy."
            raise refused("reserve.not-qualified", claim.name, text)
        if not any(map(serves, found)):
            names = listing([quote(product.id) for product in found], "and")
            caps = (cap for way in ways or ("up", "down") for cap in records.supply(found[0].id, way, day).caps)
            why = next((cap.text for cap in caps if cap.cause == "suspension" and cap.keys), "")
            least = f" The product needs at least {found[0].minimum_capacity}." if found[0].minimum_capacity else ""
            raise refused("reserve.suspended", claim.name, f"on {day}, {label} is suspended from {names}. {why}{least}")
        # A product that is open to all does not make it unclear which one a qualified pool means.
        return [product for product in found if records.grants("product", product.id, day, None)] or found

    def product_for(self, claim: Claim, buyer_id: str, ways: Sequence[Way], product_id: str | None) -> ProductEntry:
        """The one product that a series is for, as it is on its first day."""
        each = []
        for day in self.days(claim):
            first, *others = self.candidates(claim, buyer_id, day, ways, product_id)
            if others:
                names = listing([quote(product.id) for product in (first, *others)])
                raise refused("reserve.product-unclear", claim.name, f"it could be for {names}.")
            product_id = first.id
            each.append(first)
        return each[0]

    def need_room(
        self,
        kind: str,
        claims: Sequence[Claim],
        trade: Trade,
        others: Sequence[Trade] = (),
        ignoring: Collection[Cause] = (),
    ) -> None:
        """`trade` is the sum of the claims, and of whatever else of their kind adds to them."""
        try:
            shortages = self.register.shortages(trade, others, ignoring)
        except SolverError:
            text = f"the stored energy of {claims[0].of.label} could not be checked for so many steps. Use fewer."
            raise refused("reserve.over-limit", claims[0].name, text) from None
        for claim in claims if shortages else ():
            with self.noting():
                for block in claim.blocks:
                    for start, _, found in clipped(shortages, block.start, block.end):
                        raise _too_much(kind, claim, trade, block._replace(start=start), found)

    def need_minimum(self, claim: Claim, outlet: Outlet, way: Way) -> None:
        for start, end, supply in self.supplies(outlet, way, claim.blocks):
            least = supply.terms.minimum_flex_capacity
            for block in power.within(claim.blocks, start, end) if least else ():
                if least and block.kw < least.kw:
                    text = f"from {format_minute(block.start)} it has {number(block.kw)} kW, but {claim.of.label}"
                    raise refused(
                        "reserve.outside-terms", claim.name, f"{text} is qualified for at least {number(least.kw)} kW."
                    )

    def supplies(self, outlet: Outlet, way: Way, blocks: Sequence[Block]) -> list[Span[Supply]]:
        return self.register.supplies(outlet, way, blocks[0].start, blocks[-1].end)


def _too_much(kind: str, claim: Claim, trade: Trade, block: Block, found: Shortage) -> Refusal:
    verb, kind = ("adds", "order") if kind == "revision" else ("has", kind)
    rest = f", which makes {number(found.asked)} kW with the other {kind}s" if found.asked > block.kw else ""
    text = (
        f"from {format_minute(block.start)} it {verb} {number(block.kw)} kW {trade.way}{rest}, "
        f"and is {number(found.asked - found.room)} kW short: {claim.of.label} may deliver {number(found.room)} kW "
        f"of {quote(trade.outlet.product_id)}. {found.text}"
    )
    return refused(_RULES.get(found.cause, "reserve.over-limit"), claim.name, text.rstrip())
