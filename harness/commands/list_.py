"""`depotbench list`."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from algorithms.registry import all_algorithms
from harness.commands.options import Plugins, use_plugins
from harness.commands.terminal import say, say_table
from problems import Problem, all_problems
from problems.errors import unknown
from problems.fields import Choice, SiteList, Spec
from problems.parameters import parameters_of


def list_all(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A model or an algorithm to describe.")
    ] = None,
    plugin: Plugins = None,
) -> None:
    """List the models, algorithms and built-in studies, or the parameters of one."""
    use_plugins(plugin)
    problems, algorithms = all_problems(), all_algorithms()
    if name is None:
        _overview()
    elif name in problems:
        _describe_problem(problems[name])
    elif name in algorithms:
        _describe_function("Parameters", algorithms[name].function)
    else:
        raise unknown("model or algorithm", name, [*problems, *algorithms])


def _overview() -> None:
    from harness.study.reading import built_in_studies, read_document

    problems, algorithms = all_problems().values(), all_algorithms().values()
    say_table("Models", ["name", "sense", "what"], ((p.name, p.sense, p.summary) for p in problems))
    say_table("Algorithms", ["name", "what"], ((a.name, a.summary) for a in algorithms))
    say_table(
        "Which algorithm solves which model",
        ["", *(algorithm.name for algorithm in algorithms)],
        ([p.name, *("yes" if a.supports(p) else "" for a in algorithms)] for p in problems),
    )
    studies = built_in_studies().items()
    titles = ((name, read_document(path).get("title")) for name, path in studies)
    say_table("Built-in studies", ["name", "what"], titles)


def _describe_problem(problem: Problem) -> None:
    say(f"{problem.summary or problem.name} ({problem.sense})")
    specs = problem.instance.specs().items()
    say_table("Fields", ["name", "shape"], ((name, _shape(spec)) for name, spec in specs))
    if problem.by_coordinates:
        own = problem.instance.specs()
        added = [(n, _shape(s)) for n, s in problem.by_coordinates.specs().items() if n not in own]
        say_table("Fields that may take the place of cost", ["name", "shape"], added)
    if optional := [(name, _shape(spec)) for name, spec in problem.instance.side_specs().items()]:
        say_table("Optional side constraints", ["name", "shape"], optional)
    say()
    _describe_function("Settings of the generator", problem.constrained_generator)


def _shape(spec: Spec) -> str:
    if isinstance(spec, SiteList):
        return "a list of site indexes"
    if isinstance(spec, Choice):
        return ", ".join(spec.words)
    shape = " x ".join(map(str, spec.axes)) or "one value"
    return f"{shape}; null for an unusable pair" if spec.nullable else shape


def _describe_function(title: str, function: Callable[..., Any]) -> None:
    say(inspect.getdoc(function) or "")
    parameters = parameters_of(function).values()
    rows = [(p.name, "required" if p.default is p.empty else p.default) for p in parameters]
    if rows:
        say_table(title, ["name", "default"], rows)
