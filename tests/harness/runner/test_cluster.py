"""Studies on a real Dask cluster of two workers on this machine."""

import os
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from algorithms import register
from harness.runner import run_study
from harness.store import read_results
from harness.study import load_study
from problems import InputError, Solution
from tests.harness.driving import (
    FAULTY,
    assert_all_end,
    lines,
    local_cluster,
    run,
    started,
    study_of,
    wait_until,
    waiting_runs,
    write_study,
)


@pytest.fixture(scope="module")
def address():
    with local_cluster() as cluster:
        yield cluster.scheduler_address


def gated_study(folder):
    sampler = {"name": "sampler", "params": {"log": str(folder), "gated": 7}}
    return study_of(sampler, customers=[6, 7, 8], seeds=[1, 2, 3, 4])


def test_one_job_two_jobs_and_a_cluster_give_the_same_solutions(address, tmp_path):
    @register("from-a-script", problems=["uflp"])
    def from_a_script(run):
        site = int(run.rng.integers(run.instance.sites))
        run.submit(Solution([site], [site] * run.instance.customers))

    study = study_of("sampler", "from-a-script", "local-search", customers=[9, 12], seeds=[1, 2, 3])
    places = [{"jobs": 1}, {"jobs": 2}, {"jobs": None, "scheduler": address}]
    one, two, cluster = (
        [(r.key, r.objective, r.solution) for r in run(study, tmp_path / str(number), **place)]
        for number, place in enumerate(places)
    )
    assert one == two == cluster
    assert all(solution for _, _, solution in one)
    assert len({objective for _, objective, _ in one}) > 6


def test_a_plugin_travels_with_the_module_that_it_imports(address, tmp_path):
    (folder := tmp_path / "code").mkdir()
    shutil.copy(FAULTY, folder / "tools.py")
    (folder / "mine.py").write_text("import tools\n")
    study = load_study(study_of("sampler", plugins=[folder / "mine.py"]))
    shutil.rmtree(folder)
    (record,) = run_study(study, out=tmp_path, scheduler=address, progress=False)
    assert record.status == "feasible"


def test_a_worker_killed_midway_costs_no_run(tmp_path):
    with local_cluster() as cluster, ThreadPoolExecutor() as background:
        options = {"jobs": None, "scheduler": cluster.scheduler_address}
        records = background.submit(run, gated_study(tmp_path), tmp_path / "out", **options)
        try:
            (child, worker), _ = waiting_runs(tmp_path, 2)
            # A finished run whose result is still on the worker would be done again too.
            finished = len(lines(tmp_path / "started")) - 2
            wait_until(lambda: len(read_results(tmp_path / "out").records) == finished)
            os.kill(worker, signal.SIGKILL)
            assert_all_end([child])
        finally:
            (tmp_path / "gate").touch()
        assert [record.status for record in records.result(120)] == ["feasible"] * 12
    assert len({record.key for record in records.result()}) == 12
    assert 12 < len(lines(tmp_path / "started")) <= 14


@pytest.mark.long
def test_a_run_that_always_kills_its_worker_does_not_hang_the_study(tmp_path):
    import dask

    study = study_of("sampler", {"name": "faulty", "params": {"fault": "kill-worker"}})
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_cluster() as cluster:
        records = run(study, tmp_path, jobs=None, scheduler=cluster.scheduler_address)
    assert [record.status for record in records] == ["feasible", "crashed"]


@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_stopped_command_stops_its_runs_on_the_cluster(address, tmp_path, ending):
    study, out = write_study(tmp_path / "study.toml", gated_study(tmp_path)), tmp_path / "out"
    with started("run", study, "--out", out, "--scheduler", address) as command:
        children = [child for child, _ in waiting_runs(tmp_path, 2)]
        command.send_signal(getattr(signal, ending))
        assert "Traceback" not in command.communicate(timeout=120)[0]
    assert_all_end(children)
    assert all(record.status == "feasible" for record in read_results(out).records)
    (tmp_path / "gate").touch()
    assert len(run(study, out, jobs=None, scheduler=address)) == 12


def test_a_cluster_without_workers_ends_the_study_with_a_message(tmp_path, monkeypatch):
    monkeypatch.setenv("DEPOTBENCH_WORKER_WAIT", "1")
    with local_cluster(workers=0) as cluster, pytest.raises(InputError, match="no worker for 1 s"):
        run(study_of("sampler"), tmp_path, scheduler=cluster.scheduler_address)


@pytest.mark.long
def test_a_cluster_that_goes_away_ends_the_study_with_a_message(tmp_path, monkeypatch):
    monkeypatch.setenv("DEPOTBENCH_WORKER_WAIT", "5")
    with ThreadPoolExecutor() as background:
        with local_cluster() as cluster:
            options = {"jobs": None, "scheduler": cluster.scheduler_address}
            records = background.submit(run, gated_study(tmp_path), tmp_path / "out", **options)
            children = [child for child, _ in waiting_runs(tmp_path, 2)]
        with pytest.raises(InputError, match="Finished runs are kept"):
            records.result(120)
    assert_all_end(children)
    assert all(record.status == "feasible" for record in read_results(tmp_path / "out").records)


def test_an_address_where_nothing_listens_gets_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.runner.cluster.CONNECT_SECONDS", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot connect"):
            run(study_of("sampler"), tmp_path, scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")
