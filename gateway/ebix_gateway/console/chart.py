"""Time series as an SVG chart, which keeps its text's size at any width."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo
from decimal import Decimal
from itertools import groupby
from typing import Literal

from markupsafe import Markup

from ebix_gateway.console.rendering import fragment

Step = tuple[datetime, datetime, Decimal | float]  # from, up to, and the value

MOST_SERIES = 8  # that the style sheet tells apart
_WIDTH, _HEIGHT = 1000, 300
_MOST_TICKS, _MOST_ROWS = 8, 200
_TICK_MINUTES = (1, 5, 15, 30, 60, 120, 180, 360, 720)


@dataclass(frozen=True)
class Series:
    name: str
    steps: Sequence[Step]  # a gap between two of them stays a gap
    style: Literal["line", "dashed", "area"] = "line"


def chart(series: Sequence[Series], *, title: str, unit: str, zone: tzinfo) -> Markup:
    """A figure with a legend, and a table of the values if they are few. Empty if there is no value."""
    drawn = [Series(item.name, sorted(item.steps), item.style) for item in series if item.steps]
    if not drawn:
        return Markup()
    start, end = min(item.steps[0][0] for item in drawn), max(step[1] for item in drawn for step in item.steps)
    ranges = [(min(values), max(values)) for item in drawn for values in [[step[2] for step in item.steps]]]
    levels = _levels(min(0, *(float(low) for low, _ in ranges)), max(0, *(float(high) for _, high in ranges)))
    scale = _Scale(start, max(end - start, timedelta(seconds=1)), levels[0], levels[-1])
    lines = [
        {"name": item.name, "style": item.style, "path": _path(item, scale), "low": _number(low), "high": _number(high)}
        for item, (low, high) in zip(drawn, ranges, strict=True)
    ]
    return fragment(
        "chart.html",
        title=title,
        unit=unit,
        zone=zone,
        start=start,
        end=end,
        lines=lines,
        box=f"0 0 {_WIDTH} {_HEIGHT}",
        levels=[(f"{scale.y(level) / _HEIGHT:.2%}", _short(level)) for level in levels],
        ticks=[(f"{scale.x(instant) / _WIDTH:.2%}", text) for instant, text in _ticks(start, end, zone)],
        rows=_rows(drawn),
    )


@dataclass(frozen=True)
class _Scale:
    start: datetime
    span: timedelta
    low: float
    high: float

    def x(self, instant: datetime) -> float:
        return round((instant.astimezone(UTC) - self.start) / self.span * _WIDTH, 1)

    def y(self, value: Decimal | float) -> float:
        return round((self.high - float(value)) / (self.high - self.low) * _HEIGHT, 1)


def _number(value: Decimal | float) -> str:
    """Thousands are set apart by a space, since to half of Europe a comma marks decimals."""
    return f"{float(value) + 0.0:,.12g}".replace(",", "\u202f")


def _short(level: float) -> str:
    return _number(level) if abs(level) < 1e6 else f"{level:.3g}".replace("e+0", "e").replace("e+", "e")


def _levels(low: float, high: float) -> list[float]:
    """Round values that span both, with room beyond them."""
    rough = (high - low or 1) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    first, last = math.ceil(low / step) - 1 if low else 0, math.floor(high / step) + 1 if high or not low else 0
    return [step * at for at in range(first, last + 1)]


def _ticks(start: datetime, end: datetime, zone: tzinfo) -> Iterator[tuple[datetime, str]]:
    """At round local times, also on a day of 23 or 25 hours."""
    least = (end - start) / _MOST_TICKS
    steps = (timedelta(minutes=minutes) for minutes in _TICK_MINUTES)
    step = next((step for step in steps if step >= least * 0.95), timedelta(days=math.ceil(least / timedelta(days=1))))
    wall = datetime.combine(start.astimezone(zone).date(), time(), zone)
    while (instant := wall.astimezone(UTC)) <= end:
        local = instant.astimezone(zone)
        if instant >= start and local.time() == wall.time():
            day = f"{local:%b %Y}" if step.days > 45 else f"{local.day} {local:%b}"
            yield instant, day if local.time() == time() else f"{local:%H:%M}"
        wall += step


def _path(series: Series, scale: _Scale) -> str:
    """Steps that share a unit of width become one stroke from their lowest to their highest, so no peak is lost."""
    parts, reached, is_area = list[str](), None, series.style == "area"
    closing = f"V{scale.y(0):g}" if is_area else ""
    for _, group in groupby(series.steps, lambda step: int(scale.x(step[0]))):
        steps = list(group)
        values = [step[2] for step in steps]
        heights = map(scale.y, values if len(values) <= 2 else (values[0], min(values), max(values), values[-1]))
        if steps[0][0] != reached:
            parts.append(
                f"{closing if parts else ''}M{scale.x(steps[0][0]):g} {scale.y(0 if is_area else values[0]):g}"
            )
        reached = steps[-1][1]
        parts += [*(f"V{height:g}" for height in heights), f"H{scale.x(reached):g}"]
    return "".join(parts) + closing


def _rows(series: Sequence[Series]) -> list[tuple[datetime, datetime, list[str]]]:
    if any(len(item.steps) > _MOST_ROWS for item in series):
        return []
    columns = [{(start, end): _number(value) for start, end, value in item.steps} for item in series]
    spans = sorted({span for column in columns for span in column})
    return [(*span, [column.get(span, "") for column in columns]) for span in spans]
