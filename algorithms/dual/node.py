"""What is still allowed: the whole model at first, less after fixing or branching."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Ints, compiled
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED, SiteRules

# The roles of a link, and what a split on a site's state has for one.
PRIMARY, BACKUP, STATE = 0, 1, -1


@by_reference
class Node(NamedTuple):
    states: Flags  # [site, state]
    links: Flags  # [role, site, customer], for as many roles as the relaxation has.
    assigned: Ints  # [customer]: the primary that it must have, or NOWHERE.

    def copy(self) -> "Node":
        return Node(self.states.copy(), self.links.copy(), self.assigned.copy())


class Split(NamedTuple):
    """One child requires, and the other forbids, a site's state or its link to a customer."""

    role: int  # STATE, PRIMARY or BACKUP.
    site: int
    item: int  # The state, or the customer.
    share: float  # How often the relaxed solutions had it.

    def apply(self, node: Node, required: bool) -> None:
        if self.role == STATE:
            node.states[self.site] &= (np.arange(3) == self.item) == required
            return
        if required:
            node.links[self.role, :, self.item] = False
            if self.role == PRIMARY:
                node.assigned[self.item] = self.site
        node.links[self.role, self.site, self.item] = required


def whole_model(rules: SiteRules, customers: int, roles: int) -> Node:
    links = np.ones((roles, len(rules.fixed_cost), customers), bool)
    return Node(rules.fixed_cost < math.inf, links, np.full(customers, NOWHERE))


@compiled
def propagate(node: Node, may_skip: bool) -> bool:
    """Draw the plain consequences of what is ruled out. False if nothing is left."""
    roles, sites, customers = node.links.shape
    choices, last = np.zeros(customers, np.int64), np.zeros(customers, np.int64)
    for site in range(sites):
        if not (node.states[site, OPEN] or node.states[site, PROTECTED]):
            if not node.states[site, CLOSED]:
                return False
            for role in range(roles):
                for customer in range(customers):
                    node.links[role, site, customer] = False
        elif roles > 0:
            for customer in range(customers):
                if node.links[PRIMARY, site, customer]:
                    choices[customer] += 1
                    last[customer] = site
    for customer in range(customers if roles > 0 else 0):
        if may_skip and node.assigned[customer] == NOWHERE:
            continue
        if choices[customer] == 0:
            return False
        if choices[customer] == 1:
            node.assigned[customer] = last[customer]
            node.states[last[customer], CLOSED] = False
    return True
