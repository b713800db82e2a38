"""The tutorial and the pages with worked examples run as they are written."""

import pandas as pd
import pytest

from depotbench import read_instance
from tests.docs.pages import DOCS, follow


def test_the_tutorial_runs_as_written(depotbench):
    follow(DOCS / "tutorial.md", depotbench)
    runs = pd.read_csv("runs/study/runs.csv").set_index("algorithm")
    assert runs.instance.nunique() == 8
    assert set(runs.status["lagrangian"]) == {"optimal"}
    assert (runs.deviation["greedy"] > 0).all()


@pytest.mark.parametrize(
    ("page", "file", "sites"),
    [("data.md", "existing.json", (1,)), ("models/side-constraints.md", "near.json", (0, 3))],
)
def test_a_page_makes_its_last_instance(page, file, sites, depotbench):
    follow(DOCS / page, depotbench)
    assert read_instance(file).required_sites == sites
