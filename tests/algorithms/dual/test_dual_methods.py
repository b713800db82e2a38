"""`subgradient`, `volume` and `bundle`, and the rule that the manual works through."""

import json
import re
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import harness
from algorithms import Dual, Run
from algorithms.methods.bundle import least_on_simplex
from benchmarks.duals import dual_maximum
from harness.plugins.loading import load_plugins
from problems import get_problem, problem_of
from problems.gaps import contradicts
from problems.registry import built_in
from tests.enumeration import KINDS, MODELS, solved_instance
from tests.support import load_case, run_algorithm

ROOT = Path(__file__).parents[3]
METHODS = ("subgradient", "volume", "bundle")


def linear_bound(instance):
    """The tight linear relaxation of a `uflp`, which is the maximum of its dual function."""
    customers, sites = instance.cost.shape
    opened = np.tile(np.eye(sites), (customers, 1))
    served = np.kron(np.eye(customers), np.ones(sites))
    return linprog(
        np.append(instance.cost, instance.fixed_cost),
        A_ub=np.hstack([np.eye(customers * sites), -opened]),
        b_ub=np.zeros(customers * sites),
        A_eq=np.hstack([served, np.zeros((customers, sites))]),
        b_eq=np.ones(customers),
    ).fun


def uflp_with_a_duality_gap():
    """Each pair of sites has a customer near it, so opening every site by half is cheap."""
    rng = np.random.default_rng(1)
    is_far = [[site not in pair for site in range(7)] for pair in combinations(range(7), 2)]
    cost = rng.uniform(0, 5, (21, 7)) + 500 * np.array(is_far)
    return get_problem("uflp").instance(cost=cost, fixed_cost=rng.uniform(100, 120, 7))


@pytest.mark.parametrize("method", METHODS)
def test_it_ends_by_itself_at_the_linear_bound_whatever_the_seed(method):
    instance = uflp_with_a_duality_gap()
    outcome, again = (run_algorithm(method, instance, seed=seed) for seed in (1, 2))
    assert outcome.gap > 0.005
    assert outcome.bound == pytest.approx(linear_bound(instance), rel=1e-4)
    assert outcome.bound <= linear_bound(instance)
    assert (outcome.solution, outcome.multipliers) == (again.solution, again.multipliers)
    assert Run(instance).dual().evaluate(outcome.multipliers).value == outcome.bound


def test_volume_goes_on_when_opposite_subgradients_cancel(monkeypatch):
    monkeypatch.setattr(Dual, "start", np.zeros(1))
    instance = get_problem("uflp").instance(cost=[[1000] + [1.5] * 19], fixed_cost=[1] + [10] * 19)
    assert run_algorithm("volume", instance).bound == pytest.approx(11.5, rel=1e-5)


def test_the_benchmark_finds_the_maximum_of_the_dual_function():
    instance = uflp_with_a_duality_gap()
    assert dual_maximum(instance, 60) == pytest.approx(linear_bound(instance), rel=1e-7)


@pytest.mark.parametrize("model", built_in())
def test_the_methods_agree_on_every_model(model):
    instance, best, _ = load_case(f"{model}-1")
    outcomes = [run_algorithm(method, instance) for method in METHODS]
    for outcome in outcomes:
        assert not contradicts(best, outcome.bound, problem_of(instance).sign)
        assert outcome.bound == pytest.approx(outcomes[-1].bound, rel=1e-3)
        assert outcome.objective == pytest.approx(best, rel=0.1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("model", MODELS)
def test_degenerate_instances(model):
    for seed in range(len(KINDS)):
        instance, best = solved_instance(model, seed)
        for method in METHODS:
            outcome = run_algorithm(method, instance, evaluations=25, gap=0.0)
            assert (outcome.solution is None) == (best is None), instance.name
            if best is not None:
                assert not contradicts(best, outcome.bound, problem_of(instance).sign)
                assert outcome.evaluations <= 25


@pytest.mark.parametrize("method", METHODS)
def test_an_unbounded_dual_proves_infeasibility(method):
    instance = get_problem("capacitated").generate(customers=5, sites=2, demand=4, capacity=11)
    assert run_algorithm(method, instance).status == "infeasible"


@pytest.mark.parametrize("method", METHODS)
def test_a_users_model_is_solved(method):
    load_plugins([ROOT / "examples" / "congestion.py"])
    instance = get_problem("congestion").generate(customers=5, sites=3, seed=2, waiting_cost=9)
    assert run_algorithm(method, instance).status == "optimal"


@pytest.mark.parametrize("seed", range(20))
def test_the_weights_of_the_cuts_are_optimal(seed):
    rng = np.random.default_rng(seed)
    slopes, unit = rng.integers(-2, 3, (8, 3)), 10.0 ** rng.integers(-9, 9)
    quadratic, linear = unit * slopes @ slopes.T, unit * rng.exponential(size=8)
    weights = least_on_simplex(quadratic, linear)
    gradient = quadratic @ weights + linear
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert gradient @ weights <= gradient.min() + 1e-4 * unit


@pytest.mark.parametrize("method", ["volume", "lagrangian"])
def test_solve_gives_the_multipliers_of_the_bound(method):
    instance = uflp_with_a_duality_gap()
    result = harness.solve(instance, method, params={"probes": 0} if method == "lagrangian" else {})
    multipliers = json.loads(json.dumps(result.to_dict()))["multipliers"]
    assert Run(instance).dual().evaluate(multipliers).value == pytest.approx(result.bound, rel=1e-3)


def test_the_rule_in_the_manual_runs_on_every_model(tmp_path):
    page = (ROOT / "docs" / "own-multiplier-rule.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (tmp_path / "deflected.py").write_text(code, "utf-8")
    load_plugins([tmp_path / "deflected.py"])
    for model in built_in():
        instance, best, _ = load_case(f"{model}-1")
        outcome = run_algorithm("deflected", instance, evaluations=300)
        assert not contradicts(best, outcome.bound, problem_of(instance).sign)
        assert outcome.bound == pytest.approx(run_algorithm("bundle", instance).bound, rel=0.01)
        assert outcome.solution is not None
        assert all(f"`{block}`" in page for block in Run(instance).dual().blocks)


def test_listing_the_methods_imports_nothing_heavy():
    code = (
        "import sys; from algorithms import Dual; from algorithms.registry import all_algorithms;"
        "all_algorithms(); sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
