"""Which of several setpoint requests runs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from ebix_flex.coordination.power import Setpoint
from ebix_flex.coordination.spans import Span, in_utc, quarter_hour_of, quarter_hours, smallest


@dataclass(frozen=True, kw_only=True)
class Request:
    """A setpoint that is wanted from `start` up to `end`, in whole quarter-hours. The lowest priority wins."""

    requestor: str
    priority: int
    submitted: datetime
    start: datetime
    end: datetime
    setpoint: Setpoint
    id: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.setpoint, Setpoint):
            raise TypeError(f"a request needs an absolute Setpoint, not {self.setpoint!r}")
        for name in ("submitted", "start", "end"):
            object.__setattr__(self, name, in_utc(getattr(self, name)))
        for instant in (self.start, self.end):
            if quarter_hour_of(instant) != instant:
                raise ValueError(f"{instant} is not on a quarter-hour")
        if self.end <= self.start:
            raise ValueError(f"the end {self.end} is not after the start {self.start}")


@dataclass(frozen=True)
class Run:
    """Neighbouring quarter-hours that one request has won."""

    start: datetime
    end: datetime
    request: Request

    def quarter_hours(self) -> Iterator[datetime]:
        return quarter_hours(self.start, self.end)


def arbitrate(requests: Iterable[Request]) -> list[Run]:
    """Gives each quarter-hour to the request with the lowest priority, then the earliest submission, then the first
    in the list. Requests are never added up, and a time that nobody asks for has no run.
    """
    spans = (Span(request.start, request.end, request) for request in requests)
    return [Run(*span) for span in smallest(spans, lambda request: (request.priority, request.submitted))]
