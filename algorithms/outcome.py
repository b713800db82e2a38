"""What goes into a run and what comes out."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from problems import Solution
from problems.gaps import contradicts, relative_gap
from problems.referee import TOLERANCE

Status = Literal[
    "optimal",
    "feasible",
    "infeasible",
    "no-solution",
    "invalid",
    "timeout",
    "out-of-memory",
    "crashed",
    "unsupported",
]


class Unsupported(Exception):
    """Raise this in an algorithm that cannot take the instance, with the reason as the message.

    The run then has the status `unsupported`, which is not a failure.
    """


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits at which `Run.should_stop` becomes true.

    Attributes:
        time_limit: The wall time in seconds, or None for no limit.
        gap: The proved relative gap that is good enough, as a fraction.
        evaluations: The number of evaluations, or None for no limit. An evaluation is the
            algorithm's own unit of work; see `Run.count`.
    """

    time_limit: float | None = None
    gap: float = TOLERANCE
    evaluations: int | None = None


class Event(NamedTuple):
    """An improvement during a run. An incumbent comes with its solution."""

    kind: Literal["incumbent", "bound", "claim"]
    seconds: float
    value: float
    solution: Solution | None = None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a run ended. The events of `trace` carry no solutions."""

    status: Status
    message: str = ""
    solution: Solution | None = None
    objective: float | None = None
    bound: float | None = None
    claimed_bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    evaluations: int = 0
    trace: tuple[Event, ...] = ()
    multipliers: list[float] | None = None


def proved_gap(objective: float | None, bound: float | None, sign: int) -> float | None:
    """The gap, or None where a value is missing or the solution contradicts the bound."""
    if objective is None or bound is None or contradicts(objective, bound, sign):
        return None
    return relative_gap(objective, bound)


def solved_status(gap: float | None) -> Status:
    """The status of a run that ended by itself with a checked solution."""
    return "optimal" if gap is not None and gap <= TOLERANCE else "feasible"
