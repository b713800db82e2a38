"""Variable fixing: rule out a site's state if forcing it lifts the bound to the cutoff."""

import math

import numpy as np

from algorithms.compiled import Floats, compiled
from algorithms.dual.node import PRIMARY, Node
from algorithms.dual.relaxed_problem import EFFORT, RelaxedProblem
from algorithms.forms.sites import NOWHERE, OPEN, choose_states


@compiled
def fix_states(node: Node, dual: RelaxedProblem, cutoff: float) -> Floats:
    """Fix by the last evaluation. Returns how far each state's value may rise and be kept."""
    sites = len(dual.choice)
    forced, value = np.empty((sites, 3)), dual.value.copy()
    for site in range(sites):
        for state in range(3):
            forced[site, state] = max(dual.parts[2], dual.parts[1] + dual.reduced_cost[site, state])
    # With more rules than the count, choosing again says much more than their multipliers do.
    again = len(dual.rules.low) > 1
    choice, reduced_cost = dual.choice.copy(), dual.reduced_cost.copy()
    for site in range(sites):
        for state in range(3):
            if again and forced[site, state] < cutoff and state != dual.choice[site]:
                for other in range(3):
                    value[site, other] = dual.value[site, other] if other == state else math.inf
                least, _ = choose_states(
                    dual.rules, value, dual.sack, choice, reduced_cost, EFFORT // 10
                )
                forced[site, state] = max(forced[site, state], dual.parts[0] + least)
        for state in range(3):
            node.states[site, state] &= forced[site, state] < cutoff
            value[site, state] = dual.value[site, state] if node.states[site, state] else math.inf
    for site in range(sites):
        for state in range(3):
            forced[site, state] = cutoff - forced[site, state] if node.states[site, state] else 0.0
    return forced


@compiled
def drop_dear_links(cost: Floats, node: Node, offers: Floats, allowance: Floats) -> None:
    """For sites at which a customer adds at least `cost[site]` − `offers` to any set of others."""
    for site in range(len(allowance)):
        for customer in range(len(offers) if node.states[site, OPEN] else 0):
            too_dear = cost[site, customer] - offers[customer] >= allowance[site, OPEN]
            if too_dear and node.assigned[customer] == NOWHERE:
                node.links[PRIMARY, site, customer] = False
