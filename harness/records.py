"""What is kept of a run. A report is a pure function of these."""

from dataclasses import dataclass, field
from typing import Any

from algorithms.outcome import Status
from problems.problem import Sense


@dataclass(frozen=True, kw_only=True)
class InstanceInfo:
    """What a report needs to know of an instance. The records of one instance share it.

    `settings` are the generator's arguments as the study gave them, and empty for a file.
    `digest` is of the content, so the same instance matches across stores.
    """

    problem: str
    sense: Sense
    name: str
    digest: str
    customers: int
    sites: int
    settings: dict[str, Any] = field(default_factory=dict)
    note: str = ""
    revenue: float | None = None
    customer_coordinates: list[list[float]] | None = None
    site_coordinates: list[list[float]] | None = None
    geographic: bool = False


@dataclass(frozen=True, kw_only=True)
class Record:
    """One run, after the referee.

    `label` tells apart variants of one algorithm, as in "ga population=50". `seed` is None for a
    deterministic algorithm. `limits` holds time_limit, gap, evaluations and memory_limit_mb.
    `trace` holds (kind, seconds, value) with kind "incumbent", "bound" or "claim". `solution` is
    as `solution_to_dict` gives it. `environment` has the keys "hardware" and "versions", each a
    dict of text. Only `solve` asks for `multipliers`, and a store does not keep them.
    """

    key: str
    instance: InstanceInfo
    algorithm: str
    label: str
    params: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    limits: dict[str, Any] = field(default_factory=dict)
    status: Status
    message: str = ""
    objective: float | None = None
    bound: float | None = None
    claimed_bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    cpu_seconds: float | None = None
    peak_memory_mb: float | None = None
    evaluations: int | None = None
    trace: tuple[tuple[str, float, float], ...] = ()
    solution: dict[str, Any] | None = None
    environment: dict[str, dict[str, str]] = field(default_factory=dict)
    multipliers: list[float] | None = None


# The statuses that make a command exit with 1, and that --retry-failed runs again.
FAILURES = frozenset({"invalid", "crashed", "timeout", "out-of-memory"})
