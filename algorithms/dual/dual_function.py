"""The dual function of a whole model, with nothing fixed, for callers in Python."""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.compiled import Floats, Ints, specialised
from algorithms.dual.node import Node, whole_model
from algorithms.dual.relaxation import relaxation_of
from algorithms.dual.relaxed_problem import EFFORT, RelaxedProblem, evaluate, new_relaxed_problem
from algorithms.forms.sites import CLOSED, NOWHERE

EPSILON = float(np.finfo(float).eps)
# Search steps for the choice of sites, times the number of sites. A search that is cut short gives
# a value below the dual function, which misleads a rule that trusts its subgradients.
WORK = 10_000_000


class RelaxedSolution(NamedTuple):
    """A solution of the relaxed problem. It shares no array with the next one."""

    state: Ints  # [site]
    site_value: Floats  # [site, state]; only a lower bound for a state that was not chosen.
    primary: Ints  # [customer]: one of the sites that took it, or NOWHERE.
    backup: Ints
    takers: Ints  # [customer]: how many sites took it.


class DualFunction:
    """Solves the relaxed problem of an instance, which is given in its `form`."""

    def __init__(self, form: Any, customers: int) -> None:
        self.relaxation = relaxation_of(form)
        self._customers = customers
        self._node = whole_model(form.rules, customers, self.relaxation.roles)
        effort = max(WORK // len(form.rules.fixed_cost), int(EFFORT))
        self._problem = new_relaxed_problem(self.relaxation, customers, effort)

    def __call__(
        self, multipliers: Floats, *, thorough: bool = False
    ) -> tuple[float, Floats, RelaxedSolution]:
        """(a proved bound, a subgradient, the relaxed solution). `thorough` solves every site."""
        problem, links = self._problem, np.empty((3, self._customers), np.int64)
        value = _solve(self.relaxation.kernel, self._node, problem, multipliers, thorough, links)
        relaxed = RelaxedSolution(problem.state.copy(), problem.value.copy(), *links)
        return float(value), problem.subgradient.copy(), relaxed


@specialised
def _solve(
    kernel: Any,
    node: Node,
    problem: RelaxedProblem,
    multipliers: Floats,
    thorough: bool,
    links: Ints,
) -> float:
    """Evaluate, and fill `links` with each customer's primary, backup and number of takers."""
    # The choice of sites starts from its last multipliers, which a wild point would have spoilt.
    for row in range(len(problem.knapsack.options.multiplier)):
        problem.knapsack.options.multiplier[row] = 0.0
    value = evaluate(kernel, node, problem, multipliers, thorough)
    size, customers = 0.0, links.shape[1]
    for row in range(len(multipliers)):
        size += abs(multipliers[row])
        if value == math.inf or problem.rows.lower[row] == problem.rows.upper[row]:
            problem.subgradient[row] = 0.0
    for customer in range(customers):
        links[0, customer], links[1, customer], links[2, customer] = NOWHERE, NOWHERE, 0
    for site in range(len(problem.state)):
        if value == math.inf:
            problem.state[site] = CLOSED
        state = problem.state[site]
        for place in range(0 if state == CLOSED else problem.pick_count[site, state - 1]):
            pick = problem.picks[site, state - 1, place]
            if pick < customers:
                links[0, pick] = site
                links[2, pick] += 1
            else:
                links[1, pick % customers] = site
    # `evaluate` allows for rounding errors that partly cancel. Those of many equal multipliers
    # do not, and anybody may choose these.
    return value - EPSILON * customers * size
