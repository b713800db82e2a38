"""What a heuristic needs of a model: designs, their cost, and moves between them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms import clock
from algorithms.base_run import BaseRun
from algorithms.compiled import Flags, Floats, Ints, compiled, inlined
from algorithms.forms import module_for
from algorithms.forms.sites import (
    CLOSED,
    NOWHERE,
    OPEN,
    PROTECTED,
    SiteRules,
    choose_states,
    new_site_knapsack,
    rule_excess,
)
from algorithms.per_model import load
from problems import Solution
from problems.side_constraints import unusable_pairs


@dataclass(slots=True)
class Design:
    """A state for each site, and sites for each customer (or NOWHERE), feasible or not.

    `cost` is to be minimised. `excess` measures broken constraints, and is 0 if there are none.
    `detail` is whatever else the landscape settled when it evaluated the design. Copies share it.
    """

    state: Ints
    primary: Ints
    backup: Ints
    cost: float = math.inf
    excess: float = math.inf
    detail: Any = None

    def copy(self) -> "Design":
        arrays = self.state.copy(), self.primary.copy(), self.backup.copy()
        return Design(*arrays, self.cost, self.excess, self.detail)

    def take(self, other: "Design") -> None:
        """Become `other`, sharing its arrays."""
        self.state, self.primary, self.backup = other.state, other.primary, other.backup
        self.cost, self.excess, self.detail = other.cost, other.excess, other.detail

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: feasibility first."""
        return self.excess, self.cost

    def beats(self, other: "Design") -> bool:
        """Whether it is better by more than rounding."""
        if self.excess != other.excess:
            return self.excess < other.excess
        return self.cost < other.cost - 1e-12 * abs(self.cost)


class Landscape(ABC):
    """One instance, as the heuristics see it. Each operation changes a design in place.

    A form's module in `landscapes` supplies the subclass, as LANDSCAPE.
    """

    may_skip = False
    # Where moves are dear, a search ends after about this many pairs of a customer and a site.
    descent_work = math.inf

    def __init__(self, run: BaseRun, rules: SiteRules, rng: np.random.Generator) -> None:
        self.run, self.rules, self.rng = run, rules, rng
        self.customers, self.sites = run.instance.customers, len(rules.fixed_cost)
        self.protects = "protected" in run.problem.parts
        self.deadline = clock.now() + run.seconds_left
        self._knapsack = new_site_knapsack(rules)
        self._reduced_cost = np.zeros((self.sites, 3))
        self._ties = 0.5 + 0.1 * np.random.default_rng(0).random((self.sites, 3))
        self._possible = rules.fixed_cost < math.inf
        unusable = unusable_pairs(run.instance)
        self._usable = None if unusable is None else np.ascontiguousarray(~unusable.T)
        if unusable is not None:
            self._cover = load("algorithms.search.set_covering").cover_customers

    @abstractmethod
    def repair(self, design: Design) -> None:
        """Evaluate the design, changing only assignments that break a constraint."""

    @abstractmethod
    def assign(self, design: Design) -> None:
        """Find good assignments to the design's sites, starting from those it has."""

    @abstractmethod
    def descend(self, design: Design) -> None:
        """Move sites and customers until no move helps, or until the deadline."""

    def assign_nearest(self, design: Design) -> None:
        """Evaluate the design with each customer at its cheapest site, as far as limits allow."""
        design.primary[:] = design.backup[:] = NOWHERE
        self.repair(design)

    def solution(self, design: Design) -> Solution:
        return Solution(
            open=np.flatnonzero(design.state),
            primary=_sites_or_none(design.primary),
            backup=_sites_or_none(design.backup) if "backup" in self.run.problem.parts else None,
            protected=np.flatnonzero(design.state == PROTECTED),
        )

    def offer(self, design: Design) -> None:
        """Submit the design if it is feasible and the best so far."""
        best = self.run.objective
        margin = 1e-12 * abs(design.cost)
        if design.excess > 0 or (best is not None and design.cost + margin >= self.cost_of(best)):
            return
        self.run.submit(self.solution(design))

    def cost_of(self, objective: float) -> float:
        return self.run.problem.sign * objective

    def blank(self, state: Ints | None = None) -> Design:
        """A design with these sites, or none, and no assignments."""
        state = np.zeros(self.sites, np.int64) if state is None else state.copy()
        return Design(state, np.full(self.customers, NOWHERE), np.full(self.customers, NOWHERE))

    def start(self, *, submit: bool = True) -> Design:
        """A local optimum from few sites. With `submit`, each feasible stage is submitted."""
        offer = self.offer if submit else lambda _: None
        design = self.first_design()
        offer(design)
        for improve in (self.assign, self.descend):
            improve(design)
            offer(design)
        return design

    def first_design(self) -> Design:
        """As few sites as the rules allow."""
        design = self.blank()
        self.repair_sites(design)
        return design

    def site_excess(self, design: Design) -> float:
        return _rule_excess(self.rules, design.state)

    def repair_sites(self, design: Design, allowed: Flags | None = None) -> bool:
        """Change as little as the rules on sites demand, sparing busy sites. False if it fails.

        `allowed[site, state]` limits the changes. Where some pairs are unusable, it also tries to
        give each customer an open site that it can use; evaluating the design shows if it did.
        """
        if not self._keep_rules(design, allowed):
            return False
        if self._usable is None:
            return True
        possible = self._possible if allowed is None else self._possible & allowed
        changed = self._cover(self._usable, possible, self.rules.high[0], self._ties, design.state)
        return not changed or self._keep_rules(design, allowed)

    def _keep_rules(self, design: Design, allowed: Flags | None) -> bool:
        if self.site_excess(design) == 0:
            return True
        value = _cost_of_change(self.rules, design.state, design.primary, self._ties)
        if allowed is not None:
            value[~allowed] = math.inf
        self._knapsack.options.multiplier[:] = 0
        choose_states(self.rules, value, self._knapsack, design.state, self._reduced_cost, 2000)
        return self.site_excess(design) == 0

    def perturb(self, design: Design, changes: int) -> None:
        """Make random changes to the sites, within their rules. The design is left unevaluated."""
        self._ties = 0.1 + self.rng.random((self.sites, 3))
        _perturb_sites(self.rules, design.state, changes, self.seed())
        self.repair_sites(design)

    def seed(self) -> int:
        """A seed for compiled code."""
        return int(self.rng.random() * 2**31)


