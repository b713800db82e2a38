import numpy as np
import pytest

from problems import InputError, get_problem
from tests.enumeration import MODELS
from tests.support import public_data, run_algorithm


def generate(model, **settings):
    return get_problem(model).generate(**settings)


def differing(first, second):
    """The fields that both instances have, with different values."""
    shared = first.specs().keys() & second.specs().keys()
    return {n for n in shared if not np.array_equal(getattr(first, n), getattr(second, n))}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("customers", "sites"), [(1, 1), (1, 2), (2, 2), (3, 40), (40, 3)])
@pytest.mark.parametrize("model", MODELS)
def test_any_size_can_be_generated(model, customers, sites):
    sites = max(sites, 2) if model == "fortified-inventory" else sites
    instance = generate(model, customers=customers, sites=sites, seed=3)
    assert (instance.customers, instance.sites) == (customers, sites)


@pytest.mark.parametrize("model", MODELS)
def test_the_seed_alone_decides_the_draws(model):
    assert generate(model).digest() == generate(model, seed=0).digest()
    assert generate(model).digest() != generate(model, seed=1).digest()
    assert get_problem(model).obstacle(generate(model)) is None


@pytest.mark.parametrize(
    ("model", "settings", "fields"),
    [
        ("uflp", {"fixed_cost": 7}, {"fixed_cost"}),
        ("p-median", {"p": 2}, {"p"}),
        ("capacitated", {"capacity": 900}, {"capacity"}),
        ("disruption-profit", {"scenarios": 40}, {"scenario_probability", "disruption"}),
        ("disruption-profit", {"scale": "table-scale"}, {"price"}),
        ("disruption-profit", {"order_cost": "5..15"}, {"order_cost"}),
        ("joint-inventory", {"plant": [0, 0]}, {"inbound_cost"}),
        ("joint-inventory", {"demand": 200}, {"demand"}),
        ("fortified-inventory", {"failure_limit": 0.05}, {"failure_probability"}),
        ("fortified-inventory", {"holding_cost_factor": 1.5}, {"holding_cost"}),
        ("fortified-inventory", {"order_cost_factor": 1.5}, {"order_cost"}),
        ("fortified-inventory", {"unit_cost_factor": 1.5}, {"unit_cost"}),
        ("fortified-inventory", {"inbound_cost_factor": 1.5}, {"inbound_cost"}),
        ("fortified-inventory", {"fortify_fixed_cost_factor": 1.5}, {"fortify_fixed_cost"}),
        ("hardening", {"failure_probability": 0.3}, {"failure_probability"}),
        ("hardening", {"hardening_cost": 9}, {"hardening_cost", "hardening_budget"}),
        ("resilience", {"recovery_budget": 0}, {"recovery_budget"}),
        ("hardening-resilience", {"recovery_time": 3}, {"diverted_demand", "penalty_budget"}),
    ],
)
def test_a_parameter_changes_only_its_own_fields(model, settings, fields):
    assert differing(generate(model), generate(model, **settings)) == fields


def test_one_seed_gives_the_capacitated_models_one_network():
    size = {"customers": 15, "sites": 9, "seed": 4}
    both = generate("hardening-resilience", **size)
    hardening, resilience = generate("hardening", **size), generate("resilience", **size)
    classic = generate("capacitated", fixed_cost="2000..4000", capacity_share="0.28..0.52", **size)
    assert differing(both, hardening) == differing(both, classic) == set()
    assert differing(both, resilience) == {"penalty_budget"}
    assert both.penalty_budget == pytest.approx(resilience.penalty_budget / 0.8 * 0.4 / 12)
    assert classic.cost == pytest.approx(both.unit_cost * both.demand[:, None])
    assert both.diverted_demand == pytest.approx(
        np.outer(both.demand, resilience.recovery_time) / 12
    )


