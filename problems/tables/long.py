"""A table of costs with one row for each pair of a customer and a site."""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, located
from problems.fields import Array
from problems.limits import check_cells
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COST, is_blank, is_code, is_origin, kind_of, match
from problems.tables.ignoring import all_but, ignored, kept, without_ignored_columns
from problems.tables.lists import may_be_amount
from problems.tables.long_keys import Key, find_keys
from problems.tables.margins import check_rows
from problems.tables.numbers import is_gap, is_number, is_word, read_numbers
from problems.tables.orientation import one_way_pair
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Side, check_range, listed_names
from problems.tables.site_constraints import flag_columns, read_flags
from problems.tables.totals import is_total, total_rows
from problems.tables.unusable import find_gaps, gap_advice, gaps_allowed, without_large


def read_long(
    grid: Grid, fields: Sequence[str], known: Mapping[str, Side], request: Request
) -> Costs:
    """The matrix for the first of `fields`, and any other field that has a column."""
    request.summary.apply("--layout")
    check_rows(grid)
    grid = without_ignored_columns(grid, request)
    if sum(map(is_word, grid.cells[0])) < 3:
        raise grid.fault(0, 0, "a long table needs a header, such as: customer, site, distance")
    headers, body = texts_of(grid.cells[0]), _without_totals(grid.body(), request)
    request.summary.meet(body.line(c) for c, header in enumerate(headers) if not is_blank(header))
    found, given = _columns(grid, fields, request)
    free = all_but(grid.width, found.values())
    keys = find_keys(body, free, given, known)
    if fields[0] not in found:
        found[fields[0]] = _only_other(body, [c for c in free if all(k.column != c for k in keys)])
    body = _without_other_rows(body, keys, known, request)
    first, second = (Key.of(body, key.column) for key in keys)
    values = _read(body, found, fields, request)
    customer, site = _orient(body, (first, second), given, values, fields[0], known, request)
    request.summary.use(body.line(key.column) for key in keys)

    def column(field: str, read: Array, words: str = "") -> Column:
        line = body.line(found[field])
        return Column(read, f"column {line.heading!r} of {grid.source}{words}", (line,))

    def side(key: Key, kind: str) -> Side:
        flags = request.flags if kind == "sites" else []
        own = [field for field in request.vectors(kind) + flags if field in values]
        for field in own:
            _check_steady(body, key, found[field], values[field])
        spare = [
            headers[c]
            for c in all_but(grid.width, [*found.values(), customer.column, site.column])
            if may_be_amount(headers[c], body.cells[:, c]) and key.decides(body.cells[:, c])
        ]
        columns = {field: column(field, values[field][key.firsts]) for field in own}
        return Side(grid.source, len(key.firsts), [key.names(body)], columns, spare)

    customers, sites = side(customer, "customers"), side(site, "sites")
    rows = _rows_of_pairs(body, customer, site)
    pairs = f", by customer {customer.header!r} and site {site.header!r}"
    matrices = {}
    for field in [field for field in fields if field in values]:
        _check_complete(body, rows, customer, site, field, request)
        matrices[field] = column(field, _spread(values[field], rows), pairs)
    return Costs(customers, sites, matrices)


def _columns(
    grid: Grid, fields: Sequence[str], request: Request
) -> tuple[dict[str, int], dict[str, int]]:
    """The column of each field, and of the customer and the site if the user chose them."""
    headers, chosen = texts_of(grid.cells[0]), request.chosen("costs")
    wanted = [*fields, *request.vectors("customers"), *request.vectors("sites"), COST]
    with located(grid.source):
        given = match(headers, [role for role in ("customer", "site") if role in chosen], chosen)
        free = ["" if c in given.values() else header for c, header in enumerate(headers)]
        found = match(free, [f for f in dict.fromkeys(wanted) if f not in request.settings], chosen)
    if len(set(given.values())) < len(given):
        raise InputError(f"{grid.source}: the customer and the site need a column each")
    if COST in found and (COST in chosen or fields[0] not in found):
        found[fields[0]] = found.pop(COST)
    found = {field: column for field, column in found.items() if field in request.specs}
    return found | flag_columns(headers, chosen, request), given


def _without_totals(body: Grid, request: Request) -> Grid:
    """Skip the last rows if they are called Total or the like, and name no pair."""
    while body.height > 1:
        labels = [cell for cell in body.cells[-1] if is_word(cell) and not is_gap(cell)]
        is_pair = body.filled[-1].sum() >= body.filled[0].sum() and len(labels) < 2
        if not labels or is_pair or not all(map(is_total, labels)):
            break
        request.warn(f"{body.source}: skipped row {body.rows[-1]}, {labels[0]!r}, as a total")
        body = body.take(slice(-1))
    return body


def _without_other_rows(
    body: Grid, keys: Sequence[Key], known: Mapping[str, Side], request: Request
) -> Grid:
    """Leave out the places that the user ignores, and the totals of a matrix that was melted."""
    left = np.ones(body.height, dtype=bool)
    listed = listed_names(known.values())
    for key in keys:
        dropped = ignored(key.texts, body.source, "place", request)
        places = {index for index, text in enumerate(key.texts) if text in listed}
        places |= dropped | kept(key.texts, request)
        no_numbers = body.take(key.firsts, slice(0))
        dropped.update(total_rows(no_numbers, key.texts, places, request, matrix=True))
        left &= ~np.isin(key.codes, list(dropped))
    if not left.any():
        raise InputError(f"{body.source}: --ignore leaves no rows")
    return body.take(left)


