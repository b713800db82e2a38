"""Under tight capacities, a search that is stopped early still has a feasible design."""

import math

import pytest

from algorithms import Run
from algorithms.forms import form_of
from algorithms.search.landscape import landscape_of
from problems import get_problem

LIMITED = ["capacitated", "hardening", "resilience", "hardening-resilience"]


def out_of_time(problem, seed):
    run = Run(get_problem(problem).generate(customers=200, sites=60, seed=seed))
    landscape = landscape_of(run, form_of(run.instance), run.rng)
    landscape.deadline = -math.inf
    return run, landscape


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("problem", LIMITED)
def test_the_first_design_is_submitted_before_any_search(problem, seed):
    run, landscape = out_of_time(problem, seed)
    submitted = []
    landscape.assign = lambda design: submitted.append(run.objective)
    landscape.start()
    assert submitted == [pytest.approx(landscape.first_design().cost)]


@pytest.mark.parametrize("seed", range(3))
def test_a_search_that_is_cut_short_ends_feasible(seed):
    _, landscape = out_of_time("capacitated", seed)
    design = landscape.blank(landscape.first_design().state)
    landscape.assign(design)
    assert design.excess == 0
