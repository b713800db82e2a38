"""An algorithm for depotbench.

Test it with `depotbench verify my_algorithm.py`. To compare it, name this file under `plugins`
in a study, and add an [[algorithms]] block with its name.
"""

from algorithms import Run, register


# Without `problems`, it takes every model. To keep it to some, add: problems=["uflp"]
@register("my-algorithm")
def search(run: Run, *, steps: int = 500) -> None:
    """Opens or closes one site at random, and keeps what improves."""
    sites = run.instance.sites
    best = None
    chosen = set(range(sites))
    for _ in range(steps):
        # `complete` turns a choice of sites into a feasible solution, or None.
        solution = run.complete(chosen, protected=chosen)
        if solution is not None:
            # `submit` checks it and returns its objective. `sign` makes that a cost.
            cost = run.problem.sign * run.submit(solution)
            if best is None or cost < best[0]:
                best = cost, set(solution.open)
        if run.should_stop():
            return
        # All chance must come from `run.rng`, so that a seed repeats the run.
        chosen = (best[1] if best else chosen) ^ {int(run.rng.integers(sites))}
