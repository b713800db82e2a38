"""`depotbench import`: an instance from the user's own tables."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.commands.options import Plugins, parse_settings, use_plugins
from harness.commands.terminal import say
from problems import InputError, write_instance


def import_tables(
    problem: Annotated[
        str, Argument(metavar="PROBLEM", help="Any assignment model; see `depotbench list`.")
    ],
    output: Annotated[Path, Option("--out", "-o", metavar="FILE", help="The JSON file to write.")],
    customers: Annotated[
        list[Path] | None,
        Option(help="A table with a row for each customer. Another adds rows or columns."),
    ] = None,
    sites: Annotated[
        list[Path] | None,
        Option(help="A table with a row for each site. Another adds rows or columns."),
    ] = None,
    costs: Annotated[list[Path] | None, Option(help="Distances or costs, wide or long.")] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A scalar, or one value for a whole field."),
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="FIELD=HEADER", help="The column that holds a field.")
    ] = None,
    sheet: Annotated[
        list[str] | None,
        Option(metavar="TABLE=NAME", help="The sheet of a table, as costs=Sheet2, or of all."),
    ] = None,
    cells: Annotated[
        list[str] | None,
        Option("--range", metavar="TABLE=CELLS", help="The cells of a table, as costs=B2:F40."),
    ] = None,
    sites_in_rows: Annotated[
        bool, Option("--sites-in-rows", help="The rows of a matrix are sites.")
    ] = False,
    customers_in_rows: Annotated[
        bool, Option("--customers-in-rows", help="The rows of a matrix are customers.")
    ] = False,
    in_order: Annotated[
        bool, Option("--in-order", help="Match a matrix to the tables by position, not by name.")
    ] = False,
    ignore: Annotated[
        list[str] | None, Option(metavar="NAME", help="A column or row to leave out.")
    ] = None,
    keep: Annotated[
        list[str] | None, Option(metavar="NAME", help="A place that looks like a total or an id.")
    ] = None,
    sum_rows: Annotated[
        bool, Option("--sum-rows", help="Add up the rows of one customer.")
    ] = False,
    missing: Annotated[
        str | None,
        Option(metavar="unusable", help="Absent pairs, and empty, NA or Inf costs, are unusable."),
    ] = None,
    unusable_from: Annotated[
        float | None,
        Option(metavar="NUMBER", help="Pairs that are at least this far apart are unusable."),
    ] = None,
    required: Annotated[
        list[str] | None, Option(metavar="NAME", help="A site that must be open.")
    ] = None,
    excluded: Annotated[
        list[str] | None, Option(metavar="NAME", help="A site that must be closed.")
    ] = None,
    total_costs: Annotated[
        bool, Option("--total-costs", help="Costs are for a customer's whole demand already.")
    ] = False,
    rate: Annotated[float, Option(help="The cost of one unit of distance.")] = 1.0,
    unit: Annotated[
        str | None, Option(help="Of great-circle distances: miles (default) or km.")
    ] = None,
    matrix: Annotated[
        list[str] | None, Option(metavar="FIELD=FILE", help="A further customer-by-site table.")
    ] = None,
    layout: Annotated[
        str | None, Option(help="Of the costs: long, wide, no-row-names, no-header or bare.")
    ] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: point or comma.")] = None,
    encoding: Annotated[str | None, Option(help="Of text files, such as cp1250.")] = None,
    name: Annotated[str | None, Option(help="The instance's name, if not the output's.")] = None,
    plugin: Plugins = None,
) -> None:
    """Build an instance from CSV or Excel tables, and print what was understood."""
    from problems.tables import instance_from_tables

    use_plugins(plugin)
    matrices = _pairs("--matrix", matrix)
    for source in [*(customers or ()), *(sites or ()), *(costs or ()), *matrices.values()]:
        if Path(source).exists() and output.exists() and output.samefile(source):
            raise InputError(f"{output}: this is one of the tables; write to another file")
    instance = instance_from_tables(
        problem,
        customers=customers or None,
        sites=sites or None,
        costs=costs or None,
        matrices=matrices,
        settings=parse_settings(settings),
        columns=_pairs("--column", column),
        sheets=_by_table("--sheet", sheet),
        ranges=_by_table("--range", cells),
        sites_in_rows=sites_in_rows,
        customers_in_rows=customers_in_rows,
        in_order=in_order,
        layout=layout,
        ignore=ignore or (),
        keep=keep or (),
        sum_rows=sum_rows,
        missing=missing,
        unusable_from=unusable_from,
        required=required or (),
        excluded=excluded or (),
        total_costs=total_costs,
        rate=rate,
        unit=unit,
        decimal=decimal,
        encoding=encoding,
        name=name or output.stem,
        explain=say,
    )
    write_instance(instance, output)
    say(f"Wrote {output}: {problem}, {instance.customers} customers, {instance.sites} sites.")


def _by_table(option: str, texts: list[str] | None) -> dict[str, str]:
    """TABLE=TEXT pairs. A text alone is for all tables."""
    return _pairs(option, [text if "=" in text else f"={text}" for text in texts or ()])


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    """NAME=TEXT pairs. Unlike a setting, a header such as 007 must stay text."""
    pairs = {}
    for text in texts or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not value:
            raise InputError(f"{option} {text}: expected a name, '=' and a value")
        if key in pairs:
            raise InputError(f"{option} is given twice for {key or 'all tables'}")
        pairs[key] = value
    return pairs
