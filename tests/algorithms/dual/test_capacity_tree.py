"""The tree for networks whose only limits are capacities: its nodes, its passes and its regions."""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from algorithms import Run
from algorithms.dual.capacities.sparse_node import UNDECIDED, whole_network
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.methods.branch_and_bound import single_source_tree
from algorithms.methods.branch_and_bound.capacities import capacity_tree, sparse_heuristic
from algorithms.methods.branch_and_bound.capacities.node_bounds import Bounded, NodeBounds
from problems.models.capacitated import Capacitated
from problems.models.capacitated_p_median import CapacitatedPMedian
from tests.support import run_algorithm


def tight_instance(seed, customers, sites):
    """By turns: plain, with side constraints, and a p-median of equal and of unequal sites."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(0, 20, customers) * rng.choice([1, 1, 1000, 1 / math.pi])
    capacity = demand.sum() * rng.uniform(1.2, 3, sites) / sites
    cost = rng.uniform(0, 30, (customers, sites))
    cost = np.round(cost) if rng.random() < 0.5 else cost
    if seed % 4 >= 2:
        p = sites // 2 + 1
        capacity = np.full(sites, 1.1 * demand.sum() / p) if seed % 4 == 2 else capacity
        return CapacitatedPMedian(cost=cost, demand=demand, capacity=capacity, p=p)
    fixed_cost = np.round(rng.uniform(0, rng.choice([20, 200]), sites))
    instance = Capacitated(cost=cost, demand=demand, capacity=capacity, fixed_cost=fixed_cost)
    if seed % 4 == 0:
        return instance
    limit = {rng.choice(["min_sites", "max_sites"]): int(rng.integers(sites // 2 + 1, sites))}
    cost = np.where((rng.random(cost.shape) < 0.15) & (np.arange(sites) > 0), np.inf, cost)
    return replace(instance, cost=cost, required_sites=[0], **limit)


def all_solutions(instance):
    """(cost, open[solution, site], primary[solution, customer]) of every feasible solution."""
    sites, customers = np.arange(instance.sites), np.arange(instance.customers)
    primary = np.array(list(itertools.product(sites, repeat=len(customers))))
    serves = primary[:, :, None] == sites
    fits = (np.einsum("aij,i->aj", serves, instance.demand) <= instance.capacity).all(axis=1)
    primary, used = primary[fits], serves[fits].any(axis=1)
    opened = np.array(list(itertools.product([False, True], repeat=len(sites))))
    p, count = getattr(instance, "p", None), opened.sum(axis=1)
    allowed = count == p if p else count >= (instance.min_sites or 1)
    allowed &= count <= (p or instance.max_sites or len(sites))
    opened = opened[allowed & opened[:, list(instance.required_sites)].all(axis=1)]
    choice, assignment = np.nonzero((opened[:, None] >= used).all(axis=2))
    opened, primary = opened[choice], primary[assignment]
    cost = instance.cost[customers, primary].sum(axis=1) + (
        0 if p else opened @ instance.fixed_cost
    )
    return cost[cost < np.inf], opened[cost < np.inf], primary[cost < np.inf]


def holds(node, opened, primary):
    """Which of the solutions are in the node."""
    allowed = node.primary == np.arange(len(node.state))[:, None]
    free = node.primary[node.link_customer] == NOWHERE
    allowed[node.link_site[free], node.link_customer[free]] = True
    has_sites = ((node.state == UNDECIDED) | (opened == (node.state == OPEN))).all(axis=1)
    return has_sites & allowed[primary, np.arange(len(node.primary))].all(axis=1)


def test_a_node_keeps_every_solution_below_the_limit_and_bounds_them(monkeypatch):
    monkeypatch.setattr(NodeBounds, "check", lambda *_: None)
    shrunk = 0
    for seed in range(60):
        instance, rng = tight_instance(seed, 6, 4), np.random.default_rng(seed)
        run, (cost, opened, primary) = Run(instance), all_solutions(instance)
        bounds = NodeBounds(run)
        for _ in range(12):
            node = whole_network(run._form)
            node.multipliers[:] = rng.uniform(0, 60, instance.customers)
            drawn = rng.choice([UNDECIDED, OPEN, CLOSED], instance.sites, p=[0.5, 0.4, 0.1])
            node.state[:] = np.where(node.state == UNDECIDED, drawn, node.state)
            node = node.with_links(rng.random(len(node.link_site)) < 0.9)
            inside = holds(node, opened, primary)
            limit = cost[inside].min(initial=900) + rng.choice([1e-7, 2, 10])
            wanted = inside & (cost < limit)
            result = bounds.bound(Bounded(-math.inf, node), limit, limit + 5)
            if wanted.any():
                assert result.bound <= cost[wanted].min()
                kept = holds(result.node, opened, primary)
                assert kept[wanted].all()
                shrunk += kept.sum() < inside.sum()
    assert shrunk > 200


@cache
def solved_by_the_general_tree(seed):
    instance = tight_instance(seed, 14, 7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(single_source_tree, "MOST_PAIRS", 0)
        return instance, run_algorithm("branch-and-bound", instance)


@pytest.mark.parametrize("setting", ["no heuristics", "passes alone", "regions at once"])
def test_the_two_trees_agree_wherever_the_search_stops(setting, monkeypatch):
    if setting == "regions at once":
        monkeypatch.setattr(sparse_heuristic, "HEAD_START", 0)
        monkeypatch.setattr(sparse_heuristic, "FIRST_SITES", 2)
    else:
        for name in ("start", "round"):
            monkeypatch.setattr(sparse_heuristic.SparseHeuristic, name, lambda *_: None)
        monkeypatch.setattr(sparse_heuristic.SparseHeuristic, "is_due", False)
    if setting == "passes alone":
        monkeypatch.setattr(capacity_tree, "MEMORY", 0)
    for seed in range(16):
        instance, general = solved_by_the_general_tree(seed)
        outcome = run_algorithm("branch-and-bound", instance)
        assert outcome.status == general.status, seed
        if general.status == "optimal":
            assert outcome.objective == pytest.approx(general.objective, rel=1e-6), seed
            for budget in (1, outcome.evaluations // 2 + 1, max(outcome.evaluations - 20, 1)):
                stopped = run_algorithm("branch-and-bound", instance, evaluations=budget)
                assert stopped.evaluations <= budget
                assert stopped.bound <= general.objective * (1 + 1e-12), seed


def test_the_regions_alone_improve_a_poor_solution():
    run = Run(tight_instance(0, 80, 30))
    bounds = NodeBounds(run)
    heuristic = sparse_heuristic.SparseHeuristic(bounds)
    heuristic.start()
    first, root = run.objective, bounds.bound(Bounded(0.0, whole_network(run._form)), np.inf, 5e3)
    for _ in range(15):
        heuristic.search_region(root)
    assert run.objective - root.bound < 0.3 * (first - root.bound)
