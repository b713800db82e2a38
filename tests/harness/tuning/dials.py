"""Plug-ins whose quality is a known function of their parameters."""

import time

import numpy as np

from algorithms import register
from problems import Solution


def submit(run, badness):
    """Open every site, and send `badness` customers to their dearest."""
    cost = run.instance.cost
    primary = np.where(np.arange(len(cost)) < badness, cost.argmax(axis=1), cost.argmin(axis=1))
    run.submit(Solution(open=range(cost.shape[1]), primary=primary))


@register("dial")
def dial(run, *, level: int = 0, mode: str = "poor", share: float = 1, shape: tuple = (1, 2)):
    """Best at level 12 in the mode "good"."""
    submit(run, abs(level - 12) + 5 * (mode != "good"))


@register("prover", problems=["uflp"], deterministic=True)
def prover(run, *, effort=1):
    """More effort gives a better bound and a worse solution."""
    submit(run, effort)
    run.prove(run.instance.cost.min(axis=1).sum() * effort / 10)


@register("brittle", deterministic=True)
def brittle(run, *, crash: bool = False):
    submit(run, 0 if crash else 3)
    if crash:
        raise ValueError("asked to")


@register("late", deterministic=True)
def late(run, *, overrun: bool = False):
    submit(run, 4 if overrun else 3)
    if overrun:
        time.sleep(1.5 * run.limits.time_limit)
        submit(run, 0)


@register("bare")
def bare(run, *, level: int):
    submit(run, level)
