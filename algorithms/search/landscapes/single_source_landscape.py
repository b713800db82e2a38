"""The landscape of the single-source form."""

from collections.abc import Callable

import numpy as np

from algorithms import clock
from algorithms.base_run import BaseRun
from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.landscape import Design, Landscape
from algorithms.search.single_source.assignment import Plan, evaluate_plan, new_plan, recount
from algorithms.search.single_source.customer_moves import (
    descend_customers,
    fill_idle_sites,
    has_limits,
    insert_unplaced,
    oscillate,
    remove_overloads,
    reset_penalties,
)
from algorithms.search.single_source.site_moves import attract_customers, move_sites
from problems import Solution


class SingleSourceLandscape(Landscape):
    def __init__(self, run: BaseRun, form: SingleSource, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.form, self._plan, self._spare = form, new_plan(form), new_plan(form)
        self._limited = has_limits(self._plan)
        self._loss = np.zeros(self.sites)

    def first_design(self) -> Design:
        """Under limits, cheap sites are added until a quick repair fits all customers.

        The fewest sites are so full that, on a large instance, packing them takes seconds.
        """
        fewest = super().first_design()
        if not self._limited:
            return fewest
        used = fewest.state[fewest.state != CLOSED]
        closed = np.flatnonzero(fewest.state == CLOSED)
        closed = closed[np.argsort(self.rules.fixed_cost[closed, OPEN], kind="stable")]
        room = int(min(self.rules.high[0], self.sites)) - len(used)
        more = 1 + len(used) // 4
        while room > 0:
            design, added = self.blank(fewest.state), closed[: min(more, room)]
            design.state[added] = np.resize(used, len(added))
            self.repair_sites(design)
            self.repair(design)
            if design.excess == 0:
                return design
            if more >= room:
                break
            more *= 2
        return fewest

    def repair(self, design: Design) -> None:
        self._apply(_repair, design)

    def assign(self, design: Design) -> None:
        self._improve(design, None, penalty=1.0, rounds=4)

    def descend(self, design: Design) -> None:
        order = self.rng.permutation(self.sites)
        if not self._limited:
            self._improve(design, order, penalty=1.0, rounds=0)
            return
        # Sites are judged under penalties, which can mislead, so the design as it came competes.
        given = design.copy()
        self._improve(given, None, penalty=4 ** self.rng.uniform(-1.5, 0.5), rounds=10)
        self._improve(design, order, penalty=4 ** self.rng.uniform(-0.5, 1), rounds=10)
        if given.beats(design):
            design.take(given)

    def perturb(self, design: Design, changes: int) -> None:
        """Limits and pooling make assignments hard too, so some perturbations change those."""
        rng = self.rng
        if rng.random() > (0.5 if self._limited else 0.2):
            super().perturb(design, changes)
            return
        shaken, followed = rng.integers(self.customers, size=(2, 2 * changes))
        for genes in (design.primary, design.backup):
            if not self._limited and rng.random() < 0.5:
                # Pooling pays only if a site's customers move together.
                genes[genes == genes[shaken[0]]] = design.primary[followed[0]]
            else:
                genes[shaken] = genes[followed]
        for site in design.primary[shaken[: changes // 2 * self._limited]]:
            design.primary[design.primary == site] = NOWHERE

    def solution(self, design: Design) -> Solution:
        if self.form.backup_state == OPEN:
            # Here even a protected primary names a backup, though nothing flows to it.
            design, opened = design.copy(), np.flatnonzero(design.state)
            for customer in np.flatnonzero(design.backup == NOWHERE):
                others = opened[opened != design.primary[customer]]
                if len(others):
                    design.backup[customer] = others[self.form.unit_cost[others, customer].argmin()]
        return super().solution(design)

    def _improve(self, design: Design, order: Ints | None, *, penalty: float, rounds: int) -> None:
        effort = rounds, self.descent_work, self.deadline
        self._apply(_improve, design, self._spare, order, self._loss, penalty, *effort)
        # A search that is cut short on infeasible ground would lose all that it has gained.
        if design.excess > 0 and clock.now() > self.deadline:
            self.repair(design)

    def _apply(
        self, kernel: Callable[..., tuple[float, float]], design: Design, *arguments: object
    ) -> None:
        plan = Plan(design.state, design.primary, design.backup, *self._plan[3:])
        design.excess, design.cost = kernel(self.form, plan, *arguments)


@compiled
def _repair(net: SingleSource, plan: Plan) -> tuple[float, float]:
    recount(net, plan)
    for row in range(len(plan.penalty)):
        plan.penalty[row] = 0.0
    insert_unplaced(net, plan)
    remove_overloads(net, plan)
    fill_idle_sites(net, plan)
    return evaluate_plan(net, plan)


@compiled
def _improve(
    net: SingleSource,
    plan: Plan,
    spare: Plan,
    order: Ints | None,
    loss: Floats,
    penalty: float,
    rounds: int,
    work: float,
    deadline: float,
) -> tuple[float, float]:
    """Improve the assignments, and move the sites in `order`.

    The version without an order is compiled without the moves of sites.
    """
    recount(net, plan)
    for row in range(len(plan.penalty)):
        plan.penalty[row] = 0.0
    for site in range(len(plan.state)):
        if plan.state[site] != CLOSED and plan.members[site] == 0 and net.pooling[site] > 0:
            attract_customers(net, plan, site)
    insert_unplaced(net, plan)
    reset_penalties(net, plan, penalty)
    if order is not None:
        plan.work_left[0] = work
        descend_customers(net, plan, deadline)
        fill_idle_sites(net, plan)
        move_sites(net, plan, spare, order, loss, deadline)
    plan.work_left[0] = work
    oscillate(net, plan, spare, rounds, deadline)
    return evaluate_plan(net, plan)


LANDSCAPE = SingleSourceLandscape
