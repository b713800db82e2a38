"""`Run.search`: a model as a problem of the ROAR-NET API."""

import operator
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from algorithms import clock
from algorithms.base_run import BaseRun
from algorithms.forms import is_searchable, module_name
from algorithms.outcome import Unsupported
from algorithms.per_model import load
from algorithms.search.move_kinds import KINDS, REASSIGN
from algorithms.search.neighbourhood import Neighbourhood
from algorithms.search.search_solution import SearchSolution
from problems import Problem

if TYPE_CHECKING:
    from algorithms.search.completion import Completer
    from algorithms.search.deepest_search import DeepSearch
    from algorithms.search.landscape import Design, Landscape
    from algorithms.search.move_evaluator import MoveEvaluator

# How often a random operation is tried before it gives up on a feasible result.
ATTEMPTS = 20


def has_search(problem: Problem) -> bool:
    """Test whether `Run.search` takes a model. Pass this as `problems` to `register`.

    Args:
        problem: The model.

    Returns:
        True for every built-in model, and for one of your own that assigns customers to sites.
    """
    return is_searchable(problem)


class SearchProblem:
    """A run's instance as a minimisation for local search. `Run.search` returns it.

    Every solution that it hands out is feasible. Its methods follow the ROAR-NET API.

    Attributes:
        move_kinds (tuple[str, ...]): The names of the kinds of move that this model has.
        site_move_kinds (tuple[str, ...]): Those that change sites. The others move only customers.
        sites (int): How many sites moves can name. In `green-network` this includes the plants,
            which are numbered after the sites.

    Examples:
        >>> from depotbench import Run, get_problem
        >>> uflp = get_problem("uflp")
        >>> instance = uflp.instance(fixed_cost=[4, 3], cost=[[1, 7], [6, 2], [3, 3]])
        >>> problem = Run(instance).search()
        >>> solution = problem.solution(open=[0])
        >>> batch = problem.local_neighbourhood().evaluate(solution)
        >>> move = batch[int(batch.increment.argmin())]
        >>> move, move.objective_value_increment(solution)
        (<Move open: opens=1>, -1.0)
        >>> move.apply_move(solution)
        <SearchSolution of cost 13, with the sites [0, 1] open>
    """

    def __init__(self, run: BaseRun) -> None:
        if not is_searchable(run.problem):
            raise Unsupported(f"Run.search needs an assignment model, not {run.problem.name}.")
        # The compiled parts are loaded here, so that naming these classes imports no numba.
        self._form = form = run._form
        self._landscape: Landscape = load("algorithms.search.landscape").landscape_of(
            run, form, run.rng
        )
        self._evaluator = _evaluator_of(self._landscape, form)
        self._genetics = load("algorithms.search.genetic_operators")
        self._kinds = {KINDS[kind].name: kind for kind in self._evaluator.kinds}
        self.move_kinds = tuple(self._kinds)
        self.site_move_kinds = tuple(name for name, kind in self._kinds.items() if kind < REASSIGN)
        self.sites = self._landscape.sites

    def local_neighbourhood(self, *kinds: str) -> Neighbourhood:
        """Get the neighbourhood of some kinds of move.

        Args:
            *kinds: Names from `move_kinds`. If none is given, all kinds are included.

        Returns:
            The neighbourhood, which can be used with any solution of this problem.
        """
        for name in kinds:
            if not isinstance(name, str) or name not in self._kinds:
                known = ", ".join(self.move_kinds)
                raise ValueError(f"this model has no move {name!r}; its moves are {known}")
        chosen = {self._kinds[name] for name in kinds or self.move_kinds}
        return Neighbourhood(self._evaluator, sorted(chosen))

    def heuristic_solution(self, *, submit: bool = False) -> SearchSolution | None:
        """Build the solution from which `local-search` starts: a few sites, then a descent.

        Args:
            submit: Whether to submit the feasible stages on the way, as `local-search` does.
                The run then has a solution while the descent is still at work.

        Returns:
            The solution, or None if no feasible one was found.
        """
        landscape = self._landscape
        design = landscape.start(submit=submit)

        def search_on() -> "Design":
            landscape.perturb(design, 3)
            landscape.descend(design)
            return design

        if design.excess > 0:
            return self._solution(self._feasible(search_on, attempts=10 * ATTEMPTS))
        self._evaluator.normalise(design)
        return self._solution(design)

    def random_solution(self) -> SearchSolution | None:
        """Build a solution as `ga` does for its first population.

        Random sites open, and customers go to their nearest as far as the limits allow. Where that
        is seldom feasible, the result of `heuristic_solution` is perturbed instead.

        Returns:
            The solution, or None if no feasible one was found.
        """
        design = self._feasible(lambda: self._genetics.random_design(self._landscape))
        if design is not None:
            return self._solution(design)
        solution = self.heuristic_solution()
        return solution and self.perturb(solution)

    def solution(self, open: Iterable[int], protected: Iterable[int] = ()) -> SearchSolution | None:
        """Build the solution that `Run.complete` makes of a choice of sites.

        Args:
            open: The indexes of the sites to open.
            protected: Those of them to protect.

        Returns:
            The solution, or None if no feasible one was found on these sites.
        """
        design = self._completer.design(open, protected)
        if design is not None:
            self._evaluator.normalise(design)
        return self._solution(design)

    def descend(
        self, solution: SearchSolution, *, exhaustive: bool = True, deep: bool = False
    ) -> SearchSolution:
        """Improve a solution until no move helps or the time is up.

        It runs the compiled descent of `local-search`, which skips unpromising moves.

        Args:
            solution: The solution, which is changed in place.
            exhaustive: Whether to scan the whole neighbourhood afterwards, so that the result is
                a local optimum.
            deep: Whether to run the descent of `memetic` instead. That differs where capacities
                are the only limits, and on a large `uflp` or `p-median` instance. It is then
                slower and far stronger, and may submit what it finds.

        Returns:
            The same `solution`.
        """
        design = solution._design.copy()
        (self._deepest_search if deep else self._landscape).descend(design)
        if design.beats(solution._design):
            self._evaluator.normalise(design)
            solution._design = design
        while exhaustive and clock.now() < self._landscape.deadline:
            batch = self._everything._with_best_move(solution)
            if not len(batch) or batch.increment.min() >= 0:
                break
            batch[int(batch.increment.argmin())].apply_move(solution)
        return solution

    def perturb(self, solution: SearchSolution, strength: int = 3) -> SearchSolution:
        """Make random changes to a solution, as `local-search` does between descents.

        Args:
            solution: The solution, which is changed in place.
            strength: The number of changes.

        Returns:
            The same `solution`. It stays as it was if no attempt gives a feasible result.
        """
        changes = _whole("strength", strength)
        return self._change(solution, lambda design: self._landscape.perturb(design, changes))

    def mutate(self, solution: SearchSolution, changes: int = 1) -> SearchSolution:
        """Apply the mutation of `ga`: two sites trade their customers, or a site moves.

        Args:
            solution: The solution, which is changed in place.
            changes: The number of mutations.

        Returns:
            The same `solution`. It stays as it was if no attempt gives a feasible result.
        """
        count, mutate = _whole("changes", changes), self._genetics.mutate_design
        return self._change(solution, lambda design: mutate(design, self._landscape, count))

    def crossover(
        self, a: SearchSolution, b: SearchSolution, *, deep: bool = False
    ) -> SearchSolution:
        """Apply the crossover of `ga`, in which each customer follows one of two parents.

        Args:
            a: The first parent, which stays as it is.
            b: The second parent, which stays as it is.
            deep: Whether to apply the crossover of `memetic` instead. That differs on a large
                `uflp` or `p-median` instance. It then takes from `b` only the groups of sites
                that improve `a`, and submits what it finds.

        Returns:
            A new solution. It is a copy of `a` if no attempt gives a feasible child.
        """
        cross = partial(self._genetics.cross_designs, rng=self._landscape.rng)
        mate = self._deepest_search.cross if deep else cross
        return self._change(a.copy_solution(), lambda child: mate(child, b._design.copy()))

    @cached_property
    def _completer(self) -> "Completer":
        return load("algorithms.search.completion").Completer(self._landscape.run)

    @cached_property
    def _deepest_search(self) -> "DeepSearch":
        return load("algorithms.search.deepest_search").deepest_search(self._landscape, self._form)

    @cached_property
    def _everything(self) -> Neighbourhood:
        return self.local_neighbourhood()

    def _solution(self, design: "Design | None") -> SearchSolution | None:
        return None if design is None else SearchSolution(self._evaluator, design)

    def _change(self, solution: SearchSolution, edit: Callable[["Design"], None]) -> SearchSolution:
        def edited() -> "Design":
            design = solution._design.copy()
            edit(design)
            self._landscape.repair_sites(design)
            self._landscape.repair(design)
            return design

        solution._design = self._feasible(edited) or solution._design
        return solution

    def _feasible(
        self, attempt: Callable[[], "Design"], attempts: int = ATTEMPTS
    ) -> "Design | None":
        """The first feasible design that `attempt` gives, if need be with its customers moved."""
        for _ in range(attempts):
            design = attempt()
            if design.excess > 0 and self._landscape.site_excess(design) == 0:
                self._landscape.assign(design)
            if design.excess == 0:
                self._evaluator.normalise(design)
                return design
            if clock.now() > self._landscape.deadline:
                break
        return None


def _evaluator_of(landscape: "Landscape", form: Any) -> "MoveEvaluator":
    name = module_name(f"{__package__}.moves", form, "moves")
    if find_spec(name) is None:
        return load("algorithms.search.move_evaluator").TrialEvaluator(landscape)
    return load(name).EVALUATOR(landscape, form)


def _whole(name: str, value: int) -> int:
    if operator.index(value) < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return operator.index(value)
