"""Helpers that drive studies, commands and clusters as a user does."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from harness.runner import run_study
from harness.study import load_study

FAULTY = str(Path(__file__).with_name("faulty.py"))
COMMAND = [sys.executable, "-m", "harness"]


def study_of(*algorithms, customers=6, **header):
    """A study of the faulty plug-in on tiny instances."""
    instances = [{"problem": "uflp", "generate": {"customers": customers, "sites": 4}}]
    blocks = {"instances": instances, "algorithms": list(algorithms)}
    return {"plugins": [FAULTY], "evaluations": 5} | header | blocks


def run(study, out, **options):
    return run_study(load_study(study), out=out, progress=False, **({"jobs": 1} | options))


def write_study(path, study):
    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {toml(entry)}" for key, entry in value.items()) + "}"
        return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)

    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in study.items()))
    return path


def lines(path):
    return path.read_text().splitlines() if path.exists() else []


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(process) if isinstance(process, int) else process
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_all_end(processes):
    assert processes
    wait_until(lambda: not any(map(is_alive, processes)), seconds=30)


def waiting_runs(folder, count):
    """The (child, supervisor) process ids of the runs at the gate, once there are `count`."""
    wait_until(lambda: len(list(folder.glob("waiting-*"))) >= count)
    return [tuple(map(int, path.name.split("-")[1:])) for path in folder.glob("waiting-*")]


@contextmanager
def started(*arguments, **options):
    """A command in the background, in a process group of its own, as a shell starts it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    command = [*COMMAND, *map(str, arguments)]
    # Tests run as a background job ignore Ctrl-C, and the command would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, start_new_session=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def local_cluster(workers=2, **options):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    ) as cluster:
        yield cluster
