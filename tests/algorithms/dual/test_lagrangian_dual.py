"""`run.dual()` against true optima, on every model."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from algorithms import Run, Unsupported
from algorithms.dual.user_subproblems import SUBPROBLEMS
from algorithms.execution import execute
from algorithms.outcome import Limits
from algorithms.registry import Algorithm
from algorithms.search.landscape import Landscape
from harness.plugins.loading import load_plugins
from problems import get_problem, problem_of
from problems.registry import built_in
from tests.enumeration import KINDS, MODELS, optimum, solved_instance
from tests.green_networks import awkward_network
from tests.side_constraints import constrained_instance, constrained_optimum
from tests.support import case_names, load_case, run_algorithm

CONGESTION = Path(__file__).parents[3] / "examples" / "congestion.py"
EVERY_MODEL = [*built_in(), "congestion"]


def solved(name):
    """Small instances, degenerate and constrained ones too, each with its least cost or None."""
    if name != "congestion":
        return solved_built_in(name)
    load_plugins([CONGESTION])  # Each test forgets it again, so its instances cannot be kept.
    instances = [get_problem(name).generate(customers=4, sites=3, seed=s) for s in range(3)]
    return [(instance, optimum(instance)) for instance in instances]


@cache
def solved_built_in(name):
    known = [solved_instance(name, seed) for seed in range(len(KINDS) * (name in MODELS))]
    constrained = [constrained_instance(name, seed) for seed in range(12)]
    known += [(each, constrained_optimum(name, seed)) for seed, each in enumerate(constrained)]
    known += [load_case(case)[:2] for case in case_names(name)]
    if name == "green-network":
        networks = map(awkward_network, range(12))
        known += [(network, run_algorithm("mip", network).objective) for network in networks]
    return [(instance, best and problem_of(instance).sign * best) for instance, best in known]


def random_multipliers(dual, rng):
    """Near the start, then of every size: all alike, all different, and a few far from the rest."""
    start, rows = dual.start, len(dual.start)
    typical = np.abs(start).mean() or 1.0
    drawn = [start, np.zeros(rows)]
    drawn += [start + spread * typical * rng.normal(size=rows) for spread in (0.01, 0.1, 0.3, 1, 5)]
    for size in (1e-320, 1e-9, 1e6, 1e12, 1e17, 1e40, 1e99, 1e300):
        noise = size * rng.normal(size=rows)
        drawn += [np.full(rows, size), np.full(rows, -size), noise]
        drawn.append(np.where(rng.random(rows) < 0.2, noise, start))
    return [np.clip(drawn[place], dual.lower, dual.upper) for place in rng.permutation(len(drawn))]


def polyak(run):
    """The loop of the manual, with no care for a null subgradient or a missing incumbent."""
    dual = run.dual()
    multipliers = dual.start
    while not run.should_stop():
        point = dual.evaluate(multipliers)
        dual.repair(point)
        step = (dual.incumbent - point.value) / (point.subgradient @ point.subgradient)
        multipliers = np.clip(multipliers + step * point.subgradient, dual.lower, dual.upper)


def run_polyak(instance, **limits):
    with np.errstate(all="ignore"):
        return execute(Algorithm("polyak", polyak, None, True), instance, limits=Limits(**limits))


def dual_of(case):
    run = Run(load_case(case)[0])
    return run, run.dual()


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_no_multipliers_give_a_false_bound(name):
    for seed, (instance, least) in enumerate(solved(name)):
        if least is None:
            continue
        run = Run(instance)
        dual = run.dual()
        points = list(map(dual.evaluate, random_multipliers(dual, np.random.default_rng(seed))))
        assert all(math.isfinite(point.value) for point in points), instance.name
        best = max(points, key=lambda point: point.value)
        assert best.value <= least + 1e-11 * abs(least), instance.name
        assert run.bound == run.problem.sign * best.value
        for point in points[:6]:
            assert dual.repair(point) >= least - 1e-6 * abs(least), instance.name
        assert dual.repair(*points) >= least - 1e-6 * abs(least), instance.name
        assert run.problem.sign * run.bound <= least + 1e-11 * abs(least), instance.name


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_the_dual_function_lies_under_each_subgradients_plane(name):
    for seed, (instance, least) in enumerate(solved(name)):
        if least is None:
            continue
        dual = Run(instance).dual()
        points = list(map(dual.evaluate, random_multipliers(dual, np.random.default_rng(seed))))
        values = np.array([point.value for point in points])
        places = np.array([point.multipliers for point in points])
        sizes = np.abs(places).sum(axis=1) + np.abs(values) + abs(least)
        for point, size in zip(points, sizes, strict=True):
            plane = point.value + (places - point.multipliers) @ point.subgradient
            assert (values <= plane + 1e-9 * (sizes + size) + 1e-300).all(), instance.name


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_the_plain_loop_finds_a_solution_and_a_bound_without_local_search(name, monkeypatch):
    instances = solved(name)
    Run(instances[0][0]).dual()
    kinds = Landscape.__subclasses__()
    for kind in kinds + [heir for parent in kinds for heir in parent.__subclasses__()]:
        # With split demand, `assign` is an exact transportation problem and no search.
        for search in ("descend",) if name == "split-capacitated" else ("assign", "descend"):
            monkeypatch.setattr(kind, search, lambda *_: pytest.fail("local search was used"))
    for instance, least in instances:
        outcome = run_polyak(instance, evaluations=30, gap=0.0)
        if least is None:
            assert outcome.status in ("infeasible", "no-solution"), outcome.message
        else:
            assert outcome.status in ("optimal", "feasible"), (instance.name, outcome.message)
            assert problem_of(instance).sign * outcome.bound <= least + 1e-11 * abs(least)


def test_the_plain_loop_ends_with_a_reason_where_it_has_no_step():
    unpackable = get_problem("capacitated").generate(customers=5, sites=2, demand=4, capacity=11)
    outcome = run_polyak(unpackable, evaluations=30)
    assert (outcome.status, outcome.evaluations) == ("no-solution", 2)
    assert "dual.incumbent is infinite" in outcome.message
    outcome = run_polyak(get_problem("uflp").generate(customers=3, sites=1), gap=0.0)
    assert outcome.status == "optimal"
    assert "subgradient is null" in outcome.message


def test_a_point_of_uflp_is_the_textbooks():
    run, dual = dual_of("uflp-1")
    multipliers = dual.start
    point = dual.evaluate(multipliers)
    dual.evaluate(2 * multipliers)
    gains = np.minimum(run.instance.cost - multipliers[:, None], 0)
    reduced_cost = run.instance.fixed_cost + gains.sum(axis=0)
    opened = np.flatnonzero(reduced_cost <= max(reduced_cost.min(), 0))
    assert point.reduced_cost == pytest.approx(reduced_cost)
    assert point.open.tolist() == opened.tolist()
    assert point.value == pytest.approx(multipliers.sum() + reduced_cost[opened].sum())
    assert point.subgradient.tolist() == (1 - (gains[:, opened] < 0).sum(axis=1)).tolist()


@pytest.mark.parametrize("name", built_in())
def test_a_point_outlives_later_evaluations(name):
    run, dual = dual_of(f"{name}-1")
    _, fresh = dual_of(f"{name}-1")
    multipliers = dual.start
    point, expected = dual.evaluate(multipliers), fresh.evaluate(fresh.start)
    multipliers += np.clip(1e30, dual.lower, dual.upper) - multipliers
    dual.evaluate(multipliers)
    for part in ("multipliers", "value", "subgradient", "open", "protected", "reduced_cost"):
        assert np.array_equal(getattr(point, part), getattr(expected, part)), part
    assert dual.incumbent == math.inf
    assert dual.repair(point) == fresh.repair(expected) == pytest.approx(dual.incumbent)
    assert dual.incumbent == run.problem.sign * run.objective
    assert dual.evaluate(dual.start).value == pytest.approx(point.value, rel=1e-12)
    assert point.reduced_cost.shape == (run.instance.sites,)
    rows = np.arange(len(dual.start))
    assert np.concatenate([rows[block] for block in dual.blocks.values()]).tolist() == list(rows)
    assert run.dual() is dual


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda start: start[1:], "multipliers in one flat array, not the shape"),
        (lambda start: start[None], "not the shape"),
        (lambda start: [start, 1], "several lengths"),
        (lambda start: None, "real numbers"),
        (lambda start: start.astype(str), "real numbers"),
        (lambda start: start * np.nan, "multiplier 0, of the block 'assignment', is nan"),
        (lambda start: np.append(start[:-1], np.inf), "is inf, which is not finite"),
        (lambda start: np.append(start[:-1], -1), "'site_in_use', is -1, outside its limits of 0"),
    ],
)
def test_bad_multipliers_are_refused_and_record_nothing(change, message):
    run, dual = dual_of("hardening-1")
    with pytest.raises(ValueError, match=message):
        dual.evaluate(change(dual.start))
    assert run.bound is None
    dual.repair(dual.evaluate(dual.start))
    with pytest.raises(ValueError, match=message):
        dual.evaluate(change(dual.start))


def test_a_point_of_another_run_is_refused():
    _, other = dual_of("uflp-2")
    with pytest.raises(ValueError, match="this dual's evaluate"):
        dual_of("uflp-1")[1].repair(other.evaluate(other.start))


def test_a_value_above_the_ceiling_proves_infeasibility():
    run = Run(get_problem("capacitated").generate(customers=5, sites=2, demand=4, capacity=11))
    dual = run.dual()
    assert dual.evaluate(dual.start).value < dual.ceiling
    assert not run.should_stop()
    assert dual.repair(dual.evaluate(np.full(5, 10 * dual.ceiling))) == math.inf
    assert run.should_stop()
    assert run._infeasible


def test_sites_that_cannot_keep_their_rules_give_an_infinite_value():
    run = Run(replace(load_case("resilience-1")[0], recovery_budget=0))
    assert run.dual().evaluate(run.dual().start).value == math.inf
    assert run._infeasible


def test_a_model_without_a_site_subproblem_is_told_the_cure(monkeypatch):
    instance, _ = solved("congestion")[0]
    monkeypatch.delitem(SUBPROBLEMS, "congestion")
    with pytest.raises(Unsupported, match=r'site_subproblem\("congestion"\)'):
        Run(instance).dual()


def test_a_solution_that_costs_nothing_is_proved_optimal():
    instance = get_problem("uflp").instance(cost=[[0, 0.5], [0.5, 0]], fixed_cost=[0, 0])
    run = Run(instance)
    point = run.dual().evaluate([0.25, 0.25])
    assert run.dual().repair(point, run.dual().evaluate([0.3, 0.3])) == 0
    assert point.value < run.bound == run.gap == 0


@pytest.mark.parametrize(("fixed_cost", "closes"), [(3, True), (3.25, False)])
def test_whole_costs_close_a_gap_of_less_than_one(fixed_cost, closes):
    run = Run(get_problem("uflp").instance(cost=[[1], [2]], fixed_cost=[fixed_cost]))
    point = run.dual().evaluate([0.5, 9])
    assert run.dual().repair(point) - point.value == pytest.approx(0.5)
    assert run.bound == (run.objective if closes else point.value)
