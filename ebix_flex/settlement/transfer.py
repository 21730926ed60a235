"""The transfer of energy: whose balance is corrected, who pays whom, and what the supplier's side is told."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Literal, NamedTuple, TypeVar

from ebix_flex.settlement.amounts import CENT, ZERO, apportion, cents, exact, worth
from ebix_flex.settlement.models import MODELS, AggregationModel, Route
from ebix_flex.settlement.series import EnergySeries, span
from ebix_flex.settlement.volumes import Volume
from ebix_flex.wording import listing, quote

Price = Decimal | Callable[[Volume], Decimal | None] | None  # per MWh; None is not known
Purpose = Literal["transfer", "funding", "refund", "supply", "imbalance"]
Key = TypeVar("Key", bound=tuple[object, ...])


class Correction(NamedTuple):
    """Energy that is added to a BRP's position. By `meter`, it is in the corrected meter data and is not booked."""

    brp: str
    start: datetime
    end: datetime
    grid_area: str | None
    route: Route
    kwh: Decimal


class MeterCorrection(NamedTuple):
    """Energy that is added to the consumption of an accounting point, for supply but not for taxes or grid fees."""

    accounting_point: str
    start: datetime
    end: datetime
    kwh: Decimal


class Payment(NamedTuple):
    """A customer goes by its accounting point."""

    payer: str
    payee: str
    purpose: Purpose
    amount: Decimal  # positive, to the cent


class Notice(NamedTuple):
    """Activated energy in the portfolio of a supplier or its BRP. What the model withholds is None."""

    recipient: str
    start: datetime
    end: datetime
    grid_area: str | None
    accounting_point: str | None
    aggregator: str | None
    kwh: Decimal


class Statement(NamedTuple):
    """All that one party may be told."""

    corrections: tuple[Correction, ...]
    payments: tuple[Payment, ...]
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Transfer:
    """The central party's view. Give any other party its `statement` only."""

    model: str
    corrections: tuple[Correction, ...]  # in each period and grid area they sum to zero
    meter_corrections: tuple[MeterCorrection, ...]
    payments: tuple[Payment, ...]
    notices: tuple[Notice, ...]
    missing: tuple[Volume, ...]  # their energy is not known, so they are in none of the above
    unpriced: tuple[Volume, ...]  # corrected, but in no payment

    @property
    def complete(self) -> bool:
        return not self.missing and not self.unpriced

    @exact
    def net(self, party: str) -> Decimal:
        """What it receives, less what it pays."""
        return sum((item.amount * ((item.payee == party) - (item.payer == party)) for item in self.payments), ZERO)

    def statement(self, party: str) -> Statement:
        # Where the supplier learns nothing, its money is in its ordinary bills, and cannot be told apart.
        hidden = ("supply", "imbalance") if MODELS[self.model].supplier_sees == "nothing" else ()
        return Statement(
            tuple(item for item in self.corrections if item.brp == party and item.route == "perimeter"),
            tuple(item for item in self.payments if party in (item.payer, item.payee) and item.purpose not in hidden),
            tuple(item for item in self.notices if item.recipient == party),
        )

    @exact
    def imbalance(self, brp: str, sold: EnergySeries) -> EnergySeries:
        """Of an aggregator's BRP: its corrections less its net sales. Negative is short."""
        values = [None if kwh is None else -kwh for kwh in sold.values]
        known = [(item.start, item.end, item.kwh) for item in self.corrections if item.brp == brp]
        unknown = [(item.start, item.end, None) for item in self.missing if item.aggregator_brp == brp]
        for start, end, kwh in (*known, *unknown):
            at, offset = divmod(start - sold.start, sold.resolution)
            if not 0 <= at < len(values) or offset + (end - start) > sold.resolution:
                raise ValueError(f"No step of the sales covers the correction {span(start, end)}.")
            before = values[at]
            values[at] = None if before is None or kwh is None else before + kwh
        return replace(sold, values=values)


