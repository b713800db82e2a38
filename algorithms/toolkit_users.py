"""For each toolkit of `Run`, the least built-in code whose warm-up compiles it."""

from algorithms.forms import is_searchable
from algorithms.registry import Algorithm, built_in_algorithms
from algorithms.run import Run


def _complete_once(run: Run) -> None:
    run.complete(range(run.instance.sites))


# For each method of `Run` that leads into a toolkit, a name in `compilable`.
TOOLKIT_USERS = {"complete": "run.complete", "search": "tabu", "dual": "subgradient"}


def compilable() -> dict[str, Algorithm]:
    """All that can be compiled ahead of a run, by name."""
    completion = Algorithm("run.complete", _complete_once, is_searchable, deterministic=True)
    return built_in_algorithms() | {completion.name: completion}
