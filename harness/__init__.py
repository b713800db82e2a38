"""Studies, the runner, the store, reports and the command line.

The names here are the Python API. Each loads on first use, so that the command line and the
workers start quickly.
"""

from importlib import import_module
from pathlib import Path
from runpy import run_path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.api import check, generate, rebuild_report, run, traces, verify
    from harness.papers.reproduction import reproduce
    from harness.solving import Result, solve
    from harness.tuning.api import tune

# By its path, since `import algorithms` may find a file of the user's.
run_path(str(Path(__file__).parents[1] / "algorithms" / "import_path.py"))["prefer_ours"](
    "algorithms", "problems"
)

__all__ = [
    "Result",
    "check",
    "generate",
    "rebuild_report",
    "reproduce",
    "run",
    "solve",
    "traces",
    "tune",
    "verify",
]

_OUTSIDE_API = {
    "Result": "solving",
    "solve": "solving",
    "reproduce": "papers.reproduction",
    "tune": "tuning.api",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_OUTSIDE_API.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
