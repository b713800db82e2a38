"""A large table of points becomes an instance without a matrix, which has the same costs."""

import numpy as np
import pandas as pd
import pytest

from problems import InputError, read_instance, write_instance
from problems.coordinate_costs import CoordinateCosts
from problems.tables import assembly

TOWNS = "name,{},demand,fixed cost\nLeeds,53.8,-1.5,8,52\nYork,53.9,-1.1,0,31\nHull,53.7,-0.3,3,12"
DEGREES, FLAT = TOWNS.format("latitude,longitude"), TOWNS.format("x,y")


@pytest.mark.parametrize("problem", ["uflp", "p-median"])
@pytest.mark.parametrize(
    "options",
    [
        {"customers": DEGREES},
        {"customers": DEGREES, "unit": "km", "rate": 2.5, "required": "York"},
        {"customers": FLAT, "total_costs": True, "settings": {"demand": 4}},
        {"customers": FLAT, "settings": {"demand": 4}},
        {"customers": "x,y\n0,0\n3,4\n9,9", "sites": "x,y,fixed cost\n1,1,5\n2,7,6"},
    ],
)
def test_it_has_the_costs_and_the_warnings_of_the_matrix(load, said, monkeypatch, problem, options):
    stored = load(problem, **options)
    warnings = [line for line in said if line.startswith("warning")]
    monkeypatch.setattr(assembly, "MOST_STORED_PAIRS", 5)
    computed = load(problem, **options)
    assert (isinstance(stored, CoordinateCosts), isinstance(computed, CoordinateCosts)) == (0, 1)
    assert computed.cost == pytest.approx(stored.cost, rel=1e-12)
    assert (computed.site_names, computed.side_fields()) == (
        stored.site_names,
        stored.side_fields(),
    )
    assert [line for line in said if line.startswith("warning")] == warnings
    assert any("no matrix is stored" in line for line in said)


@pytest.mark.parametrize(
    "options",
    [
        {"problem": "capacitated", "settings": {"capacity": 9}},
        {"unusable_from": 1.0},
        {"settings": {"cost": 1}},
        {"costs": ",Leeds,York\nLeeds,0,1\nYork,1,0\nHull,2,3"},
    ],
)
def test_costs_that_coordinates_cannot_give_keep_their_matrix(load, monkeypatch, options):
    monkeypatch.setattr(assembly, "MOST_STORED_PAIRS", 5)
    assert not isinstance(load(customers=FLAT, **options), CoordinateCosts)


def test_more_pairs_than_a_matrix_may_have(load, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).uniform(0, 1e4, (10_001, 2)), columns=["x", "y"])
    instance = load(customers=table)
    write_instance(instance, tmp_path / "large.json")
    assert read_instance(tmp_path / "large.json").digest() == instance.digest()
    with pytest.raises(InputError, match="100,020,001 cells"):
        load(customers=table, unusable_from=5.0)
