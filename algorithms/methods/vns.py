"""Variable neighbourhood search (Mladenović and Hansen, 1997)."""

import math
from typing import Annotated

from annotated_types import Ge

from algorithms import Run, has_search, register

Count = Annotated[int, Ge(1)]


@register("vns", problems=has_search, needs="a model that assigns customers to sites")
def vns(run: Run, *, largest: Count = 8, patience: Count | None = None) -> None:
    """Variable neighbourhood search: shake the best solution by k changes, then descend.

    k returns to 1 after an improvement, and otherwise rises to `largest` and starts again. An
    evaluation is one descent. The search ends after `patience` descents in a row without a new
    best: by default never if the run has a budget, and 200 if it has none.
    """
    has_budget = run.limits.time_limit is not None or run.limits.evaluations is not None
    most_failures = patience or (math.inf if has_budget else 200)
    problem = run.search()
    best = problem.heuristic_solution(submit=True)
    if best is None:
        return
    run.submit(best)
    failures = 0
    while failures < most_failures and not run.should_stop():
        trial = problem.perturb(best.copy_solution(), strength=1 + failures % largest)
        problem.descend(trial, exhaustive=False)
        gain = best.objective_value() - trial.objective_value()
        # An equal solution is taken too, so that the search can cross a plateau.
        if gain >= 0:
            best = trial
        if gain > 1e-12 * abs(best.objective_value()):
            run.submit(best)
            failures = 0
        else:
            failures += 1
