"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with reheating."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le

from algorithms import Neighbourhood, Run, SearchSolution, has_search, register

Count = Annotated[int, Ge(1)]
Share = Annotated[float, Gt(0), Le(1)]


@register("annealing", problems=has_search, needs="a model that assigns customers to sites")
def annealing(
    run: Run,
    *,
    sweeps: Annotated[float, Gt(0)] = 3.0,
    acceptance: Share = 0.1,
    cooling: Share = 0.001,
    intensify: bool = True,
    patience: Count | None = None,
) -> None:
    """Simulated annealing: make a random move that costs d with the probability exp(-d / T).

    T starts where about the share `acceptance` of uphill moves is accepted, and falls to `cooling`
    times that over a cycle of `sweeps` times as many moves as a solution has. The best solution of
    the cycle gets a descent if `intensify`, and the next cycle, a fifth longer, starts from the
    best of all. An evaluation is one move tried. The search ends after `patience` cycles in a row
    without a new best: by default never if the run has a budget, and 3 if it has none.
    """
    has_budget = run.limits.time_limit is not None or run.limits.evaluations is not None
    most_failures = patience or (math.inf if has_budget else 3)
    problem = run.search()
    best = problem.heuristic_solution(submit=True)
    if best is None:
        return
    run.submit(best)
    # A kind is drawn first, or the many moves of customers would crowd out those of sites.
    kinds = [problem.local_neighbourhood(kind) for kind in problem.move_kinds]
    failures = 0
    while failures < most_failures and not run.should_stop():
        increments = [near.candidate_list(best).increment for near in kinds]
        hot, length = first_temperature(increments, acceptance), sweeps * sum(map(len, increments))
        found = cool(run, kinds, best.copy_solution(), hot, cooling, 1 + int(length))
        if intensify:
            problem.descend(found, exhaustive=False)
        failures, sweeps = failures + 1, min(1.2 * sweeps, 1e9)
        if found.objective_value() < best.objective_value() - 1e-12 * abs(best.objective_value()):
            best, failures = found, 0
            run.submit(best)


def first_temperature(increments: list[np.ndarray], share: float) -> float:
    """The increment below which that share of the uphill moves lies, in the dearest kind."""
    uphill = [values[values > 0] for values in increments]
    return max((float(np.quantile(values, share)) for values in uphill if len(values)), default=0)


def cool(
    run: Run,
    kinds: list[Neighbourhood],
    current: SearchSolution,
    temperature: float,
    cooling: float,
    length: int,
) -> SearchSolution:
    """One cycle. Returns the best solution that it moved to, or else `current`."""
    best, factor = None, cooling ** (1 / length)
    for _ in range(length):
        if run.should_stop():
            break
        temperature *= factor
        move = kinds[int(run.rng.random() * len(kinds))].random_move(current)
        if move is None:
            continue
        if move.objective_value_increment(current) <= temperature * run.rng.exponential():
            move.apply_move(current)
            if best is None or current.objective_value() < best.objective_value():
                best = current.copy_solution()
    return best or current
