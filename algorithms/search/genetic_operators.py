"""The chromosome and operators of Jabbarzadeh et al. (2012), section 3.2.

A chromosome is a Design: a location gene for each site, which also says whether it is protected,
and an assignment gene for each customer, with a backup gene where the model has backups. Crossover
and mutation work in place, and leave a design that needs `repair_sites` and `repair`.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.sites import CLOSED, OPEN, PROTECTED
from algorithms.search.landscape import Design, Landscape


def random_design(landscape: Landscape) -> Design:
    """An evaluated design with random sites, and each customer at its nearest.

    The number of sites is log-uniform, because a good design may open 2 of 150 sites or 50, and a
    uniform draw would seldom try the small numbers.
    """
    fewest, most = site_count_range(landscape)
    count = int(math.exp(landscape.rng.uniform(math.log(fewest), math.log(most + 1))))
    design = landscape.blank()
    open_random_sites(design, landscape, min(max(count, fewest), most))
    landscape.repair_sites(design)
    landscape.assign_nearest(design)
    return design


def site_count_range(landscape: Landscape) -> tuple[int, int]:
    """The fewest and the most sites that a random design opens. Both are at least 1."""
    most = max(int(min(landscape.rules.high[0], landscape.sites)), 1)
    return min(max(int(landscape.rules.low[0]), 1), most), most


def open_random_sites(design: Design, landscape: Landscape, count: int) -> Ints:
    """Open `count` random sites, each protected by the toss of a coin, and return them."""
    sites = landscape.rng.choice(landscape.sites, count, replace=False)
    design.state[sites] = landscape.rng.integers(OPEN, OPEN + 1 + landscape.protects, count)
    return sites


def cross_designs(one: Design, two: Design, rng: np.random.Generator) -> None:
    """Section 3.2.3: each customer follows either parent, and the sites that they use open."""
    coins = rng.random(len(one.primary) + len(one.state))
    _cross((one.state, two.state), (one.primary, two.primary), (one.backup, two.backup), coins)


@compiled
def _cross(
    states: tuple[Ints, Ints],
    primaries: tuple[Ints, Ints],
    backups: tuple[Ints, Ints],
    coins: Floats,
) -> None:
    customers, sites = len(primaries[0]), len(states[0])
    # A site that neither parent's customers name, such as a plant, is inherited as a plain gene.
    named = np.zeros((2, sites + 1), np.bool_)
    for customer in range(customers):
        for genes in (primaries, backups):
            if coins[customer] < 0.5:
                genes[0][customer], genes[1][customer] = genes[1][customer], genes[0][customer]
            named[0, genes[0][customer]] = named[1, genes[1][customer]] = True
    for site in range(sites):
        heads = int(coins[customers + site] < 0.5)
        inherited = (states[heads][site], states[1 - heads][site])
        for child in range(2):
            if named[child, site]:
                states[child][site] = inherited[child] or inherited[1 - child]
            else:
                states[child][site] = CLOSED if named[1 - child, site] else inherited[child]


def mutate_design(design: Design, landscape: Landscape, changes: int) -> None:
    """Section 3.2.4: two sites trade customers, or a site moves. Protection flips too."""
    rng = landscape.rng
    moves_site = rng.random() < 0.5
    for _ in range(changes):
        opened = np.flatnonzero(design.state)
        others = np.flatnonzero(design.state == CLOSED) if moves_site else opened
        if len(opened) == 0 or len(others) == 0:
            break
        one, two = rng.choice(opened), rng.choice(others)
        for genes in (design.primary, design.backup):
            at_one, at_two = genes == one, genes == two
            genes[at_one], genes[at_two] = two, one
        if moves_site:
            design.state[two], design.state[one] = design.state[one], CLOSED
        if landscape.protects and rng.random() < 0.5:
            design.state[two] = OPEN + PROTECTED - design.state[two]
