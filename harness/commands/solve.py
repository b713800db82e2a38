"""`depotbench solve`."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from algorithms.registry import get_algorithm
from harness.commands import options
from harness.commands.terminal import cell, output_aside, say, say_json, say_table
from harness.records import FAILURES
from harness.report.escaping import spreadsheet_cell
from problems import InputError, Instance, problem_of
from problems.parameters import parameters_of
from problems.referee import TOLERANCE

if TYPE_CHECKING:
    from harness.solving import Result

ROWS_SHOWN = 200


def solve(
    instance: options.InstanceFile,
    problem: options.ProblemName = None,
    format: options.Format = None,
    field: options.Fields = None,
    algorithm: Annotated[str, typer.Option("--algorithm", "-a", metavar="NAME")] = "lagrangian",
    params: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A parameter of the algorithm."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", min=0)] = 0,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS")] = None,
    gap: Annotated[
        float | None, typer.Option(metavar="FRACTION", help="Stop at this proved gap.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="A budget that is not a clock.")
    ] = None,
    memory_limit_mb: Annotated[float | None, typer.Option(metavar="MB")] = None,
    plugin: options.Plugins = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            "--out", "-o", metavar="FILE", help="The solution as .json, or the assignment as .csv."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the network, as .png, .pdf or .svg.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve one instance with one algorithm."""
    from harness import solving
    from harness.warm_pool import end_warm_processes

    with output_aside():
        options.use_plugins(plugin)
        loaded = options.open_instance(instance, problem, format, field)
        _check_targets(instance, out or [], plot)
        if plot and (loaded.customer_coordinates is None or loaded.site_coordinates is None):
            raise InputError(f"--plot: {instance} has no coordinates to draw")
        result = solving.solve(
            loaded,
            algorithm,
            params=_parameters(params, algorithm, loaded),
            seed=seed,
            time_limit=time_limit,
            gap=gap,
            evaluations=evaluations,
            memory_limit_mb=memory_limit_mb,
        )
        end_warm_processes()  # So that all that the algorithm printed comes before the result.
        document = result.to_dict()
    if as_json:
        say_json(document)
    else:
        _show(result, algorithm)
    with output_aside():
        _write(result, out or [], plot)
    raise typer.Exit(result.status in FAILURES)


def _parameters(pairs: list[str] | None, algorithm: str, instance: Instance) -> dict[str, Any]:
    params, own = options.parse_settings(pairs), parameters_of(get_algorithm(algorithm).function)
    for name in params:
        if name not in own and name in instance.specs() | instance.side_specs():
            advice = f"for the instance's field, write --field {name}=..."
            raise InputError(f"--set {name}: {algorithm} has no such parameter; {advice}")
    return params


def _check_targets(instance: Path, out: list[Path], plot: Path | None) -> None:
    """Before solving, so that a slip does not cost the result."""
    targets = [(path, (".json", ".csv")) for path in out]
    for path, endings in [*targets, *([(plot, (".png", ".pdf", ".svg"))] if plot else [])]:
        if path.suffix.lower() not in endings:
            raise InputError(f"{path}: the name must end in {' or '.join(endings)}")
        if path.exists() and path.samefile(instance):
            raise InputError(f"{path}: that would overwrite the instance")


def _show(result: "Result", algorithm: str) -> None:
    from harness.assignment_table import AssignmentTable
    from harness.solving import detail_rows

    instance, problem = result.instance, problem_of(result.instance)
    size = f"{instance.customers} customers, {instance.sites} sites"
    lines = {
        "instance": f"{instance.name} ({problem.name}, {size})",
        "note": instance.note or None,
        "algorithm": algorithm,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "claimed bound": result.claimed_bound,
        "gap": None if result.gap is None else f"{result.gap * (result.gap > TOLERANCE):.4%}",
        "seconds": f"{result.seconds:.3f}",
    } | _chosen(result)
    for name, value in lines.items():
        if value is not None:
            say(f"{name:<14}{cell(value)}")
    if result.message:
        say(f"\n{result.message}")
    tables = {}
    if result.solution is not None:
        table = AssignmentTable(instance, result.solution)
        tables = {"Assignment": table.rows(), "For each customer": table.summary()}
    for title, rows in detail_rows(result).items():
        tables[title] = [_named(row, instance) for row in rows]
    for title, rows in tables.items():
        if rows:
            say_table(title, list(rows[0]), (row.values() for row in rows[:ROWS_SHOWN]))
        if len(rows) > ROWS_SHOWN:
            say(f"... and {len(rows) - ROWS_SHOWN:,} more rows, which --json gives.")


def _named(row: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """A row of a model's details, with names for its site and customer where there are any."""
    named = dict(row)
    for column, names in (("site", instance.site_names), ("customer", instance.customer_names)):
        if names and type(index := row.get(column)) is int and 0 <= index < len(names):
            named[column] = names[index]
    return named


def _chosen(result: "Result") -> dict[str, str | None]:
    if result.solution is None:
        return {}
    sites = result.instance.site_names or range(result.instance.sites)
    chosen: dict[str, list[Any]] = {
        "open sites": [sites[site] for site in sorted(result.solution.open)],
        "protected": [sites[site] for site in sorted(result.solution.protected)],
        "open plants": sorted(result.solution.open_plants),
    }
    return {name: "; ".join(map(str, members)) or None for name, members in chosen.items()}


def _write(result: "Result", out: list[Path], plot: Path | None) -> None:
    from problems.files import write_solution
    from problems.text import write_text

    if result.solution is None:
        if out or plot:
            say("There is no solution, so no file is written.")
        return
    for path in out:
        if path.suffix.lower() == ".csv":
            write_text(path, _assignment_csv(result))
        else:
            write_solution(result.solution, problem_of(result.instance), path)
    if plot:
        from harness.report.maps import plot_solution

        plot_solution(result.instance, result.solution, plot)


def _assignment_csv(result: "Result") -> str:
    from harness.solving import assignment_rows

    rows, text = assignment_rows(result), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0] if rows else ["customer", "site"])
    for row in rows:
        writer.writerow(spreadsheet_cell(v) if isinstance(v, str) else v for v in row.values())
    # Excel needs the byte-order mark to read accents; other readers may trip on it.
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"
