"""Bounding, repair and fixing at one node. At the root, that is the `lagrangian` algorithm."""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.forms import form_of, module_for
from algorithms.forms.sites import NOWHERE
from algorithms.lagrangian import volume
from algorithms.lagrangian.dual import new_dual
from algorithms.lagrangian.fixing import fix_states
from algorithms.lagrangian.node import BACKUP, PRIMARY, Node, propagate, whole_model
from algorithms.lagrangian.relaxation import Relaxation
from algorithms.local_search.engine import iterate
from algorithms.local_search.landscape import Design, landscape_of
from algorithms.run import Run

ROOT_PACE = volume.Pace(window=150, progress=0.003, factor=0.1, memory=0.1, failures=10)
# Dual steps between two repairs at the root.
ROUND = 40


class Engine:
    """Costs and bounds here are those of the form, so they are minimised.

    Fixing drops only solutions that cost `cutoff` or more. A node's bound holds for what it has
    left, so the bound of the whole model is the lesser of the two.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        form = form_of(run.instance)
        # Its own generator: the method is deterministic, whatever the run's seed.
        self.landscape = landscape_of(run, form, np.random.default_rng(0))
        module = module_for(f"{__package__}.relaxations", form)
        self.relaxation: Relaxation = module.RELAXATION(form)
        self.root = whole_model(form.rules, run.instance.customers, self.relaxation.roles)
        self.dual = new_dual(self.relaxation, run.instance.customers)
        self.ascent = volume.new_ascent(self.root, len(self.relaxation.rows.rhs))
        self.best = self.landscape.blank()
        self._tried: set[bytes] = set()

    @property
    def upper(self) -> float:
        """The cost of the best solution; infinite without one."""
        objective = self.run.objective
        return math.inf if objective is None else self.landscape.cost_of(objective)

    @property
    def cutoff(self) -> float:
        """A solution matters only if it costs less than this."""
        upper = self.upper
        if upper == math.inf:
            return self.relaxation.ceiling
        slack = 0.9 * max(self.run.limits.gap, 1e-9) * abs(upper)
        return upper - (max(slack, 0.99) if self._is_whole(upper) else slack)

    @property
    def bound(self) -> float:
        """The best bound of the ascent under way."""
        return max(float(self.ascent.numbers[volume.BOUND]), self.relaxation.floor)

    def report(self, bound: float) -> None:
        """Prove a bound that holds for all solutions below the cutoff."""
        if self.upper == math.inf and bound >= self.cutoff:
            self.run.prove_infeasible()
            return
        bound = max(min(bound, self.cutoff), min(self.relaxation.floor, self.upper))
        if self._is_whole(bound):
            bound = math.ceil(bound - 1e-3)
        self.run.prove(self.run.problem.sign * bound)

    def solve_root(self, iterations: int, pace: volume.Pace = ROOT_PACE) -> float:
        """Ascend, repair and fix until the gap closes or nothing moves. Returns the bound."""
        run, rows = self.run, self.relaxation.rows
        self.best = self.landscape.start()
        start = np.clip(self.relaxation.first_multipliers(self.best), rows.lower, rows.upper)
        volume.restart(self.ascent, start, pace)
        bound, last_gap = self.relaxation.floor, None
        self.report(bound)
        while bound < self.cutoff and run.evaluations < iterations and not run.should_stop():
            stalled = self.ascend(self.root, pace, min(ROUND, iterations - run.evaluations))
            bound = max(bound, self.bound)
            self.report(bound)
            if bound >= self.cutoff or run.seconds_left <= 0:
                break
            self.repair(thorough=stalled)
            if not self.fix(self.root):
                bound = math.inf
            elif stalled:
                gap = self.cutoff - bound
                if last_gap is None:
                    self.polish()
                elif not gap < 0.9 * last_gap:
                    break
                last_gap = gap
                volume.restart(self.ascent, self.ascent.center, pace)
        self.report(bound)
        return bound

    def ascend(self, node: Node, pace: volume.Pace, steps: int) -> bool:
        """Go on with the ascent. True if it has stalled."""
        if (budget := self.run.limits.evaluations) is not None:
            steps = min(steps, budget - self.run.evaluations - 1)
        goals, deadline = (self.cutoff, self.upper), self.landscape.deadline
        kernel = self.relaxation.kernel
        taken, stalled = volume.ascend(
            kernel, node, self.dual, self.ascent, pace, steps, goals, deadline
        )
        self.run.count(taken)
        return stalled

    def fix(self, node: Node) -> bool:
        """Shrink `node` after an ascent on it. False if nothing below the cutoff is left."""
        cutoff, dual = self.cutoff, self.dual
        if self.bound >= cutoff:
            return False
        forced = fix_states(node, dual, cutoff)
        if cutoff < math.inf:
            self.relaxation.fix_links(node, self.ascent.center, dual.value, cutoff - forced)
        return propagate(node, self.landscape.may_skip)

    def shares(self) -> tuple[Floats, Floats]:
        """The averaged relaxed solution: by [site, state], and by [role, site, customer]."""
        weight = self.ascent.numbers[volume.WEIGHT] or 1.0
        return self.ascent.site_share / weight, self.ascent.link_share / weight

    def repair(self, *, thorough: bool = False) -> None:
        """Make designs from the relaxed solutions. Sites move too if they are new."""
        landscape, ascent = self.landscape, self.ascent
        for state in (ascent.site_share.argmax(axis=1), self.dual.choice):
            is_new = state.tobytes() not in self._tried
            if not (is_new or self.relaxation.roles):
                continue
            self._tried.add(state.tobytes())
            design = self._design_from(state)
            if landscape.mend_sites(design):
                (landscape.descend if is_new or thorough else landscape.assign)(design)
                self.keep(design)

    def repair_quickly(self) -> None:
        """Make one design from the averaged relaxed solution, on its own sites."""
        design = self._design_from(self.ascent.site_share.argmax(axis=1))
        if self.landscape.mend_sites(design):
            self.landscape.assign(design)
            if design.beats(self.best):
                self.keep(design.copy())
                self.landscape.descend(design)
                self.keep(design)

    def polish(self, patience: int = 30) -> None:
        """Search around the best design."""
        if self.landscape.mend_sites(self.best):
            self.keep(iterate(self.landscape, self.best, 3, patience))

    def keep(self, design: Design) -> None:
        if design.beats(self.best):
            self.best = design
            self.landscape.offer(design)

    def _design_from(self, state: np.ndarray) -> Design:
        """Each customer at the site of `state` that has taken it most."""
        design, opened = self.landscape.blank(state), np.flatnonzero(state)
        for role, genes in ((PRIMARY, design.primary), (BACKUP, design.backup)):
            if role < self.relaxation.roles and len(opened):
                shares = self.ascent.link_share[role, opened]
                genes[:] = np.where(shares.any(axis=0), opened[shares.argmax(axis=0)], NOWHERE)
        return design

    def _is_whole(self, cost: float) -> bool:
        # Beyond this size, rounding could reach the margins used with whole costs.
        return self.relaxation.whole and abs(cost) < 1e10
