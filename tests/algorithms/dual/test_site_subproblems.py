"""Each site subproblem against every set of customers, evaluated without the solver's code."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from algorithms.dual.node import PRIMARY
from algorithms.dual.relaxation import prepare, solve_site
from algorithms.forms.sites import NOWHERE, OPEN, PROTECTED
from algorithms.methods.lagrangian.node_solver import NodeSolver
from algorithms.run import Run
from tests.enumeration import KINDS, MODELS, small_instance

# Run as Python, the kernels warn where compiled code quietly gets the infinity that it wants.
pytestmark = pytest.mark.filterwarnings("ignore:divide by zero")

OTHER_FORMS = ("uflp", "p-median", "joint-inventory", "disruption-profit")
NETWORKS = [name for name in MODELS if name not in OTHER_FORMS]


def random_setting(name, seed):
    """(instance, relaxation, node, multipliers), with some links ruled out or required."""
    instance, rng = small_instance(name, seed), np.random.default_rng(seed)
    solver = NodeSolver(Run(instance))
    relaxation, node = solver.relaxation, solver.root
    start = relaxation.first_multipliers(solver.landscape.start())
    spread = (np.abs(start).mean() or 1.0) * rng.normal(0, 0.4, len(start))
    multipliers = np.clip(start + spread, relaxation.rows.lower, relaxation.rows.upper)
    if seed % 2 and relaxation.roles:
        node.links[:] = rng.random(node.links.shape) < 0.8
        node.assigned[0] = rng.integers(instance.sites)
        node.links[PRIMARY, :, 0] = np.arange(instance.sites) == node.assigned[0]
    return instance, relaxation, node, multipliers


def check_sites(relaxation, node, multipliers, values_of):
    """`values_of(site, state)` maps every set of picks to its value."""
    prepare(relaxation.kernel, node, multipliers)
    picks = np.zeros(len(node.assigned), np.int64)
    for site, state in itertools.product(range(len(node.states)), (OPEN, PROTECTED)):
        if not node.states[site, state]:
            continue
        values = values_of(site, state)
        optimum = min(values.values(), default=math.inf)
        noise = 1e-9 * (np.abs(multipliers).sum() + abs(optimum) if values else 0)
        arguments = relaxation.kernel, node, multipliers, site, state
        assert solve_site(*arguments, False, picks)[0] <= optimum + noise
        value, count = solve_site(*arguments, True, picks)
        assert value == pytest.approx(optimum, abs=noise, rel=0)
        if values and relaxation.roles:
            assert values[frozenset(picks[:count].tolist())] <= optimum + noise


def customer_sets(node, site):
    customers = range(len(node.assigned))
    for taken in itertools.product((False, True), repeat=len(customers)):
        allowed = not len(node.links) or node.links[PRIMARY, site][list(taken)].all()
        if allowed and all(taken[i] for i in customers if node.assigned[i] == site):
            yield [i for i in customers if taken[i]]


@pytest.mark.parametrize("name", ["uflp", "p-median"])
def test_linear(name):
    for seed in range(len(KINDS)):
        instance, relaxation, node, multipliers = random_setting(name, seed)

        def values_of(site, _, instance=instance, node=node, multipliers=multipliers):
            reduced_cost = instance.cost[:, site] - multipliers
            return {frozenset(s): reduced_cost[s].sum() for s in customer_sets(node, site)}

        check_sites(relaxation, node, multipliers, values_of)


def test_pooled():
    for seed in range(4 * len(KINDS) + 1):
        _, relaxation, node, multipliers = random_setting("disruption-profit", seed)

        def values_of(site, _, form=relaxation.kernel.form, node=node, multipliers=multipliers):
            reduced_cost = form.cost[site] - multipliers
            return {
                frozenset(members): reduced_cost[members].sum()
                + form.pooling[site] * math.sqrt(form.demand[members].sum())
                for members in customer_sets(node, site)
            }

        check_sites(relaxation, node, multipliers, values_of)


def stock_cost(instance, site, members):
    """Z by numerical search over the site's cycle, from eqs. 23 and 25."""
    members = [i for i in members if instance.demand[i] > 0]
    if not members:
        return 0.0
    demand, order = instance.demand[members], instance.customer_order_cost[members]
    own, upstream = instance.customer_holding_cost[members], instance.holding_cost[site]

    def cost(logarithm):
        cycle = math.exp(logarithm)
        longest = np.sqrt(2 * order / demand / np.maximum(own - upstream, 1e-200 * own))
        cycles = np.clip(cycle, np.sqrt(2 * order / demand / own), longest).clip(1e-100)
        holding = (own - upstream) * cycles + upstream * np.maximum(cycles, cycle)
        return instance.order_cost[site] / cycle + (order / cycles + demand * holding / 2).sum()

    return minimize_scalar(cost, bounds=(-60, 60), options={"xatol": 1e-9}).fun


def test_cycles():
    for seed in range(2 * len(KINDS) + 1):
        instance, relaxation, node, multipliers = random_setting("joint-inventory", seed)

        def values_of(site, _, instance=instance, node=node, multipliers=multipliers):
            unit_cost = instance.unit_cost[:, site] + instance.inbound_cost[site]
            reduced_cost = instance.transport_weight * instance.demand * unit_cost - multipliers
            return {
                frozenset(members): reduced_cost[members].sum()
                + instance.inventory_weight * stock_cost(instance, site, members)
                for members in customer_sets(node, site)
            }

        check_sites(relaxation, node, multipliers, values_of)


def network_options(kernel, node, multipliers, site, state, customer):
    """(row, reduced cost, load) for each way in which the site may take the customer."""
    net, customers = kernel.net, len(node.assigned)
    options = [] if node.assigned[customer] == site else [(NOWHERE, 0.0, 0.0)]
    if node.links[PRIMARY, site, customer]:
        cost, load = net.cost[state - 1, site, customer] - multipliers[customer], 1.0
        if state == OPEN and net.backup_state:
            cost, load = cost + multipliers[customers * (1 + site) + customer], net.kept[site]
        if state == OPEN and net.exposure.size:
            cost += multipliers[-1] * net.exposure[site, customer] / kernel.exposure_unit
        if net.needs_primary:
            cost -= multipliers[kernel.staffing_row + site]
        options.append((customer, cost, load * net.demand[customer]))
    if 0 < net.backup_state <= state and node.links[1, site, customer]:
        for primary in np.flatnonzero(node.states[:, OPEN] & node.links[PRIMARY, :, customer]):
            if site not in (primary, node.assigned[customer]):
                row, load = customers * (1 + primary) + customer, net.diverted[primary, customer]
                cost = net.failure[primary] * load * net.unit_cost[site, customer]
                options.append((row, cost - multipliers[row], load))
    return options


@pytest.mark.parametrize("name", NETWORKS)
def test_network(name):
    for seed in range(2 * len(KINDS) + 1):
        _, relaxation, node, multipliers = random_setting(name, seed)

        def values_of(site, state, kernel=relaxation.kernel, node=node, multipliers=multipliers):
            net, values = kernel.net, {}
            staffing = multipliers[kernel.staffing_row + site] if net.needs_primary else 0.0
            groups = [
                network_options(kernel, node, multipliers, site, state, customer)
                for customer in range(len(node.assigned))
            ]
            for choice in itertools.product(*groups):
                rows, costs, loads = zip(*choice, strict=True)
                if sum(loads) <= net.capacity[site]:
                    pooling = net.pooling[site] * math.sqrt(sum(loads))
                    values[frozenset(rows) - {NOWHERE}] = staffing + sum(costs) + pooling
            return values

        check_sites(relaxation, node, multipliers, values_of)
