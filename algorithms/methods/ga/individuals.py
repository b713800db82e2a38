"""Designs as DEAP individuals: the first generation, variation and selection."""

import numpy as np
from deap import base

from algorithms.forms.sites import NOWHERE
from algorithms.search.genetic_operators import (
    cross_designs,
    mutate_design,
    open_random_sites,
    random_design,
    site_count_range,
)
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


def first_individual(landscape: Landscape, initial: str) -> Individual:
    """A member of the first generation, by one of the rules that `ga` names in `initial`."""
    if initial == "nearest":
        return Individual(random_design(landscape))
    rng, design = landscape.rng, landscape.blank()
    fewest, most = site_count_range(landscape)
    sites = open_random_sites(design, landscape, int(rng.integers(fewest, most + 1)))
    genes = np.append(sites, NOWHERE) if landscape.may_skip else sites
    design.primary[:] = rng.choice(genes, landscape.customers)
    if "backup" in landscape.run.problem.parts:
        design.backup[:] = rng.choice(sites, landscape.customers)
    if initial == "greedy":
        design.primary[:] = NOWHERE
        landscape.repair_sites(design)
        landscape.assign(design)
    return Individual(design)


def cross(
    first: Individual, second: Individual, *, rng: np.random.Generator
) -> tuple[Individual, Individual]:
    cross_designs(first.design, second.design, rng)
    return first, second


def mutate(individual: Individual, *, landscape: Landscape, changes: int) -> tuple[Individual]:
    mutate_design(individual.design, landscape, changes)
    return (individual,)


def select_parents(
    population: list[Individual], count: int, *, pressure: float | None, rng: np.random.Generator
) -> list[Individual]:
    """Different individuals in random order, as in section 3.2.3, or else by linear ranking.

    Under ranking, the best expects `pressure` copies, and the worst 2 − `pressure`.
    """
    if pressure is None:
        return [population[place] for place in rng.permutation(len(population))[:count].tolist()]
    ranked = sorted(population, key=lambda individual: individual.fitness.wvalues)
    chances = np.linspace(2 - pressure, pressure, len(ranked)) / len(ranked)
    return [ranked[place] for place in rng.choice(len(ranked), count, p=chances).tolist()]


def best_distinct(candidates: list[Individual], count: int) -> list[Individual]:
    """The `count` best, with one of each fitness. Repeats come last, and only to fill up.

    Copies of the best would otherwise take over within a few generations, and end the search.
    """
    distinct: list[Individual] = []
    repeats: list[Individual] = []
    for individual in sorted(candidates, key=lambda each: each.fitness.wvalues, reverse=True):
        is_repeat = distinct and individual.fitness.wvalues == distinct[-1].fitness.wvalues
        (repeats if is_repeat else distinct).append(individual)
    return (distinct + repeats)[:count]
