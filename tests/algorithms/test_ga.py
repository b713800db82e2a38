"""The operators of section 3.2 of Jabbarzadeh et al. (2012)."""

from collections import Counter

import numpy as np
import pytest

from algorithms.forms import form_of
from algorithms.run import Run
from algorithms.search.genetic_operators import (
    Individual,
    cross,
    mutate,
    random_individual,
    select_by_rank,
)
from algorithms.search.landscape import landscape_of
from problems import get_problem
from tests.support import run_algorithm

INSTANCE = get_problem("disruption-profit").generate(customers=30, sites=12, seed=2)


@pytest.fixture
def landscape():
    return landscape_of(Run(INSTANCE), form_of(INSTANCE), np.random.default_rng(0))


def groups_of(primary):
    return {frozenset(np.flatnonzero(primary == site)) for site in set(primary)}


def test_crossover_deals_out_the_parents_genes_and_opens_their_sites(landscape):
    parents = [random_individual(landscape) for _ in range(2)]
    children = cross(*(parent.clone() for parent in parents), rng=landscape.rng)
    before, after = (np.array([i.design.primary for i in pair]) for pair in (parents, children))
    assert (np.sort(before, axis=0) == np.sort(after, axis=0)).all()
    assert (before != after).any()
    for child in children:
        served = child.design.primary[child.design.primary >= 0]
        assert child.design.state[served].all()


def test_mutation_moves_whole_groups_and_keeps_the_count_of_sites(landscape):
    moved = Counter()
    for _ in range(60):
        parent = random_individual(landscape)
        (child,) = mutate(parent.clone(), landscape=landscape, changes=1)
        old, new = parent.design, child.design
        assert groups_of(new.primary) == groups_of(old.primary)
        assert new.state.sum() == old.state.sum()
        moved["site" if (new.state != old.state).any() else "customers"] += 1
    assert min(moved["site"], moved["customers"]) > 15


def test_selection_is_linear_in_rank_and_puts_feasibility_first(landscape):
    population = [Individual(landscape.blank()) for _ in range(3)]
    for individual, rank in zip(population, [(0, 1e9), (0.5, -1e9), (0, 5.0)], strict=True):
        individual.fitness.values = rank
    counts = Counter(select_by_rank(population, 30_000, pressure=1.5, rng=landscape.rng))
    shares = [counts[individual] / 10_000 for individual in population]
    assert shares == pytest.approx([1.0, 0.5, 1.5], abs=0.05)


def test_generations_end_the_run_and_evolution_helps():
    settings = {"population": 20, "crossover": 1.0, "elite": 0}
    short, long = (
        run_algorithm("ga", INSTANCE, params=settings | {"generations": n}) for n in (1, 30)
    )
    assert (short.evaluations, long.evaluations) == (40, 620)
    assert long.objective > short.objective


def test_a_ga_that_changes_nothing_still_spends_its_budget():
    params = {"population": 4, "generations": 0, "crossover": 0, "mutation": 0}
    assert run_algorithm("ga", INSTANCE, params=params, evaluations=50).evaluations == 50


def test_a_greedy_first_generation_is_better_than_a_random_one():
    at_random, greedy = (
        run_algorithm("ga", INSTANCE, params={"initial": initial}, evaluations=100)
        for initial in ("random", "greedy")
    )
    assert greedy.objective > at_random.objective
