"""Which way round a matrix is, and whether its names or its order match it to the tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from problems.errors import InputError
from problems.fields import Array
from problems.tables.grid import FrameLabels
from problems.tables.headers import USUAL_FIELDS, kind_of, words
from problems.tables.layout import are_known
from problems.tables.numbers import are_placeholders, are_serial
from problems.tables.request import Request
from problems.tables.side import Side, agreeing_names


def sites_are_rows(
    rows: Side,
    columns: Side,
    values: Array,
    corner: str,
    frame: FrameLabels | None,
    known: Mapping[str, Side],
    request: Request,
) -> bool:
    """The first evidence decides: the user, names, lines such as "demand", counts, then words."""
    if request.in_rows:
        request.summary.apply(f"--{request.in_rows}-in-rows")
        return request.in_rows == "sites"

    def evidence(customers: Side, sites: Side) -> tuple[int, ...]:
        sides = {"customers": customers, "sites": sites}
        agreements = {kind: _agreement(known[kind], sides[kind], request) for kind in known}
        lines = sum(
            field in side.columns
            for kind, side in sides.items()
            for field in {*request.vectors(kind), *USUAL_FIELDS[kind]}
        )
        return (
            sum(map(max, agreements.values())),
            # Real names outweigh a count that fits, but names such as 1, 2, 3 agree by chance.
            sum(agreements[k][0] for k in known if not are_placeholders(sides[k].labels)),
            lines,
            sum(known[kind].count == sides[kind].count for kind in known),
            _corner_kind(corner) == ("customers" if customers is rows else "sites"),
            all(_all_called(side.labels, kind) for kind, side in sides.items()),
        )

    usual, turned = evidence(rows, columns), evidence(columns, rows)
    if usual != turned:
        return turned > usual
    # An array is [customer][site], as the field of an instance is.
    is_array = frame is not None and not rows.names and not columns.names
    order = None if is_array else _same_places(rows, columns, values)
    if order is None:
        request.say("taking the rows as customers; if they are sites, give --sites-in-rows")
    elif pair := one_way_pair(values[:, order], rows.labels):
        advice = "say what the rows are with --sites-in-rows or --customers-in-rows"
        raise InputError(f"{rows.source}: {pair}; {advice}")
    return False


def one_way_pair(square: Array, names: Sequence[str]) -> str | None:
    """The words for a pair whose cost depends on its direction, if there is one."""
    differs = ~np.isclose(square, square.T, 1e-9, 0)
    if not differs.any():
        return None
    i, j = np.argwhere(differs)[0].tolist()
    first, second = (repr(names[k]) if names[k] else f"place {k + 1}" for k in (i, j))
    there, back = (f"{v:g}" if np.isfinite(v) else "missing" for v in (square[i, j], square[j, i]))
    return (
        "both ends have the same places, and the costs depend on the direction "
        f"({first} to {second} is {there}, and the way back is {back})"
    )


def _same_places(rows: Side, columns: Side, values: Array) -> list[int] | None:
    """The column of each row, if the two edges list one set of places."""
    if rows.count != columns.count:
        return None
    if rows.names and columns.names:
        down, across = (names.texts for names in agreeing_names(rows, columns))
        if set(down) == set(across) and len(set(down)) == len(down):
            position = {name: column for column, name in enumerate(across)}
            order = [position[name] for name in down]
            square = values[:, order]
            # Customer 1 and site 1 share only their number, unless they are nearest each other.
            is_nearest = np.isinf(square.diagonal()) | (square.diagonal() <= square.min(axis=1))
            return order if is_nearest.all() or not are_serial(down) else None
        if not (are_placeholders(down) or are_placeholders(across)):
            return None
    is_diagonal = (values.diagonal() == 0).all() or np.isinf(values.diagonal()).all()
    return list(range(rows.count)) if is_diagonal else None


def _agreement(known: Side, edge: Side, request: Request) -> tuple[int, int]:
    """How many of an edge's lines a table accounts for: by their names, and by their number."""
    by_name = max((known.overlap(names.texts) for names in edge.real_names), default=0)
    is_nameless = not (edge.names and known.names) or are_placeholders(edge.labels)
    if request.in_order and by_name < known.count:
        by_name, is_nameless = 0, True
    return by_name, known.count if is_nameless and known.count == edge.count else 0


def _corner_kind(corner: str) -> str | None:
    """What the corner calls the rows. "Distance to depot" speaks of the columns."""
    parts = words(corner)
    first = next((index for index, word in enumerate(parts) if kind_of(word)), 0)
    if first and parts[first - 1] == "to":
        return "customers" if kind_of(corner) == "sites" else "sites"
    return kind_of(corner)


def _all_called(labels: Sequence[str], kind: str) -> bool:
    return all(kind_of(label) == kind for label in labels)


def with_names_to_match(
    edges: Mapping[str, Side], known: Mapping[str, Side], request: Request
) -> dict[str, Side]:
    """The edges by kind, without their names where they are to be matched by position."""
    named = [kind for kind in known if known[kind].names and edges[kind].names]

    def is_listed(kind: str) -> bool:
        return any(are_known(names.texts, [known[kind]]) for names in edges[kind].names)

    def is_numbered(kind: str) -> bool:
        return are_placeholders(edges[kind].labels)

    if request.in_order:
        # Where only one edge needs the option, real names on the other still count.
        by_position = [kind for kind in named if is_numbered(kind) or not is_listed(kind)] or named
        if known:
            request.summary.apply("--in-order")
    elif request.layout:
        by_position = [
            kind
            for kind in named
            if is_numbered(kind) and not known[kind].overlap(edges[kind].labels)
        ]
    else:
        return dict(edges)
    for kind in named:
        ours, theirs = agreeing_names(known[kind], edges[kind])
        if kind not in by_position and request.in_order and ours.texts != theirs.texts:
            request.warn(f"{theirs.source}: the {kind} have their names, and are matched by them")
        elif kind in by_position and not is_numbered(kind):
            rows = {name: row for row, name in enumerate(ours.texts)}
            moved = [name for row, name in enumerate(theirs.texts) if rows.get(name, row) != row]
            if are_placeholders(sorted(theirs.texts, key=lambda text: (len(text), text))):
                cause = f"their numbers run in another order, from {theirs.texts[0]!r}"
                request.warn(f"{theirs.source}: the {kind} are matched in order, although {cause}")
            elif moved:
                cause = f"{moved[0]!r} stands at another position in {ours.source}"
                request.warn(f"{theirs.source}: the {kind} are matched in order, although {cause}")
    customers, sites = edges["customers"], edges["sites"]
    if "sites" not in known and "customers" in known and request.in_order:
        are_same = "customers" in by_position and sites.labels == customers.labels
        if are_same or (sites.count == customers.count and is_numbered("sites")):
            by_position.append("sites")
    return {k: replace(e, names=[]) if k in by_position else e for k, e in edges.items()}
