"""What a run had found by a given time, read from its trace."""

from harness.records import Record
from harness.report.anytime import events

# A run that stops at its time limit needs a moment to hand in its last result.
WIND_DOWN = 1.1


def value_at(record: Record, kind: str, seconds: float) -> float | None:
    """The best "incumbent" or "bound" that the run had reported after `seconds`, or None."""
    if seconds == record.limits.get("time_limit"):
        seconds *= WIND_DOWN
    return next((value for at, value in reversed(events(record, kind)) if at <= seconds), None)
