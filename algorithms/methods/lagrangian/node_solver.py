"""Bounding and fixing at one node, for `lagrangian` and for the tree."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from algorithms.compiled import Floats
from algorithms.dual.node import Node, Split, propagate, whole_model
from algorithms.dual.relaxation import relaxation_of
from algorithms.dual.relaxed_problem import new_relaxed_problem
from algorithms.dual.variable_fixing import fix_states
from algorithms.forms import own_module
from algorithms.methods.lagrangian import volume_ascent
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from algorithms.run import Run
from algorithms.search.landscape import landscape_of

CHILD_PARAMS = volume_ascent.VolumeParams(
    window=20, progress=0.1, factor=0.1, memory=0.2, failures=4
)
CHILD_STEPS = 400
# Dual steps between two repairs at the root.
ROUND = 40


class NodeSolver:
    """Costs and bounds here are those of the form, so they are minimised.

    Fixing drops only solutions that cost `cutoff` or more. A node's bound holds for what it has
    left, so the bound of the whole model is the lesser of the two.
    """

    def __init__(self, run: Run) -> None:
        self.run, form = run, run._form
        # Its own generator: the method is deterministic, whatever the run's seed.
        self.landscape = landscape_of(run, form, np.random.default_rng(0))
        self.relaxation = relaxation_of(form)
        self.root = whole_model(form.rules, run.instance.customers, self.relaxation.roles)
        self.dual = new_relaxed_problem(self.relaxation, run.instance.customers)
        self.ascent = volume_ascent.new_ascent(self.root, len(self.relaxation.rows.rhs))
        own = own_module("algorithms.methods.lagrangian", form, "heuristic")
        heuristic: type[PrimalHeuristic] = own.HEURISTIC if own else PrimalHeuristic
        self.heuristic = heuristic(self.landscape, self.dual, self.ascent)
        self.root_bound = -math.inf
        self._cutoff = math.inf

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
        slack = 0.9 * self.run.narrowed_gap(max(self.run.limits.gap, 1e-9)) * abs(upper)
        slack = max(slack, 0.99) if self.is_whole(upper) else slack
        # A narrower gap must not raise it again: what it has cut off is gone.
        self._cutoff = min(self._cutoff, upper - slack)
        return self._cutoff

    @contextmanager
    def lower_cutoff(self, cutoff: float) -> Iterator[None]:
        """Work on the solutions below `cutoff` alone, and then take back what that has fixed.

        There must be a solution already. Bounds found inside hold up to `cutoff`.
        """
        root, usual = self.root.copy(), self.cutoff
        self._cutoff = min(cutoff, usual)
        try:
            yield
        finally:
            self.root_bound = min(self.root_bound, self.cutoff)
            self.root, self._cutoff = root, usual

    @property
    def bound(self) -> float:
        """The best bound of the ascent under way."""
        return max(float(self.ascent.status["bound"]), self.relaxation.floor)

    def report(self, bound: float) -> None:
        """Prove a bound that holds for all solutions below the cutoff."""
        if self.upper == math.inf and bound >= self.cutoff:
            self.run.prove_infeasible()
            return
        bound = max(min(bound, self.cutoff), min(self.relaxation.floor, self.upper))
        if self.is_whole(bound):
            bound = math.ceil(bound - 1e-3)
        self.run.prove(self.run.problem.sign * bound)

    def begin(self, params: volume_ascent.VolumeParams) -> None:
        """Find a first design, and start the root's ascent from it."""
        design, rows = self.heuristic.start(), self.relaxation.rows
        start = np.clip(self.relaxation.first_multipliers(design), rows.lower, rows.upper)
        memory = max(params.memory, self.relaxation.least_memory)
        volume_ascent.restart(self.ascent, start, params._replace(memory=memory))
        self.raise_root(self.relaxation.floor)

    def warm_up(self) -> None:
        """Call all the compiled code once, which a quick solve would not."""
        # The dual comes first, since another worker may be compiling the search meanwhile.
        rows = self.relaxation.rows
        volume_ascent.restart(self.ascent, np.clip(0.0, rows.lower, rows.upper), CHILD_PARAMS)
        self.ascend(self.root, CHILD_PARAMS, 1)
        self.begin(CHILD_PARAMS)
        design = self.heuristic.best.copy()
        self.landscape.perturb(design, 1)
        self.landscape.repair(design)
        self._shrink(self.root, math.inf)

    @property
    def finished(self) -> bool:
        return self.root_bound >= self.cutoff or self.run.should_stop()

    def raise_root(self, bound: float) -> None:
        self.root_bound = max(self.root_bound, bound)
        self.report(self.root_bound)

    def work_root(self, params: volume_ascent.VolumeParams, steps: int) -> None:
        """Ascend, repair and fix at the root, until the bound stalls or the run ends."""
        last_step, stalled = self.run.evaluations + steps, False
        while not (stalled or self.finished) and self.run.evaluations < last_step:
            stalled = self.ascend(self.root, params, min(ROUND, last_step - self.run.evaluations))
            if self.bound >= self.root_bound:
                self.run.record_multipliers(self.ascent.center)
            self.raise_root(self.bound)
            if not self.finished:
                self.heuristic.from_both(self.upper - self.bound, thorough=stalled)
                self.raise_root(self.bound if self.fix(self.root) else math.inf)

    def bound_child(
        self,
        parent: Node,
        split: Split,
        required: bool,
        start: Floats,
        params: volume_ascent.VolumeParams = CHILD_PARAMS,
    ) -> Node | None:
        """One side of a split, bounded and fixed; None if it holds nothing below the cutoff."""
        node = parent.copy()
        split.apply(node, required)
        if not propagate(node, self.landscape.may_skip):
            return None
        volume_ascent.restart(self.ascent, start, params)
        self.ascend(node, params, CHILD_STEPS)
        if self.bound < self.cutoff:
            self.heuristic.from_average(self.upper - self.bound)
        return node if self.fix(node) else None

    def ascend(self, node: Node, params: volume_ascent.VolumeParams, steps: int) -> bool:
        """Go on with the ascent. True if it has stalled."""
        if (budget := self.run.limits.evaluations) is not None:
            steps = min(steps, budget - self.run.evaluations - 1)
        kernel, deadline = self.relaxation.kernel, self.landscape.deadline
        taken, stalled = volume_ascent.ascend(
            kernel, node, self.dual, self.ascent, params, steps, self.cutoff, self.upper, deadline
        )
        self.run.count(taken)
        return stalled

    def fix(self, node: Node) -> bool:
        """Shrink `node` after an ascent on it. False if nothing below the cutoff is left."""
        return self.bound < self.cutoff and self._shrink(node, self.cutoff)

    def _shrink(self, node: Node, cutoff: float) -> bool:
        allowance = fix_states(node, self.dual, cutoff)
        self.relaxation.fix_links(node, self.ascent.center, self.dual.value, allowance)
        if not propagate(node, self.landscape.may_skip):
            return False
        # An ascent only nears the exact bound of a node that has one choice of sites left.
        exact = self.relaxation.leaf_bound(node)
        return exact is None or exact < cutoff

    def shares(self) -> tuple[Floats, Floats]:
        """The averaged relaxed solution: by [site, state], and by [role, site, customer]."""
        weight = self.ascent.status["total_weight"] or 1.0
        return self.ascent.site_share / weight, self.ascent.link_share / weight

    def is_whole(self, cost: float) -> bool:
        """Whether the solutions that cost about this much all cost a whole number."""
        # Beyond this size, rounding could reach the margins used with whole costs.
        return self.relaxation.whole and abs(cost) < 1e10
