"""The overview: who wins on each group at each budget, by how much, and how surely."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

from harness.papers.study_publishing import publish_study, run_command
from harness.report import runs_frame, write_report
from harness.report.overview.sections import budgets_of, overview_sections
from harness.report.overview.standings import find_standings
from harness.report.sample_size import fewest_instances
from harness.report.settings import ReportSettings
from harness.study import Study, load_study
from problems import InputError
from problems.registry import built_in
from tests.harness.driving import FAULTY, study_of, write_study
from tests.harness.made_up import HOSTILE, info, record

FAMILIES = {"slow": "exact", "twin": "exact"}
SETTINGS = ReportSettings(budgets=(0.1,), families=FAMILIES)


def timed(label, instance, *steps, bound=None):
    trace = [("incumbent", *step) for step in steps]
    trace += [("bound", 0.5, bound)] * (bound is not None)
    fields = {"trace": tuple(trace), "bound": bound, "limits": {"time_limit": 1.0}}
    return record(label, steps[-1][1] if steps else None, instance, **fields)


def race(instances=8, problems=("uflp",), sizes=(10,)):
    """`quick` is good early. `slow` and `twin` are alike, and better in the end."""
    records = []
    for problem in problems:
        for size in sizes:
            for number in range(instances):
                net = info(f"{size} {number}", problem=problem, customers=size)
                records += [
                    timed("quick", net, (0.01, 101.0 + number)),
                    timed("slow", net, (0.05, 150.0), (0.6, 100.0), bound=99.0),
                    timed("twin", net, (0.05, 150.0), (0.7, 100.0), bound=90.0),
                ]
    return records


def standings(records, kind="incumbent", families=FAMILIES, budgets=(0.1, 1.0), by=()):
    frame = runs_frame(records)
    return find_standings(frame, records, kind, budgets=budgets, families=families, by=by)


def test_each_budget_has_its_own_winner_and_lead():
    ((early, late),) = standings(race()).rows
    assert (early.winner, early.rivals, early.significant) == ("quick", ["slow", "twin"], True)
    assert early.lead == pytest.approx(0.5 - 0.045)
    assert (late.winner, late.rivals, late.significant) == ("exact", ["quick"], True)
    assert late.lead == pytest.approx(0.045)
    (pair,) = [p for p in late.ranking.pairs if (p.first, p.second) == ("slow", "quick")]
    assert pair.holm_p_value == pytest.approx(3 * stats.wilcoxon(range(1, 9)).pvalue)


def test_without_families_equal_leaders_tie():
    ((_, late),) = standings(race(), families={}).rows
    assert (late.leaders, late.winner, late.significant) == (["slow", "twin"], None, False)


def test_a_lead_must_be_over_every_rival_and_on_enough_instances():
    records = race()
    records += [
        timed("close", r.instance, (0.2, 100.0 + (at == 0))) for at, r in enumerate(records[::3])
    ]
    ((_, late),) = standings(records).rows
    assert (late.winner, late.rivals[0], late.beaten) == ("exact", "close", ["quick"])
    assert not late.significant
    ((_, few),) = standings(race(instances=6)).rows
    assert (few.winner, few.ranking, few.significant) == ("exact", None, False)


def test_nothing_counts_before_it_is_found_or_long_after_the_limit():
    net = info()
    records = [timed("prompt", net, (1.05, 101.0)), timed("late", net, (1.5, 100.0))]
    ((early, late),) = standings(records).rows
    assert (early.leaders, early.winner, late.winner) == ([], None, "prompt")


def test_bounds_are_ranked_among_those_that_prove_some_and_a_false_one_is_void():
    found = standings(race(), "bound", families={})
    assert (found.labels, found.rows[0][1].winner) == (["slow", "twin"], "slow")
    assert found.rows[0][1].lead == pytest.approx(0.09)
    net = info()
    records = [timed(label, net, (0.1, 100.0), bound=b) for label, b in (("a", 100.5), ("b", 90.0))]
    assert standings(records, "bound").rows[0][1].winner == "b"


def test_groups_are_pooled_with_and_without_an_algorithm_that_declines_a_model():
    records = [
        replace(timed("twin", r.instance), status="unsupported")
        if (r.label, r.instance.problem) == ("twin", "other")
        else r
        for r in race(4, ("uflp", "other"), (10, 5))
    ]
    found = [(s.group.name, s.instances, len(s.order)) for _, s in standings(records).rows]
    assert found == [
        *[("uflp 5 × 2", 4, 3), ("uflp 10 × 2", 4, 3), ("other 5 × 2", 4, 2)],
        *[("other 10 × 2", 4, 2), ("all 2 models", 16, 2), ("the 1 model common to all", 8, 3)],
    ]
    assert standings(records, by=["sites"]).rows[0][0].group.name == "uflp sites=2"


def test_the_last_budget_is_the_common_limit_or_else_the_end():
    settings = ReportSettings(budgets=(0.1, 1.0, 5.0))
    assert budgets_of(race(1), settings) == [0.1, 1.0]
    assert budgets_of([*race(1), record()], settings) == [0.1, 1.0, 5.0, None]


def test_the_page_opens_with_the_answer(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.report.study_report.draw_figures", lambda *_: [])
    page = write_report(race(sizes=(5, 10)), tmp_path, title="T", settings=SETTINGS).read_text()
    answer = (
        "After 1 s on all 16 instances, slow and twin found the best solutions, 4.50% ahead of "
        "quick. The lead is significant."
    )
    assert page.index(answer) < page.index("<img") < page.index("<h2>Conclusions")
    winners = pd.read_csv(tmp_path / "tables" / "overview-solutions-winners.csv")
    assert list(winners["Best rank"]) == ["quick", "slow and twin"] * 3


@pytest.mark.parametrize(
    "records",
    [
        [],
        [record(objective=None)],
        [record(objective=0.0)],
        [record(label, 100.0 + at, info(label)) for at, label in enumerate("ab")],
        [record(label, 100.0 + at, info(problem=HOSTILE[2])) for at, label in enumerate(HOSTILE)],
    ],
)
def test_odd_studies_have_an_overview_if_anything_was_solved(records):
    sections = overview_sections(runs_frame(records), records, (), SETTINGS)
    assert len(sections) == any(run.objective is not None for run in records)


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"budgets": [0]}, "key 'budgets': should be greater than 0"),
        ({"families": {"x": ["tabbu"]}}, "key 'families': .*did you mean 'tabu'"),
        ({"families": {"x": 3}}, "'x': expected a list of algorithms"),
        ({"families": {"x": ["tabu"], "y": "tabu"}}, "'tabu' is in both 'x' and 'y'"),
    ],
)
def test_faulty_settings_are_named(report, message):
    with pytest.raises(InputError, match=rf"\[report\]: .*{message}"):
        load_study(study_of("tabu", report=report))


def test_a_published_study_opens_the_index(tmp_path):
    study = Study("My race", "=Race", (), report=SETTINGS)
    page = publish_study(study, race(), run_command(study, data=True, jobs=None), tmp_path)
    index = (tmp_path / "README.md").read_text()
    assert index.startswith("# Results\n\n## [=Race](my-race/README.md)\n\n**After 1 s on uflp")
    assert "`depotbench run 'My race.toml' --data DATA --publish results`" in index
    assert "(my-race/overview-solutions.png)" in index
    assert (page.parent / "overview-solutions.png").is_file()
    runs = pd.read_csv(page.with_name("runs.csv")).query("label == 'slow'")
    assert (set(runs["objective_at_0.1"]), set(runs["objective_at_1"])) == ({150}, {100})


def test_run_publishes_and_a_rebuilt_report_keeps_its_overview(depotbench, monkeypatch, tmp_path):
    monkeypatch.setattr("harness.report.study_report.draw_figures", lambda *_: [])
    report = {"families": {"mine": ["sampler"]}, "budgets": [5]}
    write_study(Path("s.toml"), study_of("sampler", report=report))
    Path("README.md").write_text("Mine.")
    assert "would overwrite it" in depotbench("run", "s.toml", "--publish", ".").err
    namesake = write_study(Path("classics.toml"), study_of("sampler"))
    assert "is kept for" in depotbench("run", namesake, "--publish", "kept").err
    assert depotbench("run", tmp_path / "s.toml", "-j", 1, "--publish", "kept").code == 0
    for file in Path("kept").rglob("*.*[dv]"):
        assert str(tmp_path) not in file.read_text()
        assert FAULTY not in file.read_text()
    assert "depotbench run s.toml --jobs 1 --publish results" in Path("kept/README.md").read_text()
    assert "found the best solutions" in depotbench("report", "runs/s", "-o", "again").out
    assert Path("again/figures/overview-solutions.pdf").is_file()


def test_the_arena_has_every_model_and_enough_independent_instances():
    arena, quick = load_study("arena"), load_study("arena-quick")
    assert {run.key for run in quick.runs} < {run.key for run in arena.runs}
    assert quick.report == arena.report
    sources = {run.source for run in arena.runs}
    assert len({source.settings["seed"] for source in sources}) == len(sources)
    sizes = pd.Series([(s.problem, s.settings["customers"]) for s in sources]).value_counts()
    assert {problem for problem, _ in sizes.index} == set(built_in())
    assert sizes.min() >= fewest_instances(len({run.variant.label for run in arena.runs}))
    assert len({run.variant.limits for run in arena.runs}) == 1
    assert run_command(arena, data=False, jobs=None) == "depotbench run arena --publish results"
