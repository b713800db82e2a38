"""What a new model must get right."""

import traceback
from collections.abc import Callable, Iterator

import numpy as np

from harness.plugins.registries import additions
from harness.study.sources import generated
from harness.verification.cases import can_enumerate, feasible_solutions, small_cases
from harness.verification.finding import Finding, finding
from problems import InputError, Problem
from problems.referee import TOLERANCE

TRIALS = 20


def check_model(problem: Problem) -> Iterator[Finding]:
    """Stops at the first fault, since each check builds on the one before."""
    checks: dict[str, Callable[[Problem], str | None]] = {"the generator repeats": _generator_fault}
    if can_enumerate(problem):
        checks["small cases have solutions"] = _referee_fault
        if ("subproblem", problem.name) in additions():
            checks["the site subproblem is exact"] = _subproblem_fault
    for name, check in checks.items():
        try:
            fault = check(problem)
        except InputError as error:
            fault = str(error)
        except Exception:
            fault = traceback.format_exc(limit=-2)
        yield finding("model", problem.name, name, fault)
        if fault:
            return


def _generator_fault(problem: Problem) -> str | None:
    settings = {"customers": 6, "sites": 4, "seed": 1}
    first, again = (generated(problem, settings, {}) for _ in range(2))
    if (first.customers, first.sites) != (6, 4):
        made = f"{first.customers} and {first.sites}"
        return f"Asked for 6 customers and 4 sites, it made {made}. Use both arguments."
    if first.digest() != again.digest():
        return "One seed gave two instances. Draw only from np.random.default_rng(seed)."
    return None


def _referee_fault(problem: Problem) -> str | None:
    if small_cases(problem):
        return None
    return (
        "`violations` refuses every solution of every small instance. It must give nothing for a "
        "feasible solution, and the generator's limits must leave room for one at small sizes."
    )


def _subproblem_fault(problem: Problem) -> str | None:
    """A solution's cost, less its customers' multipliers, is at least its open sites' values."""
    subproblem = additions()["subproblem", problem.name]
    rng = np.random.default_rng(0)
    for instance, optimum in small_cases(problem):
        solutions, objectives = zip(*feasible_solutions(problem, instance), strict=True)
        costs = problem.sign * np.array(objectives)
        served = np.array([[site is not None for site in s.primary] for s in solutions])
        opened = np.array([[site in s.open for site in range(instance.sites)] for s in solutions])
        usual = problem.sign * optimum / instance.customers
        for _ in range(TRIALS):
            spread = abs(usual) * rng.choice([0.3, 1, 3])
            multipliers = usual + spread * rng.normal(size=instance.customers)
            sites = range(instance.sites)
            values = np.array([subproblem(instance, j, multipliers.copy())[0] for j in sites])
            slack = costs - served @ multipliers - np.where(opened, values, 0).sum(axis=1)
            if not slack.min() >= -TOLERANCE * (np.abs(costs).max() + np.abs(multipliers).sum()):
                witness = solutions[int(slack.argmin())]
                return (
                    f"On {instance.name}, with multipliers {multipliers.round(3).tolist()}, the "
                    f"values of sites {list(witness.open)} sum to {-slack.min():.6g} more than the "
                    f"assignment {list(witness.primary)} achieves, so bounds would be false.\n"
                    "Return the least value over all sets of customers, the empty one included."
                )
    return None
