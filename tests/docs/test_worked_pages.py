"""The tutorial and the pages with worked examples run as they are written."""

from pathlib import Path

import pandas as pd
import pytest

from depotbench import read_instance
from tests.docs.pages import DOCS, follow
from tests.harness.typesetting import needs_pdflatex


@needs_pdflatex
def test_the_tutorial_runs_as_written(depotbench):
    follow(DOCS / "tutorial.md", depotbench)
    runs = pd.read_csv("runs/study/runs.csv").set_index("algorithm")
    assert runs.instance.nunique() == 8
    assert runs.bound["lagrangian"].notna().all()
    assert runs.deviation["greedy"].mean() > runs.deviation["tabu"].mean()
    log = Path("article.log").read_text("latin-1")
    assert "Output written on article.pdf" in log
    assert "Overfull" not in log
    assert "undefined" not in log


@pytest.mark.parametrize(
    ("page", "file", "sites"),
    [("data.md", "existing.json", (1,)), ("models/side-constraints.md", "near.json", (0, 3))],
)
def test_a_page_makes_its_last_instance(page, file, sites, depotbench):
    follow(DOCS / page, depotbench)
    assert read_instance(file).required_sites == sites
