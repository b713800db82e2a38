"""Studies, the runner, the store, reports and the command line.

The names here are the Python API. Each loads on first use, so that the command line and the
workers start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.api import check, generate, rebuild_report, run
    from harness.solving import Result, solve
    from problems.files import read_instance, write_instance

__all__ = [
    "Result",
    "check",
    "generate",
    "read_instance",
    "rebuild_report",
    "run",
    "solve",
    "write_instance",
]

_HOMES = {
    "Result": "harness.solving",
    "solve": "harness.solving",
    "read_instance": "problems.files",
    "write_instance": "problems.files",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "harness.api")), name)


def __dir__() -> list[str]:
    return __all__
