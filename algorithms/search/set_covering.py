"""Mends a choice of sites that leaves some customers without a site that can serve them.

It is a local search for set covering with row weights: a customer gains weight while it stays
uncovered, so the search does not keep leaving out the same customers.
"""

import math

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled, leaf
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN

# How many exchanges are tried once no further site may open.
SWAPS = 60


@compiled
def cover_customers(usable: Flags, allowed: Flags, most: float, ties: Floats, state: Ints) -> bool:
    """Open or exchange sites until every customer has a usable one. True if `state` changed.

    `usable` is [site, customer] and `allowed` [site, state]. At most `most` sites are open. If the
    search fails, `state` is the choice that left the fewest customers uncovered.
    """
    sites, customers = usable.shape
    covers, count = np.zeros(customers, np.int64), 0
    for site in range(sites):
        if state[site] != CLOSED:
            count += 1
            _count_covers(usable[site], covers, 1)
    weight, uncovered = np.ones(customers), np.empty(customers, np.int64)
    trial, fewest, changed, swaps, leaving = state.copy(), customers + 1, False, 0, NOWHERE
    for step in range(sites + SWAPS + 1):
        left = 0
        for customer in range(customers):
            if covers[customer] == 0:
                uncovered[left], left = customer, left + 1
                weight[customer] += 1
        if left < fewest:
            fewest, changed = left, step > 0
            for site in range(sites):
                state[site] = trial[site]
        if left == 0 or swaps == SWAPS:
            break
        entering, best = NOWHERE, 0.0
        for site in range(sites):
            if trial[site] == CLOSED and allowed[site, OPEN]:
                gain = 0.0
                for customer in uncovered[:left]:
                    gain += weight[customer] * usable[site, customer]
                # The site that has just left comes back only if no other helps.
                gain = min(gain, 0.5) if site == leaving else gain
                if gain * (1 + 1e-6 * ties[site, OPEN]) > best:
                    entering, best = site, gain * (1 + 1e-6 * ties[site, OPEN])
        if entering == NOWHERE:
            break
        _count_covers(usable[entering], covers, 1)
        if count < most:
            count += 1
        else:
            leaving, swaps = _least_needed(usable, allowed, trial, covers, weight), swaps + 1
            if leaving == NOWHERE:
                break
            trial[leaving] = CLOSED
            _count_covers(usable[leaving], covers, -1)
        trial[entering] = OPEN
    return changed


@leaf
def _count_covers(usable: Flags, covers: Ints, sign: int) -> None:
    for customer in range(len(covers)):
        covers[customer] += sign * usable[customer]


@leaf
def _least_needed(usable: Flags, allowed: Flags, state: Ints, covers: Ints, weight: Floats) -> int:
    """The open site whose closing would uncover the least weight, or NOWHERE if none may close."""
    best, least = NOWHERE, math.inf
    for site in range(len(state)):
        if state[site] != CLOSED and allowed[site, CLOSED]:
            loss = 0.0
            for customer in range(len(covers)):
                loss += weight[customer] * (usable[site, customer] & (covers[customer] == 1))
            if loss < least:
                best, least = site, loss
    return best