@exact
def settle_transfer(
    model: str,
    volumes: Iterable[Volume],
    *,
    central_party: str,
    price: Price = None,
    retail_price: Price = None,
    imbalance_price: Price = None,
    funders: Mapping[str, Decimal] | None = None,
) -> Transfer:
    """Settles the volumes of any number of aggregators. A model ignores the prices that it has no use for.

    `price` is the agreed or regulated one. `retail_price` is for the corrected models, and `imbalance_price` values
    what the uncorrected one leaves with the supplier's BRP. `funders` share the cost of net benefit by their weights;
    without them it stays with the central party, which also stands in for an aggregator's missing BRP.
    """
    if model not in MODELS:
        raise ValueError(f"The aggregation model {quote(model)} is not {listing(list(MODELS))}.")
    if funders and (min(funders.values()) < 0 or not any(funders.values())):
        raise ValueError("The funders' weights cannot be negative, or all zero.")
    rules = MODELS[model]
    tariff = {"customer": retail_price, "imbalance": imbalance_price}.get(rules.compensation or "", price)
    pays = rules.compensation is not None and (rules.compensation != "imbalance" or tariff is not None)
    books = _Books(rules, central_party)
    missing, unpriced = [], []
    for volume in volumes:
        _check(model, volume)
        if volume.kwh is None:
            missing.append(volume)
            continue
        books.correct(volume, volume.kwh)
        books.notify(volume, volume.kwh)
        if pays and volume.kwh:
            if (rate := tariff(volume) if callable(tariff) else tariff) is None:
                unpriced.append(volume)
            else:
                books.owe(volume, worth(volume.kwh, rate))
    return Transfer(
        model,
        tuple(Correction(*key, kwh) for key, kwh in _sorted(books.corrections)),
        tuple(MeterCorrection(*key, kwh) for key, kwh in _sorted(books.meters)),
        books.payments(funders or {}),
        tuple(Notice(*key, kwh) for key, kwh in _sorted(books.notices)),
        tuple(missing),
        tuple(unpriced),
    )


def _check(model: str, volume: Volume) -> None:
    if MODELS[model].compensation == "customer" and volume.accounting_point is None:
        raise ValueError(f"The model {model} settles through the customer, so each volume needs its accounting point.")
    if MODELS[model].compensation == "bilateral" and volume.aggregator_brp is None:
        raise ValueError(f"The model {model} is a trade between two BRPs, and {volume.aggregator} has none.")


def _sorted(sums: Mapping[Key, Decimal]) -> list[tuple[Key, Decimal]]:
    """So that not even the order of the rows tells which aggregator came first."""
    return sorted(sums.items(), key=lambda item: ["" if part is None else part for part in item[0]])


class _Books:
    def __init__(self, rules: AggregationModel, central_party: str) -> None:
        self.rules, self.central_party = rules, central_party
        self.corrections: dict[tuple[str, datetime, datetime, str | None, Route], Decimal] = defaultdict(Decimal)
        self.meters: dict[tuple[str, datetime, datetime], Decimal] = defaultdict(Decimal)
        self.notices: dict[tuple[str, datetime, datetime, str | None, str | None, str | None], Decimal]
        self.notices = defaultdict(Decimal)
        self.debts: dict[tuple[tuple[str, str, Purpose], ...], Decimal] = defaultdict(Decimal)

    def correct(self, volume: Volume, kwh: Decimal) -> None:
        if route := self.rules.correction:
            where = volume.start, volume.end, volume.perimeter.grid_area
            self.corrections[volume.perimeter.brp, *where, route] -= kwh
            self.corrections[volume.aggregator_brp or self.central_party, *where, "perimeter"] += kwh
            if route == "meter" and volume.accounting_point:
                self.meters[volume.accounting_point, volume.start, volume.end] += kwh

    def notify(self, volume: Volume, kwh: Decimal) -> None:
        sees, perimeter = self.rules.supplier_sees, volume.perimeter
        if sees != "nothing":
            point = None if sees == "totals" else volume.accounting_point
            aggregator = volume.aggregator if sees == "everything" else None
            for party in {perimeter.supplier, perimeter.brp}:
                self.notices[party, volume.start, volume.end, perimeter.grid_area, point, aggregator] += kwh

    def owe(self, volume: Volume, amount: Decimal) -> None:
        """The legs of one debt are rounded together, so whoever passes money on keeps not a cent of it."""
        centre, buyer, seller = self.central_party, volume.aggregator_brp or volume.aggregator, volume.perimeter.brp
        match self.rules.compensation:
            case "bilateral":
                self.debts[((buyer, seller, "transfer"),)] += amount
            case "central":
                self.debts[(buyer, centre, "transfer"), (centre, seller, "transfer")] += amount
            case "shared":
                self.debts[((centre, seller, "transfer"),)] += amount
            case "imbalance":
                self.debts[((centre, seller, "imbalance"),)] += amount
            case "customer" if customer := volume.accounting_point:
                supplier = volume.perimeter.supplier
                self.debts[(volume.aggregator, customer, "refund"), (customer, supplier, "supply")] += amount

    def payments(self, funders: Mapping[str, Decimal]) -> tuple[Payment, ...]:
        sums: dict[tuple[str, str, Purpose], Decimal] = defaultdict(Decimal)
        for legs, amount in self.debts.items():
            for leg in legs:
                sums[leg] += cents(amount)
        if funders and self.rules.compensation == "shared":
            names = sorted(funders)
            shares = apportion(sum(sums.values(), ZERO), [funders[name] for name in names], CENT)
            sums.update(
                {(name, self.central_party, "funding"): share for name, share in zip(names, shares, strict=True)}
            )
        return tuple(
            Payment(payer, payee, purpose, amount) if amount > 0 else Payment(payee, payer, purpose, -amount)
            for (payer, payee, purpose), amount in _sorted(sums)
            if amount and payer != payee
        )
