from dataclasses import replace

import pytest

from harness.report.maps import plot_solution, solution_map
from problems import InputError, Solution, get_problem

INSTANCE = get_problem("uflp").generate(customers=3, sites=3, seed=1)


def drawn(solution):
    (axes,) = solution_map(INSTANCE, solution).axes
    return {collection.get_label(): collection for collection in axes.collections}


def test_links_and_sites_are_drawn_by_kind():
    parts = drawn(Solution([0, 2], [0, 2, None], backup=[2, None, None], protected=[2]))
    (backup,) = parts["backup link"].get_segments()
    customers, sites = INSTANCE.customer_coordinates.tolist(), INSTANCE.site_coordinates.tolist()
    assert backup.tolist() == [customers[0], sites[2]]
    assert len(parts["primary link"].get_segments()) == 2
    assert parts["unserved customer"].get_offsets().tolist() == [customers[2]]
    for site, state in enumerate(("open", "closed", "protected")):
        assert parts[f"{state} site"].get_offsets().tolist() == [sites[site]]


def test_deliveries_are_drawn_once_a_lane():
    parts = drawn(Solution([0, 1], delivery=[(0, 0, 0, 1), (0, 0, 1, 2), (0, 1, 1, 2)]))
    assert len(parts["delivery"].get_segments()) == 2
    assert "unserved customer" not in parts


def test_a_map_is_saved_whatever_the_name(tmp_path):
    plot_solution(replace(INSTANCE, name=r"$\frac{$"), Solution([0], [0] * 3), tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_bad_input(tmp_path):
    with pytest.raises(InputError, match="has no coordinates"):
        plot_solution(replace(INSTANCE, site_coordinates=None), Solution(), tmp_path / "map.png")
    with pytest.raises(InputError, match="must end in"):
        plot_solution(INSTANCE, Solution(), tmp_path / "map.doc")
