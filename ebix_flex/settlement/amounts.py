"""Exact arithmetic on energy and money. Energy is in kWh, and prices are per MWh."""

from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from fractions import Fraction
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

ZERO, ONE = Decimal(0), Decimal(1)
CENT = Decimal("0.01")
KWH_STEP = Decimal("0.000001")

_CONTEXT = Context(prec=60, rounding=ROUND_HALF_UP)  # which rounds halves away from zero


def exact(function: Callable[P, T]) -> Callable[P, T]:
    """Shields a calculation from the precision and rounding of the caller's decimal context."""

    @wraps(function)
    def shielded(*args: P.args, **kwargs: P.kwargs) -> T:
        with localcontext(_CONTEXT):
            return function(*args, **kwargs)

    return shielded


def cents(amount: Decimal) -> Decimal:
    return _CONTEXT.plus(_CONTEXT.quantize(amount, CENT))  # plus() drops the sign of a zero


def rounded(kwh: Decimal) -> Decimal:
    """A quotient, to the mWh and without trailing zeros."""
    value = _CONTEXT.plus(_CONTEXT.quantize(kwh, KWH_STEP))
    whole = value.to_integral_value()
    return whole if whole == value else _CONTEXT.normalize(value)


def worth(kwh: Decimal, price: Decimal) -> Decimal:
    return kwh * price / 1000


def total(values: Iterable[Decimal | None]) -> Decimal | None:
    """None if any of them is."""
    result = ZERO
    for value in values:
        if value is None:
            return None
        result += value
    return result


def apportion(amount: Decimal, weights: Sequence[Decimal], unit: Decimal) -> list[Decimal]:
    """Shares that add up to `amount` exactly. Spare units go to the largest remainders, and then to the first."""
    unit = min(unit, ONE.scaleb(int(amount.normalize().as_tuple().exponent)))
    units, whole = int(abs(amount) / unit), sum(map(Fraction, weights))
    parts = [divmod(units * Fraction(weight), whole) for weight in weights]
    lucky = set(sorted(range(len(parts)), key=lambda at: -parts[at][1])[: units - sum(part[0] for part in parts)])
    return [(part[0] + (at in lucky)) * (-1 if amount < 0 else 1) * unit for at, part in enumerate(parts)]


def not_negative(**values: Decimal) -> None:
    for name, value in values.items():
        if value < 0:
            raise ValueError(f"{name} is {value}, but cannot be negative.")
