"""Instances given by coordinates, and the two formats that hold them."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from algorithms import Run
from harness.assignment_table import AssignmentTable
from harness.report.maps import solution_map
from harness.worker.tasks import pack, unpack
from problems import InputError, Solution, get_problem, problem_of, read_instance, write_instance
from problems.documents import instance_from_dict
from problems.models.p_median import PMedian
from problems.references import published_value
from problems.zero_demand import at_nearest_sites
from tests.support import public_data, run_algorithm

TOWNS = {
    "format": 1,
    "problem": "p-median",
    "p": 1,
    "distance": "euclidean",
    "customer_coordinates": [[0, 0], [1.5, 2], [0, -1.75]],
    "site_coordinates": [[0, 0], [1.5, 0]],
}
TSPLIB = "NAME: t\nCOMMENT : a: b\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
FILES = {
    "tsplib": TSPLIB + "1 0 0\n2 1.5e0 2\n3 0 -1.75\nEOF\n",
    "points": "3 2\n0\t0\n1.5 2\n0 -1.75\n",
}


def towns(**changes):
    return instance_from_dict(TOWNS | changes)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "small.txt").write_text(text)
        return read_instance(tmp_path / "small.txt", **options)

    return read


@pytest.fixture(scope="module")
def large():
    points = np.random.default_rng(0).uniform(0, 1000, (25_000, 2))
    return towns(customer_coordinates=points, site_coordinates=points, p=2)


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({}, [0, 2.5, 1.75]),
        ({"rounding": "down"}, [0, 2, 1]),
        ({"rounding": "nearest"}, [0, 3, 2]),
        ({"rounding": "down", "rate": 0.5, "demand": [1, 3, 0]}, [0, 3, 0]),
    ],
)
def test_the_cost_is_the_rounded_distance_times_rate_and_demand(changes, column):
    instance = towns(**changes)
    assert instance.cost[:, 0].tolist() == instance.pair_costs(range(3), 0).tolist() == column
    assert type(instance.cost) is np.ndarray
    assert not instance.cost.flags.writeable
    assert problem_of(instance).check(instance, Solution([0], [0, 0, 0])).objective == sum(column)


@pytest.mark.parametrize(("unit", "radius"), [("miles", 3958.8), ("km", 6371.071)])
def test_a_great_circle_runs_from_longitude_and_latitude(unit, radius):
    homes, places = [[0, 90], [180, 0], [-170, 0]], [[170, 0]]
    instance = towns(
        distance=f"great-circle-{unit}", customer_coordinates=homes, site_coordinates=places
    )
    assert instance.cost[:, 0] == pytest.approx(radius * np.radians([90, 10, 20]))
    assert instance.geographic


def test_uflp_adds_fixed_costs_and_keeps_side_constraints():
    document = {key: value for key, value in TOWNS.items() if key != "p"}
    instance = instance_from_dict(document | {"problem": "uflp", "fixed_cost": [7, 9]})
    check, solution = get_problem("uflp").check, Solution([0], [0, 0, 0])
    assert check(instance, solution).objective == 11.25
    assert "min_sites is 2" in check(replace(instance, min_sites=2), solution).violations[0]


def test_each_field_that_changes_a_cost_changes_the_digest():
    changes = [
        {},
        {"p": 2},
        {"rate": 2},
        {"rounding": "down"},
        {"demand": [1, 1, 2]},
        {"distance": "great-circle-km"},
        {"site_coordinates": [[0, 0], [1, 0]]},
        {"customer_coordinates": [[0, 0], [1, 2], [0, 1]]},
    ]
    assert len({towns(**change).digest() for change in changes}) == len(changes)
    assert towns(name="other", demand=[1, 1, 1]).digest() == towns().digest()


def test_a_large_instance_is_saved_sent_checked_and_drawn_without_its_matrix(large, tmp_path):
    write_instance(large, tmp_path / "large.json")
    assert "cost" not in json.loads((tmp_path / "large.json").read_text())
    again = read_instance(tmp_path / "large.json", settings={"p": 1})
    assert unpack("p-median", pack(again)).digest() == replace(large, p=1).digest()
    run, solution = Run(again), Solution([0], [0] * 25_000)
    expected = sum(math.dist(point, large.site_coordinates[0]) for point in large.site_coordinates)
    assert run.submit(solution) == pytest.approx(expected)
    assert run.narrowed_gap(0.1) == 0.1
    assert "closed site" not in solution_map(again, solution).axes[0].get_legend_handles_labels()[1]


def test_the_assignment_table_has_the_costs_and_puts_idle_customers_near():
    instance = towns(p=2, demand=[1, 0, 2])
    solution = at_nearest_sites(problem_of(instance), instance, Solution([0, 1], [0, 0, 0]))
    rows = AssignmentTable(instance, solution).rows()
    assert [(row["site"], row["cost"]) for row in rows] == [(0, 0), (1, 0), (0, 3.5)]


def test_the_matrix_is_refused_above_the_limit_on_cells(large):
    with pytest.raises(InputError, match=r"625,000,000 cells.*pair_costs"):
        _ = large.cost
    outcome = run_algorithm("mip", large)
    assert (outcome.status, "625,000,000 cells" in outcome.message) == ("unsupported", True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": [[1, 2]] * 3}, "'cost' and 'distance' both"),
        ({"distance": "manhattan"}, "'distance': expected one of 'euclidean'"),
        ({"rounding": 1}, "'rounding': expected one of"),
        ({"distance": "great-circle-km", "rounding": "down"}, "only a Euclidean distance"),
        ({"distance": "great-circle-km", "site_coordinates": [[0, 91]]}, r"ates'\[0\]: expected"),
        ({"site_coordinates": None}, "'site_coordinates': expected a list"),
        ({"customer_coordinates": [[0, 0, 0]]}, "has 3 entries, but it needs 2"),
        ({"demand": [1, 2]}, "'demand': has 2 entries"),
        ({"demand": [1, 2, -1]}, "must not be negative"),
        ({"p": 3}, "at most the number of sites"),
    ],
)
def test_a_bad_field_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        towns(**changes)


def test_a_copy_of_the_model_with_its_own_class_takes_no_coordinates():
    class Mine(PMedian):
        pass

    mine = replace(get_problem("p-median"), name="mine", instance=Mine)
    assert mine.instance_class(TOWNS) is Mine


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("format", FILES)
def test_the_formats_round_down_unless_told_otherwise(read, format, named):
    text, format = FILES[format], format if named else None
    assert read(text, format=format, settings={"p": 2}).cost[0].tolist() == [0, 2, 1]
    exact = read(
        text, format=format, problem="uflp", settings={"fixed_cost": 4, "rounding": "none"}
    )
    assert (exact.cost[0].tolist(), exact.fixed_cost.tolist()) == ([0, 2.5, 1.75], [4, 4, 4])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (FILES["tsplib"], {}, "give it with --field p=VALUE"),
        (FILES["tsplib"], {"problem": "capacitated"}, "use p-median or uflp, not capacitated"),
        (FILES["tsplib"].replace("EUC_2D", "GEO"), {}, "expected EUC_2D or CEIL_2D"),
        (FILES["tsplib"].replace(": 3", ": many"), {}, "DIMENSION: expected the number"),
        (FILES["tsplib"].replace("2 1.5e0", "2 east"), {}, "line 7: expected a number, not 'east'"),
        (FILES["tsplib"].replace("3 0 -", "4 0 -"), {}, "line 8: expected the id 3"),
        (TSPLIB + "1 0 0\n2 1 1\n", {}, "too few numbers"),
        ("NAME : t\nDIMENSION : 3\n", {}, "no NODE_COORD_SECTION"),
        ("3 2\n0 0\n1 1\n", {}, "too few numbers"),
        ("1 3\n0 0 0\n", {"format": "points"}, "must have 2 coordinates"),
    ],
)
def test_a_bad_file_gets_its_cause(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("file", "p", "value"), [("usa13509.tsp", 400, 50538905), ("sw24978.xy", 1000, 1841723)]
)
def test_the_largest_public_files_have_published_values(file, p, value):
    instance = read_instance(public_data("tsplib", file), settings={"p": p})
    assert published_value("p-median", instance.digest()).value == value
