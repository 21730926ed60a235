"""Small helpers for messages that people read."""

from collections.abc import Iterable, Sequence
from decimal import Decimal


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal or forge a log line."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def quote(value: object, length: int = 70) -> str:
    return f"'{printable(shorten(str(value), length))}'"


def listing(items: Sequence[str], conjunction: str = "or", most: int = 12) -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def number(value: Decimal) -> str:
    text = format(value, "f")
    return shorten(text.rstrip("0").rstrip(".") if "." in text else text, 40)


def closest(word: str, candidates: Iterable[str], cutoff: float = 0.7) -> str | None:
    from difflib import get_close_matches

    folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word[:200].casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A sentence to append, or nothing."""
    match = closest(word, candidates)
    return f" Did you mean {quote(match)}?" if match else ""
