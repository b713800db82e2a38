"""`depotbench tune`, from a study to the study with the winners."""

import shutil
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import harness
from harness.store import read_results
from harness.study import load_study
from problems import write_instance
from tests.harness.driving import write_study

DIALS = Path(__file__).with_name("dials.py")
SIZE = {"customers": 20, "sites": 3}
DIAL = {"name": "dial", "tune": {"level": "0..20", "mode": ["poor", "good"]}}


@pytest.fixture(autouse=True)
def _no_figures_in_the_usual_report(monkeypatch):
    """They take most of the time, and have their own tests."""
    monkeypatch.setattr("harness.report.study_report.draw_figures", lambda *_, **__: [])


def study_of(*algorithms, seeds=(1, 2), **header):
    instances = [{"problem": "uflp", "generate": SIZE | {"seed": list(seeds)}}]
    blocks = {"instances": instances, "algorithms": list(algorithms)}
    return {"plugins": [str(DIALS)], "evaluations": 5} | header | blocks


def test_it_finds_better_parameters_resumes_and_does_not_depend_on_the_jobs(depotbench, tmp_path):
    (tmp_path / "mine").mkdir()
    shutil.copy(DIALS, tmp_path / "mine")
    study = study_of(DIAL, "prover", seeds=range(12), plugins=["dials.py"])
    (tmp_path / "mine" / "smith.csv").write_text(
        "instance,objective\n"
        + "".join(f"uflp customers=20 sites=3 seed={seed},1e9\n" for seed in range(12))
    )
    study |= {"report": {"control": "dial"}, "published": [{"name": "Smith", "file": "smith.csv"}]}
    write_study(tmp_path / "mine" / "s.toml", study)
    ended = depotbench("tune", "mine/s.toml", "--trials", 14, "--jobs", 1)
    assert ended.code == 0, ended.err
    assert "significantly better" in ended.out
    assert "Not tuned" in ended.err
    out = Path("runs", "s-tuning")
    training, test = pd.read_csv(out / "training" / "runs.csv"), pd.read_csv(out / "runs.csv")
    assert training["label"].nunique() == 14
    assert training.query("label == 'dial trial 1'")[["level", "mode"]].isna().all(axis=None)
    assert set(training["instance_seed"]) == set(range(12)) - set(test["instance_seed"])
    assert set(test["label"]) == {"dial default", "dial tuned", "prover"}
    written = (out / "tuned.toml").read_text()
    winner = tomllib.loads(written)["algorithms"][0]["params"]
    means = training.groupby(["level", "mode"])["objective"].mean()
    assert means[winner["level"], winner["mode"]] == means.min()

    # The written study is the test's own: the store holds every run of it.
    ended = depotbench("run", out / "tuned.toml", "--out", out, "--dry-run")
    assert "12 runs: 12 stored, 0 to do." in ended.out
    report = load_study(out / "tuned.toml").report
    assert (report.control, report.published[0].name) == ("dial", "Smith")

    options = {"out": "again", "jobs": 2, "progress": False}
    harness.tune("mine/s.toml", trials=3, **options)
    early = read_results(Path("again", "training")).records
    frame = harness.tune("mine/s.toml", trials=14, **options)
    later = read_results(Path("again", "training")).records
    assert {(r.key, r.seconds) for r in early} < {(r.key, r.seconds) for r in later}
    assert Path("again", "trials.csv").read_text() == (out / "trials.csv").read_text()
    (row,) = frame.to_dict("records")
    assert (row["params"], row["wins"], row["p_value"]) == (winner, 6, pytest.approx(2 / 2**6))
    by_label = test.pivot(index="instance", columns="label", values="objective")
    excess = by_label.div(by_label.min(axis=1), axis=0).mean() - 1
    assert row["test_default"] == pytest.approx(excess["dial default"])


