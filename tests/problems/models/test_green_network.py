"""The green network's referee, vehicles and generator."""

from dataclasses import replace

import numpy as np
import pytest

from problems import InputError, Solution, get_problem
from problems.models.green_network import GreenNetwork
from problems.models.green_network.vehicles import cheapest_fleet
from problems.referee import widened
from tests.green_networks import least_hire_cost, random_vehicles
from tests.support import case_names, load_case

PROBLEM = get_problem("green-network")

NETWORK = GreenNetwork(
    demand=[[60, 40], [10, 0]],
    return_rate=[[0.1, 0.5], [0, 0]],
    green_level=[1, 2],
    unit_cost=[[1, 2], [3, 4]],
    inbound_cost=[[5, 6], [7, 8]],
    disposal_cost=[[10, 20], [30, 40]],
    green_cost=[2, 4],
    fixed_cost=[100, 200],
    capacity=[110, 50],
    plant_fixed_cost=[1000, 2000],
    plant_capacity=[110, 50],
    vehicle_capacity=[80, 120],
    vehicle_cost=[12, 17],
)
DELIVERY = [(0, 0, 0, 60), (0, 0, 1, 40), (1, 0, 0, 10)]
SUPPLY = [(0, 0, 0, 70), (0, 0, 1, 40)]
SOLUTION = Solution(open=[0], open_plants=[0], delivery=DELIVERY, supply=SUPPLY)


def scaled(rows, factor):
    return [(*row[:3], row[3] * factor) for row in rows]


def test_cost_worked_by_hand():
    delivering = 60 * (1 + 0.1 * 11) + 40 * (1 + 0.5 * 21) + 10 * 3
    supplying = 70 * (5 + 1) + 40 * (5 + 4)
    vehicles = 17 + 12 + 17 + 12  # Two deliveries, the supply, and one customer's returns.
    expected = 1100 + delivering + supplying + vehicles
    assert PROBLEM.check(NETWORK, SOLUTION).objective == pytest.approx(expected)


@pytest.mark.parametrize("case", case_names("green-network"))
def test_known_optima_cost_what_they_should(case):
    instance, objective, solution = load_case(case)
    assert PROBLEM.check(instance, solution).objective == pytest.approx(objective, rel=1e-12)


def test_repeated_rows_share_vehicles_and_empty_rows_hire_none():
    halves = replace(SOLUTION, delivery=2 * scaled(DELIVERY, 0.5), supply=[*SUPPLY, (1, 1, 0, 0)])
    assert PROBLEM.check(NETWORK, halves) == PROBLEM.check(NETWORK, SOLUTION)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"open": [1]}, "site 0, which is not open"),
        ({"open_plants": []}, "plant 0, which is not open"),
        ({"open_plants": [0, 0]}, "names plant 0 2 times"),
        ({"open_plants": [0, 2]}, "the plants are 0 to 1"),
        ({"delivery": [*DELIVERY, (-1, 0, 0, 1)]}, "'delivery' names customer -1"),
        ({"supply": [*SUPPLY, (0, 0, 10**30, 1)]}, "the levels are 0 to 1"),
        ({"supply": [*SUPPLY, (0, 0, 0, 1), (0, 0, 0, -1)]}, "Row 3 of 'supply' has a negative"),
        ({"delivery": DELIVERY[:2]}, "customer 1 gets 0, but its demand is 10"),
        ({"delivery": scaled(DELIVERY, 1.1)}, "customer 0 gets 66, but its demand is 60"),
        ({"supply": [(0, 0, 0, 110)]}, "At level 1, site 0 receives 0"),
        ({"supply": scaled(SUPPLY, 1 + 2e-6)}, "plant 0 is 110.00022, above its capacity"),
        ({"primary": [0, 0]}, "no 'primary'"),
    ],
)
def test_each_fault_is_named(change, words):
    assert words in " ".join(PROBLEM.check(NETWORK, replace(SOLUTION, **change)).violations)


def test_a_site_keeps_within_its_capacity_up_to_the_tolerance():
    assert PROBLEM.check(replace(NETWORK, capacity=[110 - 1e-4, 50]), SOLUTION).feasible
    verdict = PROBLEM.check(replace(NETWORK, capacity=[110 - 2e-4, 50]), SOLUTION)
    assert "The load of site 0 is 110" in verdict.violations[0]


