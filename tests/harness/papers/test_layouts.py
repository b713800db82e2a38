"""Each paper's study and layout, on made-up runs: nothing is solved here."""

import re
from dataclasses import replace
from functools import cache

import pytest

from harness.papers import PAPERS, claims, get_paper, reproduction
from harness.papers.paper import read_printed
from harness.papers.reproduction import Options, paper_study, reproduce
from harness.papers.results import Results
from harness.report import write_report
from harness.report.latex import to_latex
from problems import InputError, get_problem
from tests.harness.made_up import info, record
from tests.harness.typesetting import assert_fits, needs_pdflatex

TABLES = {
    "jabbarzadeh2012": [*(f"Table {n}" for n in range(3, 13)), "Lost-sale cost", "As stated"],
    "diabat2015": [f"Table {n}" for n in range(3, 10)],
    "najafi2022": ["Table 2a", "Table 2b", "Table 3a", "Table 3b"],
    "esfandiari2020": [
        *(f"Table {n}" for n in range(3, 12)),
        *("Figs. 1 to 3", "Table 12", "Table 12b", "Table 13", "Table 13b"),
    ],
    "mirmajlesi2023": ["Rasht", "Table 7", "Fig. 5"],
}
FULL_ROWS = {
    "jabbarzadeh2012": [15] * 10 + [18, 45],
    "diabat2015": [10] * 7,
    "najafi2022": [46, 46, 15, 15],
    "esfandiari2020": [9, 3, 3, 2, 2, 2, 2, 3, 3, 21, 8, 5, 9, 5],
    "mirmajlesi2023": [6, 10, 8],
}


def pretend(study, **_):
    """A record for each run. `lagrangian` proves 1000; the paper's method claims 1001."""
    records = []
    for spec in study.runs:
        source, label = spec.source, spec.variant.label
        name = " ".join(f"{k}={v}" for k, v in source.settings.items())
        about = {"problem": source.problem, "settings": source.settings, "digest": source.key}
        about |= {"customer_coordinates": [[0, 0]], "site_coordinates": [[1, 1]]}
        instance = info(f"{source.problem} {name}", **about)
        fields = {"objective": 1000.0, "bound": 1000.0, "status": "optimal"}
        if label in ("ga", "memetic", "local-search"):
            fields = {"objective": 1250.0}
        elif label == "lagrangian-paper":
            fields = {"objective": 1002.0, "claimed_bound": 1001.0, "seconds": 60.0}
        solution = {"open": [0], "primary": [0], "protected": [], "open_plants": [0]}
        fields |= {"seed": spec.seed, "limits": spec.variant.all_limits, "solution": solution}
        records.append(record(label, instance=instance, **fields))
    return records


@cache
def pretended(name, quick):
    return pretend(paper_study(name, Options(quick=quick)))


def tables_of(name, records):
    sections = get_paper(name).layout(Results.of_study(records))
    return {table.name: table for section in sections for table in section.tables}


@cache
def full_tables(name):
    return tables_of(name, pretended(name, False))


def row_of(table, at=0):
    return {c.heading: cell.text for c, cell in zip(table.columns, table.rows[at], strict=True)}


@pytest.mark.parametrize("name", PAPERS)
def test_the_full_study_fills_every_printed_row(name):
    tables = full_tables(name)
    assert list(tables) == TABLES[name]
    assert [len(table.rows) for table in tables.values()] == FULL_ROWS[name]
    ours = {"Lost-sale cost", "Table 12b", "Table 13b"}
    assert all(bool(table.findings) != (title in ours) for title, table in tables.items())
    assert all(any(note.startswith("Caps: ") for note in t.notes) for t in tables.values())


@pytest.mark.parametrize("name", PAPERS)
def test_a_quick_study_keeps_every_table_even_if_every_run_crashes(name):
    lost = dict.fromkeys(("objective", "bound", "claimed_bound", "solution"))
    records = [replace(run, status="crashed", **lost) for run in pretended(name, True)]
    tables = tables_of(name, records)
    assert list(tables) == TABLES[name]
    assert all(table.rows for table in tables.values())
    verdicts = {finding.verdict for table in tables.values() for finding in table.findings}
    assert verdicts == {claims.UNDECIDED}


@needs_pdflatex
@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_tables_fit_the_page(name, tmp_path):
    assert_fits([to_latex(table) for table in full_tables(name).values()], tmp_path)


def test_a_row_sets_the_printed_numbers_beside_ours():
    table = full_tables("diabat2015")["Table 3"]
    row = row_of(table)
    assert (row["Instances"], row["As printed: Gap %"]) == ("25", "0.359")
    assert row["lagrangian-paper: Gap"] == "0.20%"
    assert row["lagrangian-paper: Seconds"] == "60.0*"
    assert row["lagrangian-paper: Past optimum"] == "25"
    assert row["ga: Gap"] == "20.0%"
    assert [finding.verdict for finding in table.findings] == [claims.UNDECIDED, claims.FAILS]
    assert "first 2 of" in " ".join(table.notes)


