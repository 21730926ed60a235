"""Quarter-hours, and stretches of time in which something holds."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

T = TypeVar("T")

QUARTER_HOUR = timedelta(minutes=15)
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


class Span(NamedTuple, Generic[T]):
    """From `start` up to but not including `end`."""

    start: datetime
    end: datetime
    value: T


def in_utc(instant: datetime) -> datetime:
    """Two times of one zone would compare by the wall clock, which is wrong when it goes back."""
    if instant.utcoffset() is None:
        raise ValueError(f"{instant} has no time zone")
    return instant.astimezone(UTC)


def quarter_hour_of(instant: datetime) -> datetime:
    """The start of the one that holds this instant."""
    instant = in_utc(instant)
    return instant - (instant - _EPOCH) % QUARTER_HOUR


def next_quarter_hour(instant: datetime) -> datetime:
    """The first that starts at this instant or later."""
    start = quarter_hour_of(instant)
    return start if start == in_utc(instant) else start + QUARTER_HOUR


def quarter_hours(start: datetime, end: datetime) -> Iterator[datetime]:
    return (start + step * QUARTER_HOUR for step in range((end - start) // QUARTER_HOUR))


def clipped(spans: Iterable[Span[T]], start: datetime | None = None, end: datetime | None = None) -> list[Span[T]]:
    cut = (Span(max(span.start, start or span.start), min(span.end, end or span.end), span.value) for span in spans)
    return [span for span in cut if span.start < span.end]


def joined(spans: Iterable[Span[T]]) -> list[Span[T]]:
    """Of spans in order, neighbours with equal values become one."""
    result: list[Span[T]] = []
    for span in spans:
        if result and result[-1].end == span.start and result[-1].value == span.value:
            span = span._replace(start=result.pop().start)
        result.append(span)
    return result


def overlaid(spans: Iterable[Span[T]]) -> Iterator[Span[list[T]]]:
    """Cuts time wherever a span starts or ends, and gives each covered piece with all that holds in it."""
    waiting = sorted(spans, key=lambda span: span.start, reverse=True)
    running: list[Span[T]] = []
    for start, end in pairwise(sorted({instant for span in waiting for instant in span[:2]})):
        while waiting and waiting[-1].start <= start:
            running.append(waiting.pop())
        if running := [span for span in running if span.end > start]:
            yield Span(start, end, [span.value for span in running])


def smallest(spans: Iterable[Span[T]], key: Callable[[T], Any]) -> list[Span[T]]:
    """At each time the value with the smallest key, and of equal ones the first."""
    waiting = sorted(enumerate(spans), key=lambda item: item[1].start, reverse=True)
    running: list[tuple[Any, int, Span[T]]] = []
    pieces = []
    for start, end in pairwise(sorted({instant for _, span in waiting for instant in span[:2]})):
        while waiting and waiting[-1][1].start <= start:
            index, span = waiting.pop()
            heappush(running, (key(span.value), index, span))
        while running and running[0][2].end <= start:
            heappop(running)
        if running:
            pieces.append(Span(start, end, running[0][2].value))
    return joined(pieces)
