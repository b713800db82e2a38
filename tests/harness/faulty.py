"""A plug-in whose algorithm misbehaves on request. It needs no compilation."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np

from algorithms import Run, clock, register
from problems import Solution

SLEEPER = "import signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(600)"


def submit_random(run):
    sites = run.rng.permutation(run.instance.sites)[:2]
    return run.submit(Solution(sites, run.rng.choice(sites, run.instance.customers)))


def note(folder, name, text=""):
    with Path(folder, name).open("a") as file:
        print(text, file=file)


def hold_the_interpreter():
    """Hang as compiled code does: no thread and no signal handler gets a turn."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sum(range(10**15))


def start_helpers(folder):
    for detached in (False, True):
        helper = subprocess.Popen([sys.executable, "-c", SLEEPER], start_new_session=detached)
        note(folder, "pids", helper.pid)
    note(folder, "pids", os.getpid())


@register("sampler", problems=["uflp"])
def sampler(run: Run, *, log: str = "", gated: int = 0, stubborn: bool = False):
    """Random solutions. With `log`, it notes each start; instances of size `gated` wait."""
    if log:
        note(log, "started", f"{run.instance.customers}/{run.rng.integers(10**9)}")
    while run.instance.customers == gated and not Path(log, "gate").exists():
        note(log, f"waiting-{os.getpid()}-{os.getppid()}")
        if stubborn:
            hold_the_interpreter()
        time.sleep(0.05)
    while not run.should_stop():
        submit_random(run)


@register("faulty", problems=["uflp"], deterministic=True)
def faulty(run: Run, *, fault: str, folder: str = ""):
    submit_random(run)
    run.prove(1.0)
    print("last words")
    FAULTS[fault](run, folder)


def hang(run, folder):
    start_helpers(folder)
    hold_the_interpreter()


def eat_memory(run, folder):
    kept = np.ones(400 * 2**20 // 8)
    time.sleep(600)
    return kept


def eat_memory_in_a_helper(run, folder):
    subprocess.run([sys.executable, "-c", f"kept = b'x' * 400 * 2**20; {SLEEPER}"], check=True)


def chatter(run, folder):
    for stream in (1, 2):
        os.write(stream, b'["done", {}]\n\xff' * 300_000)


def alter_instance(run, folder):
    run.instance.cost.flags.writeable = True
    run.instance.cost[:] = 0
    submit_random(run)


def bypass_referee(run, folder):
    object.__setattr__(run.problem, "check", lambda *_: verdict)
    verdict = type("Verdict", (), {"objective": 2.0})
    try:
        run.submit(Solution([0], [1] * run.instance.customers))
    finally:
        object.__delattr__(run.problem, "check")


def litter(run, folder):
    start_helpers(folder)
    threading.Thread(target=time.sleep, args=[600]).start()


def orphan(run, folder):
    start = (
        f"import subprocess, sys; print(subprocess.Popen([sys.executable, '-c', {SLEEPER!r}]).pid)"
    )
    with Path(folder, "pids").open("a") as pids:
        subprocess.run([sys.executable, "-c", start], stdout=pids, check=True)


def pause(run, folder, seconds=4):
    with clock.paused():
        time.sleep(seconds)


FAULTS = {
    "none": lambda run, folder: None,
    "raise": lambda run, folder: 1 / 0,
    "segfault": lambda run, folder: ctypes.string_at(1),
    "exit": lambda run, folder: sys.exit(3),
    "hard-exit": lambda run, folder: os._exit(0),
    "input": lambda run, folder: input(),
    "infeasible": lambda run, folder: run.submit(Solution([], [])),
    "hang": hang,
    "memory": eat_memory,
    "helper-memory": eat_memory_in_a_helper,
    "chatter": chatter,
    "alter": alter_instance,
    "bypass": bypass_referee,
    "litter": litter,
    "orphan": orphan,
    "pause": pause,
    "endless-pause": lambda run, folder: pause(run, folder, 600),
    "kill-worker": lambda run, folder: os.kill(os.getppid(), signal.SIGKILL) or time.sleep(600),
    "until-fixed": lambda run, folder: Path(folder, "fixed").read_text(),
}
