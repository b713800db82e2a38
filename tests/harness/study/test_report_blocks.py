"""[report] and [[published]]: from the study file, through the store, to an article."""

from dataclasses import replace

import pytest

import harness
from harness import store
from harness.merging import merge
from harness.report.published_names import check_some_match, match_rows
from harness.report.settings import PrintedNumber, ReportSettings
from harness.study import load_study
from harness.study.size_warnings import size_warnings
from problems import InputError
from tests.harness.driving import study_of, write_study
from tests.harness.made_up import record
from tests.harness.typesetting import assert_fits, needs_pdflatex

PLAIN = "instance,objective,bound,seconds\ncap71,932615.750,9.3e5,0.5\ncap72,977799,,\n"
ROWS = {
    "cap71": {"objective": (932615.75, 3), "bound": (930000, -4), "seconds": (0.5, 1)},
    "cap72": {"objective": (977799, 0)},
}
PLUGIN = """
from algorithms import register
from problems import Solution

@register("some-sites", problems=["uflp"])
def some_sites(run, *, count: int = 1):
    cost = run.instance.cost
    run.submit(Solution(open=range(count), primary=cost[:, :count].argmin(axis=1)))
    run.prove(cost.min(axis=1).sum())
"""


def study(*algorithms, instances=1, **more):
    blocks = [{"problem": "uflp", "generate": {"sites": 4, "seed": list(range(instances))}}]
    return load_study({"instances": blocks, "algorithms": list(algorithms or ["ga"])} | more)


def published(tmp_path, text, encoding="utf-8", **keys):
    (tmp_path / "smith.csv").write_bytes(text.encode(encoding))
    block = {"name": "Smith", "file": tmp_path / "smith.csv"} | keys
    return study(published=[block]).report.published[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace(",", "\t").replace("977799\t\t", "977,799\tNA\t-"), "utf-16"),
        (f"Table 3\n\n{PLAIN}\nSource: Smith (2020)\n".replace("seconds", "Time (s)"), "cp1252"),
    ],
)
def test_a_published_file_is_read_however_it_was_saved(tmp_path, text, encoding):
    assert published(tmp_path, text, encoding).rows == ROWS


def test_an_ambiguous_decimal_mark_is_asked_for(tmp_path):
    text = "instance;objective;gap\npmed1;5.819;0\n"
    with pytest.raises(InputError, match=r'row 2, column 2 .* ambiguous.* decimal = "comma"'):
        published(tmp_path, text)
    read = published(tmp_path, text, decimal="comma")
    assert (read.rows, read.unread) == ({"pmed1": {"objective": (5819, 0)}}, ("gap",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,cost\ncap71,1\n", "'instance' and 'objective'.* found 'instance', 'cost'"),
        ("instance,objective (x1000)\na,1\n", "'instance' and 'objective'"),
        ("instance,objective\n", "no rows below the header"),
        ("instance,objective\na,1\nA,2\n", "row 3, column 1 .*'A' is also in row 2"),
        ("instance,objective\na,1\n,2\n", "row 3, column 1 .*name is needed"),
        ("instance,objective\na,TL\n", r"row 2, column 2 \(objective\): expected a number"),
        ("instance,objective\na,1,5\n", "goes on past the header"),
        ("instance,objective,seconds\na,1,-2\n", "cannot be negative"),
        ("instance,objective,Objective\na,1,2\n", "two columns for 'objective'"),
    ],
)
def test_a_bad_published_file_is_named_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"\[\[published\]\] block 1: .*smith.csv: .*{message}"):
        published(tmp_path, text)


def test_a_name_that_two_models_share_needs_the_model(tmp_path):
    names = [(model, f"cap71 problem={model}") for model in ("uflp", "split-capacitated")]
    with pytest.raises(InputError, match="choose one with the key 'problem'"):
        check_some_match(published(tmp_path, PLAIN), names)
    assert match_rows(published(tmp_path, PLAIN, problem="uflp"), names) == {names[0]: "cap71"}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"report": {"columns": ["devation"]}}, r"\[report\]: key 'columns'.* mean 'deviation'"),
        ({"report": {"columns": []}}, "key 'columns'"),
        ({"report": {"group_by": "custmers"}}, "key 'group_by'.* mean 'customers'"),
        ({"report": {"control": "tabbu"}}, "key 'control'.* mean 'tabu'"),
        ({"report": {"control": "ga"}}, "several variants; choose one of 'ga population=10'"),
        ({"report": "all"}, "expected a table"),
        ({"control": "tabu"}, r"belongs in the table \[report\]"),
        ({"published": {"name": "a", "file": "a.csv"}}, "double brackets"),
        ({"published": [{"name": "a"}]}, "'file'"),
        ({"published": [{"name": "a", "file": "none.csv"}]}, "none.csv: no such file"),
        ({"published": [{"name": "tabu", "file": "a.csv"}]}, "already has a 'tabu'"),
    ],
)
def test_bad_settings(more, message):
    with pytest.raises(InputError, match=message):
        study("tabu", {"name": "ga", "params": {"population": [10, 20]}}, **more)


