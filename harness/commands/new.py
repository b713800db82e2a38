"""`depotbench new`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from algorithms.import_path import PACKAGES
from harness.commands.terminal import say
from harness.plugins.copies import renamed_copy
from problems import InputError
from problems.errors import unknown
from problems.reserved_names import check_unreserved
from problems.text import write_text

_TEMPLATES = {"algorithm": "algorithm.py", "problem": "problem.py", "study": "study.toml"}


def new(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="algorithm, problem or study.")],
    name: Annotated[str, typer.Argument(metavar="NAME")],
    origin: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="BUILTIN",
            help="Copy this built-in study, or an algorithm such as tabu.",
        ),
    ] = None,
) -> None:
    """Write a small file that runs as it is, to start from."""
    if kind not in _TEMPLATES:
        raise unknown("kind", kind, _TEMPLATES)
    template = Path(__file__).parents[1] / "templates" / _TEMPLATES[kind]
    name = name.removesuffix(template.suffix)
    _check_name(kind, name)
    stem = name if kind == "study" else name.replace("-", "_")
    if origin is None:
        filled = {f"my-{kind}": name, f"my_{kind}": stem}
        text = re.sub("|".join(filled), lambda match: filled[match[0]], template.read_text("utf-8"))
    elif kind == "algorithm":
        text = renamed_copy(origin, name)
    else:
        text = _built_in_study(kind, origin)
    path = Path(stem + template.suffix)
    if path.exists():
        raise InputError(f"{path} exists already; choose another name")
    write_text(path, text)
    say(f"Wrote {path}. Next: depotbench {'run' if kind == 'study' else 'verify'} {path}")


def _check_name(kind: str, name: str) -> None:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"name {name!r}: use only letters, digits, '-' and '_'")
    if kind == "study":
        return
    check_unreserved(kind, name)
    if name in PACKAGES:
        raise InputError(f"{name}.py would hide a package of depotbench; choose another name")


def _built_in_study(kind: str, name: str) -> str:
    from harness.study import built_in_studies

    if kind != "study":
        raise InputError("--from goes with `new algorithm` and `new study`")
    if name not in (studies := built_in_studies()):
        raise unknown("built-in study", name, studies)
    return studies[name].read_text("utf-8")
