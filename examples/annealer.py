"""Simulated annealing on the choice of sites. It runs on every built-in model.

depotbench solve INSTANCE --plugin examples/annealer.py -a annealer
"""

import math

from algorithms import Run, register


@register("annealer")
def anneal(run: Run, *, steps: int = 2000, heat: float = 0.02, cooling: float = 0.997) -> None:
    """Simulated annealing: open, close, swap or protect a site, and complete the rest."""
    sites, rng = run.instance.sites, run.rng
    opened, protected, cost = set(range(sites)), set(range(sites)), math.inf
    trial = opened, protected
    for step in range(steps):
        solution = run.complete(*trial)
        if solution is not None:
            new_cost = run.problem.sign * run.submit(solution)
            temperature = heat * cooling**step * abs(new_cost)
            if new_cost - cost <= temperature * rng.exponential():
                opened, protected, cost = set(solution.open), set(solution.protected), new_cost
        elif cost == math.inf:  # Wander until some choice is feasible.
            opened, protected = trial
        if run.should_stop():
            return

        site, move = int(rng.integers(sites)), rng.random()
        if move < 0.25 and "protected" in run.problem.parts:
            trial = opened | {site}, protected ^ {site}
        elif move < 0.6 and opened and site not in opened:
            trial = opened - {int(rng.choice(sorted(opened)))} | {site}, protected
        else:
            trial = opened ^ {site}, protected
