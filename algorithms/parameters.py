"""Parameters that several methods share."""

import math

from algorithms.base_run import BaseRun
from problems.parameters import Count

Patience = Count | None


def patience_for(run: BaseRun, patience: Patience, usual: int) -> float:
    """How long a search may stall. By default it spends a budget to the end, if there is one."""
    if patience is not None:
        return patience
    return usual if run.limits.time_limit is None and run.limits.evaluations is None else math.inf
