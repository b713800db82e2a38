"""Instances from users' own tables: CSV and Excel files, and pandas frames."""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from problems.errors import InputError, brief, unknown
from problems.fields import REAL
from problems.instance import Instance
from problems.registry import get_problem
from problems.tables.assembly import CostOptions, assemble
from problems.tables.distances import RADII
from problems.tables.frames import is_frame
from problems.tables.grid import name_of
from problems.tables.joining import join
from problems.tables.layout import LAYOUTS
from problems.tables.opening import open_tables
from problems.tables.request import Request
from problems.tables.summary import Summary
from problems.tables.unused import report_unused

__all__ = ["instance_from_tables"]

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def instance_from_tables(
    problem: str,
    *,
    customers: Any = None,
    sites: Any = None,
    costs: Any = None,
    matrices: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Mapping[str, str] | str | None = None,
    ranges: Mapping[str, str] | str | None = None,
    sites_in_rows: bool = False,
    customers_in_rows: bool = False,
    in_order: bool = False,
    layout: str | None = None,
    ignore: Iterable[Any] | str = (),
    keep: Iterable[Any] | str = (),
    sum_rows: bool = False,
    missing: str | None = None,
    unusable_from: float | None = None,
    required: Iterable[Any] | str = (),
    excluded: Iterable[Any] | str = (),
    total_costs: bool = False,
    rate: float = 1.0,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    name: str = "imported",
    explain: Callable[[str], object] | None = None,
) -> Instance:
    """Build an instance from your own tables, as `depotbench import` does.

    Each table is a pandas DataFrame, or the path of a CSV or Excel file.

    Args:
        problem: The model's name. Every built-in model but `green-network` can be built.
        customers: A table with a row for each customer, whose columns are named after the model's
            fields. A list of tables adds rows, or columns that are joined by name.
        sites: The same for sites. Without it, the sites are those of `costs`, or else the
            customers.
        costs: The distances, as a matrix or as a row for each pair, matched by name. Without it,
            they are computed from coordinates.
        matrices: Tables like `costs` for the model's further matrices, by field.
        settings: The model's single numbers, and a constant for any field that no table has.
        columns: The header for a field, as `{"demand": "POP"}` or `{"sites.name": "Depot"}`.
        sheets: The name of a sheet, or a name for each table, as `{"costs": "cij"}`.
        ranges: A range of cells such as "B2:F40", or a range for each table.
        sites_in_rows: Whether the rows of a matrix are sites.
        customers_in_rows: Whether the rows of a matrix are customers.
        in_order: Whether to match a matrix to the other tables by position, not by name.
        layout: The layout of a matrix, where it is in doubt: "long", "wide", "no-row-names",
            "no-header" or "bare".
        ignore: The names of columns and rows to leave out.
        keep: The names of places that look like totals or ids, such as "Max".
        sum_rows: Whether to add up the demand in several rows of one customer.
        missing: "unusable", if a pair that is absent, empty, NA or Inf cannot be used.
        unusable_from: A distance or cost from which on a pair cannot be used.
        required: The names of the sites that must be open.
        excluded: The names of the sites that must stay closed.
        total_costs: Whether a cost is already for the customer's whole demand, so that it must not
            be multiplied by the demand.
        rate: The cost of one unit of distance.
        unit: The unit of great-circle distances: "miles", which is the default, or "km".
        decimal: The decimal mark, "point" or "comma", where a number such as 1,234 is in doubt.
        encoding: The encoding of text files that are neither Unicode nor Windows-1252.
        name: The instance's name.
        explain: A function, such as `print`, that is given each line of what was understood.
            Without it, the lines about anything unused or doubtful become one UserWarning.

    Returns:
        The instance.

    Raises:
        InputError: If the tables are incomplete, or can be read in more than one way.

    Examples:
        >>> import pandas
        >>> from depotbench import instance_from_tables
        >>> towns = pandas.DataFrame({"x": [0, 3], "y": [0, 4], "demand": [1, 2]})
        >>> instance_from_tables("p-median", customers=towns, settings={"p": 1}).cost.tolist()
        [[0.0, 5.0], [10.0, 0.0]]
    """
    _check_choice("layout", layout, ["long", *LAYOUTS])
    _check_choice("unit", unit, RADII)
    _check_choice("decimal mark", decimal, _DECIMALS)
    _check_choice("value of --missing", missing, ["unusable"])
    _check_positive("the rate", rate)
    if unusable_from is not None:
        _check_positive("--unusable-from", unusable_from)
    if sites_in_rows and customers_in_rows:
        raise InputError("give --sites-in-rows or --customers-in-rows, not both")
    request = Request(
        problem=get_problem(problem),
        settings=settings or {},
        columns=columns or {},
        decimal=_DECIMALS[decimal] if decimal else None,
        in_rows="sites" if sites_in_rows else "customers" if customers_in_rows else None,
        in_order=in_order,
        layout=layout,
        ignore=_names(ignore),
        keep=_names(keep),
        sum_rows=sum_rows,
        missing_unusable=missing is not None,
        unusable_from=unusable_from,
        summary=Summary(),
    )
    request.check()
    sources = _sources(customers, sites, costs, matrices or {}, request)
    grids = open_tables(sources, _by_table(sheets), _by_table(ranges), encoding, request)
    named_sites = {"required": _names(required), "excluded": _names(excluded)}
    fields = assemble(
        join(grids, request), CostOptions(unit, rate, total_costs), named_sites, request
    )
    options = {
        "--layout": layout,
        "--sites-in-rows": sites_in_rows,
        "--customers-in-rows": customers_in_rows,
        "--in-order": in_order,
        "--sum-rows": sum_rows,
        "--missing": missing,
        "--unusable-from": unusable_from,
        "--unit": unit,
        "--rate": rate != 1,
        "--total-costs": total_costs,
        "--sheet": sheets,
        "--encoding": encoding,
        "--set demand": "demand" in request.settings,
    }
    report_unused(options, request)
    instance = request.problem.instance_class(fields)(name=name, **fields)
    _tell(request.summary, explain)
    return instance