def test_a_control_may_go_by_the_name_of_its_only_variant():
    loaded = study({"name": "ga", "params": {"population": 10}}, report={"control": "ga"})
    assert loaded.report.control == "ga population=10"


def test_a_study_that_is_too_small_is_said_to_be():
    four = ("ga", "tabu", "vns", "memetic")
    (warning,) = size_warnings(study(*four, instances=7, seeds=list(range(30))))
    assert "on uflp" in warning
    assert "4 algorithms takes at least 8 instances" in warning
    assert not size_warnings(study(*four, instances=8))
    assert not size_warnings(study(*four, instances=7, report={"control": "ga"}))
    # The paper's method does not take this model, so there is nothing to test.
    assert not size_warnings(study("ga", "lagrangian-paper"))


def test_both_are_said_before_anything_runs(tmp_path, depotbench):
    (tmp_path / "smith.csv").write_text(PLAIN)
    document = study_of("sampler", "ga", published=[{"name": "Smith", "file": "smith.csv"}])
    ended = depotbench("run", write_study(tmp_path / "s.toml", document), "--out", "out")
    assert ended.code == 2
    assert "too small" in ended.err
    assert "no row names an instance" in " ".join(ended.err.split())
    assert not (tmp_path / "out").exists()


def test_a_merge_keeps_the_settings_and_every_published_file(tmp_path):
    smith = published(tmp_path, PLAIN)
    other = replace(smith, rows={"cap71": {"objective": PrintedNumber(1, 0)}})
    reports = {
        "a": ReportSettings(group_by=("sites",), published=(smith,)),
        "b": ReportSettings(("gap",), control="ga", published=(smith,)),
        "c": ReportSettings(published=(other,)),
    }
    run = record("ga")
    for name, report in reports.items():
        with store.writing(tmp_path / name) as writer:
            plan = [store.Planned(run.key, "key", "one", f"variant {name}", "ga")]
            writer.begin(name, (), plan, {"key": run.instance}, report)
            writer.add(run)
    both = (smith, replace(other, name="Smith from=c"))
    merged = merge([tmp_path / name for name in reports])
    assert merged.report == ReportSettings(("gap",), ("sites",), "ga from=b", both)


@needs_pdflatex
def test_a_plug_in_study_is_rebuilt_from_its_store_and_compiles_unedited(tmp_path, depotbench):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "smith.csv").write_text("instance,objective\nuflp customers=6 sites=4 seed=1,1e7\n")
    generate = {"customers": [6, 9], "sites": 4, "seed": [1, 2, 3]}
    document = {
        "plugins": "mine.py",
        "instances": [{"problem": "uflp", "generate": generate}],
        "algorithms": [{"name": "some-sites", "params": {"count": [1, 3]}}],
        "report": {
            "columns": "objective",
            "group_by": "customers",
            "control": "some-sites count=3",
        },
        "published": [{"name": "Smith", "file": "smith.csv"}],
    }
    out, again = tmp_path / "out", tmp_path / "again"
    ended = depotbench("run", write_study(tmp_path / "s.toml", document), "-o", out, "--jobs", 1)
    assert (ended.code, "too small" in ended.err) == (0, False)
    heading = (out / "tables/uflp-results.csv").read_text().splitlines()[0]
    assert heading.startswith("Customers,Instances,Sites,Best known,some-sites count=1: Objective,")
    assert heading.endswith('"Smith (published, not run here): Objective"')
    assert (out / "tables/uflp-control.tex").is_file()

    again.mkdir()
    (out / store.FILE).rename(again / store.FILE)
    for name in ("mine.py", "smith.csv", "s.toml"):
        (tmp_path / name).unlink()
    assert depotbench("report", again).code == 0
    for path in [out / "report.html", out / "runs.csv", *out.glob("*/*")]:
        assert (again / path.relative_to(out)).read_bytes() == path.read_bytes(), path.name
    assert list(harness.traces(again)["kind"]) == ["incumbent", "bound"] * 12

    tables = [path.read_text("ascii") for path in out.glob("tables/*.tex")]
    assert_fits(tables, out, [path.relative_to(out) for path in out.glob("figures/*.pdf")])
