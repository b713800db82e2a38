"""The dual function: solve every site, then choose among them."""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Hook, Ints, Scalars, scalars
from algorithms.dual.node import Node
from algorithms.dual.relaxation import Relaxation, Rows, prepare, record_site, solve_site
from algorithms.forms.sites import CLOSED, SiteRules, choose_states, new_site_knapsack
from algorithms.subproblems.knapsack import Knapsack

# A bound is lowered by this share of the size of its terms, which covers their rounding.
ROUNDING = 2e-15
# Search steps for the choice of sites. Past them its bound is weaker, but still a bound.
# A plain int would be a literal to numba, and compile the callee once more.
EFFORT = cast(int, np.int64(10_000))


@by_reference
class RelaxedProblem(NamedTuple):
    """The relaxed problem, and its solution at the multipliers evaluated last."""

    rules: SiteRules
    rows: Rows
    knapsack: Knapsack
    effort: int  # Search steps for the choice of sites.
    value: Floats  # [site, state], with the fixed cost; infinite where ruled out.
    reduced_cost: Floats  # [site, state]; see `choose_states`.
    exact: Flags  # [site, state]
    picks: Ints  # [site, state - 1, pick]
    pick_count: Ints  # [site, state - 1]
    state: Ints  # [site]
    subgradient: Floats
    # "bound" is the value of the dual function, and "constant" its term multipliers · rhs.
    # "linear_bound" relaxes the rules on sites too. Reduced costs are measured from it.
    totals: Scalars


def new_relaxed_problem(
    relaxation: Relaxation, customers: int, effort: int = EFFORT
) -> RelaxedProblem:
    rules, sites = relaxation.rules, len(relaxation.rules.fixed_cost)
    return RelaxedProblem(
        rules=rules,
        rows=relaxation.rows,
        knapsack=new_site_knapsack(rules),
        effort=effort,
        value=np.zeros((sites, 3)),
        reduced_cost=np.zeros((sites, 3)),
        exact=np.zeros((sites, 3), bool),
        picks=np.zeros((sites, 2, customers if relaxation.roles else 0), np.int64),
        pick_count=np.zeros((sites, 2), np.int64),
        state=np.zeros(sites, np.int64),
        subgradient=np.zeros(len(relaxation.rows.rhs)),
        totals=scalars(constant=0.0, linear_bound=0.0, bound=0.0),
    )


def _evaluate(
    kernel: Any, node: Node, relaxed: RelaxedProblem, multipliers: Floats, thorough: bool
) -> float:
    """The bound at `multipliers`; infinite if the node has no solution.

    Unless `thorough`, a site gets a cheap lower bound, and is solved exactly only once chosen.
    """
    prepare(kernel, node, multipliers)
    sites, value = len(relaxed.state), relaxed.value
    for site in range(sites):
        for state in range(3):
            value[site, state] = -math.inf if node.states[site, state] else math.inf
            relaxed.exact[site, state] = False
        value[site, CLOSED] = max(value[site, CLOSED], 0.0)
    bound = relaxed_bound = -math.inf
    while bound < math.inf:
        raised = bound == -math.inf
        for site in range(sites):
            for state in range(1, 3):
                before, exact = value[site, state], thorough or relaxed.state[site] == state
                is_rough = before < math.inf and not relaxed.exact[site, state]
                if before == -math.inf or (exact and is_rough):
                    picks = relaxed.picks[site, state - 1]
                    least, count = solve_site(kernel, node, multipliers, site, state, exact, picks)
                    value[site, state] = relaxed.rules.fixed_cost[site, state] + least
                    relaxed.exact[site, state], relaxed.pick_count[site, state - 1] = exact, count
                    raised |= value[site, state] > before
        if not raised:
            break
        bound, relaxed_bound = choose_states(
            relaxed.rules,
            value,
            relaxed.knapsack,
            relaxed.state,
            relaxed.reduced_cost,
            relaxed.effort,
        )
    if bound == math.inf:
        return bound

    constant, size = 0.0, 0.0
    for row in range(len(multipliers)):
        relaxed.subgradient[row] = relaxed.rows.rhs[row]
        constant += multipliers[row] * relaxed.rows.rhs[row]
        size += abs(multipliers[row])
    magnitude = size + abs(constant) + abs(bound)
    for site in range(sites):
        state = relaxed.state[site]
        if state != CLOSED:
            picks = relaxed.picks[site, state - 1, : relaxed.pick_count[site, state - 1]]
            record_site(kernel, multipliers, site, state, picks, relaxed.subgradient)
            magnitude += size + abs(value[site, state]) + relaxed.rules.fixed_cost[site, state]
    constant -= ROUNDING * magnitude * (4 + math.sqrt(len(node.assigned)))
    relaxed.totals["constant"] = constant
    relaxed.totals["linear_bound"] = constant + relaxed_bound
    relaxed.totals["bound"] = constant + bound
    return constant + bound


# A form whose sites are quicker to solve all at once supplies its own.
EVALUATE = Hook(_evaluate)
evaluate = EVALUATE.call