def test_what_wins(depotbench):
    effort = {"name": "prover", "tune": {"effort": [2, 5]}, "params": {"effort": 3}}
    study = study_of(
        effort | {"label": "solutions"},
        effort | {"label": "bounds", "tune_for": "bound"},
        {"name": "dial", "tune": {"share": "0..1"}},
        {"name": "brittle", "tune": {"crash": [True]}},
        {"name": "late", "tune": {"overrun": [True]}, "time_limit": 0.2},
    )
    ended = depotbench(
        "tune", write_study(Path("s.toml"), study), "--trials", 3, "-j", 1, "-o", "o"
    )
    assert ended.code == 1
    assert "brittle trial 2, crashed" in ended.err
    written = tomllib.loads(Path("o", "tuned.toml").read_text())
    assert {block["label"]: block["params"] for block in written["algorithms"]} == {
        "solutions": {"effort": 2},
        "bounds": {"effort": 5},
        "dial": {"share": 1},
        "brittle": {"crash": False},
        "late": {"overrun": False},
    }
    assert "dial tuned" not in set(pd.read_csv("o/runs.csv")["label"])
    assert "No trial beat the defaults" in Path("o", "tuning.html").read_text()


@pytest.mark.long
def test_the_written_study_keeps_files_objects_lists_and_programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("solver.py").write_text(
        "import json, sys\n"
        "print(json.dumps({'solution': {'open': [0, 1], 'primary': [int(sys.argv[1])] * 20}}))"
    )
    write_instance(harness.generate("p-median", seed=5, **SIZE), "net [1].json")
    program = {"name": "solver", "command": [sys.executable, "solver.py", "{site}"]}
    shapes = {"name": "dial", "params": {"level": [1, 2]}, "tune": {"shape": [[3, 4]]}}
    study = study_of(program | {"params": {"site": 0}, "tune": {"site": "0..1"}}, shapes, seeds=[1])
    study["instances"][0]["split"] = "training"
    study["instances"] += [
        harness.generate("uflp", seed=6, **SIZE),
        {"files": "net*.json", "settings": {"p": 3, "required_sites": [1]}, "algorithms": "dial"},
        {"problem": "uflp", "generate": SIZE | {"seed": [7, 8], "fixed_cost": [[1, 2, 3]]}},
    ]
    frame = harness.tune(study, trials=2, jobs=1, out="deep/out", progress=False)
    assert list(frame["label"]) == ["solver", "dial level=1", "dial level=2"]
    tested = read_results(Path("deep/out")).records
    monkeypatch.chdir("deep")
    again = harness.run("out/tuned.toml", jobs=1, progress=False)
    assert set(again["status"]) == {"feasible"}
    assert again.groupby("label").size().to_dict() == {
        "solver": 3,
        "dial level=1": 4,
        "dial level=2": 4,
    }
    assert set(zip(again["digest"], again["objective"], strict=True)) <= {
        (record.instance.digest, record.objective) for record in tested
    }


def test_run_uses_the_defaults_and_says_so(depotbench):
    ended = depotbench("run", write_study(Path("s.toml"), study_of(DIAL)), "--dry-run")
    assert (ended.code, "depotbench tune s.toml" in ended.err) == (0, True)
    keys = [[run.key for run in load_study(study_of(block)).runs] for block in (DIAL, "dial")]
    assert keys[0] == keys[1]


def test_bad_input_gets_one_message_and_runs_nothing(depotbench, monkeypatch):
    write_study(Path("tuned.toml"), study_of(DIAL))

    def message(*flags):
        ended = depotbench("tune", "tuned.toml", *flags)
        assert ended.code == 2
        return ended.err

    assert "at least 1, not 0" in message("--trials", 0)
    assert "tuning would overwrite it" in message("--out", ".")
    monkeypatch.setitem(sys.modules, "optuna", None)
    assert 'pip install "depotbench[tune]"' in message()
    assert [path.name for path in Path().iterdir()] == ["tuned.toml"]
