"""The `pmedcap` and `lorena` readers."""

import pytest

from problems import InputError, problem_of, read_instance
from problems.gaps import contradicts
from problems.references import published_value
from tests.support import public_data

FILES = {
    "pmedcap": " 1 4\n 3 2 10\n 1 0 0 4\n 2 3 4 5\n 3 -1 1 6\n",
    "lorena": "3 2\r\n0 0 10 4\r\n3 4 11 5\r\n-1.0 1.0 12 6\r\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "small.txt").write_bytes(text.encode())
        return read_instance(tmp_path / "small.txt", **options)

    return read


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("format", "diagonal", "capacity"),
    [("pmedcap", 1, [10, 10, 10]), ("lorena", 2**0.5, [10, 11, 12])],
)
def test_cost_is_the_distance_and_demand_only_fills_capacity(
    read, format, diagonal, capacity, named
):
    instance = read(FILES[format], format=format if named else None)
    assert (problem_of(instance).name, instance.p) == ("capacitated-p-median", 2)
    assert instance.cost.tolist() == [[0, 5, diagonal], [5, 0, 5], [diagonal, 5, 0]]
    assert (instance.demand.tolist(), instance.capacity.tolist()) == ([4, 5, 6], capacity)
    for points in (instance.customer_coordinates, instance.site_coordinates):
        assert points.tolist() == [[0, 0], [3, 4], [-1, 1]]


@pytest.mark.parametrize("format", FILES)
def test_another_model_or_another_p_may_be_asked_for(read, format):
    assert read(FILES[format], settings={"p": 3}).p == 3
    assert problem_of(read(FILES[format], problem="p-median")).name == "p-median"


@pytest.mark.parametrize("format", FILES)
def test_rows_may_wrap_once_the_format_is_named(read, format):
    one_line = " ".join(FILES[format].split())
    assert read(one_line, format=format).digest() == read(FILES[format]).digest()
    with pytest.raises(InputError, match="--format"):
        read(one_line)


def test_a_holmberg_file_with_four_numbers_to_a_line_is_not_taken_for_lorena(read):
    text = "2 4\n50 7 60 8\n11 12 13 14\n1 3 5 7\n2 4 6 8\n"
    assert problem_of(read(text)).name == "capacitated"


@pytest.mark.parametrize(
    ("format", "old", "new", "cause"),
    [
        ("pmedcap", " 3 -1 1 6\n", "", "too few numbers: 3 points need 17"),
        ("pmedcap", "1 6\n", "1 6\n4 0 0 1\n", "line 6: too many numbers"),
        ("pmedcap", "2 3 4 5", "7 3 4 5", "line 4: expected the id 2"),
        ("pmedcap", "4 5", "4 -5", "line 4: expected a number from 0 to"),
        ("pmedcap", "4 5", "four 5", "line 4: expected a number, not 'four'"),
        ("pmedcap", "3 2 10", "3 0 10", "line 2: expected p, at least 1"),
        ("pmedcap", "3 2 10", "3 4 10", "'p': must be at most the number of sites, 3"),
        ("pmedcap", " 1 4\n", "20\n 1 4\n", "announces 20 pmedcap problems"),
        ("lorena", " 12 6", "", "too few numbers: 3 points need 14"),
        ("lorena", "11 5", "-11 5", "line 3: expected a number from 0 to"),
        ("lorena", "3 4 11", "3 1e200 11", "line 3: expected a number from -1e"),
        ("lorena", "3 2", "900000 2", "DEPOTBENCH_MAX_CELLS"),
    ],
)
def test_faults_are_refused_with_the_cause(read, format, old, new, cause):
    with pytest.raises(InputError, match=rf"small\.txt: .*{cause}"):
        read(FILES[format].replace(old, new))


def test_an_exact_costing_does_not_contradict_a_published_lorena_total():
    instance = read_instance(public_data("lorena", "SJC1.dat"))
    published = published_value("capacitated-p-median", instance.digest())
    assert not contradicts(published.value, published.value + 0.03, 1, published.slack)
    assert contradicts(published.value, published.value + 0.1, 1, published.slack)
