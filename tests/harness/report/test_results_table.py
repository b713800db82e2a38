"""The table of results: its means, its bold, its failures and its published blocks."""

import csv
import io

import pytest

from harness.report.comparisons import split_comparisons
from harness.report.published import match_published, published_warnings
from harness.report.results_table import results_table
from harness.report.runs_csv import build_frame
from harness.report.settings import DEFAULT_COLUMNS, PrintedNumber, PublishedResults
from harness.report.tables import to_csv, to_markdown
from tests.harness.made_up import info, record

X, Y, Z = info("x", customers=10), info("y", customers=20), info("z", customers=10)
SMITH = "Smith (published, not run here)"


def table_of(records, measures=DEFAULT_COLUMNS, group_by=(), published=()):
    (comparison,) = split_comparisons(build_frame(records), records)
    return results_table(comparison, measures, group_by, match_published(published, records))


def shown(*arguments, **options):
    """Each column's texts, with the last row of means. A star stands for bold."""
    table = table_of(*arguments, **options)
    lines = [
        [cell.text + "*" * cell.strong for cell in row] for row in (*table.rows, *table.footer)
    ]
    return {column.heading: [line[at] for line in lines] for at, column in enumerate(table.columns)}


def smith(**rows):
    def number(text):
        return PrintedNumber(float(text), len(text.partition(".")[2]))

    names = ("objective", "bound", "seconds")
    figures = {
        name: dict(zip(names, map(number, row.split()), strict=False)) for name, row in rows.items()
    }
    return [PublishedResults("Smith", "smith.csv", figures)]


def test_a_row_an_instance_and_a_block_an_algorithm():
    records = [record("dual", 100.0, X, bound=90.0), record("dual", 330.0, Y, bound=280.0)]
    records += [record("ga", value, X, seed=n, seconds=n) for n, value in ((1, 110.0), (2, 130.0))]
    records.append(record("ga", 300.0, Y, seconds=4.5))
    assert shown(records) == {
        "Instance": ["x", "y", "Mean"],
        "Customers": ["10", "20", "15"],
        "Sites": ["2", "2", "2"],
        "Best known": ["100", "300", "200"],
        "dual: Objective": ["100*", "330", "215"],
        "dual: Bound": ["90", "280", "185"],
        "dual: Deviation": ["0%*", "10.0%", "5.00%*"],
        "dual: Seconds": ["1.00", "1.00", "1.00"],
        "ga: Objective": ["120", "300*", "210*"],
        "ga: Deviation": ["20.0%", "0%*", "10.0%"],
        "ga: Seconds": ["1.50", "4.50", "3.00"],
    }
    table = table_of(records)
    *_, means = csv.DictReader(io.StringIO(to_csv(table)))
    assert (means["Instance"], float(means["ga: Deviation"])) == ("Mean", pytest.approx(0.1))
    assert "| x | 10 | 2 | 100 | **100** |" in to_markdown(table)


def test_the_best_profit_is_the_highest_and_its_best_bound_the_lowest():
    shop = info(sense="max")
    records = [record("a", value, shop, seed=value, bound=120.0) for value in (100, 80)]
    records.append(record("b", 95.0, shop, bound=110.0))
    columns = shown(records, ["objective", "best_objective", "worst_objective", "bound"])
    firsts = [texts[0] for heading, texts in columns.items() if ":" in heading]
    assert firsts == ["90", "100*", "80", "120", "95*", "95", "95*", "110*"]


def test_values_within_the_tolerance_are_all_bold():
    records = [record("a", 1e6), record("b", 1e6 + 0.5), record("c", 1e6 + 2)]
    bold = [text[0].endswith("*") for name, text in shown(records).items() if "Objective" in name]
    assert bold == [True, True, False]


def test_failures_are_marked_counted_and_never_the_best():
    records = [record("a", value, case) for value, case in ((100.0, X), (900.0, Y), (50.0, Z))]
    records += [record("b", 90.0, X, seed=1), record("b", None, X, seed=2, status="crashed")]
    records += [record("b", None, Y, status="timeout"), record("b", None, Z, status="unsupported")]
    columns = shown(records)
    assert columns["b: Objective"] == ["90†‡", "timeout", "unsupported", "90†‡"]
    assert columns["a: Objective"] == ["100*", "900*", "50*", "350*"]
    assert columns["b: Unsolved"] == ["1", "1", "1", "3"]
    assert columns["b: Failed"] == ["1", "1", "0", "2"]
    assert "a: Failed" not in columns
    assert "‡ At least one of these runs failed." in table_of(records).notes[-1]


def test_a_contradicted_bound_is_marked_and_never_the_best():
    columns = shown([record("a", 100.0, bound=90.0), record("b", 120.0, bound=110.0)])
    assert (columns["a: Bound"][0], columns["b: Bound"][0]) == ("90*", "110!")


def test_groups_are_in_order_and_every_instance_weighs_the_same():
    records = [record("a", 600.0, Y), record("a", 200.0, Z)]
    records += [record("a", 100.0, X, seed=seed) for seed in range(3)]
    columns = shown(records, ["objective", "runs"], ["customers"])
    assert columns["Customers"] == ["10", "20", "Mean"]
    assert columns["Instances"] == ["2", "1", "3"]
    assert columns["a: Objective"] == ["150", "600", "300"]
    assert columns["a: Runs"] == ["4", "1", "5"]


def test_a_generated_name_is_shortened_except_in_the_csv():
    name = "uflp customers=4 sites=2 seed=1"
    cell = table_of([record(instance=info(name))]).rows[0][0]
    assert (cell.text, cell.value) == ("4×2 seed=1", name)


def test_published_figures_keep_their_digits_and_tie_within_the_last():
    records = [record("a", value, case) for value, case in ((100.25, X), (200.25, Y), (300.25, Z))]
    columns = shown(records, published=smith(**{"X.txt": "100 90 2.50", "y": "210.50"}))
    assert columns[f"{SMITH}: Objective"] == ["100*", "210.50", "–", "155.250†"]
    assert columns[f"{SMITH}: Deviation"][:2] == ["0%*", "5.12%"]
    assert columns[f"{SMITH}: Seconds"][0] == "2.50"
    assert columns["a: Objective"] == ["100.250*", "200.250*", "300.250*", "200.250*"]


def test_published_figures_change_no_best_value_and_their_clashes_are_named():
    records = [record("a", 100.0, case, bound=90.0) for case in (X, Y, Z)]
    published = smith(x="95", y="80", z="105 103", other="1", Average="2")
    columns = shown(records, published=published)
    assert columns["Best known"] == ["100"] * 4
    assert columns[f"{SMITH}: Objective"][:3] == ["95*", "80!", "105"]
    assert columns[f"{SMITH}: Deviation"][0] == "-5.00%*"
    assert columns[f"{SMITH}: Bound"][2] == "103!"
    left_out, better, false_objective, false_bound = published_warnings(
        match_published(published, records)
    )
    assert "1 row of smith.csv (other)" in left_out
    assert "better than the best known value on x" in better
    assert false_objective == "A proved bound contradicts the objective of Smith on y."
    assert false_bound == "A checked solution contradicts the bound of Smith on z."
