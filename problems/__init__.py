"""Models, their instances and solutions, and the referee that checks one against the other."""

from typing import TYPE_CHECKING, Any

from problems.errors import InputError
from problems.fields import Array, array, flag, number
from problems.files import read_instance, read_solution, write_instance, write_solution
from problems.instance import Instance
from problems.problem import Problem, Verdict
from problems.registry import all_problems, get_problem, problem_of, register
from problems.solution import Solution

if TYPE_CHECKING:
    from problems.tables import instance_from_tables
else:

    def __getattr__(name: str) -> Any:
        """Load the table reader on first use, since every command and worker imports this."""
        if name != "instance_from_tables":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from problems.tables import instance_from_tables

        return instance_from_tables


__all__ = [
    "Array",
    "InputError",
    "Instance",
    "Problem",
    "Solution",
    "Verdict",
    "all_problems",
    "array",
    "flag",
    "get_problem",
    "instance_from_tables",
    "number",
    "problem_of",
    "read_instance",
    "read_solution",
    "register",
    "write_instance",
    "write_solution",
]
