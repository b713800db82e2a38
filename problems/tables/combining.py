"""Several tables of customers, or of sites, as one; and a customer's several rows as one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from problems.errors import InputError
from problems.tables.headers import GEOGRAPHIC, PLANE, kind_of, words
from problems.tables.request import Request
from problems.tables.side import Column, Names, Side, agreeing_names

_NOT_CUSTOMERS = {"product", "item", "sku", "order", "invoice", "shipment", "line"}


def combine(sides: Sequence[Side], kind: str, request: Request) -> Side:
    """Tables with the same names add columns, and tables with the same fields add rows."""
    sums = request.sum_rows and kind == "customers"
    if sums and len(sides) > 1:
        sides = [sum_rows(side, request) for side in sides]

    def adds_rows(first: Side, second: Side) -> bool:
        return first.columns.keys() == second.columns.keys()

    def adds_columns(first: Side, second: Side) -> bool:
        return _have_same_names(first, second) and not (sums and adds_rows(first, second))

    parts = list(sides)
    while len(parts) > 1:
        pairs = list(combinations(parts, 2))
        if pair := next((pair for pair in pairs if adds_columns(*pair)), None):
            joined = _beside(*pair, kind, request)
        else:
            pair = next((pair for pair in pairs if adds_rows(*pair)), pairs[0])
            joined = _below(*pair, kind, request)
        parts = [joined if part is pair[0] else part for part in parts if part is not pair[1]]
    if sums:
        return sum_rows(parts[0], request)
    for names in parts[0].names[:1] if kind == "customers" else ():
        if not names.distinct and kind_of(names.lines[0].heading) == "customers":
            advice = "to add up the rows of one customer, give --sum-rows"
            request.warn(f"{names.source}: names repeat in {names.title}; {advice}")
    return parts[0]


def _have_same_names(first: Side, second: Side) -> bool:
    if not (first.names and second.names):
        return False
    ours, theirs = agreeing_names(first, second)
    is_chance = ours.row_numbers and theirs.row_numbers and first.columns.keys() & second.columns
    return set(ours.texts) == set(theirs.texts) and not is_chance


def _beside(first: Side, second: Side, kind: str, request: Request) -> Side:
    ours, theirs = (names.check() for names in agreeing_names(first, second))
    request.summary.use([*ours.lines, *theirs.lines])
    rows = {name: row for row, name in enumerate(theirs.texts)}
    second = second.reordered([rows[name] for name in ours.texts])
    columns = second.columns | first.columns
    for field in [field for field in first.columns if field in second.columns]:
        one, other = first.columns[field], second.columns[field]
        if one.preferred != other.preferred:
            columns[field] = one if one.preferred else other
            continue
        is_alike = one.values.shape == other.values.shape
        if not (is_alike and np.allclose(one.values, other.values, 1e-9, 0)):
            raise InputError(
                f"{field}: {one.origin} and {other.origin} differ; say which table has it, "
                f"as in --column {kind}1.{field}=HEADER for the first and {kind}2 for the second"
            )
        columns[field] = replace(one, lines=one.lines + other.lines)
    request.say(f"{second.source} adds columns to the {kind} of {first.source}, joined by name")
    source = f"{first.source} and {second.source}"
    names, spare = [*first.names, *second.names], [*first.spare, *second.spare]
    return Side(source, first.count, names, columns, spare)


def _below(first: Side, second: Side, kind: str, request: Request) -> Side:
    source = f"{first.source} and {second.source}"
    unclear = f"{source}: it is not clear whether the second table adds {kind} or columns"
    ours, theirs = ([n for n in side.names if not n.row_numbers] for side in (first, second))
    if odd := sorted(first.columns.keys() ^ second.columns.keys()):
        raise InputError(
            f"{unclear}; to add {kind}, both need {odd[0]!r}, "
            f"and to add columns, both need the same names{_stray(first, second)}"
        )
    if bool(ours) != bool(theirs):
        raise InputError(f"{unclear}; only one of them has a column of names")
    pairs = [(a, b) for a in ours for b in theirs if a.title.casefold() == b.title.casefold()]
    if ours and ours[0] not in [a for a, _ in pairs]:
        pairs.insert(0, (ours[0], theirs[0]))
    names = [
        replace(
            a,
            texts=a.texts + b.texts,
            cells=a.cells + b.cells,
            lines=a.lines + b.lines,
            source=source,
        )
        for a, b in pairs
    ]
    columns = {}
    for field, one in first.columns.items():
        other = second.columns[field]
        if one.values.shape[1:] != other.values.shape[1:]:
            raise InputError(f"{source}: the two have different numbers of columns for {field}")
        values = np.concatenate([one.values, other.values])
        columns[field] = Column(values, f"{one.origin} and {other.origin}", one.lines + other.lines)
    request.say(f"{second.source} adds {second.count} to the {kind} of {first.source}")
    return Side(source, first.count + second.count, names, columns, [*first.spare, *second.spare])


def _stray(first: Side, second: Side) -> str:
    if not (first.names and second.names):
        return ""
    ours, theirs = agreeing_names(first, second)
    strays = sorted(set(ours.texts) ^ set(theirs.texts))
    return f", but only one has {strays[0]!r}" if strays else ""


def sum_rows(side: Side, request: Request) -> Side:
    """One row for each customer. Demands are added, and any other field must not vary."""
    if not side.names or all(names.row_numbers for names in side.names):
        advice = "name it with --column name=HEADER"
        raise InputError(f"{side.source}: --sum-rows needs a column of names; {advice}")
    names = max(side.names, key=_suits_customers).check(repeats=True)
    firsts: dict[str, int] = {}
    first_of = np.array([firsts.setdefault(name, row) for row, name in enumerate(names.texts)])
    rows = list(firsts.values())
    columns = dict(side.columns)
    has_demand = "demand" in columns or "demand" in request.settings or bool(side.spare)
    if request.weighted and not has_demand and len(rows) < side.count:
        columns["demand"] = Column(np.ones(side.count), f"the number of rows in {side.source}")
    for field, column in columns.items():
        if field == "demand":
            totals = np.zeros_like(column.values)
            np.add.at(totals, first_of, column.values)
            columns[field] = replace(column, values=totals)
        elif (varies := column.values != column.values[first_of]).any():
            row = int(np.argwhere(varies)[0, 0])
            what = "place" if field in PLANE + GEOGRAPHIC else field
            earlier = names.position(first_of[row], row)
            cause = f"{names.texts[row]!r} has another {what} than at {earlier}"
            raise names.fault(row, f"{cause}; --sum-rows adds up only the demand")
    if len(rows) < side.count:
        request.summary.apply("--sum-rows")
        request.say(f"{side.source}: {side.count} rows are added up by {names.title}")
    steady = [
        n for n in side.names if n is not names and n.take(first_of.tolist()).texts == n.texts
    ]
    return replace(side, names=[names, *steady], columns=columns).reordered(rows)


def _suits_customers(names: Names) -> tuple[bool, bool, bool]:
    heading = names.lines[0].heading
    is_other = bool(_NOT_CUSTOMERS.intersection(words(heading)))
    return not names.row_numbers, not is_other, kind_of(heading) == "customers"
