"""Which rows and columns of a matrix are places, and which are ids, remarks, totals or fields."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, located
from problems.tables.grid import Grid, text_of, texts_of
from problems.tables.headers import (
    GEOGRAPHIC,
    PLANE,
    USUAL_FIELDS,
    is_among_codes,
    is_attribute,
    is_blank,
    is_code,
    key,
    kind_of,
    match,
    means,
    name_rank,
)
from problems.tables.ignoring import all_but, ignored, kept
from problems.tables.lists import may_be_amount
from problems.tables.numbers import count_up, is_gap, is_number, rough_numbers
from problems.tables.request import Request
from problems.tables.side import Names, Side
from problems.tables.site_constraints import flag_columns
from problems.tables.totals import SAMPLE, ignore_or_keep, is_total, total_rows


@dataclass(frozen=True, eq=False)
class Matrix:
    """The cells inside a matrix's header and row names, and what its two edges say."""

    numbers: Grid
    rows: Side
    columns: Side

    def transpose(self) -> "Matrix":
        return Matrix(self.numbers.transpose(), self.columns, self.rows)

    def without_columns(self, dropped: Collection[int]) -> "Matrix":
        """The matrix with the other columns, of which there must be one."""
        left = all_but(self.numbers.width, dropped)
        if not left:
            raise InputError(f"{self.numbers.source}: there are no costs in this table")
        return Matrix(self.numbers.take(columns=left), self.rows, self.columns.reordered(left))


def places_and_fields(matrix: Matrix, places: Collection[str], request: Request) -> Matrix:
    """`matrix` with only the rows and columns that are places or that hold fields.

    `places` has the names in the other tables, which are places whatever they look like.
    """
    for step in (_without_ignored, _without_labels, _without_ignored, _without_totals):
        # The second _without_ignored sees the names that _without_labels found.
        matrix = step(step(matrix, places, request).transpose(), places, request).transpose()
    return matrix


def field_lines(side: Side, places: Collection[str], request: Request) -> dict[str, int]:
    """Which of the names along an edge are really fields, such as a row of demands."""
    certain = _certain_places(side, places, request)
    labels = ["" if index in certain else label for index, label in enumerate(side.labels)]
    chosen = request.chosen("costs")
    keys = set(map(key, labels))
    fields = [
        field
        for field in _line_fields(request)
        if (field in chosen and key(chosen[field]) in keys) or _has_line(labels, field)
    ]
    if all(_has_line(labels, axis) for axis in GEOGRAPHIC):
        fields += GEOGRAPHIC
    if set(PLANE) <= set(map(str.lower, labels)) and max(map(len, labels)) > 1:
        fields += PLANE  # But not among sites that are called X, Y and Z.
    fields += [axis for axis in PLANE + GEOGRAPHIC if key(chosen.get(axis, "?")) in keys]
    with located(side.source):
        return match(labels, dict.fromkeys(fields), chosen) | flag_columns(labels, chosen, request)


def _line_fields(request: Request) -> list[str]:
    """A model without capacities must still not take a line of them for a place."""
    kinds = USUAL_FIELDS.items()
    return list(dict.fromkeys(f for kind, usual in kinds for f in request.vectors(kind) + usual))


def _has_line(labels: Sequence[str], field: str) -> bool:
    """Whether there is a line for `field`. "Demand 1" and "Demand 2" are places instead."""
    fitting = [label for label in labels if means(label, field)]
    numbered = [label for label in fitting if re.search(r"(?<!\d)\d{1,3}$", label)]
    return bool(fitting) and len(numbered) < 2


def _certain_places(side: Side, places: Collection[str], request: Request) -> set[int]:
    listed = {i for names in side.names for i, text in enumerate(names.texts) if text in places}
    return listed | kept(side.labels, request)


def _fields(side: Side, places: Collection[str], request: Request) -> set[int]:
    return set(field_lines(side, places, request).values())


def _without_ignored(matrix: Matrix, places: Collection[str], request: Request) -> Matrix:
    side, what = matrix.columns, "row" if matrix.numbers.transposed else "column"
    edges = side.real_names
    dropped = {i for names in edges for i in ignored(names.texts, side.source, what, request)}
    return matrix.without_columns(dropped)


