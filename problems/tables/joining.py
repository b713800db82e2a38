"""Joins the tables by name into one list of customers, one of sites, and their matrices."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from problems.errors import InputError
from problems.tables.combining import combine
from problems.tables.grid import Grid
from problems.tables.headers import COORDINATES
from problems.tables.lists import read_list
from problems.tables.long import read_long
from problems.tables.long_keys import is_long
from problems.tables.margins import first_full_row, trim
from problems.tables.numbers import are_placeholders, is_word
from problems.tables.request import TABLES, Request, role_of
from problems.tables.side import Column, Costs, Names, Side, agreeing_names, nearest_name
from problems.tables.unusable import gap_advice, gaps_allowed
from problems.tables.wide import read_wide


def join(grids: Mapping[str, Grid], request: Request) -> Costs:
    """`grids` has the customers, sites and costs that are given, and further matrices by field.

    Customers and sites keep the order of their own tables.
    """
    sides: dict[str, Side] = {}
    roles = {table: role_of(table) for table in grids}
    for kind in TABLES[:2]:
        kinds = [kind] if "sites" in roles.values() else list(TABLES[:2])
        if tables := [table for table in grids if roles[table] == kind]:
            lists = [read_list(grids[table], table, kinds, request) for table in tables]
            sides[kind] = combine(lists, kind, request)
    listed = dict(sides)

    matrices: dict[str, Column] = {}
    for table in [table for table in grids if roles[table] not in TABLES[:2]]:
        fields = [f for f in request.matrices if f not in grids] if table == "costs" else [table]
        grid = trim(grids[table], first_full_row(grids[table]), request.say)
        if is_matrix := not is_long(grid, fields[0], request):
            costs = read_wide(grid, fields[0], sides, request)
        else:
            costs = read_long(grid, fields, sides, request)
        orders = []
        for kind, side in (("customers", costs.customers), ("sites", costs.sites)):
            if kind in sides:
                matching = _Matching(kind, list(costs.matrices), is_matrix, request)
                sides[kind], order = matching.merge(sides[kind], side)
            else:
                sides[kind], order = side.settled(), list(range(side.count))
            orders.append(order)
        for field, matrix in costs.matrices.items():
            # The index -1 of a customer or a site that the table lacks picks the padding.
            padded = np.pad(matrix.values, (0, 1), constant_values=np.inf)
            matrices[field] = replace(matrix, values=padded[np.ix_(*orders)])

    customers = sides["customers"].settled()
    if "sites" not in sides:
        request.say("every customer is also a candidate site")
        sites = customers
    elif "sites" not in listed:
        sites = _among_customers(sides["sites"], customers, "customers" in listed, request)
    else:
        sites = sides["sites"].settled()
    return Costs(customers, sites, matrices)


class _Matching:
    """Matches the customers, or the sites, of a table of costs to those that are known."""

    def __init__(self, kind: str, fields: list[str], is_matrix: bool, request: Request) -> None:
        self.kind, self.fields, self.is_matrix, self.request = kind, fields, is_matrix, request

    def merge(self, leader: Side, follower: Side) -> tuple[Side, list[int]]:
        """`leader` with what `follower` adds, and the row of `follower` for each of its own."""
        pair = agreeing_names(leader, follower) if leader.names and follower.names else None
        if pair and not _is_mere_index(*pair) and not _is_mere_index(*pair[::-1]):
            ours, theirs = (names.check() for names in pair)
            order = self._by_name(ours, theirs, follower.columns.keys() <= leader.columns.keys())
            self.request.summary.use([*ours.lines, *theirs.lines])
            names, spare = [ours], [h for h in leader.spare if repr(h) not in ours.title]
        else:
            order = self._in_order(leader, follower)
            real = [side for side in (leader, follower) if side.names]
            real.sort(key=lambda side: side.names[0].row_numbers)
            names, spare = list(real[0].settled().names if real else []), list(leader.spare)
        present = np.array(order) >= 0
        follower = follower.reordered(order)
        columns = follower.columns | leader.columns
        for field in leader.columns.keys() & follower.columns.keys():
            one, other = leader.columns[field], follower.columns[field]
            if np.allclose(one.values[present], other.values[present], 1e-9, 0):
                columns[field] = replace(one, lines=one.lines + other.lines)
            elif field not in COORDINATES and field not in self.request.chosen(self.kind):
                advice = f"to use the first, give --column {self.kind}.{field}=HEADER"
                raise InputError(f"{field}: {one.origin} and {other.origin} differ; {advice}")
        return replace(leader, names=names, columns=columns, spare=[*spare, *follower.spare]), order

    def _in_order(self, leader: Side, follower: Side) -> list[int]:
        if leader.count != follower.count:
            counts = f"has {follower.count} {self.kind}, but {leader.source} has {leader.count}"
            advice = "--layout says where a matrix has names, and --ignore leaves a line out"
            raise InputError(
                f"{follower.source}: {counts}, so they cannot match in order; {advice}"
            )
        sources = f"{leader.source} and {follower.source}"
        self.request.say(f"the {self.kind} of {sources} are matched in order")
        return list(range(leader.count))

    def _by_name(self, ours: Names, theirs: Names, may_lack: bool) -> list[int]:
        self._require_all(theirs, ours, "")
        if not may_lack:
            self._require_all(ours, theirs, "")
        elif not all(gaps_allowed(field, self.request) for field in self.fields):
            self._require_all(ours, theirs, gap_advice(self.fields[0], self.request))
        elif len(theirs.texts) < len(ours.texts):
            self.request.summary.apply("--missing")
        if ours.row_numbers and theirs.row_numbers and ours.texts != theirs.texts:
            self.request.warn(
                f"the {self.kind} of {ours.source} and {theirs.source} are matched by their row "
                "numbers, which run in different orders; to match by position, give --in-order"
            )
        rows = {name: row for row, name in enumerate(theirs.texts)}
        return [rows.get(name, -1) for name in ours.texts]

    def _require_all(self, names: Names, others: Names, advice: str) -> None:
        known = set(others.texts)
        strays = [(row, name) for row, name in enumerate(names.texts) if name not in known]
        if not strays:
            return
        row, name = strays[0]
        cause = f"{name!r} is not among the {self.kind} of {others.source} ({others.title})"
        if len(strays) > 1:
            cause += f", nor are {len(strays) - 1} more"
        is_foreign = len(strays) == len(names.texts) or are_placeholders(names.texts)
        if self.is_matrix and is_foreign and len(names.texts) == len(known):
            raise names.fault(row, f"{cause}; to match them by position, give --in-order")
        cause += f'{advice}; to leave it out, give --ignore "{name}"'
        raise names.fault(row, cause + nearest_name(name, known.difference(names.texts)))


def _is_mere_index(names: Names, others: Names) -> bool:
    """Whether `names` are what filtering left of a frame's row numbers, beside real names."""
    frame = names.cells[0][0].frame
    is_filtered = frame is not None and frame.filtered and names.row_numbers
    return is_filtered and all(map(is_word, others.texts))


def _among_customers(sites: Side, customers: Side, listed: bool, request: Request) -> Side:
    """The sites of the cost table, with the customers' columns if they are among the customers."""
    if sites.names and customers.names:
        rows = {name: row for row, name in enumerate(customers.names[0].texts)}
        order = [rows[name] for name in sites.names[0].texts if name in rows]
    else:
        order = list(range(customers.count)) if listed else []
    if len(order) != sites.count:
        return sites
    if not sites.names:
        request.say("the sites have no names, and are taken as the customers, in order")
    own = customers.reordered(order)
    names = sites.names or own.names
    return replace(sites, names=names, columns=own.columns | sites.columns, spare=own.spare)