def _check_choice(option: str, value: str | None, known: Iterable[str]) -> None:
    if value is not None and value not in known:
        raise unknown(option, value, known)


def _check_positive(option: str, value: Any) -> None:
    if not (isinstance(value, REAL) and 0 < value < math.inf):
        raise InputError(f"{option} must be a number above 0, not {brief(value)}")


def _names(given: Any) -> list[str]:
    """One name or several. An id may be given as a number."""
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return [name_of(name) for name in ([given] if is_one else given) if name is not None]


def _by_table(choice: Mapping[str, str] | str | None) -> Mapping[str, str]:
    return {"": choice} if isinstance(choice, str) else choice or {}


def _sources(
    customers: Any, sites: Any, costs: Any, matrices: Mapping[str, Any], request: Request
) -> dict[str, Any]:
    """The paths and frames by the name of their table."""
    sources = {}
    for role, given in {"customers": customers, "sites": sites, "costs": costs}.items():
        tables = given if _is_list_of_tables(given) else [] if given is None else [given]
        if len(tables) > 1 and role == "costs":
            advice = "give a further field's table with --matrix FIELD=FILE"
            raise InputError(f"--costs takes one table, not {len(tables)}; {advice}")
        for number, table in enumerate(tables, 1):
            sources[f"{role}{number}" if len(tables) > 1 else role] = table
    if not sources.keys() & {"customers", "customers1", "costs"}:
        raise InputError("there are no customers; give --customers, --costs or both")
    if "costs" in sources and not request.matrices:
        raise InputError(f"{request.problem.name} has no field that --costs could fill")
    for field in matrices:
        if field not in request.matrices[1:]:
            raise unknown("field in --matrix", field, request.matrices[1:])
    return {**sources, **matrices}


def _is_list_of_tables(given: Any) -> bool:
    """A list of rows is one table, as pandas takes it."""
    if not isinstance(given, list | tuple) or not given:
        return False
    return all(isinstance(table, str | os.PathLike) or is_frame(table) for table in given)


def _tell(summary: Summary, explain: Callable[[str], object] | None) -> None:
    cautions = list(dict.fromkeys(summary.warnings))
    if explain:
        for line in [*dict.fromkeys(summary.lines), *(f"warning: {text}" for text in cautions)]:
            explain(line)
    elif cautions:
        warnings.warn("\n".join(cautions), stacklevel=3)
