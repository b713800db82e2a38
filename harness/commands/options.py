"""Options that several commands share."""

import json
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from problems import InputError, Instance

Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A file of your own algorithms or models."),
]
InstanceFile = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="An instance in JSON or a benchmark format.")
]
ProblemName = Annotated[
    str | None, typer.Option("--problem", metavar="P", help="The model of a benchmark file.")
]
Format = Annotated[
    str | None,
    typer.Option("--format", metavar="F", help="json, or a benchmark format such as orlib."),
]
Fields = Annotated[
    list[str] | None,
    typer.Option(
        "--field", metavar="KEY=VALUE", help="Give or replace a field of the instance, as in p=5."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", help="Runs at once. Default: the usable cores."),
]
Data = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The folder of public benchmark data.")
]
StudyName = Annotated[str, typer.Argument(metavar="STUDY", help="A TOML file or a built-in name.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Run the stored failures again.")]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Check the study, count its runs, and stop.")
]


def parse_settings(pairs: Iterable[str] | None, flag: str = "--set") -> dict[str, Any]:
    """KEY=VALUE pairs. A value is read as TOML or JSON, or else is text."""
    settings: dict[str, Any] = {}
    for pair in pairs or ():
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} {pair!r}: expected KEY=VALUE")
        if key in settings:
            raise InputError(f"{flag}: {key!r} is given twice")
        settings[key] = _value(text)
    return settings


def _value(text: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    with suppress(ValueError, RecursionError):
        return tomllib.loads(f"value = {text}")["value"]
    with suppress(ValueError):
        return float(text) if "." in text else text
    return text


def use_plugins(paths: Iterable[Path] | None) -> None:
    """Load the installed plug-ins, and those of --plugin."""
    from harness.plugins.loading import load_plugins

    load_plugins(paths or ())


def open_instance(
    path: Path, problem: str | None, format: str | None, fields: list[str] | None
) -> Instance:
    from problems.files import read_instance

    settings = parse_settings(fields, "--field")
    return read_instance(path, problem=problem, format=format, settings=settings)
