"""`depotbench generate`."""

from pathlib import Path
from typing import Annotated

import typer

from harness.commands.options import Plugins, parse_settings, use_plugins
from harness.commands.terminal import say
from problems import InputError, get_problem


def generate(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="A model that `list` shows.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The JSON to write.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting that `list PROBLEM` shows."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="S")] = None,
    plugin: Plugins = None,
) -> None:
    """Write an instance from a model's generator."""
    from harness.study.sources import generated
    from problems.files import write_instance

    use_plugins(plugin)
    given = parse_settings(settings)
    if seed is not None and given.setdefault("seed", seed) != seed:
        raise InputError("--seed and --set seed disagree")
    instance = generated(get_problem(problem), given, {})
    write_instance(instance, out)
    say(f"Wrote {out}: {instance.name}, {instance.customers} customers, {instance.sites} sites.")
    if instance.note:
        say(instance.note)
