"""Fields and instances: what is taken, and the message for what is not."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest

from problems import Array, InputError, Instance, array, flag, number


class Depots(Instance):
    demand: Array = array("customers")
    cost: Array = array("customers", "sites")
    count: int = number(least=1, whole=True, default=1)
    urgent: bool = flag()


def depots(**fields):
    return Depots(**{"demand": [1, 2], "cost": [[1, 2, 3], [4, 5, 6]]} | fields)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, np.float32])
def test_any_sequence_of_numbers_becomes_an_array(kind):
    instance = depots(demand=kind([1, 2]))
    assert instance.demand.dtype == np.float64
    assert instance.digest() == depots().digest()


def test_an_instance_is_read_only_and_owns_its_data():
    demand = np.array([1.0, 2.0])
    instance = depots(demand=demand)
    demand[0] = 9
    assert instance.demand[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.demand[0] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.count = 2


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demand": 3}, "field 'demand': expected a list (customers), not 3"),
        ({"demand": None}, "field 'demand': expected a list (customers), not null"),
        ({"demand": "12"}, "field 'demand': expected a list"),
        ({"demand": {"a": 1}}, "field 'demand': expected a list"),
        ({"demand": []}, "field 'demand': the list is empty"),
        ({"demand": [1, "2"]}, "field 'demand'[1]: expected a number, not '2'"),
        ({"demand": [1, True]}, "field 'demand'[1]: expected a number, not True"),
        ({"demand": [1, None]}, "field 'demand'[1]: expected a number, not null"),
        ({"demand": [1, [2]]}, "field 'demand'[1]: expected a number"),
        ({"demand": np.ones((2, 1))}, "field 'demand'[0]: expected a number"),
        ({"demand": np.array([1, 2j])}, "field 'demand'[0]: expected a number"),
        ({"demand": [1, -2]}, "field 'demand'[1]: must not be negative, not -2"),
        ({"demand": [1, np.nan]}, "field 'demand'[1]: must be a finite number, not NaN"),
        ({"demand": [np.inf, 1]}, "field 'demand'[0]: must be a finite number"),
        ({"demand": [1, 1e51]}, "field 'demand'[1]: must be at most 1e+50"),
        ({"demand": [1, 10**400]}, "field 'demand': a number is above 1e+50"),
        ({"demand": [1, 2, 3]}, "field 'cost': has 2 entries, but 'demand' gives 3 customers"),
        ({"cost": [[1, 2, 3], [4, 5]]}, "field 'cost'[1]: has 2 entries, but 'cost' gives 3"),
        ({"cost": [1, 2]}, "field 'cost'[0]: expected a list (sites)"),
        ({"count": 1.5}, "field 'count': must be a whole number, not 1.5"),
        ({"count": 0}, "field 'count': must be at least 1, not 0"),
        ({"count": [1]}, "field 'count': expected a number"),
        ({"urgent": 1}, "field 'urgent': expected true or false, not 1"),
        ({"name": 5}, "field 'name': expected text, not 5"),
        ({"name": "\ud800"}, "is not valid Unicode"),
        ({"site_names": "abc"}, "field 'site_names': expected a list of names"),
        ({"site_names": ["a"]}, "field 'site_names': has 1 entries, but there are 3 sites"),
        ({"customer_names": ["a", 2]}, "field 'customer_names'[1]: expected text"),
        ({"customer_coordinates": [[0, 0, 0]] * 2}, "[0]: has 3 entries, but it needs 2"),
    ],
)
def test_a_bad_value_is_named_with_its_place_and_cause(fields, message):
    with pytest.raises(InputError, match=re.escape(message)):
        depots(**fields)


def test_a_whole_number_may_be_written_with_a_point():
    assert type(depots(count=2.0).count) is int


def test_the_digest_follows_the_numbers_and_not_the_labels():
    labelled = depots(name="x", site_names=list("abc"), customer_coordinates=[[-1, 0], [0, 1]])
    assert labelled.digest() == depots().digest()
    assert depots(demand=[-0.0, 2]).digest() == depots(demand=[0, 2]).digest()
    assert len({depots(**f).digest() for f in ({}, {"count": 2}, {"urgent": True})}) == 3


def test_a_lone_negative_zero_has_the_digest_of_zero():
    class Budgeted(Depots):
        budget: float = number()

    zero, negative = (Budgeted(demand=[1], cost=[[1]], budget=budget) for budget in (0.0, -0.0))
    assert negative.digest() == zero.digest()


def test_sentences_use_names_where_there_are_any():
    instance = depots(site_names=list("abc"))
    assert (instance.site(1), instance.customer(1)) == ("site 1 (b)", "customer 1")
