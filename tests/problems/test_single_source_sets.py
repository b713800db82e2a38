"""The `delmaire` and `tbed` readers."""

import pytest

from problems import InputError, problem_of, read_instance

FILES = {
    "delmaire": "3 2\n10 20\n60 80\n150 180\n10 20 30\n7 8\n50 60\n\x1a\n",
    "tbed": "3 2\n10 20 30\n50 60\n7 8\n1 3 5\n2 4 6\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "small.txt").write_text(text)
        return read_instance(tmp_path / "small.txt", **options)

    return read


@pytest.mark.parametrize("format", FILES)
def test_both_orders_give_the_same_instance(read, format):
    instance = read(FILES[format], format=format)
    assert problem_of(instance).name == "capacitated"
    assert instance.cost.tolist() == [[10, 20], [60, 80], [150, 180]]
    assert instance.demand.tolist() == [10, 20, 30]
    assert (instance.fixed_cost.tolist(), instance.capacity.tolist()) == ([7, 8], [50, 60])


@pytest.mark.parametrize("format", FILES)
def test_an_unpublished_file_needs_its_format_named(read, format):
    with pytest.raises(InputError, match="--format delmaire or --format tbed"):
        read(FILES[format])


def test_a_square_tbed_file_is_not_taken_for_holmberg(read):
    with pytest.raises(InputError, match="--format tbed"):
        read("3 3\n10 20 30\n50 60 70\n7 8 9\n1 2 3\n4 5 6\n7 8 9\n")
    holmberg = read("3 3\n50 7\n60 8\n70 9\n10 20 30\n1 2 3\n4 5 6\n7 8 9\n")
    assert holmberg.capacity.tolist() == [50, 60, 70]


@pytest.mark.parametrize("format", FILES)
def test_a_wrong_count_of_numbers_is_refused(read, format):
    with pytest.raises(InputError, match="too few numbers: 3 customers and 2 sites need 15"):
        read(FILES[format].replace("7 8", "7"), format=format)
