"""Models restated for the solvers: as minimisations, in one of a few forms.

`forms.models` has one small module a model, whose `form(instance)` gives its form. A toolkit has
one module a form, so models of one form share all their solver code.
"""

import re
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from algorithms.per_model import has_module, load, model_module, model_source
from problems import Instance, Problem, problem_of
from problems.side_constraints import side_constraints


def has_form(problem: Problem) -> bool:
    """Whether `problem` has a form of its own. Any other is known through its referee alone."""
    return has_module(__name__, problem)


def is_searchable(problem: Problem) -> bool:
    """Whether the metaheuristics can take `problem`."""
    return has_form(problem) or "primary" in problem.parts


def form_modules(problem: Problem) -> frozenset[str]:
    """The modules that state the model's form. Models that have the same ones share their code.

    They are read from the source, since importing a form would load numba.
    """
    source = model_source(__name__, problem) if has_form(problem) else ""
    return frozenset(re.findall(rf"^from {__name__}\.(\w+)", source, re.MULTILINE)) - {"sites"}


def form_of(instance: Instance) -> Any:
    """`instance` in its form. Its side constraints on sites are added here, to `form.rules`."""
    problem = problem_of(instance)
    if has_form(problem):
        form = model_module(__name__, problem).form(instance)
    else:
        form = load(f"{__name__}.black_box").black_box(problem, instance)
    if not instance.side_fields():
        return form
    rules = load(f"{__name__}.side_rules").constrained(form.rules, side_constraints(instance))
    return form._replace(rules=rules)


def module_for(package: str, form: Any, part: str) -> ModuleType:
    """The module that `module_name` names."""
    return load(module_name(package, form, part))


def own_module(package: str, form: Any, part: str) -> ModuleType | None:
    """As `module_for`, where a form may have no such module."""
    name = module_name(package, form, part)
    return load(name) if find_spec(name) else None


def module_name(package: str, form: Any, part: str) -> str:
    """The module FORM_`part` of `package`, where FORM is the name of the form's own module."""
    return f"{package}.{type(form).__module__.rpartition('.')[2]}_{part}"
