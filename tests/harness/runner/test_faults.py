"""Each fault of an algorithm costs its own run only, on loky and on a Dask cluster."""

import shutil

import pytest

from algorithms import Unsupported, register
from harness.merging import merge
from harness.runner import compilation, make_plan, run_study
from harness.study import load_study
from harness.worker.watch import thinned
from problems import get_problem
from problems.documents import solution_from_dict
from tests.harness.driving import assert_all_end, lines, local_cluster, run, study_of

ENDINGS = {
    "raise": ("crashed", "ZeroDivisionError"),
    "segfault": ("crashed", "Segmentation fault"),
    "exit": ("crashed", "SystemExit: 3"),
    "hard-exit": ("crashed", "exited with code 0"),
    "input": ("crashed", "EOFError"),
    "infeasible": ("invalid", "'primary' has 0 entries"),
    "hang": ("timeout", "time limit of 0.2 s"),
    "memory": ("out-of-memory", "limit of 150 MB"),
    "helper-memory": ("out-of-memory", "limit of 150 MB"),
    "alter": ("invalid", "alter the instance"),
    "chatter": ("feasible", ""),
    "litter": ("feasible", ""),
    "pause": ("feasible", ""),
    "orphan": ("feasible", ""),
    "none": ("feasible", ""),
}


def faulty(faults, folder="", **limits):
    return {"name": "faulty", "params": {"fault": faults, "folder": str(folder)}, **limits}


@pytest.fixture(params=["loky", "dask"])
def workers(request):
    if request.param == "loky":
        yield {"jobs": 2}
    else:
        with local_cluster() as cluster:
            yield {"jobs": None, "scheduler": cluster.scheduler_address}


def test_each_fault_gets_its_status_and_keeps_its_best_solution(workers, tmp_path):
    timed = ["hang", "pause"]
    study = study_of(
        faulty(timed, tmp_path, time_limit=0.2),
        faulty([fault for fault in ENDINGS if fault not in timed], tmp_path),
        faulty("bypass"),
        "sampler",
        memory_limit_mb=150,
    )
    *records, bypass, healthy = run(study, tmp_path / "out", **workers)

    by_fault = {record.params["fault"]: record for record in records}
    assert {fault: record.status for fault, record in by_fault.items()} == {
        fault: status for fault, (status, _) in ENDINGS.items()
    }
    instance = get_problem("uflp").generate(customers=6, sites=4)
    for fault, record in by_fault.items():
        assert ENDINGS[fault][1] in record.message, fault
        verdict = get_problem("uflp").check(instance, solution_from_dict(record.solution))
        assert (record.objective, record.bound) == (verdict.objective, 1.0), fault
    assert all("last words" in by_fault[fault].message for fault in ("segfault", "hang"))
    assert by_fault["memory"].peak_memory_mb > 150 > by_fault["none"].peak_memory_mb
    assert (bypass.status, bypass.objective, bypass.solution) == ("invalid", None, None)
    assert healthy.status == "feasible"
    assert_all_end([int(pid) for pid in lines(tmp_path / "pids")])


def test_a_run_that_always_kills_its_worker_is_given_up_alone(tmp_path):
    study = study_of("sampler", faulty("kill-worker"), seeds=[1, 2, 3])
    statuses = [record.status for record in run(study, tmp_path, jobs=2)]
    assert statuses == ["feasible"] * 3 + ["crashed"]


def test_a_paused_clock_does_not_let_a_run_hang(tmp_path, monkeypatch):
    monkeypatch.setenv("DEPOTBENCH_MAX_PAUSE", "5")
    (record,) = run(study_of(faulty("endless-pause")), tmp_path)
    assert record.status == "timeout"
    assert "importing and compiling" in record.message


@pytest.mark.parametrize(("body", "notices"), [("run.complete([0])", 1), ("pass", 0)])
def test_what_a_plugin_needs_is_compiled_first_with_a_notice(
    body, notices, tmp_path, monkeypatch, capfd
):
    monkeypatch.setattr(compilation, "NOTICE_SECONDS", 0.1)
    plugin = tmp_path / "mine.py"
    plugin.write_text(f"import algorithms\n@algorithms.register('mine')\ndef mine(run): {body}")
    run_study(load_study(study_of("mine", plugins=[str(plugin)])), out=tmp_path / "out", jobs=1)
    said = capfd.readouterr().err
    assert said.count("Compiling.") == notices
    assert said.count("Compiled 1 of 1: run.complete for uflp.") == notices


def test_failures_are_repeated_only_on_request(tmp_path):
    sampler = {"name": "sampler", "params": {"log": str(tmp_path)}}
    study = study_of(faulty("until-fixed", tmp_path), sampler)
    assert run(study, tmp_path)[0].status == "crashed"
    (tmp_path / "fixed").touch()
    assert run(study, tmp_path)[0].status == "crashed"
    assert [r.status for r in run(study, tmp_path, retry_failed=True)] == ["feasible"] * 2
    assert len(lines(tmp_path / "started")) == 1


def test_a_declined_run_is_tried_again_but_not_one_on_a_model_that_is_not_taken(tmp_path):
    @register("picky", problems=["uflp"])
    def picky(run):
        if not (tmp_path / "installed").exists():
            raise Unsupported("needs a solver")

    study = study_of("picky")
    study["instances"].append({"problem": "p-median", "generate": {"customers": 6, "sites": 4}})
    assert [record.status for record in run(study, tmp_path / "before")] == ["unsupported"] * 2
    (tmp_path / "installed").touch()
    shutil.copytree(tmp_path / "before", tmp_path / "after")
    assert len(make_plan(load_study(study), tmp_path / "after").waiting) == 1
    after = run(study, tmp_path / "after")
    assert [record.status for record in after] == ["no-solution", "unsupported"]
    assert merge([tmp_path / "before", tmp_path / "after"]).records[0].status == "no-solution"


def test_a_long_trace_keeps_its_ends_and_only_true_points():
    trace = [(kind, step / 1000, -step) for step in range(9999) for kind in ("incumbent", "bound")]
    kept = thinned(trace)
    assert len(kept) <= 204
    assert kept[:2] + kept[-2:] == trace[:2] + trace[-2:]
    assert set(kept) <= set(trace)
