import csv
import itertools
import textwrap

import numpy as np
import pytest

from harness.commands.options import parse_settings
from problems import InputError, problem_of, read_instance
from problems.references import TABLE, published_value
from tests.support import public_data

SITES = "2 4\n 50 7.\n 60 8.\n"
FILES = {
    "orlib": SITES + "11\n1 2\n12\n3 4\n13\n5 6\n14\n7 8\n",
    "holmberg": SITES + "11. 12. 13. 14.\n1 3 5 7\n2 4 6 8\n",
    "ufllib": "FILE: small\n2 4 0\n1 7 1 3 5 7\n2 8 2 4 6 8\n",
    "pmed": "3 3 1\n1 2 4\n2 3 0\n2 1 9\n",
}
COST = [[1, 2], [3, 4], [5, 6], [7, 8]]
PUBLISHED = list(csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "small.txt").write_text(text)
        return read_instance(tmp_path / "small.txt", **options)

    return read


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("format", "problem"), [("orlib", "uflp"), ("holmberg", "capacitated"), ("ufllib", "uflp")]
)
def test_each_format_gives_its_default_model(read, format, problem, named):
    instance = read(FILES[format], format=format if named else None)
    assert (problem_of(instance).name, instance.name) == (problem, "small")
    assert (instance.cost.tolist(), instance.fixed_cost.tolist()) == (COST, [7, 8])


@pytest.mark.parametrize("format", ["orlib", "holmberg"])
def test_the_model_does_not_decide_the_format(read, format):
    instance = read(FILES[format], problem="capacitated")
    assert (instance.demand.tolist(), instance.capacity.tolist()) == ([11, 12, 13, 14], [50, 60])
    assert read(FILES[format], problem="uflp").cost.tolist() == COST


def test_a_demand_on_its_own_line_shows_orlib_even_where_both_layouts_fit(read):
    assert (
        read(FILES["orlib"].replace("2 4", "2 3").replace("14\n7 8", "")).cost.tolist() == COST[:3]
    )
    with pytest.raises(InputError, match="--format"):
        read(SITES.replace("2 4", "2 3") + "11 1 2\n12 3 4\n13 5 6")


def test_pmed_takes_the_last_of_a_repeated_edge_and_keeps_free_ones(read):
    instance = read(FILES["pmed"])
    assert (instance.p, instance.cost.tolist()) == (1, [[0, 9, 9], [9, 0, 0], [9, 0, 0]])
    assert read(FILES["pmed"], settings={"p": 2}).p == 2


def test_holmberg_files_end_at_their_padding(read):
    assert read(FILES["holmberg"] + "\0" * 90 + "39. 336.\n").cost.tolist() == COST


def test_a_missing_capacity_must_be_given(read):
    text = FILES["orlib"].replace("50", "capacity").replace("60", "capacity")
    assert read(text).cost.tolist() == COST
    with pytest.raises(InputError, match=r"word 'capacity'.*--field capacity="):
        read(text, problem="capacitated")
    assert read(text, problem="capacitated", settings={"capacity": 9}).capacity.tolist() == [9, 9]


@pytest.mark.parametrize("format", ["orlib", "holmberg"])
@pytest.mark.parametrize(("sites", "customers"), [(2, 3), (3, 4), (9, 20), (5, 10), (9, 15)])
def test_mere_wrapping_is_never_taken_for_a_format(read, format, sites, customers):
    head = f"{sites} {customers}\n" + "5 6\n" * sites
    words = [str(100 + k) for k in range(customers * (sites + 1))]
    for width in (1, 7, 10, 1000):
        text = head + textwrap.fill(" ".join(words), 4 * width)
        with pytest.raises(InputError, match="--format orlib or --format holmberg"):
            read(text, problem="uflp")
        assert read(text, format=format).cost.shape == (customers, sites)


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("format", FILES)
def test_a_wrong_count_of_numbers_is_refused(read, format, named):
    options = {"format": format} if named else {}
    with pytest.raises(InputError, match=r"small\.txt: too few numbers"):
        read(FILES[format][:-2], **options)
    with pytest.raises(InputError, match=r"small\.txt: line \d+: too many numbers"):
        read(FILES[format] + "1\n", **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FILES["orlib"].replace("3 4", "3 four"), "line 7: expected a number .* not 'four'"),
        (FILES["orlib"].replace("3 4", "3 nan"), "line 7: expected a number"),
        (FILES["orlib"].replace("3 4", "3 -4"), "line 7: expected a number"),
        (FILES["ufllib"].replace("2 8", "5 8"), "line 4: expected the index 2"),
        (FILES["pmed"].replace("2 3 0", "2 4 0"), "line 3: the nodes are 1 to 3, not 4"),
        ("3 1 1\n1 2 4\n", "no path joins node 1 and node 3"),
        ("3 0 1\n", "no path joins node 1 and node 2"),
        ("900000 1 1\n1 2 4\n", "DEPOTBENCH_MAX_CELLS"),
        ("900000 900000\n", "DEPOTBENCH_MAX_CELLS"),
        ("FILE: cut\n", "ends before the number of sites"),
        ("name,x,y\nA,1,2\n", "depotbench import"),
        (" ".join(FILES["orlib"].split()), "--format"),
    ],
    ids=range(12),
)
def test_faults_are_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_model_that_the_file_cannot_fill_is_refused(read):
    with pytest.raises(InputError, match="--field p="):
        read(FILES["orlib"], problem="p-median")
    with pytest.raises(InputError, match="hardening has no field"):
        read(FILES["orlib"], problem="hardening")


@pytest.mark.parametrize("row", PUBLISHED, ids=[row["file"] for row in PUBLISHED])
def test_public_files_are_recognised_and_find_their_values(row):
    # The optima with split demand are for files whose default model is another.
    problem = row["problem"] if row["problem"] == "split-capacitated" else None
    settings = parse_settings(row["settings"].split())
    instance = read_instance(public_data(row["file"]), problem=problem, settings=settings)
    assert published_value(problem_of(instance).name, instance.digest()).file == row["file"]


def test_cap41_has_a_demand_above_every_capacity():
    instance = read_instance(public_data("orlib", "cap41.txt"), problem="capacitated")
    assert instance.demand.max() > instance.capacity.max() == 5000


def test_cap71_as_read_has_its_published_optimum():
    instance = read_instance(public_data("orlib", "cap71.txt"))
    choices = np.array(list(itertools.product([False, True], repeat=instance.sites))[1:])
    serving = sum(np.where(choices, costs, np.inf).min(axis=1) for costs in instance.cost)
    published = published_value("uflp", instance.digest())
    best = (choices @ instance.fixed_cost + serving).min()
    assert best == pytest.approx(published.value, abs=published.slack)
