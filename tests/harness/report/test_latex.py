"""Every table fits the page, whatever its size and its names."""

import random
import re
import string

import pytest

from harness.report.cells import Cell, plain
from harness.report.comparisons import split_comparisons
from harness.report.latex import to_latex
from harness.report.results_table import results_table
from harness.report.runs_csv import build_frame
from harness.report.settings import DEFAULT_COLUMNS, RESULT_COLUMNS
from harness.report.table_layout import Space, split_table
from harness.report.tables import Column, Table
from tests.harness.made_up import HOSTILE, info, record
from tests.harness.typesetting import assert_fits, needs_pdflatex

LONG = ["W" * 300, "memetic population=200 crossover_rate=0.85 initial=greedy " * 3, "漢" * 40]


def results(labels, names, measures=DEFAULT_COLUMNS, scale=1e6):
    records = [
        record(label, scale * (1 + place / 7), info(name), bound=scale / 3)
        for name in names
        for place, label in enumerate(labels)
    ]
    return results_table(split_comparisons(build_frame(records), records)[0], measures)


def random_table(rng, number):
    def text():
        letters = rng.choice([string.printable, string.ascii_lowercase + "  ", "MW%@m", "é漢†α_"])
        return "".join(rng.choices(letters, k=rng.choice([1, 4, 9, 30, 120])))

    def amount():
        value = rng.uniform(-1, 1) * 10 ** rng.randint(0, 12)
        return Cell(value, f"{value:,.2f}", strong=rng.random() < 0.5)

    groups = [rng.choice(["", text()]) for _ in range(rng.randint(1, 7))]
    columns = [Column(text(), group) for group in groups for _ in range(rng.randint(1, 5))]
    makers = [rng.choice([amount, amount, lambda: plain(text())]) for _ in columns]
    rows = [[make() for make in makers] for _ in range(rng.choice([0, 1, 4, 12]))]
    return Table(f"t{number}", text(), columns, rows, [text() * 3])


@needs_pdflatex
def test_many_algorithms_long_names_and_hundreds_of_rows_fit(tmp_path):
    tables = [
        results([f"algorithm {n}" for n in range(14)], [f"({n}) cap" for n in range(210)]),
        results([*LONG, *HOSTILE], [*LONG, *HOSTILE], scale=-1e13),
        results("ab", "xy", list(RESULT_COLUMNS), scale=1e-7),
    ]
    assert_fits([to_latex(table, str(at)) for at, table in enumerate(tables)], tmp_path)
    numbers = re.findall(r"newlabel\{tab:\d\}\{\{(\d+)", (tmp_path / "article.aux").read_text())
    assert numbers == ["1", "2", "3"]


@needs_pdflatex
def test_random_tables_fit(tmp_path):
    rng = random.Random(4)
    assert_fits([to_latex(random_table(rng, number)) for number in range(40)], tmp_path)


@needs_pdflatex
def test_a_short_table_needs_only_booktabs_and_may_stand_in_a_float(tmp_path):
    text = to_latex(results("ab", "xy"))
    assert text.startswith("% Needs \\usepackage{booktabs}\n")
    assert_fits([text + rf"\begin{{table}}\caption{{Mine}}{text}\end{{table}}"], tmp_path)
    assert (tmp_path / "article.aux").read_text().count("numberline") == 2


@needs_pdflatex
def test_the_check_notices_a_table_that_is_too_wide(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.report.latex.WIDTH", 900)
    with pytest.raises(AssertionError, match="Overfull"):
        assert_fits([to_latex(results("abcdef", "xy"))], tmp_path)


def test_parts_repeat_the_instance_and_keep_each_block_whole():
    table = results([f"algorithm {n}" for n in range(9)], "xy")
    parts = [part.table for part in split_table(table, Space(450, 9, 6, 100))]
    assert len(parts) > 2
    assert all(part.columns[0].title == "Instance" and part.footer for part in parts)
    assert [column for part in parts for column in part.columns[1:]] == table.columns[1:]
    assert [cell for part in parts for cell in part.rows[1][1:]] == table.rows[1][1:]
    assert {count for part in parts for name, count in part.groups() if name} == {4}
