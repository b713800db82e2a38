import math

import numpy as np
import pytest

from algorithms import Run
from algorithms.methods.lagrangian_paper.subgradient_method import Relaxed, Settings, ascend, offer
from problems import Solution
from problems.models.uflp import Uflp


class Scripted:
    """A relaxation whose value moves by `rise` a step. It notes the multipliers it is given."""

    def __init__(self, value, subgradient, rise=0):
        self.rise = rise
        self.answer, self.seen = Relaxed(value, np.array(subgradient, dtype=float)), []

    def solve(self, multipliers):
        self.seen.append(multipliers.tolist())
        return self.answer

    def repair(self):
        self.answer = self.answer._replace(value=self.answer.value + self.rise)


@pytest.fixture
def run():
    """A run whose best solution costs 100."""
    run = Run(Uflp(fixed_cost=[100, 300], cost=[[0, 0]]))
    run.submit(Solution([0], [0]))
    return run


def test_the_step_is_fishers_and_is_projected(run):
    scripted = Scripted(50, [3, -4])
    ascend(run, Settings(iterations=2), scripted, np.zeros(2), None)
    assert scripted.seen[1] == [2 * 50 / 25 * 3, 0]


def test_the_factor_is_halved_after_stalls_until_it_is_too_small(run):
    scripted = Scripted(99, [1])
    ascend(run, Settings(stalls=2, least_step_factor=0.6), scripted, np.zeros(1), None)
    assert scripted.seen == [[0], [2], [4], [5], [6]]


@pytest.mark.parametrize(("least_progress", "steps"), [(0, 20), (0.01, 3)])
def test_a_sliver_of_progress_may_count_as_a_stall(run, least_progress, steps):
    creeping = Scripted(50, [1], rise=0.1)
    settings = Settings(iterations=20, stalls=2, least_step_factor=2, least_progress=least_progress)
    ascend(run, settings, creeping, np.zeros(1), None)
    assert len(creeping.seen) == steps


@pytest.mark.parametrize(("value", "subgradient"), [(99.5, [1]), (120, [1]), (10, [0])])
def test_it_ends_within_the_tolerance_or_without_a_direction(run, value, subgradient):
    scripted = Scripted(value, subgradient)
    best, _ = ascend(run, Settings(tolerance=0.01), scripted, np.zeros(1), None)
    assert (best, len(scripted.seen)) == (value, 1)


def test_an_unfinished_step_reports_nothing(run):
    scripted = Scripted(0, [1])
    scripted.answer = Relaxed()
    assert ascend(run, Settings(), scripted, np.zeros(1), run.prove)[0] == -math.inf
    assert run.bound is None


def test_offer_drops_infeasible_and_worse_solutions(run):
    offer(run, Solution([], [0]))
    offer(run, Solution([1], [1]))
    assert run.objective == 100
    assert not run.should_stop()
