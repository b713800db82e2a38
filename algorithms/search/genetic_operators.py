"""The paper's chromosome and operators, in the shape that DEAP expects.

A chromosome is a Design: a location gene for each site, which also says whether it is protected,
and an assignment gene for each customer, with a backup gene where the model has backups.
"""

import numpy as np
from deap import base

from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED
from algorithms.search.landscape import Design, Landscape


class Fitness(base.Fitness):
    """(excess, cost), both minimised: any feasible design outranks any other."""

    weights = (-1.0, -1.0)


class Individual:
    __slots__ = ("design", "fitness")

    def __init__(self, design: Design) -> None:
        self.design, self.fitness = design, Fitness()

    def clone(self) -> "Individual":
        twin = Individual(self.design.copy())
        twin.fitness.wvalues = self.fitness.wvalues
        return twin


def random_individual(landscape: Landscape) -> Individual:
    """A random number of random sites, and each customer at a random one of them."""
    rng, design = landscape.rng, landscape.blank()
    fewest = max(int(landscape.rules.low[0]), 1)
    most = int(min(landscape.rules.high[0], landscape.sites))
    count = rng.integers(min(fewest, most), most + 1)
    sites = rng.choice(landscape.sites, count, replace=False)
    design.state[sites] = rng.integers(OPEN, OPEN + 1 + landscape.protects, count)
    genes = np.append(sites, NOWHERE) if landscape.may_skip else sites
    design.primary[:] = rng.choice(genes, landscape.customers)
    if "backup" in landscape.run.problem.parts:
        design.backup[:] = rng.choice(sites, landscape.customers)
    return Individual(design)


def select_by_rank(
    population: list[Individual], count: int, *, pressure: float, rng: np.random.Generator
) -> list[Individual]:
    """Linear ranking: the best expects `pressure` copies, and the worst 2 − `pressure`."""
    ranked = sorted(population, key=lambda individual: individual.fitness.wvalues)
    chances = np.linspace(2 - pressure, pressure, len(ranked)) / len(ranked)
    return [ranked[place] for place in rng.choice(len(ranked), count, p=chances).tolist()]


def cross(
    first: Individual, second: Individual, *, rng: np.random.Generator
) -> tuple[Individual, Individual]:
    """Section 3.2.3: each customer follows either parent, and the sites that they use open."""
    one, two = first.design, second.design
    coins = rng.random(len(one.primary) + len(one.state))
    _cross((one.state, two.state), (one.primary, two.primary), (one.backup, two.backup), coins)
    return first, second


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


def mutate(individual: Individual, *, landscape: Landscape, changes: int) -> tuple[Individual]:
    """Section 3.2.4: two sites trade customers, or a site moves. Protection flips too."""
    rng, design = landscape.rng, individual.design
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
    return (individual,)
