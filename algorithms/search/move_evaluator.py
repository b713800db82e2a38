"""How the moves of `Run.search` are evaluated and made on one form."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from algorithms import clock
from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.sites import NOWHERE, SiteRules
from algorithms.search.landscape import Design, Landscape
from algorithms.search.move_kinds import (
    CLOSE_SITE,
    OPEN_PROTECTED,
    OPEN_SITE,
    PROTECT,
    REASSIGN,
    SWAP_PROTECTION,
    SWAP_SITES,
    UNPROTECT,
)
from algorithms.search.move_space import MoveSpace, keeps_rules, site_changes

# A change below this share of the objective is rounding.
ROUNDING = 1e-12
# A scan that has taken this many seconds gives up once the run's time is over.
LONG_SCAN = 0.2
# How many trial designs are kept, so that a move that was evaluated is quick to make.
KEPT_TRIALS = 512

MoveCode = tuple[int, int, int]


class MoveEvaluator(ABC):
    """Designs here are feasible and never change, so each is known by its identity.

    A form's module in `moves` supplies the subclass, as EVALUATOR. A form without one gets
    TrialEvaluator.
    """

    def __init__(self, landscape: Landscape, customer_kinds: Iterable[int] = ()) -> None:
        self.landscape = landscape
        count_is_free = landscape.rules.low[0] < landscape.rules.high[0]
        kinds = [SWAP_SITES, *customer_kinds]
        if count_is_free:
            kinds += [OPEN_SITE, CLOSE_SITE]
        if landscape.protects:
            kinds += [PROTECT, UNPROTECT, SWAP_PROTECTION] + [OPEN_PROTECTED] * bool(count_is_free)
        self.kinds = sorted(kinds)

    @abstractmethod
    def changes(self, design: Design, moves: Ints) -> Floats:
        """The change in cost of each row of `moves`; infinite for an infeasible move."""

    @abstractmethod
    def neighbour(self, design: Design, move: MoveCode) -> Design:
        """The design after a feasible move, with its cost worked out afresh."""

    @abstractmethod
    def affordable(self, kind: int) -> int:
        """Roughly how many moves of a kind can be evaluated in a millisecond or two."""

    def normalise(self, design: Design) -> None:
        """Bring a feasible design from the landscape to the shape that the moves assume."""
        return

    def rounding(self, design: Design) -> float:
        """The largest change in the design's cost that counts as none."""
        return ROUNDING * abs(design.cost)

    def increments(self, design: Design, moves: Ints) -> Floats:
        """The `changes`, with those within rounding made 0."""
        changes = self.changes(design, moves)
        _drop_rounding(changes, self.rounding(design))
        return changes

    def space(self, design: Design, kinds: Ints) -> MoveSpace:
        return MoveSpace(design, kinds)

    def shortlist(self, design: Design, space: MoveSpace) -> Ints | None:
        """The numbers of a few feasible moves that include the best, if the form can find them."""
        return None

    def scan(self, design: Design, space: MoveSpace) -> tuple[Floats, Ints | None]:
        """(increments, numbers) of all feasible moves. The numbers are None if all are feasible."""
        increments, found, started = np.full(space.count, math.inf), False, time.perf_counter()
        for place, kind in enumerate(space.kinds.tolist()):
            end, step = int(space.start[place + 1]), 8 * self.affordable(kind)
            for first in range(space.start[place], end, step):
                is_long = time.perf_counter() > started + LONG_SCAN
                if found and is_long and clock.now() > self.landscape.deadline:
                    break
                numbers = np.arange(first, min(first + step, end))
                increments[numbers] = self.increments(design, space.moves(numbers))
                found = found or bool(increments[numbers].min() < math.inf)
        return feasible_only(increments)


def feasible_only(increments: Floats) -> tuple[Floats, Ints]:
    """(the finite increments, their positions)."""
    numbers = np.flatnonzero(increments < math.inf)
    return increments[numbers], numbers


@compiled
def _drop_rounding(changes: Floats, rounding: float) -> None:
    for move in range(len(changes)):
        if abs(changes[move]) <= rounding:
            changes[move] = 0.0


class TrialEvaluator(MoveEvaluator):
    """Evaluates a move by making it on a copy of the design, which any landscape can do."""

    def __init__(self, landscape: Landscape, customer_kinds: Iterable[int] = ()) -> None:
        super().__init__(landscape, customer_kinds)
        self._origin: Design | None = None
        self._trials: dict[MoveCode, Design] = {}

    def move_sites(self, design: Design, move: MoveCode) -> Design:
        """A trial design after a move that the rules on sites allow. It may be infeasible."""
        trial = design.copy()
        site, state, other, other_state = site_changes(design.state, *move)
        trial.state[site], trial.state[other] = state, other_state
        trial.primary[:] = NOWHERE
        self.complete(trial)
        return trial

    def complete(self, trial: Design) -> None:
        """Serve the customers from the trial's sites, and evaluate it."""
        self.landscape.assign(trial)

    def move_customer(self, design: Design, move: MoveCode) -> Design | None:
        """A trial design after a move of one of the `customer_kinds`, or None."""
        return None

    def changes(self, design: Design, moves: Ints) -> Floats:
        trials = (self._trial(design, tuple(move)) for move in moves.tolist())
        return np.array([trial.cost - design.cost if trial else math.inf for trial in trials])

    def neighbour(self, design: Design, move: MoveCode) -> Design:
        trial = self._trial(design, move)
        if trial is None:
            raise ValueError("this move is infeasible for this solution")
        return trial

    def affordable(self, kind: int) -> int:
        return 8 if kind < REASSIGN else 32

    def _trial(self, design: Design, move: MoveCode) -> Design | None:
        if design is not self._origin:
            self._origin, self._trials = design, {}
        if move in self._trials:
            return self._trials[move]
        if move[0] >= REASSIGN:
            trial = self.move_customer(design, move)
        elif _keeps_rules(self.landscape.rules, design.state, *move):
            trial = self.move_sites(design, move)
        else:
            return None
        if trial is None or trial.excess > 0:
            return None
        if len(self._trials) == KEPT_TRIALS:
            del self._trials[max(self._trials, key=lambda kept: self._trials[kept].cost)]
        self._trials[move] = trial
        return trial


@compiled
def _keeps_rules(rules: SiteRules, state: Ints, kind: int, first: int, second: int) -> bool:
    return keeps_rules(rules, state, kind, first, second)
