import shutil
import subprocess
import sys

import numpy as np
import pytest

from problems import InputError
from problems.us_networks import load_network
from tests.support import public_data


def save(network, path):
    columns = np.column_stack([network.coordinates, network.population, network.fixed_cost])
    header = "longitude,latitude,population,fixed_cost"
    np.savetxt(path, columns, fmt="%.12g", delimiter=",", header=header, comments="")


@pytest.mark.parametrize(
    ("nodes", "total"), [(49, 247_051_601), (88, 44_840_571), (150, 58_196_530)]
)
def test_the_stand_in_has_daskins_totals_and_says_what_it_is(nodes, total):
    network = load_network(nodes, None)
    assert (len(set(network.names)), network.population.sum()) == (nodes, total)
    assert 25_600 <= network.fixed_cost.min() < network.fixed_cost.max() <= 298_900
    assert network.coordinates[0] == pytest.approx([-74, 40.7], abs=0.1)
    assert "stand-in" in network.note.lower()
    assert "GeoNames" in network.note


def test_a_folder_without_the_network_never_falls_back(tmp_path):
    with pytest.raises(InputError, match=r"daskin88\.csv, data88UFLP\.xls"):
        load_network(88, tmp_path)
    with pytest.raises(InputError, match="no such folder"):
        load_network(88, tmp_path / "gone")
    with pytest.raises(InputError, match="49, 88 or 150"):
        load_network(50, None)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda lines: lines[:-1], "has 48 nodes"),
        (lambda lines: [*lines[:-1], lines[1]], "populations total"),
        (lambda lines: [line.lstrip("-") for line in lines], "node 1 lies outside"),
        (lambda lines: [*lines[:-1], "x,1,1,1"], "node 49, longitude: expected a number"),
        (lambda lines: lines[1:], "'longitude' is missing"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, edit, cause):
    path = tmp_path / "daskin49.csv"
    save(load_network(49, None), path)
    path.write_text("\n".join(edit(path.read_text().splitlines())))
    with pytest.raises(InputError, match=rf"daskin49\.csv: .*{cause}"):
        load_network(49, tmp_path)


@pytest.mark.parametrize("file", ["sortcap.grt", "data49UFLP.xls"])
def test_a_damaged_original_is_refused(tmp_path, file):
    (tmp_path / file).write_text("<html>Not found</html>")
    with pytest.raises(InputError, match=file):
        load_network(49, tmp_path)


@pytest.mark.parametrize(
    ("nodes", "file"), [(49, "sortcap.grt"), *((n, f"data{n}UFLP.xls") for n in (49, 88, 150))]
)
def test_the_originals_agree_with_the_csv_files(tmp_path, nodes, file):
    shutil.copy(public_data("daskin", file), tmp_path)
    original, clean = load_network(nodes, tmp_path), load_network(nodes, public_data())
    assert original.note == clean.note == ""
    for field in ("coordinates", "population", "fixed_cost"):
        np.testing.assert_array_equal(getattr(original, field), getattr(clean, field))


def test_a_padded_workbook_is_read_in_silence(tmp_path):
    name = "data88UFLP.xls"
    (tmp_path / name).write_bytes(public_data("daskin", name).read_bytes() + b"\n")
    # xlrd keeps the standard output that it found on import, so pytest cannot capture it here.
    code = f"from problems.us_networks import load_network; load_network(88, {str(tmp_path)!r})"
    assert subprocess.check_output([sys.executable, "-c", code]) == b""
