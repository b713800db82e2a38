"""`RepeatedSolver` against enumeration, on assignments under capacities."""

import itertools
import math

import numpy as np
import pytest
from scipy.sparse import csr_array

from algorithms.milp.repeated_solves import RepeatedSolver

CUSTOMERS, SITES = 5, 9
CHOICES = np.eye(SITES)[list(itertools.product(range(SITES), repeat=CUSTOMERS))]


def assignment(demand, capacity):
    """The solver, and every feasible solution."""
    once, load = np.kron(np.eye(CUSTOMERS), np.ones(SITES)), np.kron(demand, np.eye(SITES))
    lower = np.append(np.ones(CUSTOMERS), np.full(SITES, -math.inf))
    upper = np.append(np.ones(CUSTOMERS), capacity)
    solutions = CHOICES.reshape(len(CHOICES), -1)
    solver = RepeatedSolver(csr_array(np.vstack((once, load))), lower, upper, {})
    return solver, solutions[(solutions @ load.T <= capacity).all(axis=1)]


@pytest.mark.parametrize(("scale", "slack"), [(1, 0), (1, 3), (1e9, 0), (1e-6, 0), (0, 0)])
def test_the_bound_is_valid_and_the_solution_within_the_slack(scale, slack):
    rng = np.random.default_rng(1)
    solver, solutions = assignment(rng.integers(4, 9, CUSTOMERS), rng.integers(3, 12, SITES))
    for _ in range(8):
        cost = scale * (rng.integers(-3, 4, (CUSTOMERS, SITES)) + 3.0 * rng.permutation(SITES))
        bound = solver.solve(cost.ravel(), gap=0, slack=slack, seconds=math.inf)
        assert bound <= (solutions @ cost.ravel()).min()
        assert (solutions == solver.values).all(axis=1).any()
        assert solver.values @ cost.ravel() <= bound + slack + 1e-4 * (scale or 1)


@pytest.mark.parametrize("capacity", [1, 3], ids=["as a linear model", "only in whole numbers"])
def test_a_model_without_a_solution_has_an_infinite_bound(capacity):
    solver, solutions = assignment(np.full(CUSTOMERS, 4), np.full(SITES, capacity))
    assert not len(solutions)
    assert solver.solve(np.ones(CUSTOMERS * SITES), gap=0, slack=0, seconds=math.inf) == math.inf


def test_without_time_the_bound_still_holds():
    solver, solutions = assignment(np.full(CUSTOMERS, 4), np.full(SITES, 5))
    cost = np.random.default_rng(0).normal(size=CUSTOMERS * SITES)
    assert -math.inf < solver.solve(cost, gap=0, slack=0, seconds=0) <= (solutions @ cost).min()
