"""Variable fixing: rule out a site's state if forcing it lifts the bound to the cutoff."""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled
from algorithms.dual.node import PRIMARY, Node
from algorithms.dual.relaxed_problem import EFFORT, RelaxedProblem
from algorithms.forms.sites import NOWHERE, OPEN, choose_states

# The sites are chosen again for each state, the nearest to the cutoff first, until this many in a
# row are kept. With hundreds of sites, trying them all would take longer than the ascent.
PATIENCE = 60


def fix_states(node: Node, relaxed: RelaxedProblem, cutoff: float) -> Floats:
    """Fix by the last evaluation. Returns how far each state's value may rise and be kept."""
    totals = relaxed.totals
    # By [site, state]: the bound if the site is forced into that state.
    forced = np.maximum(totals["linear_bound"] + relaxed.reduced_cost, totals["bound"])
    # With more rules than the count, choosing again says much more than their multipliers do.
    if len(relaxed.rules.low) > 1:
        _choose_again(relaxed, cutoff, (-forced.ravel()).argsort(kind="stable"), forced)
    return _rule_out(node, cutoff, forced)


@compiled
def _choose_again(relaxed: RelaxedProblem, cutoff: float, order: Ints, forced: Floats) -> None:
    """Raise the entries of `forced`, taken in `order`, until many in a row stay below `cutoff`."""
    value, choice = relaxed.value.copy(), relaxed.state.copy()
    reduced_cost, failures = relaxed.reduced_cost.copy(), 0
    for entry in order:
        site, state = divmod(entry, 3)
        if forced[site, state] < cutoff and state != relaxed.state[site]:
            for other in range(3):
                value[site, other] = relaxed.value[site, other] if other == state else math.inf
            least, _ = choose_states(
                relaxed.rules, value, relaxed.knapsack, choice, reduced_cost, EFFORT // 10
            )
            forced[site, state] = max(forced[site, state], relaxed.totals["constant"] + least)
            failures = failures + 1 if forced[site, state] < cutoff else 0
            if failures > PATIENCE:
                break
        for other in range(3):
            is_kept = forced[site, other] < cutoff
            value[site, other] = relaxed.value[site, other] if is_kept else math.inf


@compiled
def _rule_out(node: Node, cutoff: float, forced: Floats) -> Floats:
    for site in range(len(forced)):
        for state in range(3):
            node.states[site, state] &= forced[site, state] < cutoff
            forced[site, state] = cutoff - forced[site, state] if node.states[site, state] else 0.0
    return forced


@compiled
def drop_costly_links(cost: Floats, node: Node, offers: Floats, allowance: Floats) -> None:
    """For sites at which a customer adds at least `cost[site]` − `offers` to any set of others."""
    for site in range(len(allowance)):
        for customer in range(len(offers) if node.states[site, OPEN] else 0):
            too_costly = cost[site, customer] - offers[customer] >= allowance[site, OPEN]
            if too_costly and node.assigned[customer] == NOWHERE:
                node.links[PRIMARY, site, customer] = False
