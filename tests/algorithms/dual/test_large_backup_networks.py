"""What `lagrangian` does on large networks with backups, held against enumeration on tiny ones."""

import itertools
import math

import numpy as np
import pytest

from algorithms import Run
from algorithms.dual.node import BACKUP, PRIMARY
from algorithms.dual.relaxation import prepare, solve_site
from algorithms.dual.relaxations import backup_sizes_relaxation, single_source_relaxation
from algorithms.forms.sites import NOWHERE, OPEN, PROTECTED
from algorithms.methods.lagrangian import root_node, shaving, single_source_heuristic
from algorithms.methods.lagrangian.backups.backup_heuristic import BackupHeuristic
from algorithms.methods.lagrangian.node_solver import CHILD_PARAMS, NodeSolver
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from problems import get_problem
from tests.algorithms.dual.test_bounds import assert_no_false_bound, assert_solved, solved
from tests.algorithms.dual.test_site_subproblems import random_setting
from tests.enumeration import KINDS
from tests.side_constraints import SEEDS, constrained_instance, constrained_optimum
from tests.support import run_algorithm

FORTIFIED = "fortified-inventory"
WITH_BACKUPS = [FORTIFIED, "hardening", "hardening-resilience"]


@pytest.fixture(autouse=True)
def _every_instance_is_large(monkeypatch):
    monkeypatch.setattr(single_source_relaxation, "FEWEST_SITES_FOR_SIZES", 0)
    monkeypatch.setattr(single_source_heuristic, "FEWEST_PAIRS", 0)
    monkeypatch.setattr(root_node, "FEWEST_BACKUP_LINKS", 1)
    # Fewer sizes than sites, so that most shares lie between two.
    monkeypatch.setattr(backup_sizes_relaxation, "SIZES", 2)


def cases(name):
    constrained = [(constrained_instance(name, s), constrained_optimum(name, s)) for s in SEEDS]
    return solved(name) + constrained


def least_value(instance, sizes, node, multipliers, site, state, shares):
    """The site's optimum if backups come in these `shares`, from the instance's own data."""
    assignment, *by_size, flow = multipliers.reshape(-1, instance.customers)
    failure, groups = instance.failure_probability[site] * (state == OPEN), []
    for customer, demand in enumerate(instance.demand):

        def paid(share, customer=customer):
            return np.interp(share, sizes, [0, *(block[customer] for block in by_size)])

        unit = demand * instance.unit_cost[customer, site] - flow[customer]
        options = []
        if node.links[PRIMARY, site, customer]:
            value = (1 - failure) * unit - assignment[customer] + paid(failure)
            options.append((value, (1 - failure) * demand))
        if node.assigned[customer] != site:
            backups = shares if node.links[BACKUP, site, customer] else []
            options += [(share * unit - paid(share), share * demand) for share in [0, *backups]]
        groups.append(options)
    order, holding = instance.order_cost[site], instance.holding_cost[site]
    rate = instance.inbound_cost[site] * math.sqrt(2 * order / holding)
    rate += math.sqrt(2 * order * holding)
    totals = np.array(list(itertools.product(*groups))).sum(axis=1)
    return (totals[:, 0] + rate * np.sqrt(totals[:, 1])).min()


def test_a_site_is_solved_exactly_over_the_sizes_and_no_true_share_does_better():
    for seed in range(2 * len(KINDS) + 1):
        instance, relaxation, node, multipliers = random_setting(FORTIFIED, seed)
        if not instance.demand.any():
            continue
        kernel, picks = relaxation.kernel, np.zeros(instance.customers, np.int64)
        prepare(kernel, node, multipliers)
        noise = 1e-9 * np.abs(multipliers).sum()
        for site, state in itertools.product(range(instance.sites), (OPEN, PROTECTED)):
            value, _ = solve_site(kernel, node, multipliers, site, state, True, picks)
            setting = instance, kernel.sizes, node, multipliers, site, state
            assert value == pytest.approx(least_value(*setting, kernel.sizes[1:]), abs=noise), seed
            assert value <= least_value(*setting, instance.failure_probability) + noise, seed


def test_the_subgradient_is_one():
    instance = get_problem(FORTIFIED).generate(customers=12, sites=9, p=4, budget=900, seed=1)
    dual, rng = Run(instance).dual(), np.random.default_rng(0)
    assert list(dual.blocks) == ["assignment", "backup_size", "flow"]
    for _ in range(20):
        start = 3 * dual.start + rng.normal(0, 20, len(dual.start))
        step = rng.normal(0, 1e-4, len(start))
        here, there = dual.evaluate(start), dual.evaluate(start + step)
        assert there.value - here.value == pytest.approx(here.subgradient @ step, abs=1e-7)


@pytest.mark.parametrize("algorithm", ["lagrangian", "branch-and-bound", "volume"])
def test_standard_sizes_give_no_false_bound(algorithm):
    for instance, best in cases(FORTIFIED):
        check = assert_solved if algorithm == "branch-and-bound" else assert_no_false_bound
        budget = 200 if algorithm == "volume" else None
        check(run_algorithm(algorithm, instance, evaluations=budget), instance, best)


@pytest.mark.parametrize("name", WITH_BACKUPS)
def test_shaving_raises_bounds_and_never_past_the_optimum(name, monkeypatch):
    """The solution stays poor, so that trial cutoffs lie on both sides of the optimum."""
    for method in ("from_average", "from_both"):
        monkeypatch.setattr(PrimalHeuristic, method, lambda *_, **__: None)
    monkeypatch.setattr(shaving, "ROOT_STEPS", 10)
    raised = 0
    for instance, best in cases(name):
        if best:
            monkeypatch.setattr(NodeSolver, "upper", 1.5 * best)
            solver = NodeSolver(run := Run(instance))
            solver.begin(CHILD_PARAMS)
            solver.ascend(solver.root, CHILD_PARAMS, 1)
            solver.raise_root(before := solver.bound)
            states = solver.root.states.copy()
            shaving.shave(solver, 1000)
            assert run.bound <= best * (1 + 1e-11), instance.name
            assert (solver.root.states == states).all()
            raised += run.bound > before
    assert raised > len(KINDS) / 2


@pytest.mark.parametrize("name", WITH_BACKUPS)
def test_annealing_mends_a_poor_design(name):
    room = {} if name == FORTIFIED else {"capacity_share": 1}
    instance = get_problem(name).generate(customers=30, sites=15, seed=1, **room)
    best, run = run_algorithm("branch-and-bound", instance, gap=1e-3).objective, Run(instance)
    solver = NodeSolver(run)
    assert isinstance(solver.heuristic, BackupHeuristic)
    solver.begin(CHILD_PARAMS)
    solver.ascend(solver.root, CHILD_PARAMS, 200)
    poor = solver.landscape.first_design()
    solver.landscape.repair(poor)
    assert NOWHERE not in poor.primary
    assert poor.cost > 1.05 * best
    solver.heuristic.best, solver.landscape.descend = poor, lambda design: None
    assert solver.heuristic._anneal(poor, 200)
    assert solver.heuristic.best.excess == 0
    assert solver.heuristic.best.cost < 1.02 * best
