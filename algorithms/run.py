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
    """One algorithm at work on one instance. It is the argument of every algorithm's function.

    The suite creates runs for you. Create one yourself to call an algorithm under a debugger.
    Objectives and bounds are in the model's own sense, so a profit is not negated.

    Args:
        instance: The instance to solve.
        seed: The seed of `rng`.
        limits: When `should_stop` becomes true. By default, only at a proved optimum.
        listener: A function that is told of each better solution or bound.

    Attributes:
        instance (Instance): The instance, whose fields are read-only arrays.
        problem (Problem): Its model. `problem.sense` is "min" or "max".
        limits (Limits): The limits on the run.
        rng (numpy.random.Generator): The random numbers of this run.

    Examples:
        >>> from depotbench import Run, Solution, get_problem
        >>> uflp = get_problem("uflp")
        >>> instance = uflp.instance(fixed_cost=[4, 3], cost=[[1, 7], [6, 2], [3, 3]])
        >>> run = Run(instance)
        >>> run.submit(Solution(open=[0], primary=[0, 0, 0]))
        14.0
        >>> run.prove(7)
        >>> run.gap
        0.5
    """

    _notes: tuple[str, ...] = ()

    def submit(self, solution: Solution | SearchSolution) -> float:
        """Check a solution, and keep it if it is the best so far.

        Args:
            solution: A feasible solution. Anything else ends the run as `invalid`.

        Returns:
            Its objective, in the model's own sense.
        """
        if isinstance(solution, SearchSolution):
            solution = solution.to_solution()
        return super().submit(solution)

    def note(self, text: str) -> None:
        """Add to the run's `message`, which tables and reports show.

        Args:
            text: A sentence, such as why the algorithm stopped early.
        """
        if text not in self._notes:
            self._notes += (str(text),)

    def search(self) -> SearchProblem:
        """Get the search toolkit: feasible solutions, moves, and the moves' changes in cost.

        Returns:
            The instance as a problem for local search. Each call returns the same object.

        Raises:
            Unsupported: For a model of your own that does not assign customers to sites.
        """
        return self._search

    def complete(self, open: Iterable[int], protected: Iterable[int] = ()) -> Solution | None:
        """Turn a choice of sites into a good feasible solution. It is not submitted.

        The choice is kept where the model allows it. Otherwise sites are added or dropped to
        reach a required count, and protection is changed to meet a budget or to give backups.
        Required sites are always added, and excluded ones dropped.

        Args:
            open: The indexes of the sites to open.
            protected: Those of them to protect, in a model whose sites can fail.

        Returns:
            The solution, or None if no feasible one was found on these sites.
        """
        return self._completer(open, protected)

    def dual(self) -> Dual:
        """Get the dual toolkit: bounds and subgradients at multipliers of your choice.

        Returns:
            The instance's Lagrangian dual. Each call returns the same object.

        Raises:
            Unsupported: For a model of your own that has no `site_subproblem`.
        """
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
