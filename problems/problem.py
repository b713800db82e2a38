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
    """The referee's word on a solution. An infeasible one has no objective."""

    objective: float | None
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def _nothing(*_: Any) -> Any:
    return None


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A model. Everything after `violations` is optional.

    name:       as files and the command line spell it.
    instance:   its subclass of Instance.
    generator:  makes an instance from keyword-only `customers`, `sites`, `seed` and its own.
    objective:  (instance, solution) -> the value of a feasible solution.
    violations: (instance, solution) -> a sentence for each broken constraint. It sees only
                solutions of the right form: indexes in range, and links to open sites.
    parts:      the parts of Solution that it uses. With "primary" it is an assignment model.
    delivery_columns: what a row of `delivery` holds, in a model that has that part.
    may_skip:   instance -> whether a customer may go unserved.
    obstacle:   instance -> why it plainly has no solution, or None.
    advice:     instance -> a sentence to add once it is proved infeasible, by `obstacle` or by
                a search, or None. It may name a related model that has a solution.
    details:    (instance, solution) -> tables that follow from a feasible solution, such as an
                inventory policy, as {title: [row, ...]} with each row a dict of plain values.
    revenue:    instance -> the revenue of all demand. Reports then also give gaps on cost.
    by_coordinates: a subclass of `instance` and of `CoordinateCosts`, for instances that have the
                field `distance` in place of `cost`.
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
        """The class of an instance that gives these fields."""
        if self.by_coordinates and "distance" in field_names:
            return self.by_coordinates
        return self.instance

    @property
    def sign(self) -> int:
        """The factor that turns an objective into something to minimise."""
        return 1 if self.sense == "min" else -1

    @property
    def constrained_generator(self) -> Callable[..., Instance]:
        """The generator, with the model's side constraints as further arguments."""
        return constrained_generator(self.generator, self.instance)  # type: ignore[arg-type]

    def why_infeasible(self, instance: Instance) -> str | None:
        """Why `instance` plainly has no solution, by its side constraints or `obstacle`."""
        # A model of flows, unless it has unusable pairs, may have a customer that needs nothing.
        assigns = "primary" in self.parts or unusable_pairs(instance) is not None
        must_serve = assigns and not self.may_skip(instance)
        return side_obstacle(instance, must_serve=must_serve) or self.obstacle(instance)

    def check(self, instance: Instance, solution: Solution) -> Verdict:
        """Referee `solution`: its form, then all constraints, then its value."""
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
        """The generator's arguments, checked without generating anything."""
        checked = check_arguments(self.constrained_generator, settings)
        parameters = parameters_of(self.generator)
        customers, sites = (checked.get(k, parameters[k].default) for k in ("customers", "sites"))
        check_cells((customers or 1) * (sites or 1), "the instance")
        return checked

    def generate(self, **settings: Any) -> Instance:
        """A generated instance. Unless the generator names it, its settings do."""
        instance = self.constrained_generator(**self.check_settings(settings))
        if instance.name != Instance.name:
            return instance
        words = " ".join(f"{key}={value}" for key, value in settings.items())
        return replace(instance, name=f"{self.name} {words}".strip())