@pytest.mark.parametrize(
    ("delivered", "supplied", "feasible"),
    [(9e-7, 9e-7, True), (0, 9e-7, True), (2e-6, 0, False), (9e-7, 18e-7, False)],
)
def test_shortfalls_do_not_compound(delivered, supplied, feasible):
    flows = {"delivery": scaled(DELIVERY, 1 - delivered), "supply": scaled(SUPPLY, 1 - supplied)}
    assert PROBLEM.check(NETWORK, replace(SOLUTION, **flows)).feasible == feasible


@pytest.mark.parametrize("seed", range(60))
def test_vehicles_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    capacity, cost = random_vehicles(rng)
    loads = np.array([0, *rng.uniform(0, 150, 6), *rng.integers(0, 5, (4, 2)) @ capacity])
    counts = cheapest_fleet(loads, capacity, cost)
    assert (counts @ widened(capacity) >= loads).all()
    expected = [least_hire_cost(widened(capacity), cost, load) for load in loads]
    assert counts @ cost == pytest.approx(expected)


def test_vehicles_for_loads_at_the_tolerance_and_for_vast_ones():
    loads = np.array([80.00007, 80.00009, widened(120.0) * 1e9 + 70])
    assert NETWORK.vehicles(loads).tolist() == [[1, 0], [0, 1], [1, 1e9]]


def test_details_count_the_vehicles():
    tables = PROBLEM.details(NETWORK, SOLUTION)
    assert {title: [tuple(row.values()) for row in rows] for title, rows in tables.items()} == {
        "Supply vehicles": [(0, 0, 110, 0, 1)],
        "Delivery vehicles": [(0, 0, 100, 0, 1), (1, 0, 10, 1, 0)],
        "Return vehicles": [(0, 26, 1, 0)],
    }


def test_too_little_capacity_is_an_obstacle():
    assert PROBLEM.obstacle(NETWORK) is None
    assert "every site is 109" in PROBLEM.obstacle(replace(NETWORK, capacity=[59, 50]))
    assert "every plant is 109" in PROBLEM.obstacle(replace(NETWORK, plant_capacity=[59, 50]))


def test_generator_follows_table_6():
    instance = PROBLEM.generate(customers=250, sites=40, plants=35, levels=5)
    assert instance.sizes == {"customers": 250, "sites": 40, "plants": 35, "levels": 5}
    assert instance.green_level.tolist() == [1, 2, 3, 4, 5]
    ranges = {
        "capacity": (4000, 5000),
        "plant_capacity": (1000, 1200),
        "fixed_cost": (1000, 1200),
        "plant_fixed_cost": (1300, 1500),
        "inbound_cost": (100, 110),
        "unit_cost": (130, 150),
        "green_cost": (500, 600),
        "disposal_cost": (200, 300),
        "demand": (2, 3),
        "return_rate": (0.1, 0.2),
    }
    for name, (low, high) in ranges.items():
        values = getattr(instance, name)
        assert low <= values.min() < (low + high) / 2 < values.max() <= high, name


def test_default_capacities_grow_to_hold_the_demand_but_given_ones_do_not():
    assert PROBLEM.obstacle(PROBLEM.generate(customers=2000, sites=1)) is None
    assert PROBLEM.obstacle(PROBLEM.generate(customers=2000, sites=1, capacity=4000))


def test_the_factor_changes_only_the_green_cost():
    plain, dear = PROBLEM.generate(seed=3), PROBLEM.generate(seed=3, green_cost_factor=2)
    assert replace(plain, green_cost=2 * plain.green_cost).digest() == dear.digest()


def test_rasht_has_the_costs_of_tables_4_and_5():
    instance = PROBLEM.generate(example="rasht")
    assert instance.unit_cost.T.tolist() == [
        [108, 72, 108, 27, 81, 180],
        [63, 45, 27, 108, 18, 81],
        [324, 234, 234, 333, 261, 324],
    ]
    assert instance.inbound_cost.tolist() == [[21, 175, 154], [98, 140, 77], [259, 63, 266]]
    with pytest.raises(InputError, match="'customers': the Rasht example has 6, not 7"):
        PROBLEM.generate(example="rasht", customers=7)