def test_the_blind_design_is_evaluated_under_the_true_model():
    records = [
        replace(run, solution={"open": [0], "primary": [0] * run.instance.settings["network"]})
        for run in pretended("jabbarzadeh2012", True)
    ]
    table = tables_of("jabbarzadeh2012", records)["Table 10"]
    instance = get_problem("disruption-profit").generate(network=49, scale="table-scale", seed=1)
    margin = instance.demand @ (instance.price - 0.005 * (instance.unit_cost[:, 0] + 5))
    lost = instance.scenario_probability @ instance.disruption[:, 0]
    inventory = (2 * 10.05 * (lost * 500 + (1 - lost) * 0.1) * instance.demand.sum()) ** 0.5
    assert table.rows[0][-2].value == pytest.approx(margin - instance.fixed_cost[0] - inventory)

    # Eq. 2.2, at the number of orders that is best if nothing is ever lost.
    demand = instance.demand.sum()
    orders = (0.1 * demand / (2 * 10.05)) ** 0.5
    inventory = 10.05 * orders + (lost * 500 + (1 - lost) * 0.1) * demand / (2 * orders)
    assert table.rows[0][-4].value == pytest.approx(margin - instance.fixed_cost[0] - inventory)


def test_fortifying_is_held_against_the_budget_that_it_uses():
    def fortifying(run):
        if run.instance.settings["budget"] == 0:
            return run
        cheaper = {"objective": 900.0, "bound": 900.0} if run.status == "optimal" else {}
        return replace(run, solution=run.solution | {"protected": [1]}, **cheaper)

    tables = tables_of("najafi2022", list(map(fortifying, pretended("najafi2022", True))))
    instance = get_problem("fortified-inventory").generate(network=5, failure_limit=0.05, seed=1)
    spent = 30 + instance.fortify_rate[1] * instance.failure_probability[1]
    assert tables["Table 2b"].findings[-1].cases[0].value == pytest.approx(100 / spent)


def test_printed_gaps_follow_from_printed_bounds():
    """This would catch a slip in copying them."""
    for row in read_printed("jabbarzadeh2012-settings"):
        for value, gap in (("lower", "gap"), ("ga", "ga_gap")):
            worked_out = 100 * (1 - float(row[value]) / float(row["upper"]))
            assert worked_out == pytest.approx(float(row[gap]), abs=0.001)


def test_lifting_the_caps():
    study = paper_study("diabat2015", Options(quick=True, caps=False))
    assert {spec.variant.limits.time_limit for spec in study.runs} == {None}
    ga = [spec for spec in study.runs if spec.variant.label == "ga"]
    assert len(ga) == 3 * len({spec.source.key for spec in study.runs})


def test_classics_are_tabled_by_set():
    names = ["cap71", "capa", "MO1", "gs250a-1", "332GapAS", "pmed10", "pmed2", "p7"]
    tables = tables_of("classics", [record("lagrangian", instance=info(name)) for name in names])
    counts = {row[0].text: row[2].value for row in tables["By set"].rows}
    sets = ["OR-Library", "M*", "Körkel-Ghosh", "Kochetov Gap", "pmed", "Holmberg"]
    assert counts == dict(zip(sets, [2, 1, 1, 1, 2, 1], strict=True))
    assert [row[0].text for row in tables["pmed"].rows] == ["pmed2", "pmed10"]


def test_an_unknown_paper_or_missing_data_is_bad_input():
    with pytest.raises(InputError, match="did you mean 'diabat2015'"):
        reproduce("diabat")
    with pytest.raises(InputError, match="--data"):
        reproduce("classics")


def test_the_command_reports_a_failed_run_and_still_writes_the_tables(
    monkeypatch, tmp_path, depotbench
):
    def with_a_crash(study, **_):
        first, *others = pretend(study)
        return [replace(first, status="crashed", message="It broke."), *others]

    monkeypatch.setattr(reproduction, "run_study", with_a_crash)
    monkeypatch.setattr(reproduction, "write_report", lambda *_, **__: None)
    ended = depotbench("reproduce", "diabat2015", "--quick")
    assert ended.code == 1
    assert "Of 2 claims" in ended.out
    assert "It broke." in ended.err
    assert "‡" in (tmp_path / "runs/diabat2015/paper.html").read_text("utf-8")


def test_publishing_and_rebuilding(monkeypatch, tmp_path):
    monkeypatch.setattr(reproduction, "run_study", pretend)
    out, kept, data = tmp_path / "out", tmp_path / "results", tmp_path / "mine"
    data.mkdir()
    runs = reproduce("diabat2015", quick=True, data=data, out=out, publish=kept)
    assert len(runs) == len(pretended("diabat2015", True))
    before = {path: path.read_bytes() for path in [out / "paper.html", *out.glob("paper/*/*")]}
    write_report([], out, title="Rebuilt")
    assert len(before) > 21
    assert {path: path.read_bytes() for path in before} == before

    assert {path.suffix for path in kept.rglob("*.*")} == {"", ".md", ".csv", ".png"}
    index = (kept / "README.md").read_text("utf-8")
    assert "`depotbench reproduce diabat2015 --quick --data DATA --publish results`" in index
    assert re.search(r"\| joint-inventory \| 14 \| \*\*0%\*\* \| 0.20% \| 25.0% ", index)
    assert re.search(r"\| AlgLB's value.* \| Does not hold \| It holds on 0 of 28 runs\.", index)
    for page in kept.rglob("*.md"):
        text = page.read_text("utf-8")
        assert str(tmp_path) not in text
        assert all((page.parent / link).is_file() for link in re.findall(r"\]\((.*?)\)", text))


@pytest.mark.parametrize("name", ["kept", "kept/README.md", "kept/diabat2015/README.md"])
def test_publishing_overwrites_nothing_of_the_users(name, monkeypatch, tmp_path):
    monkeypatch.setattr(reproduction, "run_study", pretend)
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("Mine.")
    with pytest.raises(InputError, match=name):
        reproduce("diabat2015", quick=True, out=tmp_path / "out", publish=tmp_path / "kept")
    assert (tmp_path / name).read_text() == "Mine."
    assert not (tmp_path / "out").exists()
