"""The assignment table, and where customers of zero demand go."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from harness.assignment_table import AssignmentTable
from problems import InputError, Solution, get_problem, problem_of, read_instance, write_instance
from problems.geometry import euclidean
from problems.models.p_median import PMedian
from problems.models.split_capacitated import SplitCapacitated
from problems.models.uflp import UflpByCoordinates
from problems.zero_demand import at_nearest_sites
from tests.enumeration import MODELS, best, small_instance
from tests.support import load_case


def towns():
    homes, places = np.array([[0, 0], [103, 4], [99, 0], [2, 0]]), np.array([[0, 0], [100, 0]])
    return PMedian(
        p=2,
        cost=euclidean(homes, places) * np.array([[50], [60], [0], [0]]),
        customer_names=["Ash", "Birch", "Park", "Lake"],
        site_names=["West", "East"],
        customer_coordinates=homes,
        site_coordinates=places,
    )


def test_solve_shows_costs_and_distances_with_the_mean_and_the_worst(depotbench):
    write_instance(towns(), "towns.json")
    code, out, _ = depotbench("solve", "towns.json", "-a", "mip", "-o", "a.csv")
    lines = [line.split() for line in out.splitlines()]
    assert code == 0
    assert ["Park", "East", "0", "1"] in lines
    assert ["cost", "75", "300", "Birch"] in lines
    assert ["distance", "2", "5", "Birch"] in lines
    with open("a.csv", newline="") as file:
        assert list(csv.reader(file)) == [
            ["customer", "site", "cost", "distance"],
            ["Ash", "West", "0.0", "0.0"],
            ["Birch", "East", "300.0", "5.0"],
            ["Park", "East", "0.0", "1.0"],
            ["Lake", "West", "0.0", "2.0"],
        ]


def test_a_customer_of_zero_demand_skips_a_nearer_site_that_it_cannot_use():
    cost = towns().cost.copy()
    cost[2, 1] = np.inf
    instance = replace(towns(), cost=cost)
    moved = at_nearest_sites(problem_of(instance), instance, Solution([0, 1], [0, 1, 0, 1]))
    assert moved.primary == (0, 1, 0, 0)


@pytest.mark.parametrize("model", MODELS)
def test_customers_of_zero_demand_go_to_their_nearest_at_no_cost(model):
    problem, at_nearest, idle = get_problem(model), 0, 0
    for seed in (1, 25, 49):  # Half of their customers have no demand.
        instance = small_instance(model, seed)
        objective, solution = best(instance)
        if solution is None or not solution.open:
            continue
        moved = at_nearest_sites(problem, instance, solution)
        assert problem.check(instance, moved).objective == pytest.approx(objective, rel=1e-14)
        distance = getattr(instance, "unit_cost", None)
        if distance is None:
            distance = euclidean(instance.customer_coordinates, instance.site_coordinates)
        demand = instance.demand if hasattr(instance, "demand") else instance.cost.sum(axis=1)
        for customer in np.flatnonzero(demand == 0):
            nearest = distance[customer, list(moved.open)].min()
            at_nearest += distance[customer, moved.primary[customer]] == nearest
            idle += 1
    # Where every open site needs a customer, one may have to stay.
    assert at_nearest >= (idle - 2 if "hardening" in model else idle) > 0


def test_split_demand_has_a_row_for_each_delivery_and_a_summary_by_customer():
    instance = SplitCapacitated(
        fixed_cost=[1, 1],
        cost=[[8, 24], [0, 0]],
        demand=[4, 0],
        capacity=[3, 3],
        customer_coordinates=[[2, 0], [7, 0]],
        site_coordinates=[[0, 0], [8, 0]],
    )
    far = Solution([0, 1], delivery=[(0, 0, 0.75), (0, 1, 0.25), (1, 0, 1.0)])
    table = AssignmentTable(instance, at_nearest_sites(problem_of(instance), instance, far))
    rows = [tuple(row.values()) for row in table.rows()]
    assert rows == [(0, 0, 0.75, 6, 2), (0, 1, 0.25, 6, 6), (1, 1, 1, 0, 1)]
    summary = [tuple(row.values()) for row in table.summary()]
    assert summary == [("cost", 6, 12, 0), ("distance", 2, 3, 0)]


def test_an_unserved_customer_has_no_cost_and_is_left_out_of_the_mean():
    instance = get_problem("disruption-profit").generate(customers=3, sites=2)
    table = AssignmentTable(instance, Solution([1], [None, 1, 1]))
    assert [row["unit_cost"] for row in table.rows()] == [None, *instance.unit_cost[1:, 1]]
    assert table.summary()[0]["mean"] == pytest.approx(instance.unit_cost[1:, 1].mean())
    assert AssignmentTable(instance, Solution([], [None] * 3)).summary() == []


def test_an_instance_by_coordinates_shows_its_own_costs():
    places = {"customer_coordinates": [[0, 0], [7, 0]], "site_coordinates": [[1.5, 2], [7, 1]]}
    instance = UflpByCoordinates(
        fixed_cost=[1, 1], distance="euclidean", rounding="down", demand=[3, 0], **places
    )
    moved = at_nearest_sites(problem_of(instance), instance, Solution([0, 1], [0, 0]))
    rows = [tuple(row.values()) for row in AssignmentTable(instance, moved).rows()]
    assert rows == [(0, 0, 6, 2.5), (1, 1, 0, 1)]


def test_a_table_of_travel_times_tells_the_nearest_site_of_a_customer_of_zero_demand(depotbench):
    Path("towns.csv").write_text("name,demand\nAsh,50\nBirch,60\nPark,0\nLake,0\n")
    Path("minutes.csv").write_text(",West,East\nAsh,1,90\nBirch,80,2\nPark,70,3\nLake,4,60\n")
    tables = ["--customers", "towns.csv", "--costs", "minutes.csv", "--set", "p=2"]
    assert depotbench("import", "p-median", *tables, "-o", "x.json").code == 0
    assert depotbench("solve", "x.json", "-a", "mip", "-o", "a.csv").code == 0
    with open("a.csv", newline="") as file:
        assert [row["site"] for row in csv.DictReader(file)] == ["West", "East", "East", "West"]
    instance = read_instance("x.json")
    assert replace(instance, zero_demand_distances=None).digest() == instance.digest()
    with pytest.raises(InputError, match="expected a customer index from 0 to 3, not 4"):
        replace(instance, zero_demand_distances=[[4, 1, 2]])


def test_geographic_distances_name_their_unit():
    places = {"customer_coordinates": [[0, 0]], "site_coordinates": [[0, 1]], "geographic": True}
    (row,) = AssignmentTable(PMedian(p=1, cost=[[1]], **places), Solution([0], [0])).rows()
    assert (row["distance_miles"], row["distance_km"]) == pytest.approx((69.09, 111.2), abs=0.01)


def test_a_green_network_shows_the_unit_cost_of_each_delivery():
    instance, _, solution = load_case("green-network-1")
    rows = AssignmentTable(instance, solution).rows()
    assert [row["unit_cost"] for row in rows] == [
        instance.unit_cost[r[:2]] for r in solution.delivery
    ]