def landscape_of(run: BaseRun, form: Any, rng: np.random.Generator) -> Landscape:
    """The landscape of the run's instance, whose form is `form`."""
    return module_for(f"{__package__}.landscapes", form, "landscape").LANDSCAPE(run, form, rng)


def _sites_or_none(sites: Ints) -> list[int | None]:
    return [None if site == NOWHERE else site for site in sites.tolist()]


@compiled
def _rule_excess(rules: SiteRules, state: Ints) -> float:
    return rule_excess(rules, state)


@compiled
def _cost_of_change(rules: SiteRules, state: Ints, primary: Ints, ties: Floats) -> Floats:
    value = ties.copy()
    for site in primary:
        if site != NOWHERE:
            value[site, CLOSED] += 1.0
    for site in range(len(state)):
        if state[site] == CLOSED:
            value[site, OPEN] += 1.0
            value[site, PROTECTED] += 1.5
        value[site, state[site]] = 0.0
        for choice in range(3):
            if rules.fixed_cost[site, choice] == math.inf:
                value[site, choice] = math.inf
    return value


@inlined
def _has_choice(rules: SiteRules, site: int) -> bool:
    """Whether the site may take more than one state."""
    states = 0
    for state in range(3):
        states += rules.fixed_cost[site, state] < math.inf
    return states > 1


@compiled
def _perturb_sites(rules: SiteRules, state: Ints, changes: int, seed: int) -> None:
    np.random.seed(seed)
    sites = len(state)
    for _ in range(changes):
        used, other = np.random.randint(sites), np.random.randint(sites)
        for _ in range(10 * sites):
            if state[used] != CLOSED and _has_choice(rules, used):
                break
            used = np.random.randint(sites)
        for _ in range(10 * sites):
            if _has_choice(rules, other):
                break
            other = np.random.randint(sites)
        draw = np.random.random()
        if draw < 0.6 or rules.low[0] == rules.high[0]:
            state[used], state[other] = state[other], state[used]
        else:
            site, choice = used if draw < 0.8 else other, np.random.randint(3)
            for _ in range(3):
                if choice != state[site] and rules.fixed_cost[site, choice] < math.inf:
                    state[site] = choice
                    break
                choice = (choice + 1) % 3
    for site in range(sites):
        if rules.fixed_cost[site, state[site]] == math.inf:
            state[site] = OPEN if rules.fixed_cost[site, OPEN] < math.inf else CLOSED
