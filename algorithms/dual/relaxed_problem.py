"""The dual function: solve every site, then choose among them."""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from algorithms.compiled import Flags, Floats, Hook, Ints
from algorithms.dual.node import Node
from algorithms.dual.relaxation import Relaxation, Rows, prepare, record_site, solve_site
from algorithms.forms.sites import CLOSED, SiteRules, choose_states, new_site_knapsack
from algorithms.subproblems.knapsack import Knapsack

# A bound is lowered by this share of the size of its terms, which covers their rounding.
ROUNDING = 2e-15
# Search steps for the choice of sites. Past them its bound is weaker, but still a bound.
# A plain int would be a literal to numba, and compile the callee once more.
EFFORT = cast(int, np.int64(10_000))


class RelaxedProblem(NamedTuple):
    """The relaxed problem, and its solution at the multipliers evaluated last."""

    rules: SiteRules
    rows: Rows
    sack: Knapsack
    effort: int  # Search steps for the choice of sites.
    value: Floats  # [site, state], with the fixed cost; infinite where ruled out.
    reduced_cost: Floats  # [site, state]; see `choose_states`.
    exact: Flags  # [site, state]
    picks: Ints  # [site, state - 1, pick]
    pick_count: Ints  # [site, state - 1]
    choice: Ints  # [site]
    subgradient: Floats  # A subgradient.
    parts: Floats  # The constant term; the bound of the site rules' multipliers alone; the bound.


def new_relaxed_problem(
    relaxation: Relaxation, customers: int, effort: int = EFFORT
) -> RelaxedProblem:
    rules, sites = relaxation.rules, len(relaxation.rules.fixed_cost)
    return RelaxedProblem(
        rules=rules,
        rows=relaxation.rows,
        sack=new_site_knapsack(rules),
        effort=effort,
        value=np.zeros((sites, 3)),
        reduced_cost=np.zeros((sites, 3)),
        exact=np.zeros((sites, 3), bool),
        picks=np.zeros((sites, 2, customers if relaxation.roles else 0), np.int64),
        pick_count=np.zeros((sites, 2), np.int64),
        choice=np.zeros(sites, np.int64),
        subgradient=np.zeros(len(relaxation.rows.rhs)),
        parts=np.zeros(3),
    )


def _evaluate(
    kernel: Any, node: Node, dual: RelaxedProblem, multipliers: Floats, thorough: bool
) -> float:
    """The bound at `multipliers`; infinite if the node has no solution.

    Unless `thorough`, a site gets a cheap lower bound, and is solved exactly only once chosen.
    """
    prepare(kernel, node, multipliers)
    sites, value = len(dual.choice), dual.value
    for site in range(sites):
        for state in range(3):
            value[site, state] = -math.inf if node.states[site, state] else math.inf
            dual.exact[site, state] = False
        value[site, CLOSED] = max(value[site, CLOSED], 0.0)
    bound = relaxed_bound = -math.inf
    while bound < math.inf:
        raised = bound == -math.inf
        for site in range(sites):
            for state in range(1, 3):
                before, exact = value[site, state], thorough or dual.choice[site] == state
                is_rough = before < math.inf and not dual.exact[site, state]
                if before == -math.inf or (exact and is_rough):
                    picks = dual.picks[site, state - 1]
                    least, count = solve_site(kernel, node, multipliers, site, state, exact, picks)
                    value[site, state] = dual.rules.fixed_cost[site, state] + least
                    dual.exact[site, state], dual.pick_count[site, state - 1] = exact, count
                    raised |= value[site, state] > before
        if not raised:
            break
        bound, relaxed_bound = choose_states(
            dual.rules, value, dual.sack, dual.choice, dual.reduced_cost, dual.effort
        )
    if bound == math.inf:
        return bound

    constant, size = 0.0, 0.0
    for row in range(len(multipliers)):
        dual.subgradient[row] = dual.rows.rhs[row]
        constant += multipliers[row] * dual.rows.rhs[row]
        size += abs(multipliers[row])
    magnitude = size + abs(constant) + abs(bound)
    for site in range(sites):
        state = dual.choice[site]
        if state != CLOSED:
            picks = dual.picks[site, state - 1, : dual.pick_count[site, state - 1]]
            record_site(kernel, multipliers, site, state, picks, dual.subgradient)
            magnitude += size + abs(value[site, state]) + dual.rules.fixed_cost[site, state]
    constant -= ROUNDING * magnitude * (4 + math.sqrt(len(node.assigned)))
    dual.parts[0], dual.parts[1], dual.parts[2] = (
        constant,
        constant + relaxed_bound,
        constant + bound,
    )
    return constant + bound


# A form whose sites are quicker to solve all at once supplies its own.
EVALUATE = Hook(_evaluate)
evaluate = EVALUATE.call
