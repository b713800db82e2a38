"""Tabu search (Glover, 1989 and 1990), with candidate lists, intensification and restarts."""

import math
from itertools import cycle
from typing import Annotated

import numpy as np
from annotated_types import Ge

from algorithms import Neighbourhood, Run, SearchSolution, has_search, register

Count = Annotated[int, Ge(1)]


@register("tabu", problems=has_search, needs="a model that assigns customers to sites")
def tabu(
    run: Run,
    *,
    tenure: Count = 7,
    steps: Count = 20,
    strength: Count = 6,
    intensify: bool = True,
    patience: Count | None = None,
) -> None:
    """Tabu search: make the best move that touches no site or customer that was moved lately.

    A site or customer stays tabu for 1 to `tenure` moves. A walk ends after `steps` moves that do
    not improve on its best solution, which then gets a descent if `intensify`. The next walk
    starts up to `strength` random changes away from the best solution of all. An evaluation is
    one move. The search ends after `patience` walks in a row without a new best: by default never
    if the run has a budget, and 30 if it has none.
    """
    has_budget = run.limits.time_limit is not None or run.limits.evaluations is not None
    most_failures = patience or (math.inf if has_budget else 30)
    problem = run.search()
    best = problem.heuristic_solution(submit=True)
    if best is None:
        return
    run.submit(best)
    # Among all moves the small ones of customers nearly always win, so sites get walks alone too.
    sites_only = problem.local_neighbourhood(*problem.site_move_kinds)
    start, failures = best.copy_solution(), 0
    for near in cycle([sites_only, problem.local_neighbourhood()]):
        found = walk(run, near, start, tenure, steps)
        if intensify:
            problem.descend(found, exhaustive=False)
        failures += 1
        if is_better(found, best):
            best, failures = found, 0
            run.submit(best)
        if failures >= most_failures or run.should_stop():
            return
        start = problem.perturb(best.copy_solution(), 1 + int(run.rng.integers(strength)))


def walk(
    run: Run, near: Neighbourhood, current: SearchSolution, tenure: int, steps: int
) -> SearchSolution:
    """Move `current` under the tabu rule, and return the best solution on the way."""
    # The step up to which each is tabu. The spare last entry answers for the index -1, "none".
    site_tabu = np.zeros(run.search().sites + 1, int)
    customer_tabu = np.zeros(run.instance.customers + 1, int)
    memory = dict.fromkeys(("opens", "closes", "protects", "unprotects"), site_tabu)
    memory |= dict.fromkeys(("customer", "partner"), customer_tabu)
    best, step, best_step = current.copy_solution(), 0, 0
    while step < best_step + steps and not run.should_stop():
        step += 1
        batch = near.candidate_list(current)
        # The best move that is allowed is nearly always among the best few hundred.
        for position in best_first(batch.increment, 300):
            move = batch[position]
            is_tabu = any(until[getattr(move, name)] >= step for name, until in memory.items())
            aspires = batch.increment[position] < best.objective_value() - current.objective_value()
            if aspires or not is_tabu:
                break
        else:
            break
        move.apply_move(current)
        for name, until in memory.items():
            until[getattr(move, name)], until[-1] = step + 1 + int(run.rng.random() * tenure), 0
        if is_better(current, best):
            best, best_step = current.copy_solution(), step
    return best


def best_first(values: np.ndarray, count: int) -> list[int]:
    """The positions of the `count` least values, in rising order."""
    least = (
        np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
    )
    return least[np.argsort(values[least], kind="stable")].tolist()


def is_better(one: SearchSolution, other: SearchSolution) -> bool:
    """Whether `one` costs less by more than rounding."""
    return one.objective_value() < other.objective_value() - 1e-12 * abs(other.objective_value())
