"""One algorithm on one instance, contained and refereed as in a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from algorithms.outcome import Status
from algorithms.registry import get_algorithm
from harness.assignment_table import AssignmentTable
from harness.plugins.loading import load_plugins
from harness.runner.dispatch import perform
from harness.runner.plan import describe
from harness.study import RunSpec
from harness.study.schema import Budget, plain
from harness.study.sources import Source
from harness.study.variants import make_variant
from harness.warm_pool import warm_pool
from problems import Instance, Solution, problem_of
from problems.documents import solution_from_dict, solution_to_dict
from problems.errors import located
from problems.files import read_instance
from problems.parameters import check_arguments

if TYPE_CHECKING:
    from pandas import DataFrame

Tables = dict[str, list[dict[str, Any]]]


@dataclass(frozen=True, kw_only=True)
class Result:
    """What `solve` found, after the referee has checked it. What is unknown is None.

    Attributes:
        status: How the run ended, such as "optimal" or "feasible".
        objective: The value of the best solution, in the model's own sense.
        bound: The best proved bound.
        claimed_bound: The best bound that the algorithm offered without a proof.
        gap: The distance between the objective and the bound, divided by the objective.
        seconds: The algorithm's wall time, without imports and compilation.
        message: Why the run failed or has no solution, and any remarks on it. It may be empty.
        solution: The best solution.
        instance: The instance that was solved.
        multipliers: The Lagrange multipliers of the best bound, if the algorithm has any.
    """

    status: Status
    objective: float | None
    bound: float | None
    claimed_bound: float | None
    gap: float | None
    seconds: float
    message: str
    solution: Solution | None = field(repr=False)
    instance: Instance = field(repr=False)
    multipliers: list[float] | None = field(default=None, repr=False)

    @property
    def assignment(self) -> "DataFrame":
        """Who is served from where, by name, with the cost and distance that the instance gives."""
        from pandas import DataFrame

        if self.solution is None:
            return DataFrame()
        table = AssignmentTable(self.instance, self.solution)
        return DataFrame(table.rows(), dtype=object).assign(**table.measures)

    @property
    def details(self) -> dict[str, "DataFrame"]:
        """The tables that the model derives from the solution, such as an inventory policy."""
        from pandas import DataFrame

        return {title: DataFrame(rows) for title, rows in detail_rows(self).items()}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `depotbench solve --json` prints."""
        problem = problem_of(self.instance)
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr} | {
            "solution": self.solution and solution_to_dict(self.solution, problem),
            "details": detail_rows(self),
            "multipliers": self.multipliers,
        }


def solve(
    instance: Instance | str | Path,
    algorithm: str = "lagrangian",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    evaluations: int | None = None,
    memory_limit_mb: float | None = None,
) -> Result:
    """Run one algorithm on one instance, and have the referee check its solution.

    The algorithm runs in another process, and what it prints goes to standard error. That process
    is kept for two minutes, so that the next call need not wait for a new one.

    Args:
        instance: An instance, or its file.
        algorithm: The name of a built-in or a registered algorithm.
        params: The algorithm's parameters.
        seed: The seed of its random numbers.
        time_limit: The seconds that it may take.
        gap: It stops once it has proved this gap, given as a fraction. The default is 1e-6.
        evaluations: A budget in the algorithm's own unit of work.
        memory_limit_mb: It is killed if it takes more memory.

    Returns:
        The result. A run that fails raises nothing: its `status` and `message` say what happened.

    Raises:
        InputError: If the instance, the algorithm or a parameter is at fault.

    Examples:
        >>> import harness
        >>> instance = harness.generate("uflp", customers=20, sites=8, seed=1)
        >>> result = harness.solve(instance, "mip", time_limit=10)
        >>> result.status, len(result.solution.primary)
        ('optimal', 20)
    """
    load_plugins()
    method = get_algorithm(algorithm)
    limits = {"time_limit": time_limit, "gap": gap, "evaluations": evaluations}
    given = limits | {"seeds": [seed], "memory_limit_mb": memory_limit_mb}
    budget = Budget(**check_arguments(Budget, given))
    with located(algorithm):
        variant = make_variant(method, plain(params or {}), budget)
    loaded = instance if isinstance(instance, Instance) else read_instance(instance)
    run = RunSpec(Source("", problem_of(loaded).name, lambda: loaded), variant, int(seed))
    infos = {"": describe(loaded, {}, mapped=False)}
    (record,) = perform([run], infos, warm_pool, echo=True, wants_multipliers=True)
    copied = {f.name: getattr(record, f.name) for f in fields(Result) if f.repr}
    solution = solution_from_dict(record.solution) if record.solution else None
    return Result(**copied, solution=solution, instance=loaded, multipliers=record.multipliers)


def detail_rows(result: Result) -> Tables:
    if result.solution is None:
        return {}
    return plain(problem_of(result.instance).details(result.instance, result.solution) or {})


def assignment_rows(result: Result) -> list[dict[str, Any]]:
    return AssignmentTable(result.instance, result.solution).rows() if result.solution else []