def test_values_are_a_number_a_list_or_a_range():
    instance = generate(
        "resilience", customers=300, sites=3, capacity=[1, 2, 3], fixed_cost=5, demand="2..4"
    )
    assert instance.capacity.tolist() == [1, 2, 3]
    assert instance.fixed_cost.tolist() == [5, 5, 5]
    assert set(instance.demand) == {2, 3, 4}


@pytest.mark.parametrize(
    "values", ["5", "9..1", "a..b", "1..2..3", "0..inf", "nan..1", -1, True, [[1]], [1, "2"], {}]
)
def test_bad_values_are_refused_before_anything_is_generated(values):
    with pytest.raises(InputError, match="parameter 'demand': should be a number from 0 up, a"):
        get_problem("uflp").check_settings({"demand": values})


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("uflp", {"fixed_cost": [1, 2]}, "'fixed_cost': has 2 entries, but needs 30"),
        ("uflp", {"demand": "0.2..0.8"}, "holds no whole number"),
        ("p-median", {"sites": 3, "p": 4}, "at most the number of sites, 3, not 4"),
        ("fortified-inventory", {"sites": 1}, "parameter 'sites'"),
        ("fortified-inventory", {"network": 15, "sites": 9}, "network 15 has 15 sites, not 9"),
        ("disruption-profit", {"network": 49, "customers": 88}, "has 49 customers, not 88"),
        ("disruption-profit", {"network": 50}, "49, 88 or 150"),
        ("disruption-profit", {"data": "somewhere"}, "read only for a 'network'"),
        ("disruption-profit", {"scenarios": 10**9}, "above the limit"),
    ],
)
def test_contradictory_settings_are_refused(model, settings, words):
    with pytest.raises(InputError, match=words):
        generate(model, **settings)


@pytest.mark.parametrize("model", ["uflp", "p-median", "capacitated"])
def test_the_classics_open_about_a_fifth_of_their_sites(model):
    outcome = run_algorithm("mip", generate(model, customers=50, sites=25), gap=0.02)
    assert 4 <= len(outcome.solution.open) <= 6


def test_a_smaller_fortified_network_is_the_start_of_a_larger_one():
    small, large = (generate("fortified-inventory", network=nodes, seed=1) for nodes in (15, 88))
    assert "Stand-in" in small.note
    for name in ("demand", "holding_cost", "failure_probability", "fortify_rate", "site_names"):
        assert list(getattr(small, name)) == list(getattr(large, name)[:15])


@pytest.mark.parametrize(
    ("network", "scale", "revenue", "first_fixed_cost"),
    [
        (49, "as-stated", 247_051.601 * 500, 11_580),
        (49, "table-scale", 247_051.601 * 5, 11_580),
        (88, "table-scale", 44_840.571 * 50, 1896),
        (150, "table-scale", 5819.653 * 500, 10_000),
    ],
)
def test_daskins_networks_are_scaled_as_the_paper_says(network, scale, revenue, first_fixed_cost):
    instance = generate("disruption-profit", network=network, scale=scale, data=public_data())
    assert get_problem("disruption-profit").revenue(instance) == pytest.approx(revenue)
    assert (instance.fixed_cost[0], instance.note) == (first_fixed_cost, "")
    assert 2400 < instance.unit_cost[0, 1] < 2500  # Both pairs are a coast apart.
    assert (instance.disruption > 0).mean() == pytest.approx(0.1, abs=0.03)


@pytest.mark.parametrize("model", ["hardening", "resilience", "hardening-resilience"])
def test_the_papers_family_has_alike_customers_and_cheap_sites(model):
    generate = get_problem(model).generate
    instance = generate(family="paper", seed=1)
    assert (instance.demand[:, None] * instance.unit_cost == 1100).all()
    assert 100 <= instance.fixed_cost.min() < instance.fixed_cost.max() <= 200
    assert (generate(family="paper", fixed_cost=7).fixed_cost == 7).all()
    if model != "resilience":
        assert 100 <= instance.hardening_cost.min() < instance.hardening_cost.max() <= 300
        doubled = generate(family="paper", hardening_ratio=2)
        assert (doubled.hardening_cost == 2 * doubled.fixed_cost).all()
