"""The public names of `harness`, `algorithms` and `problems`, in one place.

Each loads on first use, so that importing this is quick. Two packages have a `register`: here
`register` adds an algorithm, and `register_problem` adds a model.
"""

from importlib import import_module
from pathlib import Path
from runpy import run_path
from typing import TYPE_CHECKING, Any

_PACKAGES = ("harness", "algorithms", "problems")

# By its path, since `import algorithms` may find a file of the user's.
run_path(str(Path(__file__).parents[1] / "algorithms" / "import_path.py"))["prefer_ours"](
    *_PACKAGES
)

if TYPE_CHECKING:
    import algorithms as _algorithms
    import problems as _problems

    # mypy keeps the first definition of a name, and Pyright the last.
    from algorithms import *  # noqa: F403
    from harness import *  # noqa: F403
    from problems import *  # type: ignore[assignment]  # noqa: F403

    register = _algorithms.register
    register_problem = _problems.register
else:

    def __getattr__(name: str) -> Any:
        if name == "__all__":
            names = {name for package in _PACKAGES for name in import_module(package).__all__}
            return sorted({*names, "register_problem"})
        if name == "register_problem":
            return import_module("problems").register
        for package in () if name.startswith("_") else map(import_module, _PACKAGES):
            if name in package.__all__:
                globals()[name] = getattr(package, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
