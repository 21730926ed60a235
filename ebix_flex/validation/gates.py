"""Gate closure."""

from datetime import datetime

from ebix_flex.steps import hours
from ebix_flex.validation.profile import DailyGate, MarketProfile


def closed_gate(
    profile: MarketProfile, process_type: str | None, start: datetime, first_change: datetime | None, now: datetime
) -> str | None:
    """Says why it is too late, if it is, for a schedule that begins at `start` and has effect from `first_change`."""
    gate = profile.gate_closure.get(process_type or "", profile.gate_closure.get("default"))
    zone = profile.zone
    try:
        if isinstance(gate, DailyGate):
            closes, what = gate.closes(start, zone), f"for {start.astimezone(zone).date()}"
        elif gate is not None and first_change is not None:
            closes = first_change - gate
            what = f"for {first_change.astimezone(zone):%Y-%m-%d %H:%M}, {hours(gate)} ahead,"
        else:
            return None
    except OverflowError:
        return "The schedule lies outside the calendar."
    if now <= closes:
        return None
    closed, late = closes.astimezone(zone), now.astimezone(zone)
    return f"The gate {what} closed at {closed:%Y-%m-%d %H:%M}; it is now {late:%Y-%m-%d %H:%M:%S} ({zone})."
