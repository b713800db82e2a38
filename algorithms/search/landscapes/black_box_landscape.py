"""The landscape of a model known only through its referee: each trial is a call to it."""

import hashlib
import math

import numpy as np

from algorithms import clock
from algorithms.base_run import BaseRun
from algorithms.forms.black_box import BlackBox
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED
from algorithms.search.landscape import Design, Landscape

# How many verdicts are kept. The search meets the same designs again and again.
MEMORY = 300_000


class BlackBoxLandscape(Landscape):
    """A design's excess is the number of violations that the referee names."""

    def __init__(self, run: BaseRun, form: BlackBox, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.may_skip = bool(run.problem.may_skip(run.instance))
        self._ranks: dict[bytes, tuple[float, float]] = {}
        self._optima: set[bytes] = set()
        self._roles = [role for role in ("primary", "backup") if role in run.problem.parts]

    def repair(self, design: Design) -> None:
        """Send customers of closed sites to the open ones in turn, and ask the referee."""
        opened = np.flatnonzero(design.state)
        design.backup[design.state[design.backup] == CLOSED] = NOWHERE
        design.primary[design.state[design.primary] == CLOSED] = NOWHERE
        if len(opened) and not self.may_skip:
            lost = np.flatnonzero(design.primary == NOWHERE)
            design.primary[lost] = opened[lost % len(opened)]
        self.evaluate(design)

    def evaluate(self, design: Design) -> None:
        """Ask the referee about the design as it stands."""
        key = _fingerprint(design)
        if key not in self._ranks:
            if len(self._ranks) > MEMORY:
                self._ranks.clear()
            verdict = self.run.problem.check(self.run.instance, self.solution(design))
            cost = math.inf if verdict.objective is None else self.cost_of(verdict.objective)
            self._ranks[key] = len(verdict.violations), cost
        design.excess, design.cost = self._ranks[key]

    def assign_nearest(self, design: Design) -> None:
        """Without distances, each customer in turn takes the site that the referee likes best."""
        super().assign_nearest(design)
        self._reassign(design, range(self.customers))

    def assign(self, design: Design) -> None:
        self.repair(design)
        while self._reassign(design, range(self.customers)):
            pass

    def descend(self, design: Design) -> None:
        self.assign(design)
        while _fingerprint(design) not in self._optima and clock.now() < self.deadline:
            order = self.rng.permutation(self.sites).tolist()
            if any(self._move_site(design, site) for site in order):
                self.assign(design)
            else:
                self._optima.add(_fingerprint(design))

    def _reassign(self, design: Design, customers: range | list[int], only: int = NOWHERE) -> bool:
        """Give each of `customers` its best site, or try just the site `only` on each."""
        before = design.copy()
        sites = np.flatnonzero(design.state).tolist() if only == NOWHERE else [only]
        for customer in customers:
            for role in self._roles:
                optional = only == NOWHERE and (self.may_skip or role == "backup")
                for site in sites + [NOWHERE] * optional:
                    if getattr(design, role)[customer] != site and clock.now() < self.deadline:
                        trial = design.copy()
                        getattr(trial, role)[customer] = site
                        self.evaluate(trial)
                        _keep_better(design, trial)
        return design.beats(before)

    def _move_site(self, design: Design, site: int) -> bool:
        """Try the other states of `site`, and putting it in the place of each open one."""
        if clock.now() > self.deadline:
            return False
        for state in (CLOSED, OPEN, PROTECTED)[: 2 + self.protects]:
            is_new = state != design.state[site]
            if is_new and _keep_better(design, self.with_state(design, site, state)):
                return True
        others = np.flatnonzero(design.state).tolist() if design.state[site] == CLOSED else []
        return any(_keep_better(design, self.with_swap(design, site, other)) for other in others)

    def with_state(self, design: Design, site: int, state: int) -> Design:
        """A copy in which `site` has `state`, and the customers that this concerns have moved."""
        trial = design.copy()
        trial.state[site] = state
        self.repair(trial)
        if design.state[site] == CLOSED:
            self._reassign(trial, range(self.customers), only=site)
        else:
            touched = (design.primary == site) | (design.backup == site)
            self._reassign(trial, np.flatnonzero(touched).tolist())
        return trial

    def with_swap(self, design: Design, entering: int, leaving: int) -> Design:
        """A copy in which a closed site takes the state and the customers of an open one."""
        trial = design.copy()
        trial.state[entering], trial.state[leaving] = design.state[leaving], CLOSED
        trial.primary[design.primary == leaving] = trial.backup[design.backup == leaving] = entering
        self.repair(trial)
        return trial


def _fingerprint(design: Design) -> bytes:
    genes = design.state.tobytes() + design.primary.tobytes() + design.backup.tobytes()
    return hashlib.blake2b(genes, digest_size=16).digest()


def _keep_better(design: Design, trial: Design) -> bool:
    if better := trial.beats(design):
        design.take(trial)
    return better


LANDSCAPE = BlackBoxLandscape
