"""Instances from users' own tables: CSV and Excel files, and pandas frames."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from problems.errors import InputError, brief, unknown
from problems.instance import Instance
from problems.registry import get_problem
from problems.tables.assembly import RADII, Pricing, assemble
from problems.tables.joining import join
from problems.tables.layout import LAYOUTS
from problems.tables.opening import open_tables
from problems.tables.request import Request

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
    sites_in_rows: bool = False,
    layout: str | None = None,
    total_costs: bool = False,
    rate: float = 1.0,
    unit: str = "miles",
    decimal: str | None = None,
    encoding: str | None = None,
    name: str = "imported",
    explain: Callable[[str], object] | None = None,
) -> Instance:
    """An instance of any assignment model, from DataFrames or paths to CSV and Excel files.

    customers, sites: a row each, with columns named after the model's fields. Without `sites`,
                      the sites are those of `costs`, or else the customers.
    costs:         distances, wide or long, matched by name. Without it, coordinates give them.
    matrices:      tables like `costs` for the model's further matrices, by field.
    settings:      scalars, and constants for fields that no table has.
    columns:       headers by field, as {"demand": "POP"} or {"sites.name": "Depot"}.
    sheets:        a sheet's name, or one for each table, as {"costs": "cij"}.
    sites_in_rows: the rows of a wide table are sites.
    layout:        "long", "wide", "no-row-names", "no-header" or "bare", where it is in doubt.
    total_costs:   the costs are for a customer's whole demand, so demand must not weigh them.
    rate:          the cost of one unit of distance.
    unit:          of great-circle distances: "miles" or "km".
    decimal:       "point" or "comma", where a number such as 1,234 is in doubt.
    encoding:      of text files that are neither Unicode nor Windows-1252.
    explain:       takes each line of what was understood; `print` will do.

    >>> towns = pandas.DataFrame({"x": [0, 3], "y": [0, 4], "demand": [1, 2]})
    >>> instance_from_tables("p-median", customers=towns, settings={"p": 1}).cost.tolist()
    [[0.0, 5.0], [10.0, 0.0]]
    """
    choices = {"layout": ["long", *LAYOUTS], "unit": RADII, "decimal mark": _DECIMALS}
    for (option, known), value in zip(choices.items(), (layout, unit, decimal), strict=True):
        if value is not None and value not in known:
            raise unknown(option, value, known)
    if not (isinstance(rate, int | float) and 0 < rate < math.inf):
        raise InputError(f"the rate must be a number above 0, not {brief(rate)}")
    understood: list[str] = []
    request = Request(
        problem=get_problem(problem),
        settings=settings or {},
        columns=columns or {},
        decimal=_DECIMALS[decimal] if decimal else None,
        sites_in_rows=sites_in_rows,
        layout=layout,
        say=understood.append,
    )
    request.check()
    sources = _sources({"customers": customers, "sites": sites, "costs": costs}, matrices, request)
    by_table = {"": sheets} if isinstance(sheets, str) else sheets or {}
    tables = join(open_tables(sources, by_table, encoding, request), request)
    fields = assemble(tables, Pricing(unit, rate, total_costs), request)
    instance = request.problem.instance(name=name, **fields)
    if explain:
        for line in dict.fromkeys(understood):
            explain(line)
    return instance


def _sources(
    tables: Mapping[str, Any], matrices: Mapping[str, Any] | None, request: Request
) -> dict[str, Any]:
    sources = {table: source for table, source in tables.items() if source is not None}
    if not sources.keys() & {"customers", "costs"}:
        raise InputError("there are no customers; give --customers, --costs or both")
    if "costs" in sources and not request.matrices:
        raise InputError(f"{request.problem.name} has no field that --costs could fill")
    for field in matrices or {}:
        if field not in request.matrices[1:]:
            raise unknown("field in --matrix", field, request.matrices[1:])
    return {**sources, **(matrices or {})}
