"""A model: its instance type, generator and referee."""

import math
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from problems.errors import InputError
from problems.instance import Instance
from problems.limits import check_cells
from problems.parameters import check_arguments, parameters_of
from problems.referee import delivery_violations, form_violations
from problems.side_constraints import (
    constrained_generator,
    side_obstacle,
    side_violations,
    unusable_pairs,
)
from problems.solution import Solution

Sense = Literal["min", "max"]


@dataclass(frozen=True)
class Verdict:
    """The result of checking a solution against its model.

    Attributes:
        objective: The solution's objective value, or None if it is infeasible.
        violations: A sentence for each constraint that it breaks.
    """

    objective: float | None
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        """Whether the solution breaks no constraint."""
        return not self.violations


def _nothing(*_: Any) -> Any:
    return None


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A model: its type of instance, its generator, and the two functions that check a solution.

    `objective` and `violations` together are the model's *referee*. Every attribute after them is
    optional.

    Attributes:
        name: The model's name in files and on the command line.
        instance: Its subclass of `Instance`.
        generator: A function that makes an instance. It takes the keyword-only arguments
            `customers`, `sites` and `seed`, and any of its own.
        objective: A function of an instance and a feasible solution that returns the value.
        violations: A function of an instance and a solution that gives a sentence for each broken
            constraint. It sees only solutions whose indexes are in range and whose customers are
            assigned to open sites.
        summary: One line for `depotbench list`.
        sense: "min" or "max".
        parts: The parts of `Solution` that the model uses. One with "primary" is an assignment
            model.
        delivery_columns: What a row of `delivery` holds, in a model that uses that part.
        may_skip: A function of an instance that says whether a customer may go unserved.
        obstacle: A function of an instance that says why it plainly has no solution, or returns
            None.
        advice: A function of an instance that returns a sentence to show once the instance is
            proved infeasible, or None. The sentence may name a related model that has a solution.
        details: A function of an instance and a feasible solution that returns further tables,
            such as an inventory policy, as `{title: [row, ...]}`. A row is a dict of plain values.
        revenue: A function of an instance that returns the revenue of all demand, in a model of
            profit. Reports then also give gaps relative to cost.
        by_coordinates: The subclass of `instance` for instances that compute their costs from
            coordinates. They have the field `distance` in place of `cost`.

    Examples:
        >>> from depotbench import Solution, get_problem
        >>> uflp = get_problem("uflp")
        >>> instance = uflp.instance(fixed_cost=[4, 3], cost=[[1, 7], [6, 2], [3, 3]])
        >>> uflp.check(instance, Solution(open=[0, 1], primary=[0, 1, 0])).objective
        13.0
        >>> uflp.check(instance, Solution(open=[0], primary=[0, 1, 0])).violations
        ('The primary of customer 1 is site 1, which is not open.',)
    """

    name: str
    instance: type[Instance]
    generator: Callable[..., Instance]
    objective: Callable[[Any, Solution], float]
    violations: Callable[[Any, Solution], Iterable[str]]
    summary: str = ""
    sense: Sense = "min"
    parts: tuple[str, ...] = ("open", "primary")
    delivery_columns: tuple[str, ...] = ("customer", "site", "level", "quantity")
    may_skip: Callable[[Any], bool] = _nothing
    obstacle: Callable[[Any], str | None] = _nothing
    advice: Callable[[Any], str | None] = _nothing
    details: Callable[[Any, Solution], dict[str, list[dict[str, Any]]] | None] = _nothing
    revenue: Callable[[Any], float | None] = _nothing
    by_coordinates: type[Instance] | None = None

    def __post_init__(self) -> None:
        if self.sense not in ("min", "max"):
            raise InputError(f"problem {self.name!r}: sense is 'min' or 'max', not {self.sense!r}")
        if not {"customers", "sites", "seed"} <= parameters_of(self.generator).keys():
            needs = "keyword-only arguments customers, sites and seed"
            raise InputError(f"problem {self.name!r}: the generator needs {needs}")
        # A copy of a built-in model with an instance class of its own must not inherit this.
        if self.by_coordinates and not issubclass(self.by_coordinates, self.instance):
            object.__setattr__(self, "by_coordinates", None)

    def instance_class(self, field_names: Container[str]) -> type[Instance]:
        """Choose the class for an instance that is being read.

        Args:
            field_names: The names of the fields that the instance gives.

        Returns:
            `by_coordinates` if the model has one and "distance" is given, and else `instance`.
        """
        if self.by_coordinates and "distance" in field_names:
            return self.by_coordinates
        return self.instance

    @property
    def sign(self) -> int:
        """The factor that turns an objective into a cost: 1 for "min", and -1 for "max"."""
        return 1 if self.sense == "min" else -1

    @property
    def constrained_generator(self) -> Callable[..., Instance]:
        """The generator, with the model's side constraints as further arguments."""
        return constrained_generator(self.generator, self.instance)  # type: ignore[arg-type]

    def why_infeasible(self, instance: Instance) -> str | None:
        """Look for a plain reason that an instance has no solution, without any search.

        Args:
            instance: An instance of this model.

        Returns:
            The reason, from its side constraints or from `obstacle`. None does not prove that
            there is a solution.
        """
        # A model of flows, unless it has unusable pairs, may have a customer that needs nothing.
        assigns = "primary" in self.parts or unusable_pairs(instance) is not None
        must_serve = assigns and not self.may_skip(instance)
        return side_obstacle(instance, must_serve=must_serve) or self.obstacle(instance)

    def check(self, instance: Instance, solution: Solution) -> Verdict:
        """Check a solution: first its indexes, then every constraint, and then its value.

        Args:
            instance: An instance of this model.
            solution: The solution to check.

        Returns:
            The objective if the solution is feasible, and otherwise its violations.
        """
        may_skip = bool(self.may_skip(instance))
        if faults := tuple(form_violations(instance, solution, self.parts, may_skip=may_skip)):
            return Verdict(None, faults)
        if faults := tuple(delivery_violations(solution, self.delivery_columns)):
            return Verdict(None, faults)
        if "backup" in self.parts and not solution.backup:
            solution = replace(solution, backup=(None,) * instance.customers)
        if faults := (*side_violations(instance, solution), *self.violations(instance, solution)):
            return Verdict(None, faults)
        objective = float(self.objective(instance, solution)) + 0.0
        if not math.isfinite(objective):
            return Verdict(None, (f"The objective is {objective}, not a finite number.",))
        return Verdict(objective, ())

    def check_settings(self, settings: dict[str, Any]) -> dict[str, Any]:
        """Check arguments for the generator, without generating anything.

        Args:
            settings: The arguments by name.

        Returns:
            The arguments, converted to the types that the generator declares.

        Raises:
            InputError: If one is unknown or out of range, or the instance would be too large.
        """
        checked = check_arguments(self.constrained_generator, settings)
        parameters = parameters_of(self.generator)
        customers, sites = (checked.get(k, parameters[k].default) for k in ("customers", "sites"))
        check_cells((customers or 1) * (sites or 1), "the instance")
        return checked

    def generate(self, **settings: Any) -> Instance:
        """Generate an instance. The same settings always give the same instance.

        Args:
            **settings: `customers`, `sites`, `seed`, the generator's own arguments, and any side
                constraints. `depotbench list PROBLEM` shows them.

        Returns:
            The instance. Unless the generator names it, it is named after the settings.
        """
        instance = self.constrained_generator(**self.check_settings(settings))
        if instance.name != Instance.name:
            return instance
        words = " ".join(f"{key}={value}" for key, value in settings.items())
        return replace(instance, name=f"{self.name} {words}".strip())
