"""The files of a report, as a browser, a spreadsheet and LaTeX read them."""

import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from rich.console import Console

from harness.report import print_summary, write_report
from harness.report.escaping import file_stem, latex_text, markdown_text, spreadsheet_cell
from problems import InputError
from tests.harness.made_up import HOSTILE, info, record, tournament
from tests.harness.typesetting import assert_fits, needs_pdflatex

NOTE = "A stand-in & not the original."
SORTING = """<script>
onload = () => {
  const table = document.querySelector("table");
  const column = [...table.querySelectorAll("th")].find((th) => th.textContent === "Worst");
  const names = () => [...table.tBodies[0].rows].map((row) => row.cells[0].textContent);
  const seen = [1, 2].map(() => (column.click(), names()));
  const drawn = [...document.images].every((image) => image.naturalWidth > 0);
  for (const details of document.querySelectorAll("details")) details.open = true;
  const edges = [...document.querySelectorAll("table")].map((t) => t.getBoundingClientRect().right);
  document.body.textContent = JSON.stringify([...seen, drawn, Math.max(...edges)]);
};
</script>"""
LABELS = ["lagrangian", "ga", "memetic", *HOSTILE]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    records = tournament(LABELS, note=NOTE, problem=HOSTILE[2])
    records[-1] = replace(records[-1], status="crashed", message=HOSTILE[3], claimed_bound=1e9)
    write_report(records[::-1], out, title=HOSTILE[3])
    return out


def printed(records, **options):
    console = Console(file=io.StringIO(), width=200)
    print_summary(records, console, **options)
    return console.file.getvalue()


def test_every_figure_and_table_is_written_in_every_format(folder):
    endings = [path.suffix for path in folder.glob("*/*")]
    assert endings.count(".png") == endings.count(".pdf") == 8
    assert endings.count(".csv") == endings.count(".md") == endings.count(".tex") >= 5
    page = (folder / "report.html").read_text("utf-8")
    targets = re.findall(r'(?:href|src)="(?!#|data:)([^"]*)"', page)
    assert len(targets) > 20
    assert all((folder / target).is_file() for target in targets)


def test_hostile_names_stay_text(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert page.count("<script") == 1
    assert "a_b &amp; &lt;c&gt; 50%" in page
    for path in folder.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]
    assert all(re.fullmatch(r"[\w.-]+", path.name, re.ASCII) for path in folder.rglob("*"))
    shown = printed(tournament(HOSTILE))
    assert "[red]x[/]" in shown
    assert "\x1b" not in shown


def test_escapes():
    assert [spreadsheet_cell(t) for t in ("=1+1", " @a", "a=b")] == ["'=1+1", "' @a", "a=b"]
    assert latex_text("a_b & <c> 50% é") == r"a\_b \& $<$c$>$ 50\% \'{e}"
    assert markdown_text("a_b _c_ | <d>\n") == r"a_b \_c\_ \| \<d\> "


def test_an_instance_note_goes_wherever_its_results_do(folder):
    for path in [folder / "runs.csv", *folder.glob("tables/*.csv"), *folder.glob("tables/*.md")]:
        assert "A stand-in" in path.read_text("utf-8"), path.name
    assert NOTE in printed([record(instance=info(note=NOTE))])


def test_a_browser_sorts_a_table_and_clips_none(folder, tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("no Chromium on the PATH")
    page = tmp_path / "page.html"
    page.write_text((folder / "report.html").read_text("utf-8") + SORTING, "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync window-size=1300,900 dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *(f"--{flag}" for flag in flags.split())]
    command += [f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    up, down, drawn, right_edge = json.loads(
        html.unescape(re.search(r"<body>(.*)</body>", done.stdout)[1])
    )
    # As text, 13.0% would sort before 2.00%.
    assert up[:6] == LABELS[:6]
    assert down == up[::-1]
    assert drawn
    assert 600 < right_edge < 1285


@needs_pdflatex
def test_the_tables_and_figures_fit_an_article(folder, tmp_path):
    tables = [path.read_text("ascii") for path in folder.glob("tables/*.tex")]
    assert_fits(tables, tmp_path, list(folder.glob("figures/*.pdf")))


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ([], "There are no runs"),
        ([record()], "nothing to compare"),
        ([record("a", None, status="crashed"), record("b", None)], "No run found a solution"),
        ([record("a", None, status="unsupported")], "did not apply"),
        ([record("a", None, status="infeasible")], "Proved infeasible: 1 of 1"),
        ([record(name, 0.0, bound=0.0, seconds=0.0) for name in "ab"], "equally good"),
        ([record("a"), record("b", instance=info("other"))], "no ranking"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_edges(records, words, tmp_path):
    assert words in write_report(records, tmp_path, title="Edge").read_text("utf-8")
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == len(records) + 1
    assert printed(records)


def test_a_rebuilt_report_drops_its_stale_files_only(tmp_path):
    write_report([record("a", None, status="crashed")], tmp_path, title="First")
    (tmp_path / "tables" / "mine.csv").write_text("kept")
    write_report([], tmp_path, title="Second")
    assert [path.name for path in tmp_path.glob("tables/*")] == ["mine.csv"]


def test_tables_by_any_column():
    records = [record(instance=info(f"n{n}", settings={"p": n})) for n in (10, 9)]
    assert re.findall(r"^ *(\d+) +a ", printed(records, by=["p"]), re.MULTILINE) == ["9", "10"]
    with pytest.raises(InputError, match="did you mean 'customers'"):
        printed(records, by=["custmers"])


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        ({"cpu_seconds": 0.9}, {"cpu_seconds": 0.2}, "Wall time far exceeds CPU time in 1 run"),
        *(
            (*({"environment": {part: {"x": v}}} for v in "12"), f"different {part} (x: 1 and 2)")
            for part in ("hardware", "versions")
        ),
        ({"params": {"size": 1}}, {"params": {"size": 2}}, "different parameters"),
    ],
)
def test_warnings(first, second, warning):
    assert "Warning" not in printed([record(seed=1, **first), record(seed=2, **first)])
    assert warning in printed([record(seed=1, **first), record(seed=2, **second)])


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, harness.report.escaping; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_file_name_keeps_accented_letters_without_their_marks():
    assert file_stem("Körkel-Ghosh: Rönnqvist") == "korkel-ghosh-ronnqvist"
