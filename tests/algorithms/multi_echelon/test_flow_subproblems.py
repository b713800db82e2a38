"""The exact parts of the flow solvers, against enumeration and linear programmes."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from algorithms.forms.fleet import hire_cost, new_fleet
from algorithms.subproblems.transportation import least_changes, transport
from algorithms.subproblems.vehicle_loading import best_load, new_cargo
from tests.green_networks import every_fleet, least_hire_cost, random_vehicles


def cargo_of(unit_value, most):
    cargo = new_cargo(len(most))
    cargo.unit_value[:], cargo.most[:] = unit_value, most
    return cargo


def least_load_value(unit_value, most, capacity, cost):
    """Over every fleet, and every order in which goods could go on board."""
    rooms, costs = every_fleet(capacity, cost, most.sum())
    best = 0.0
    for order in map(list, itertools.permutations(np.flatnonzero(unit_value < 0))):
        taken = np.clip(rooms[:, None] - (most[order].cumsum() - most[order]), 0, most[order])
        best = min(best, (costs + taken @ unit_value[order]).min())
    return best


def least_transport_cost(cost, need, room):
    senders, receivers = cost.shape
    sent, got = np.kron(np.eye(senders), np.ones(receivers)), np.tile(np.eye(receivers), senders)
    result = linprog(cost.ravel(), sent, room, got, need)
    return result.fun if result.success else math.inf


def random_transport(rng):
    senders, receivers = rng.integers(1, [5, 8])
    need = rng.integers(0, 9, receivers) * 1.1
    shares = rng.integers(0, 4, senders) + (np.arange(senders) == 0)
    room = shares / shares.sum() * need.sum() * rng.choice([1, 1.3, 4])
    return rng.uniform(0, 5, (senders, receivers)).round(rng.integers(3)), need, room


@pytest.mark.parametrize("seed", range(40))
def test_hire_cost_is_the_least(seed):
    rng = np.random.default_rng(seed)
    capacity, cost = random_vehicles(rng)
    for load in (0.0, *rng.uniform(0, 120, 8)):
        expected = least_hire_cost(capacity, cost, load)
        assert hire_cost(new_fleet(capacity, cost), load) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(100))
def test_a_lane_is_loaded_exactly(seed):
    rng = np.random.default_rng(seed)
    capacity, cost = random_vehicles(rng)
    unit_value = rng.integers(-8, 2, 3) / 4 * max((cost / capacity).min(), 0.1)
    most = rng.uniform(0, 40, 3) * (rng.random(3) < 0.8)
    cargo = cargo_of(unit_value, most)
    value = best_load(cargo, new_fleet(capacity, cost))
    assert value == pytest.approx(least_load_value(unit_value, most, capacity, cost), abs=1e-9)
    vehicles = least_hire_cost(capacity, cost, cargo.taken.sum() * (1 - 1e-12))
    assert cargo.taken @ unit_value + vehicles == pytest.approx(value, abs=1e-9)


def test_a_lane_is_bounded_when_the_mixes_run_out():
    capacity, cost = np.array([1.0, 1000.0]), np.array([1.0, 500.0])
    unit_value, most = np.array([-3.0]), np.array([300.0])
    fleet = new_fleet(capacity, cost)
    assert not fleet.complete
    assert best_load(cargo_of(unit_value, most), fleet) <= 300 - 900


@pytest.mark.parametrize("seed", range(40))
def test_transport_is_optimal_and_its_multipliers_prove_it(seed):
    cost, need, room = random_transport(np.random.default_rng(seed))
    flow, multiplier = transport(cost, need, room, math.inf)
    assert flow.min() >= 0
    assert flow.sum(axis=0) == pytest.approx(need)
    assert (flow.sum(axis=1) <= room + 1e-9).all()
    best = least_transport_cost(cost, need, room)
    assert np.vdot(flow, cost) == pytest.approx(best)
    assert (cost + multiplier[:, None]).min(axis=0) @ need - multiplier @ room == pytest.approx(
        best
    )


@pytest.mark.parametrize("seed", range(15))
def test_no_move_of_senders_beats_its_bound(seed):
    rng = np.random.default_rng(seed)
    cost, need, fixed_cost = rng.uniform(0, 5, (4, 6)), rng.uniform(0, 9, 6), rng.uniform(0, 9, 4)
    room, is_open = rng.uniform(0.5, 1.2, 4) * need.sum(), np.array([True, True, False, False])

    def total(senders):
        return fixed_cost[senders].sum() + least_transport_cost(cost[senders], need, room[senders])

    multiplier = np.append(transport(cost[:2], need, room[:2], math.inf)[1], [0.0, 0.0])
    change = least_changes(cost, need, room, fixed_cost, is_open, multiplier)
    for leaving, entering in set(itertools.product((0, 1, 4), (2, 3, 4))) - {(4, 4)}:
        senders = sorted({0, 1, entering} - {leaving, 4})
        assert change[leaving, entering] <= total(senders) - total([0, 1]) + 1e-7