def _only_other(body: Grid, free: Sequence[int]) -> int:
    """The cost, if no header says so: the one column of numbers that is left."""
    headers = [body.line(column).heading for column in range(body.width)]
    others = [c for c in free if not is_blank(headers[c]) and not is_code(headers[c])]
    if len(others) > 1:
        others = [column for column in others if any(map(is_number, body.cells[:, column]))]
    if len(others) != 1:
        listed = ", ".join(map(repr, headers))
        raise InputError(f"{body.source}: which of {listed} is the cost? Give --column cost=HEADER")
    return others[0]


def _read(
    body: Grid, found: Mapping[str, int], matrices: Sequence[str], request: Request
) -> dict[str, Array]:
    """Each field's value in every row."""
    cells = {field: body.take(columns=[column]) for field, column in found.items()}
    read = {field: read_flags(cells[field], field) for field in found if field in request.flags}
    fields = [field for field in found if field not in read]
    gaps = np.zeros((body.height, len(fields)), dtype=bool)
    for index, field in enumerate(fields):
        if field in matrices:
            gaps[:, [index]] = find_gaps(cells[field], field, request)
    numbers = read_numbers(body.take(columns=[found[f] for f in fields]), request.decimal, gaps)
    if gaps.any():
        request.summary.apply("--missing")
    for field, values in zip(fields, np.where(gaps, np.inf, numbers).T, strict=True):
        read[field] = without_large(values, field, request)
        check_range(field, request.spec(field), read[field][:, None], cells[field])
    return read


def _orient(
    body: Grid,
    keys: tuple[Key, Key],
    given: Mapping[str, int],
    values: Mapping[str, Array],
    field: str,
    known: Mapping[str, Side],
    request: Request,
) -> tuple[Key, Key]:
    """(customer, site). The first evidence decides: the user, names, headers, then fields."""

    def evidence(pair: Sequence[Key]) -> tuple[int, ...]:
        roles = dict(zip(("customers", "sites"), pair, strict=True))
        return (
            sum(given.get(kind[:-1]) == key.column for kind, key in roles.items()),
            sum(side.overlap(roles[kind].texts) for kind, side in known.items()),
            sum(kind_of(key.header) == kind for kind, key in roles.items()),
            sum(
                key.decides(values[name])
                for kind, key in roles.items()
                for name in request.vectors(kind)
                if name in values
            ),
        )

    first, second = max(permutations(keys), key=evidence)
    if evidence((first, second)) > evidence((second, first)):
        return first, second
    if set(first.texts) != set(second.texts):
        raise InputError(
            f"{body.source}: the customers could be the column {first.header!r} or "
            f"{second.header!r}; say which with --column customer=HEADER"
        )
    if is_origin(second.header):
        first, second = second, first
    rows = _rows_of_pairs(body, first, second)
    _check_complete(body, rows, first, second, field, request)
    columns = {name: column for column, name in enumerate(second.texts)}
    square = _spread(values[field], rows)[:, [columns[name] for name in first.texts]]
    if pair := one_way_pair(square, first.texts):
        options = " or ".join(f"--column site={key.header}" for key in (first, second))
        raise InputError(f"{body.source}: {pair}; say where the sites are with {options}")
    return first, second


def _rows_of_pairs(body: Grid, customer: Key, site: Key) -> NDArray[np.intp]:
    """The row of each [customer][site], or -1. No pair may have two."""
    shape = len(customer.firsts), len(site.firsts)
    check_cells(shape[0] * shape[1], f"{body.source}: the costs")
    rows = np.full(shape, -1)
    for row, (i, j) in enumerate(zip(customer.codes.tolist(), site.codes.tolist(), strict=True)):
        if rows[i, j] >= 0:
            pair = f"the pair {customer.texts[i]!r}, {site.texts[j]!r}"
            raise body.fault(row, site.column, f"{pair} is also in row {body.rows[rows[i, j]]}")
        rows[i, j] = row
    return rows


def _spread(values: Array, rows: NDArray[np.intp]) -> Array:
    return np.where(rows < 0, np.inf, values[rows])


def _check_complete(
    body: Grid, rows: NDArray[np.intp], customer: Key, site: Key, field: str, request: Request
) -> None:
    absent = rows < 0
    if absent.any() and gaps_allowed(field, request):
        request.summary.apply("--missing")
    elif absent.any():
        # The name with the fewest rows is the likeliest to be misspelt.
        by_customer, by_site = absent.mean(axis=1), absent.mean(axis=0)
        worst = np.where(absent, np.maximum.outer(by_customer, by_site), 0).argmax()
        i, j = map(int, np.unravel_index(worst, absent.shape))
        key, index = (customer, i) if by_customer[i] >= by_site[j] else (site, j)
        pair = f"customer {customer.texts[i]!r} and site {site.texts[j]!r}"
        cause = f"no row gives the cost for {pair}; pairs without one: {absent.sum()}"
        raise body.fault(key.firsts[index], key.column, cause + gap_advice(field, request))


def _check_steady(body: Grid, key: Key, column: int, values: Array) -> None:
    if not key.decides(values):
        row = int((values[key.firsts][key.codes] != values).argmax())
        code = key.codes[row]
        first = key.firsts[code]
        earlier = f"{values[first]:g} in row {body.rows[first]}"
        raise body.fault(
            row, column, f"{key.texts[code]!r} has {values[row]:g} here, but {earlier}"
        )
