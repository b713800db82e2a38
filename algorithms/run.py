"""What an algorithm sees of the suite."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from algorithms.base_run import BaseRun
from algorithms.dual.lagrangian_dual import Dual
from algorithms.per_model import load
from algorithms.search.search_problem import SearchProblem
from algorithms.search.search_solution import SearchSolution
from problems import Solution

if TYPE_CHECKING:
    from algorithms.search.completion import Completer


class Run(BaseRun):
    """One algorithm at work on one instance, with the toolkits that it may use.

    Objectives and bounds are in the model's own sense, which `problem.sense` gives as "min" or
    "max". `rng` is seeded for the run. `solution`, `objective` and `bound` are the best so far.
    """

    _notes: tuple[str, ...] = ()

    def submit(self, solution: Solution | SearchSolution) -> float:
        """Have `solution` checked, keep it if it is the best so far, and return its objective.

        Anything but a feasible solution ends the run as `invalid`.
        """
        if isinstance(solution, SearchSolution):
            solution = solution.to_solution()
        return super().submit(solution)

    def note(self, text: str) -> None:
        """Add a sentence to the run's `message`, such as why it stopped early."""
        if text not in self._notes:
            self._notes += (str(text),)

    def search(self) -> SearchProblem:
        """The model as a problem for local search, the same at each call.

        Raises Unsupported for a model of your own that does not assign customers to sites.
        """
        return self._search

    def complete(self, open: Iterable[int], protected: Iterable[int] = ()) -> Solution | None:
        """A good feasible solution on the chosen sites, or None. It is not submitted.

        The choice is kept where the model allows it. Otherwise sites are added or dropped to
        reach a required count, and protection is changed to meet a budget or to give backups.
        Required sites are always added, and excluded ones dropped.
        """
        return self._completer(open, protected)

    def dual(self) -> Dual:
        """The model's Lagrangian dual, the same at each call. Raises Unsupported without one."""
        return self._dual

    @cached_property
    def _dual(self) -> Dual:
        return Dual(self)

    @cached_property
    def _search(self) -> SearchProblem:
        return SearchProblem(self)

    @cached_property
    def _completer(self) -> "Completer":
        return load("algorithms.search.completion").Completer(self)
