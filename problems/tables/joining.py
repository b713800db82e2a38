"""Joins the tables by name into one list of customers, one of sites, and their matrices."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from problems.errors import InputError
from problems.tables.grid import Grid
from problems.tables.headers import COORDINATES
from problems.tables.lists import read_list
from problems.tables.long import is_long, read_long
from problems.tables.margins import first_full_row, trim
from problems.tables.request import TABLES, Request
from problems.tables.side import Column, Costs, Names, Side
from problems.tables.wide import read_wide


def join(grids: Mapping[str, Grid], request: Request) -> Costs:
    """`grids` has the customers, sites and costs that are given, and further matrices by field.

    Customers and sites keep the order of their own tables.
    """
    sides: dict[str, Side] = {}
    if "customers" in grids:
        kinds = ["customers"] if "sites" in grids else ["customers", "sites"]
        sides["customers"] = read_list(grids["customers"], "customers", kinds, request)
    if "sites" in grids:
        sides["sites"] = read_list(grids["sites"], "sites", ["sites"], request)
    listed = dict(sides)

    matrices: dict[str, Column] = {}
    for table in [table for table in grids if table not in TABLES[:2]]:
        fields = [f for f in request.matrices if f not in grids] if table == "costs" else [table]
        costs = _read_costs(grids[table], fields, sides, request)
        sides["customers"], rows = _merge(sides, costs.customers, "customers", request)
        sides["sites"], columns = _merge(sides, costs.sites, "sites", request)
        for field, matrix in costs.matrices.items():
            matrices[field] = replace(matrix, values=matrix.values[np.ix_(rows, columns)])

    customers = sides["customers"].settled()
    if "sites" not in sides:
        request.say("every customer is also a candidate site")
        sites = customers
    elif "customers" in listed and "sites" not in listed:
        sites = _among_customers(sides["sites"], customers, request)
    else:
        sites = sides["sites"].settled()
    return Costs(customers, sites, matrices)


def _read_costs(
    grid: Grid, fields: list[str], known: Mapping[str, Side], request: Request
) -> Costs:
    grid = trim(grid, first_full_row(grid), request.say)
    if is_long(grid, fields[0], request):
        return read_long(grid, fields, known, request)
    return read_wide(grid, fields[0], known, request)


def _merge(
    sides: Mapping[str, Side], follower: Side, kind: str, request: Request
) -> tuple[Side, list[int]]:
    """What is known of `kind` with what `follower` adds, and the order to take its rows in."""
    if kind not in sides:
        return follower.settled(), list(range(follower.count))
    leader = sides[kind].settled(follower)
    follower = follower.settled(leader)
    order = _align(leader, follower, kind)
    if not (leader.names and follower.names):
        request.say(f"the {kind} of {leader.source} and {follower.source} are matched in order")
    follower = follower.reordered(order)
    for field in leader.columns.keys() & follower.columns.keys() - request.chosen(kind).keys():
        ours, theirs = leader.columns[field], follower.columns[field]
        if field not in COORDINATES and not np.allclose(ours.values, theirs.values, 1e-9, 0):
            advice = f"to use the first, give --column {kind}.{field}=HEADER"
            raise InputError(f"{field}: {ours.origin} and {theirs.origin} differ; {advice}")
    columns = follower.columns | leader.columns
    names = leader.names or follower.names
    matched = leader.names if follower.names else []
    spare = [h for h in leader.spare if all(repr(h) not in column.title for column in matched)]
    spare += follower.spare
    return replace(leader, names=names, columns=columns, spare=spare), order


def _align(leader: Side, follower: Side, kind: str) -> list[int]:
    """The row of `follower` for each row of `leader`: by name, or in order if one has none."""
    if not leader.names or not follower.names:
        if leader.count != follower.count:
            counts = f"has {follower.count} {kind}, but {leader.source} has {leader.count}"
            raise InputError(f"{follower.source}: {counts}, and there are no names to match")
        return list(range(leader.count))
    ours, theirs = leader.names[0], follower.names[0]
    _require_all(theirs, ours, kind)
    _require_all(ours, theirs, kind)
    rows = {name: row for row, name in enumerate(theirs.texts)}
    return [rows[name] for name in ours.texts]


def _require_all(names: Names, others: Names, kind: str) -> None:
    known = set(others.texts)
    strays = [(row, name) for row, name in enumerate(names.texts) if name not in known]
    if not strays:
        return
    row, name = strays[0]
    cause = f"{name!r} is not among the {kind} of {others.grid.source} ({others.title})"
    if len(strays) > 1:
        cause += f", nor are {len(strays) - 1} more"
    unmatched = {other.casefold(): other for other in sorted(known.difference(names.texts))}
    if nearest := get_close_matches(name.casefold(), unmatched, n=1, cutoff=0.4):
        cause += f"; did you mean {unmatched[nearest[0]]!r}?"
    raise names.grid.fault(row, 0, cause)


def _among_customers(sites: Side, customers: Side, request: Request) -> Side:
    """The sites of the cost table, with the customers' table's columns if they are rows of it."""
    if sites.names and customers.names:
        rows = {name: row for row, name in enumerate(customers.names[0].texts)}
        order = [rows[name] for name in sites.names[0].texts if name in rows]
    else:
        order = list(range(customers.count))
    if len(order) != sites.count:
        return sites
    if not sites.names:
        request.say("the sites have no names, and are taken as the customers, in order")
    own = customers.reordered(order)
    names = sites.names or own.names
    return replace(sites, names=names, columns=own.columns | sites.columns, spare=own.spare)
