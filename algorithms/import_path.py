"""Keeps a user's problems.py, algorithms.py or harness.py from hiding our package of that name.

Python looks in the script's folder first, and these are common names for a user's files. This
module imports nothing of ours, so that it can be run by its path before any of that is safe.
"""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

PACKAGES = ("algorithms", "depotbench", "harness", "problems")

_ROOT = Path(__file__).parents[1]


def prefer_ours(*packages: str, quietly: bool = False) -> None:
    """Have these names import our packages, and say which files of the user's they pass over.

    Such a file's folder moves behind ours on `sys.path`, which worker processes inherit. Raises
    ImportError if the user's file has been imported already.
    """
    folders = list(sys.path)
    for name in packages:
        if not (_ROOT / name).is_dir():
            continue
        if name in sys.modules:
            file = getattr(sys.modules[name], "__file__", None)
            if file and not _is_ours(name, file):
                raise ImportError(name_clash(Path(file)), name=name, path=file)
        elif theirs := users_module(name, folders):
            _move_behind_ours(name)
            if not quietly:
                print(f"notice: {name_clash(theirs)}", file=sys.stderr)


def users_module(name: str, folders: list[str]) -> Path | None:
    """The file that `import name` finds in `folders`, unless that is ours."""
    spec = PathFinder.find_spec(name, folders)
    return Path(spec.origin) if spec and spec.origin and not _is_ours(name, spec.origin) else None


def name_clash(file: Path) -> str:
    """The message for a user's module or package that has the name of one of ours."""
    theirs = file.parent if file.stem == "__init__" else file
    return (
        f"{theirs} has the name of a package of depotbench, and `import {theirs.stem}` can give "
        f"only one of them. To import yours too, rename it, as in my_{theirs.name}."
    )


def _is_ours(name: str, file: str) -> bool:
    return Path(file).parent.resolve() == (_ROOT / name).resolve()


def _move_behind_ours(name: str) -> None:
    theirs = [folder for folder in sys.path if users_module(name, [folder])]
    others = [folder for folder in sys.path if folder not in theirs]
    if not any(Path(folder).resolve() == _ROOT.resolve() for folder in others):
        others.append(str(_ROOT))
    sys.path[:] = others + theirs
