"""The operators of section 3.2 of Jabbarzadeh et al. (2012)."""

from collections import Counter

import numpy as np
import pytest

from algorithms.forms import form_of
from algorithms.methods.ga.individuals import (
    Individual,
    best_distinct,
    cross,
    first_individual,
    mutate,
    select_parents,
)
from algorithms.run import Run
from algorithms.search.genetic_operators import random_design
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
    parents = [first_individual(landscape, "random") for _ in range(2)]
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
        parent = first_individual(landscape, "random")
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
    counts = Counter(select_parents(population, 30_000, pressure=1.5, rng=landscape.rng))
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


def test_a_random_design_has_few_sites_as_often_as_many_and_customers_at_the_nearest(landscape):
    designs = [random_design(landscape) for _ in range(600)]
    counts = np.array([design.state.sum() for design in designs])
    assert set(counts) == set(range(1, 13))
    assert (counts <= 3).mean() == pytest.approx(np.log(4) / np.log(13), abs=0.06)
    for design in designs[:30]:
        opened, served = np.flatnonzero(design.state), design.primary >= 0
        nearest = opened[INSTANCE.unit_cost[:, opened].argmin(axis=1)]
        assert served.any()
        assert (design.primary == nearest)[served].all()


def test_the_best_distinct_survive_and_repeats_only_fill_up(landscape):
    candidates = [Individual(landscape.blank()) for _ in range(5)]
    for individual, cost in zip(candidates, [3, 1, 1, 2, 1], strict=True):
        individual.fitness.values = (0, cost)
    assert [each.fitness.values[1] for each in best_distinct(candidates, 2)] == [1, 2]
    assert [each.fitness.values[1] for each in best_distinct(candidates, 4)] == [1, 2, 3, 1]


def test_the_defaults_come_near_the_optimum():
    optimum = run_algorithm("branch-and-bound", INSTANCE).objective
    assert run_algorithm("ga", INSTANCE, evaluations=4000).objective > 0.995 * optimum


@pytest.mark.parametrize(
    ("initial", "profit"), [("random", 9716961.255945828), ("greedy", 9758289.077495618)]
)
def test_the_generational_ga_of_the_first_release_is_reached_by_parameters(initial, profit):
    """The profits are those that the first release gives for this seed."""
    params = {"population": 20, "generations": 15, "mutation": 0.2, "changes": 3, "elite": 1}
    outcome = run_algorithm("ga", INSTANCE, params=params | {"initial": initial}, seed=3)
    assert (outcome.objective, outcome.evaluations) == (pytest.approx(profit, rel=1e-12), 283)


def test_without_a_pressure_each_individual_is_a_parent_once(landscape):
    population = [Individual(landscape.blank()) for _ in range(9)]
    parents = select_parents(population, 9, pressure=None, rng=landscape.rng)
    assert parents != population
    assert Counter(parents) == Counter(population)
