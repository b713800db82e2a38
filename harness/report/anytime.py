"""How good a run's solution was at each moment."""

from itertools import pairwise

from harness.records import Record
from problems.gaps import relative_gap
from problems.referee import TOLERANCE

TARGET = 1e-3

Steps = list[tuple[float, float]]


def gap_on_cost(objective: float, other: float, revenue: float | None) -> float:
    """The gap between two objectives; where there is a revenue, between the costs behind them."""
    if revenue is None:
        return relative_gap(objective, other)
    return relative_gap(revenue - objective, revenue - other)


def deviation(value: float, best_known: float, revenue: float | None = None) -> float:
    """|value − best known| / |best known|, on cost where a `revenue` is given.

    Where the best known value is 0, any other value deviates by 1.
    """
    return gap_on_cost(best_known, value, revenue)


def events(record: Record, kind: str) -> Steps:
    """(seconds, value) for each improvement of the "incumbent", the "bound" or the "claim"."""
    steps = [(seconds, value) for name, seconds, value in record.trace if name == kind]
    final = {"incumbent": record.objective, "bound": record.bound, "claim": record.claimed_bound}
    last = final[kind]
    if last is None:
        return []
    return steps if steps and steps[-1][1] == last else [*steps, (record.seconds, last)]


def primal_gaps(record: Record, best_known: float) -> Steps:
    """The gap to the best known value from time 0 on. It is at most 1, as with no solution."""
    revenue = record.instance.revenue
    return [(0.0, 1.0)] + [
        (seconds, min(gap_on_cost(value, best_known, revenue), 1.0))
        for seconds, value in events(record, "incumbent")
    ]


def seconds_to_target(gaps: Steps) -> float | None:
    """When the gap first fell to TARGET, or None."""
    return next((seconds for seconds, gap in gaps if gap <= TARGET), None)


def seconds_to_best(record: Record) -> float | None:
    """When the run first had a solution within the tolerance of its last, or None."""
    steps = events(record, "incumbent")
    return next((at for at, value in steps if relative_gap(steps[-1][1], value) <= TOLERANCE), None)


def primal_integral(gaps: Steps, horizon: float) -> float:
    """The area under the steps from 0 to `horizon`, in seconds (Berthold 2013)."""
    return sum(
        gap * (min(end, horizon) - min(start, horizon))
        for (start, gap), (end, _) in pairwise([*gaps, (horizon, 0.0)])
    )
