"""The referee of `split-capacitated`, its files, and what it says of infeasible instances."""

import math
from dataclasses import replace

import numpy as np
import pytest

from problems import InputError, Solution, get_problem, read_instance, write_instance
from tests import split_demand
from tests.support import case_names, load_case

PROBLEM, SINGLE = get_problem("split-capacitated"), get_problem("capacitated")
FIELDS = {
    "fixed_cost": [20, 20],
    "cost": [[6, 18], [12, 12], [18, 6]],
    "demand": [6, 6, 6],
    "capacity": [10, 10],
}
INSTANCE = PROBLEM.instance(**FIELDS)


def sharing(first, second, opened=(0, 1)):
    """The middle customer takes these shares from the two sites."""
    return Solution(opened, delivery=[(0, 0, 1), (1, 0, first), (1, 1, second), (2, 1, 1)])


def test_a_share_pays_its_part_of_the_cost():
    instance = replace(INSTANCE, cost=[[6, 18], [12, 32], [18, 6]])
    assert PROBLEM.check(instance, sharing(0.6, 0.4)).objective == pytest.approx(40 + 12 + 20)
    assert PROBLEM.details(instance, sharing(0.5, 0.5))["Loads"][1] == {
        "site": 1,
        "load": 9,
        "capacity": 10,
    }


@pytest.mark.parametrize("name", case_names("split-capacitated"))
def test_the_small_cases_have_their_values(name):
    instance, optimum, solution = load_case(name)
    assert PROBLEM.check(instance, solution).objective == pytest.approx(optimum, rel=1e-12)


@pytest.mark.parametrize(
    ("solution", "fault"),
    [
        (sharing(0.5, 0.4), "The shares of customer 1 sum to 0.9, not 1."),
        (sharing(0.5, 0.500002), "The shares of customer 1 sum to 1.000002, not 1."),
        (sharing(0, 0), "The shares of customer 1 sum to 0, not 1."),
        (sharing(1.5, -0.5), "Row 2 of 'delivery' has a negative share, -0.5."),
        (sharing(0.75, 0.25), "The load of site 0 is 10.5, above its capacity of 10."),
        (sharing(0.5, 0.5, [0]), "There is a delivery from site 1, which is not open."),
        (Solution([0], delivery=[(3, 0, 1)]), "'delivery' names customer 3, but the customers"),
        (Solution([0], delivery=[(0, -1, 1)]), "'delivery' names site -1, but the sites"),
        (Solution([0], [0, 0, 0]), "This model has no 'primary', but the solution gives one."),
        (Solution([0], delivery=[(0, 0, 0, 1)]), "this model's rows are (customer, site, share)."),
    ],
)
def test_a_violation_gets_a_sentence(solution, fault):
    (found,) = PROBLEM.check(INSTANCE, solution).violations
    assert fault in found


def test_green_network_refuses_rows_of_three():
    instance, _, solution = load_case("green-network-1")
    mixed = replace(solution, delivery=[*solution.delivery[:1], (0, 0, 1.0)])
    assert get_problem("green-network").check(instance, mixed).violations == (
        "Row 1 of 'delivery' has 3 entries, but this model's rows are "
        "(customer, site, level, quantity).",
    )


def test_rounded_shares_are_accepted_but_save_nothing():
    rows = [(0, 0, 0.333333)] * 3 + [(1, 0, 0.4999996), (1, 1, 0.4999996), (2, 1, 1)]
    verdict = PROBLEM.check(INSTANCE, Solution([0, 1], delivery=rows))
    assert verdict.objective == pytest.approx(64, rel=1e-14)


@pytest.mark.parametrize(("overload", "accepted"), [(0.9e-6, True), (1.1e-6, False)])
def test_a_capacity_holds_within_the_tolerance(overload, accepted):
    first = (10 * (1 + overload) - 6) / 6
    assert PROBLEM.check(INSTANCE, sharing(first, 1 - first)).feasible == accepted


def test_an_unusable_pair_may_carry_nothing():
    instance = replace(INSTANCE, cost=[[6, 18], [12, None], [18, 6]], capacity=[12, 12])
    assert PROBLEM.check(instance, sharing(1, 0)).objective == 64
    assert "unusable" in PROBLEM.check(instance, sharing(0.9, 0.1)).violations[0]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"capacity": [8, 9]}, "the total capacity of every site is 17."),
        ({"max_sites": 1}, "with max_sites at 1 the open sites hold at most 10."),
        (
            {"cost": [[1, None], [1, None], [1, 1]]},
            "The demand of customer 0, customer 1 is 12, but can be served only from site 0, with "
            "a capacity of 10.",
        ),
    ],
)
def test_a_plain_obstacle_is_named_and_splitting_is_not_advised(change, reason):
    assert reason in PROBLEM.why_infeasible(PROBLEM.instance(**FIELDS | change))
    assert SINGLE.advice(SINGLE.instance(**FIELDS | change)) is None


@pytest.mark.parametrize("seed", range(40))
def test_obstacles_and_advice_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    sites = rng.permutation(3).tolist()
    fields = {
        "fixed_cost": np.ones(3),
        "cost": np.where(rng.random((3, 3)) < rng.choice([0, 0.3]), math.inf, 1),
        "demand": rng.integers(0, 4, 3),
        "capacity": rng.integers(0, 6, 3),
        "required_sites": sites[: rng.integers(2)],
        "excluded_sites": sites[2 : 2 + (rng.random() < 0.3)],
        "max_sites": [None, None, 1, 2][rng.integers(4)],
    }
    instance, advice = PROBLEM.instance(**fields), SINGLE.advice(SINGLE.instance(**fields)) or ""
    feasible = split_demand.best(instance, tolerant=True)[1] is not None
    if instance.max_sites is None or feasible:
        assert (PROBLEM.why_infeasible(instance) is None) == feasible
    if "There may be" not in advice:
        assert ("There is a solution" in advice) == feasible


def test_the_generator_gives_the_network_of_the_single_source_model():
    settings = {"customers": 9, "sites": 4, "seed": 3, "max_distance": 70, "max_sites": 3}
    instance = PROBLEM.generate(**settings)
    assert type(instance) is PROBLEM.instance
    assert instance.digest() == SINGLE.generate(**settings).digest()


def test_a_single_source_file_may_be_read_as_this_model_but_not_the_reverse(tmp_path):
    write_instance(SINGLE.instance(**FIELDS), tmp_path / "single.json")
    assert type(read_instance(tmp_path / "single.json", problem=PROBLEM.name)) is PROBLEM.instance
    write_instance(INSTANCE, tmp_path / "split.json")
    with pytest.raises(InputError, match="holds a split-capacitated instance, not capacitated"):
        read_instance(tmp_path / "split.json", problem="capacitated")