def _without_labels(matrix: Matrix, places: Collection[str], request: Request) -> Matrix:
    """Take out the columns that describe the rows. Those that may be their names are kept so."""
    numbers, rows, labels = matrix.numbers, matrix.rows, matrix.columns.labels
    fields = _fields(matrix.columns, places, request)
    certain = _certain_places(matrix.columns, places, request) | fields
    chosen = key(request.chosen("costs").get("name", "?"))
    both_ways = set(rows.labels)
    spare_fields = [field for field in _line_fields(request) if _has_line(labels, field)]
    has_names = any(not is_attribute(line.heading) for n in rows.names for line in n.lines)
    dropped: list[int] = []
    names, spare = list(rows.names), list(rows.spare)
    for column, label in enumerate(labels):
        if column in certain or (label in both_ways and not is_code(label)):
            continue
        cells, line = numbers.cells[:, column], numbers.line(column, label)
        leads = column == len(dropped)
        # A row of words is a place whose costs went wrong, unless it has no name, as units have.
        is_text = not (numbers.transposed and label) and _is_text(cells)
        after_numbers = leads and bool(rows.names) and all(n.row_numbers for n in names)
        is_id = _is_id(label, cells, labels, after_numbers) or key(label) == chosen
        is_other = is_attribute(label) and not is_among_codes(label, labels)
        if is_text or is_id or is_other or any(means(label, f) for f in spare_fields):
            dropped.append(column)
            request.summary.meet([line] if label else [])
            found = Names.of(numbers.take(columns=[column]), f"column {label!r}", line)
            is_named = name_rank(label) is not None
            if key(label) == chosen or (leads and is_text and is_named):
                names.insert(0, found)
            elif is_id or (leads and (is_named or after_numbers or (is_text and not is_other))):
                names.append(found)
            elif is_named and found.distinct and not found.overlap(labels):
                # The overlap rules out a column that gives each customer's site.
                names.insert(len(names) if has_names or not is_text else 0, found)
            elif not is_named and may_be_amount(label, cells):
                spare.append(label)
            if not is_text and label and not is_blank(label):
                advice = f'if it is one, give --keep "{label}"'
                request.say(f"{line.source}: {label!r} is not taken as a place; {advice}")
        elif after_numbers and name_rank(label) is not None and _are_whole(cells):
            raise line.fault(f"may hold ids; {ignore_or_keep(label)}")
    names.sort(key=lambda found: found.row_numbers)
    matrix = replace(matrix, rows=replace(rows, names=names, spare=spare))
    if not numbers.transposed:
        _check_whole_columns(matrix, all_but(numbers.width, {*dropped, *fields}), certain)
    return matrix.without_columns(dropped)


def _is_text(cells: NDArray[np.object_]) -> bool:
    """Whether a column holds words alone. "12 km" and "#REF!" are costs that went wrong."""
    texts = (text_of(cell) for cell in cells if not is_gap(cell))
    first = next(texts, "")
    return bool(first) and _is_prose(first) and all(map(_is_prose, texts))


def _is_prose(text: str) -> bool:
    return not is_number(text) and not re.match(r"#[A-Za-z]|[<>~≈]|[\d.,]+ ?\w{1,7}$", text)


def _is_id(label: str, cells: NDArray[np.object_], labels: Sequence[str], leads: bool) -> bool:
    if is_among_codes(label, labels):
        return False
    if is_code(label) or key(label) == "name":
        return True
    if label and (is_blank(label) or re.fullmatch(r"X(\.\d)?", label)):  # R's name for no name.
        return is_blank(label) or (max(map(len, labels)) > 1 and count_up(texts_of(cells)))
    return leads and name_rank(label) is not None and kind_of(label) == "customers"


def _are_whole(cells: NDArray[np.object_]) -> bool:
    texts = [text for text in texts_of(cells) if text]
    return len(set(texts)) == len(texts) > 1 and all(map(str.isdigit, texts))


def _check_whole_columns(matrix: Matrix, columns: Sequence[int], certain: Collection[int]) -> None:
    """Ask about the one column of whole numbers among costs with fractions."""
    if len(columns) < 3 or matrix.numbers.height < 5 or not matrix.columns.names:
        return
    values = rough_numbers(matrix.numbers.take(slice(SAMPLE), columns))
    fractions = (np.isfinite(values) & (values != np.round(values))).mean(axis=0)
    odd = [column for column, share in zip(columns, fractions, strict=True) if share < 0.7]
    if len(odd) == 1 and odd[0] not in certain and _are_whole(matrix.numbers.cells[:, odd[0]]):
        label = matrix.columns.labels[odd[0]]
        cause = "holds whole numbers, unlike the costs, so it may be ids or demands"
        advice = f'give --column demand="{label}", {ignore_or_keep(label)}'
        raise matrix.numbers.line(odd[0], label).fault(f"{cause}; {advice}")


def _without_totals(matrix: Matrix, places: Collection[str], request: Request) -> Matrix:
    labels = matrix.columns.labels
    columns = all_but(matrix.numbers.width, _fields(matrix.columns, places, request))
    beside = _fields(matrix.rows, places, request)
    beside |= {row for row, label in enumerate(matrix.rows.labels) if is_total(label)}
    costs = matrix.numbers.take(all_but(matrix.numbers.height, beside), columns)
    certain = _certain_places(matrix.columns, places, request)
    sure = {index for index, column in enumerate(columns) if column in certain}
    own = [labels[column] for column in columns]
    totals = total_rows(costs.transpose(), own, sure, request, matrix=True)
    return matrix.without_columns([columns[index] for index in totals])
