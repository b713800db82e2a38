"""The solutions and moves that `Run.search` hands out."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.search.move_kinds import KINDS
from problems import Solution

if TYPE_CHECKING:
    from algorithms.search.landscape import Design
    from algorithms.search.move_evaluator import MoveCode, MoveEvaluator


class SearchSolution:
    """A feasible solution that moves change in place. `Run.submit` takes it as it is."""

    # A change replaces the design, so copies can share it and a move can tell if it is stale.
    __slots__ = ("_design", "_evaluator")

    def __init__(self, evaluator: "MoveEvaluator", design: "Design") -> None:
        self._evaluator, self._design = evaluator, design

    def objective_value(self) -> float:
        """The cost to minimise: the referee's objective, negated if the model maximises."""
        return self._design.cost

    def copy_solution(self) -> "SearchSolution":
        """An independent copy. It takes constant time."""
        return SearchSolution(self._evaluator, self._design)

    def to_solution(self) -> Solution:
        """The same solution as a `problems.Solution`, which lists its sites and assignments."""
        return self._evaluator.landscape.solution(self._design)

    def __deepcopy__(self, memo: Any) -> "SearchSolution":
        return self.copy_solution()

    def __repr__(self) -> str:
        sites = np.flatnonzero(self._design.state).tolist()
        return f"<SearchSolution of cost {self._design.cost:g}, with the sites {sites} open>"


def _field(name: str, meaning: str) -> property:
    def operand(move: "Move") -> int:
        kind, first, second = move._code
        if name in KINDS[kind].first.fields:
            return first
        return second if name in KINDS[kind].second.fields else -1

    return property(operand, doc=f"{meaning}, or -1 if there is none.")


class Move:
    """One change to a solution. Neighbourhoods hand these out."""

    __slots__ = ("_code", "_design", "_increment")

    def __init__(self, design: "Design", code: "MoveCode", increment: float | None) -> None:
        self._design, self._code, self._increment = design, code, increment

    opens = _field("opens", "The site that the move opens")
    closes = _field("closes", "The site that the move closes")
    protects = _field("protects", "The site that the move protects")
    unprotects = _field("unprotects", "The site that loses its protection and stays open")
    customer = _field("customer", "The customer that a move of customers moves")
    destination = _field("destination", "The site to which that customer turns")
    partner = _field("partner", "The customer with whom it exchanges sites")

    @property
    def kind(self) -> str:
        """One of the problem's `move_kinds`."""
        return KINDS[self._code[0]].name

    def objective_value_increment(self, solution: SearchSolution) -> float:
        """The change in `solution.objective_value()` that `apply_move` would make.

        A change within rounding is 0. On another solution than the one that it was offered for,
        the move is evaluated again, and the increment is infinite if it cannot be made there.
        """
        design = solution._design
        if design is self._design and self._increment is not None:
            return self._increment
        evaluator, moves = solution._evaluator, np.array([self._code])
        if not evaluator.space(design, moves[0, :1]).holds(*self._code):
            return math.inf
        return float(evaluator.increments(design, moves)[0])

    def apply_move(self, solution: SearchSolution) -> SearchSolution:
        """Make the move on `solution`, in place, and return that solution."""
        is_offered = solution._design is self._design
        if not is_offered and self.objective_value_increment(solution) == math.inf:
            raise ValueError(f"{self} was offered for another solution, and does not fit this one")
        kind, first, second = self._code
        solution._design = solution._evaluator.neighbour(solution._design, (kind, first, second))
        return solution

    def __repr__(self) -> str:
        kind = KINDS[self._code[0]]
        fields = (
            f"{name}={getattr(self, name)}" for name in kind.first.fields + kind.second.fields
        )
        return f"<Move {kind.name}: {', '.join(fields)}>"
