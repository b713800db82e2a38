"""Tiny instances with random side constraints, and their true optima."""

import os
from dataclasses import replace
from functools import cache

import numpy as np

from tests import enumeration, split_demand
from tests.green_networks import awkward_network
from tests.support import run_algorithm

# A longer check sets the variable to some hundreds.
SEEDS = range(int(os.environ.get("DEPOTBENCH_TEST_SEEDS", "12")))


@cache
def constrained_instance(model, seed):
    """One of the tiny instances of `model`, with some of the side constraints that it takes."""
    green = model == "green-network"
    instance = awkward_network(seed) if green else enumeration.small_instance(model, seed)
    rng, sites = np.random.default_rng([seed, 1]), instance.sites
    role = rng.choice(["free", "required", "excluded"], sites, p=[0.65, 0.2, 0.15])
    role[rng.integers(sites)] = rng.choice(["free", "required", "excluded"], p=[0.2, 0.5, 0.3])
    fields = {f"{kind}_sites": np.flatnonzero(role == kind) for kind in ("required", "excluded")}
    if "min_sites" in instance.side_specs():
        limits = np.sort(rng.integers(1, sites + 1, 2))
        for name, limit in zip(("min_sites", "max_sites"), limits, strict=True):
            fields[name] = limit if rng.random() < 0.5 else None
    for name, spec in instance.specs().items():
        if spec.nullable:
            unusable = rng.random((instance.customers, sites)) < rng.choice([0, 0.3, 0.6])
            unusable[range(instance.customers), rng.integers(sites, size=instance.customers)] = (
                False
            )
            fields[name] = np.where(unusable, np.inf, getattr(instance, name))
    if "capacity" in instance.specs() and "recovery_cost" not in instance.specs():
        # Without more room, most would be infeasible.
        fields["capacity"] = instance.capacity * rng.choice([1, 1.5, 4])
    return replace(instance, name=f"{instance.name} (seed {seed}) with side constraints", **fields)


@cache
def constrained_optimum(model, seed):
    """The optimum of `constrained_instance`, or None if it has no solution."""
    instance = constrained_instance(model, seed)
    if model == "split-capacitated":
        least = split_demand.best(instance, tolerant=True)[0]
        return least if least < np.inf else None
    if model != "green-network":
        return enumeration.optimum(instance)
    # Flows cannot be enumerated. An excluded site holds nothing, and a required one is paid for.
    capacity, fixed_cost = instance.capacity.copy(), instance.fixed_cost.copy()
    paid = fixed_cost[list(instance.required_sites)].sum()
    capacity[list(instance.excluded_sites)] = fixed_cost[list(instance.required_sites)] = 0
    free = {"required_sites": (), "excluded_sites": ()}
    plain = replace(instance, capacity=capacity, fixed_cost=fixed_cost, **free)
    outcome = run_algorithm("mip", plain)
    assert outcome.status in ("optimal", "infeasible")
    return None if outcome.objective is None else outcome.objective + paid
