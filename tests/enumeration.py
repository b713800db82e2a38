"""True optima of tiny instances, by trying every solution on the referee, and such instances."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np

from problems import Solution, get_problem, problem_of

MODELS = (
    "uflp",
    "p-median",
    "capacitated",
    "capacitated-p-median",
    "disruption-profit",
    "joint-inventory",
    "fortified-inventory",
    "hardening",
    "resilience",
    "hardening-resilience",
)


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in sizes)


def candidates(instance):
    """Solutions, feasible or not, among which is an optimal one if there is any.

    It leaves out only idle open sites that nothing requires, and all backups but one where the
    primary is protected: neither can lower a cost or mend a constraint.
    """
    problem = problem_of(instance)
    p, fewest = getattr(instance, "p", None), getattr(instance, "min_sites", None)
    for opened in subsets(range(instance.sites)):
        if p not in (None, len(opened)):
            continue
        for protected in subsets(opened) if "protected" in problem.parts else [()]:
            links = _links(problem, instance, opened, protected)
            for choice in itertools.product(links, repeat=instance.customers):
                primary, backup = zip(*choice, strict=True)
                if p or fewest or set(opened) <= {*primary, *instance.required_sites}:
                    yield Solution(opened, primary, backup, protected)


def _links(problem, instance, opened, protected):
    """The (primary, backup) pairs that a customer may have."""
    links = [(None, None)] if problem.may_skip(instance) else []
    for site in opened:
        if "backup" not in problem.parts:
            backups = [None]
        elif problem.name == "fortified-inventory":
            backups = [other for other in opened if other != site]
            backups = backups[:1] if site in protected else backups
        else:
            backups = [None] if site in protected else protected
        links += [(site, backup) for backup in backups]
    return links


@cache
def best(instance):
    """(optimal objective, an optimal solution), or (None, None) if there is no solution."""
    problem = problem_of(instance)
    value, solution = None, None
    for candidate in candidates(instance):
        if value is None or problem.sign * (problem.objective(instance, candidate) - value) < 0:
            verdict = problem.check(instance, candidate)
            if verdict.feasible:
                value, solution = verdict.objective, candidate
    return value, solution


def optimum(instance):
    """The optimal objective, or None if there is no solution."""
    return best(instance)[0]


QUANTITIES = ("demand", "capacity", "diverted_demand")
BUDGETS = ("budget", "hardening_budget", "recovery_budget", "penalty_budget")
SITE_CHARGES = ("fixed_cost", "hardening_cost", "fortify_fixed_cost", "fortify_rate")
UNIT_CHARGES = ("unit_cost", "inbound_cost", "price", "recovery_cost", "penalty_cost")
INVENTORY_CHARGES = ("order_cost", "shipment_cost", "customer_order_cost", "lost_sale_cost")
CHARGES = ("cost", *SITE_CHARGES, *UNIT_CHARGES, *INVENTORY_CHARGES)
HOLDING = ("holding_cost", "customer_holding_cost")


def _changed(instance, names, change):
    """`instance` with `change` applied to those of the fields `names` that it has."""
    values = {name: getattr(instance, name) for name in names if name in instance.specs()}
    return replace(instance, **{name: change(value) for name, value in values.items()})


def _scaled(instance, names, factor):
    return _changed(instance, names, lambda value: value * factor)


def _demand_times(instance, factor):
    names = ("demand", "diverted_demand", "cost")
    return _changed(instance, names, lambda value: (value.T * factor).T)


def _as_it_is(instance, rng):
    return instance


def _some_zero_demands(instance, rng):
    return _demand_times(instance, rng.permutation(instance.customers) >= instance.customers // 2)


def _no_demand(instance, rng):
    return _demand_times(instance, 0)


def _fractional_demands(instance, rng):
    instance = _scaled(instance, ("capacity",), rng.uniform(0.6, 1, instance.sites))
    return _demand_times(instance, rng.uniform(0.2, 1, instance.customers))


def _some_zero_costs(instance, rng):
    return _changed(instance, CHARGES, lambda value: value * (rng.random(value.shape) < 0.5))


def _no_costs(instance, rng):
    return _scaled(instance, CHARGES, 0)


def _free_sites(instance, rng):
    return _scaled(instance, SITE_CHARGES, 0)


def _zero_weight(instance, rng):
    names = [("transport_weight", "cost"), ("inventory_weight", "order_cost", "recovery_time")]
    return _scaled(instance, names[rng.integers(2)], 0)


def _ties(instance, rng):
    """Two values a field, and holding costs that are all the same."""

    def coarse(value):
        return np.round(value.mean(), 1) * rng.integers(1, 3, value.shape) / 2

    instance = _changed(instance, HOLDING, lambda value: value * 0 + 20)
    instance = _changed(instance, (*QUANTITIES, "failure_probability"), lambda v: v * 0 + v.max())
    return _changed(instance, CHARGES, coarse)


def _large_costs(instance, rng):
    return _scaled(instance, (*CHARGES, *HOLDING, *BUDGETS), 1e9)


def _tiny_costs(instance, rng):
    return _scaled(instance, (*CHARGES, *HOLDING, *BUDGETS), 1e-9)


def _rescaled_quantities(instance, rng):
    factor = rng.choice([1e-6, 1e7])
    return _scaled(instance, (*QUANTITIES, "cost", *SITE_CHARGES, *BUDGETS), factor)


def _one_prohibitive_cost(instance, rng):
    factor = np.ones((instance.customers, instance.sites))
    factor[rng.integers(instance.customers), rng.integers(instance.sites)] = 1e9
    return _scaled(instance, ("cost", "unit_cost"), factor)


def _certain_failures(instance, rng):
    names = ("failure_probability", "disruption")
    return _changed(instance, names, lambda value: rng.integers(0, 2, value.shape))


def _tight_budgets(instance, rng):
    return _changed(instance, BUDGETS, lambda value: value * rng.uniform(0.2, 0.7))


def _zero_budget(instance, rng):
    names = [name for name in BUDGETS if name in instance.specs()]
    return _scaled(instance, rng.permutation(names)[:1], 0)


def _tight_capacities(instance, rng):
    return _scaled(instance, ("capacity",), rng.uniform(0.35, 0.8, instance.sites))


def _zero_capacity(instance, rng):
    return _scaled(instance, ("capacity",), rng.permutation(instance.sites) > 0)


def _limits_just_met(instance, rng):
    """Limits that some solutions meet exactly, or only thanks to the tolerance."""
    shrink = rng.choice([1, 1 - 5e-7])
    if "capacity" in instance.specs():
        share = rng.random((instance.sites, instance.customers)) < 0.7
        instance = replace(instance, capacity=share @ instance.demand * shrink)
    pair = rng.permutation(instance.sites)[:2]
    if "hardening_cost" in instance.specs():
        return replace(instance, hardening_budget=instance.hardening_cost[pair].sum() * shrink)
    if "budget" in instance.specs():
        cost = instance.fortify_fixed_cost + instance.fortify_rate * instance.failure_probability
        return replace(instance, budget=cost[pair].sum() * shrink)
    return instance


# Seed s gives KINDS[s % len(KINDS)]. A kind may fix the number of customers or of sites.
KINDS = (
    ("ordinary", _as_it_is, {}),
    ("some zero demands", _some_zero_demands, {}),
    ("ties", _ties, {}),
    ("tight capacities", _tight_capacities, {}),
    ("some zero costs", _some_zero_costs, {}),
    ("fractional demands", _fractional_demands, {}),
    ("one site", _as_it_is, {"sites": 1}),
    ("large costs", _large_costs, {}),
    ("tight budgets", _tight_budgets, {}),
    ("certain failures", _certain_failures, {}),
    ("one customer", _as_it_is, {"customers": 1}),
    ("limits just met", _limits_just_met, {}),
    ("tiny costs", _tiny_costs, {}),
    ("ordinary", _as_it_is, {}),
    ("zero budget", _zero_budget, {}),
    ("free sites", _free_sites, {}),
    ("no demand", _no_demand, {}),
    ("zero capacity", _zero_capacity, {}),
    ("rescaled quantities", _rescaled_quantities, {}),
    ("zero weight", _zero_weight, {}),
    ("more sites than customers", _as_it_is, {"customers": 2, "sites": 4}),
    ("one prohibitive cost", _one_prohibitive_cost, {}),
    ("no costs", _no_costs, {}),
    ("ordinary", _as_it_is, {}),
)


def _settings(name, rng, size):
    """Generator settings at which even a tiny instance has choices to make."""
    customers = size.get("customers", int(rng.integers(4, 6)))
    sites = size.get("sites", int(rng.integers(3, 5)))
    share = "0.6..1.3" if min(customers, sites) > 1 else "0.9..2"
    own = {}
    if name == "uflp":
        own = {"fixed_cost": "500..5000"}
    elif name == "p-median":
        own = {"p": int(rng.integers(1, sites + 1))}
    elif name == "capacitated":
        own = {"fixed_cost": "500..5000", "capacity_share": "0.4..0.9" if sites > 1 else share}
    elif name == "split-capacitated":
        own = {"fixed_cost": "500..5000", "capacity_share": "0.25..0.8" if sites > 1 else share}
    elif name == "capacitated-p-median":
        p = int(rng.integers(min(sites, 2), sites + 1))
        own = {"p": p, "capacity_share": f"{1 / p}..{1.9 / p}" if customers > 1 else share}
    elif name == "disruption-profit":
        own = {"price": "2..15", "fixed_cost": "100..1500", "scenarios": 3}
        own |= {"disruption_probability": 0.3, "serve_all": bool(rng.random() < 0.3)}
    elif name == "joint-inventory":
        own = {
            "transport_weight": rng.choice([0.3, 1, 3]),
            "inventory_weight": rng.choice([0.02, 0.2, 1]),
        }
    elif name == "fortified-inventory":
        sites = max(sites, 2)
        p = int(rng.integers(2, min(sites, 3) + 1))
        customers = min(customers, 3 if p == 3 and sites == 4 else 4)
        own = {"p": p, "fortify_rate": "0..500", "budget": rng.uniform(0, 250)}
        own |= {"people_per_unit": rng.choice([1e4, 1e5])}
    else:
        own = {"capacity_share": share, "fixed_cost": "300..2500"}
        if name != "resilience":
            customers = min(customers, 4 if sites == 4 else 5)
            own |= {"hardening_budget_factor": rng.uniform(1.2, 3)}
    return {"customers": customers, "sites": sites} | own


@cache
def small_instance(problem_name, seed):
    """A tiny instance. Seeds cycle through KINDS; with capacities, some are infeasible."""
    kind, change, size = KINDS[seed % len(KINDS)]
    rng = np.random.default_rng(seed)
    instance = get_problem(problem_name).generate(seed=seed, **_settings(problem_name, rng, size))
    return replace(change(instance, rng), name=f"{problem_name} seed {seed}: {kind}")


@cache
def solved_instance(problem_name, seed):
    """A small instance and its optimum, which several test files share."""
    instance = small_instance(problem_name, seed)
    return instance, optimum(instance)
