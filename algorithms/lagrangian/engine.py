"""Bounding, repair and fixing at one node, for `lagrangian` and for the tree."""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.forms import form_of, module_for
from algorithms.forms.sites import NOWHERE
from algorithms.lagrangian import volume
from algorithms.lagrangian.dual import new_dual
from algorithms.lagrangian.fixing import fix_states
from algorithms.lagrangian.node import BACKUP, PRIMARY, Node, Split, propagate, whole_model
from algorithms.lagrangian.relaxation import Relaxation
from algorithms.local_search.engine import iterate
from algorithms.local_search.landscape import Design, landscape_of
from algorithms.run import Run

CHILD_PACE = volume.Pace(window=20, progress=0.1, factor=0.1, memory=0.2, failures=4)
CHILD_STEPS = 400
# Dual steps between two repairs at the root.
ROUND = 40
# On a large instance the ascent finds good sites sooner than a descent does, so those are cut short.
# The first gets more, because poor first multipliers make every step slow.
FIRST_WORK, REPAIR_WORK = 3e8, 1e7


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
        self.root_bound = -math.inf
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

    def begin(self, pace: volume.Pace) -> None:
        """Find a first design, and start the root's ascent from it."""
        self.landscape.descent_work = FIRST_WORK
        self.best, rows = self.landscape.start(), self.relaxation.rows
        self.landscape.descent_work = REPAIR_WORK
        start = np.clip(self.relaxation.first_multipliers(self.best), rows.lower, rows.upper)
        volume.restart(self.ascent, start, pace)
        self.raise_root(self.relaxation.floor)

    def rehearse(self) -> None:
        """Call all the compiled code once, which a quick solve would not."""
        self.begin(CHILD_PACE)
        design = self.best.copy()
        self.landscape.kick(design, 1)
        self.landscape.repair(design)
        self.ascend(self.root, CHILD_PACE, 1)
        self._shrink(self.root, math.inf)

    @property
    def finished(self) -> bool:
        return self.root_bound >= self.cutoff or self.run.should_stop()

    def raise_root(self, bound: float) -> None:
        self.root_bound = max(self.root_bound, bound)
        self.report(self.root_bound)

    def work_root(self, pace: volume.Pace, steps: int) -> None:
        """Ascend, repair and fix at the root, until the bound stalls or the run ends."""
        last_step, stalled = self.run.evaluations + steps, False
        while not (stalled or self.finished) and self.run.evaluations < last_step:
            stalled = self.ascend(self.root, pace, min(ROUND, last_step - self.run.evaluations))
            self.raise_root(self.bound)
            if not self.finished:
                self.repair(thorough=stalled)
                self.raise_root(self.bound if self.fix(self.root) else math.inf)

    def bound_child(self, parent: Node, split: Split, required: bool, start: Floats) -> Node | None:
        """One side of a split, bounded and fixed; None if it holds nothing below the cutoff."""
        node = parent.copy()
        split.apply(node, required)
        if not propagate(node, self.landscape.may_skip):
            return None
        volume.restart(self.ascent, start, CHILD_PACE)
        self.ascend(node, CHILD_PACE, CHILD_STEPS)
        if self.bound < self.cutoff:
            self._repair_quickly()
        return node if self.fix(node) else None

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
        return self.bound < self.cutoff and self._shrink(node, self.cutoff)

    def _shrink(self, node: Node, cutoff: float) -> bool:
        allowance = fix_states(node, self.dual, cutoff)
        self.relaxation.fix_links(node, self.ascent.center, self.dual.value, allowance)
        return propagate(node, self.landscape.may_skip)

    def shares(self) -> tuple[Floats, Floats]:
        """The averaged relaxed solution: by [site, state], and by [role, site, customer]."""
        weight = self.ascent.numbers[volume.WEIGHT] or 1.0
        return self.ascent.site_share / weight, self.ascent.link_share / weight

    def repair(self, *, thorough: bool = False) -> None:
        """Make designs from the relaxed solutions."""
        relaxed = self._relaxed_design()
        for design in (self._averaged_design(), relaxed.copy()):
            if self.landscape.mend_sites(design):
                self._improve(design, thorough)
        # Near the optimum it may be feasible as it is, and a search could only lead away.
        if self.landscape.mend_sites(relaxed):
            self.landscape.repair(relaxed)
            self.keep(relaxed)

    def _repair_quickly(self) -> None:
        """Make one design from the averaged relaxed solution, on its own sites."""
        design = self._averaged_design()
        if self.landscape.mend_sites(design):
            self._improve(design, thorough=False)

    def _improve(self, design: Design, thorough: bool) -> None:
        """Assign customers. Moving sites costs far more, so only a promising design gets that."""
        self.landscape.assign(design)
        close = self.upper + (self.upper - self.bound)
        if thorough or design.beats(self.best) or (design.cost < close and self._is_new(design)):
            self.keep(design.copy())
            self.landscape.descend(design)
            self.keep(design)

    def _is_new(self, design: Design) -> bool:
        """Whether its sites are seen for the first time. Later ones count ever more rarely."""
        seen = len(self._tried)
        self._tried.add(design.state.tobytes())
        return len(self._tried) > seen and (seen < 8 or seen % 8 == 0)

    def polish(self, patience: int) -> None:
        """Search around the best design."""
        if self.landscape.mend_sites(self.best):
            self.keep(iterate(self.landscape, self.best, 3, patience))

    def keep(self, design: Design) -> None:
        if design.beats(self.best):
            self.best = design
            self.landscape.offer(design)

    def _relaxed_design(self) -> Design:
        """The last relaxed solution, with one site for a customer that several took."""
        dual = self.dual
        design = self.landscape.blank(dual.choice)
        for site in np.flatnonzero(dual.choice).tolist() if self.relaxation.roles else ():
            state = dual.choice[site]
            picks = dual.picks[site, state - 1, : dual.pick_count[site, state - 1]]
            is_primary = picks < len(design.primary)
            design.primary[picks[is_primary]] = site
            design.backup[picks[~is_primary] % len(design.primary)] = site
        return design

    def _averaged_design(self) -> Design:
        """Each site in its most frequent state, and each customer where it was taken most."""
        state = self.ascent.site_share.argmax(axis=1)
        design, opened = self.landscape.blank(state), np.flatnonzero(state)
        for role, genes in ((PRIMARY, design.primary), (BACKUP, design.backup)):
            if role < self.relaxation.roles and len(opened):
                shares = self.ascent.link_share[role, opened]
                genes[:] = np.where(shares.any(axis=0), opened[shares.argmax(axis=0)], NOWHERE)
        return design

    def _is_whole(self, cost: float) -> bool:
        # Beyond this size, rounding could reach the margins used with whole costs.
        return self.relaxation.whole and abs(cost) < 1e10
