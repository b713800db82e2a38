"""A study that is stopped, in any way, goes on where it stopped and leaves nothing running."""

import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from harness.store import FILE, read_results, stored
from problems import InputError
from tests.harness.driving import (
    COMMAND,
    assert_all_end,
    lines,
    run,
    started,
    study_of,
    wait_until,
    waiting_runs,
    write_study,
)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def gated_study(folder, **params):
    """Six runs: three that finish, and three that wait for a file named gate."""
    sampler = {"name": "sampler", "params": {"log": str(folder), "gated": 7, **params}}
    study = study_of(sampler, customers=[6, 7], seeds=[1, 2, 3])
    return write_study(folder / "study.toml", study)


def kill_each(leader, ending):
    """As a batch system may: SIGTERM to every process of the job, and `ending` to the first."""
    for process in psutil.Process(leader).children(recursive=True):
        process.terminate()
    os.kill(leader, ending)


@pytest.mark.parametrize(
    ("send", "ending", "jobs"),
    [
        (os.killpg, "SIGINT", 2),
        (os.kill, "SIGTERM", 1),
        pytest.param(os.kill, "SIGKILL", 1, marks=pytest.mark.long),
        (os.kill, "SIGKILL", 2),
        pytest.param(os.killpg, "SIGKILL", 2, marks=pytest.mark.long),
        (kill_each, "SIGKILL", 1),
    ],
)
def test_a_stopped_study_goes_on(tmp_path, send, ending, jobs):
    study, out = gated_study(tmp_path, stubborn=True), tmp_path / "out"
    with started("run", study, "--out", out, "--jobs", jobs) as command:
        waiting_runs(tmp_path, jobs)
        wait_until(lambda: len(stored(out)[0]) == 3)
        processes = psutil.Process(command.pid).children(recursive=True)
        send(command.pid, getattr(signal, ending))
        output = command.communicate(timeout=120)[0]
    assert_all_end(processes)
    (tmp_path / "alone").mkdir()
    shutil.copy(out / FILE, tmp_path / "alone")
    assert len(read_results(tmp_path / "alone").records) == 3
    if ending != "SIGKILL":
        assert command.returncode == 130
        assert "3 of 6 runs are done" in output
        assert "Traceback" not in output
        assert len(lines(out / "runs.csv")) == 1 + 3

    (tmp_path / "gate").touch()
    assert [record.status for record in run(study, out)] == ["feasible"] * 6
    assert sum(line.startswith("6/") for line in lines(tmp_path / "started")) == 3


def test_a_second_command_is_refused_and_a_lost_worker_costs_no_run(tmp_path):
    study, out = gated_study(tmp_path), tmp_path / "out"
    with started("run", study, "--out", out, "--jobs", 2) as command:
        (child, worker), _ = waiting_runs(tmp_path, 2)
        with pytest.raises(InputError, match="another command is running"):
            run(study, out)
        processes = psutil.Process(command.pid).children(recursive=True)
        os.kill(worker, signal.SIGKILL)
        assert_all_end([child])
        (tmp_path / "gate").touch()
        output = command.communicate(timeout=120)[0]
    assert command.returncode == 0, output
    assert [record.status for record in read_results(out).records] == ["feasible"] * 6
    assert sum(line.startswith("6/") for line in lines(tmp_path / "started")) == 3
    assert_all_end(processes)


def test_a_full_disk_gets_one_message_and_loses_nothing(tmp_path, monkeypatch):
    import resource

    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # The limit would cut such files short.

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (65_536, 65_536))

    study = write_study(tmp_path / "study.toml", study_of("sampler", seeds=list(range(60))))
    command = [*COMMAND, "run", study, "--out", tmp_path, "--jobs", "1"]
    ended = subprocess.run(command, capture_output=True, text=True, preexec_fn=fill_disk)
    assert ended.returncode == 2
    assert "Finished runs are kept" in ended.stderr
    assert "Traceback" not in ended.stderr
    before = read_results(tmp_path).records
    assert 0 < len(before) < 60
    after = run(study, tmp_path)
    assert len(after) == 60
    assert all(record in after for record in before)


def test_a_finished_study_leaves_no_worker(tmp_path):
    before = set(psutil.Process().children(recursive=True))
    run(study_of("sampler", seeds=[1, 2, 3]), tmp_path, jobs=2)

    def left():
        new = set(psutil.Process().children(recursive=True)) - before
        return [process for process in new if "resource_tracker" not in " ".join(process.cmdline())]

    assert wait_until(lambda: not left(), seconds=10)
