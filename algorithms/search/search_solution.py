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
    """A feasible solution that moves change in place. `Run.submit` takes it as it is.

    The methods of `SearchProblem` create these.
    """

    # A change replaces the design, so copies can share it and a move can tell if it is stale.
    __slots__ = ("_design", "_evaluator")

    def __init__(self, evaluator: "MoveEvaluator", design: "Design") -> None:
        self._evaluator, self._design = evaluator, design

    def objective_value(self) -> float:
        """Return the cost to minimise: the model's objective, negated if the model maximises."""
        return self._design.cost

    def copy_solution(self) -> "SearchSolution":
        """Return an independent copy. This takes constant time."""
        return SearchSolution(self._evaluator, self._design)

    def to_solution(self) -> Solution:
        """Return the same solution as a `Solution`, which lists its sites and assignments."""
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
    """One change to a solution, which a `Neighbourhood` hands out.

    Each attribute below is an index, or -1 if it does not apply to this kind of move.

    Attributes:
        opens (int): The site that the move opens.
        closes (int): The site that it closes.
        protects (int): The site that it protects.
        unprotects (int): The site that loses its protection and stays open.
        customer (int): The customer that it reassigns.
        destination (int): That customer's new site.
        partner (int): The customer with whom that customer exchanges sites.
    """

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
        """The kind of move, which is one of `SearchProblem.move_kinds`."""
        return KINDS[self._code[0]].name

    def objective_value_increment(self, solution: SearchSolution) -> float:
        """Compute the change in cost that the move would make, without making it.

        Args:
            solution: The solution that the move was offered for. On any other, the move is
                evaluated again.

        Returns:
            The change in `solution.objective_value()`. It is 0 if it lies within rounding, and
            infinite if the move cannot be made on this solution.
        """
        design = solution._design
        if design is self._design and self._increment is not None:
            return self._increment
        evaluator, moves = solution._evaluator, np.array([self._code])
        if not evaluator.space(design, moves[0, :1]).holds(*self._code):
            return math.inf
        return float(evaluator.increments(design, moves)[0])

    def apply_move(self, solution: SearchSolution) -> SearchSolution:
        """Make the move.

        Args:
            solution: The solution, which is changed in place.

        Returns:
            The same `solution`.

        Raises:
            ValueError: If the move was offered for another solution, and does not fit this one.
        """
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
