"""A table of costs with one row for each pair of a customer and a site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, located
from problems.fields import Array
from problems.limits import check_cells
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COST, is_end, is_origin, kind_of, match, means, name_rank
from problems.tables.lists import may_be_amount
from problems.tables.margins import check_rows, without_total
from problems.tables.numbers import is_word, read_numbers
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Names, Side, check_range

# A wider table is a matrix.
_MOST_COLUMNS = 30


@dataclass(frozen=True, eq=False)
class _Key:
    """A column of repeated names. `codes` numbers them, and `firsts` is where each appears."""

    column: int
    header: str
    names: Names
    codes: NDArray[np.intp]
    firsts: list[int]

    @classmethod
    def of(cls, body: Grid, column: int, header: str) -> "_Key":
        firsts: dict[str, int] = {}
        texts = texts_of(body.cells[:, column])
        starts = [firsts.setdefault(text, row) for row, text in enumerate(texts)]
        rows = list(firsts.values())
        names = Names(body.take(rows, [column]), f"column {header!r}")
        return cls(column, header, names, np.searchsorted(rows, starts), rows)

    def decides(self, values: NDArray[Any]) -> bool:
        """Whether rows with the same name have the same value."""
        return bool((values[self.firsts][self.codes] == values).all())


def is_long(grid: Grid, field: str, request: Request) -> bool:
    """Whether the table lists pairs: by its header, or by two columns that cross."""
    if request.layout:
        return request.layout == "long"
    if grid.height < 2 or not 3 <= grid.width <= _MOST_COLUMNS:
        return False
    headers, chosen = texts_of(grid.cells[0]), request.chosen("costs")
    if {"customer", "site", COST} & chosen.keys():
        return True
    body = grid.body()
    costly = [means(header, COST) or means(header, field) for header in headers]
    # A matrix may have "distance" in its corner, or "cost 1, cost 2" for a header.
    if any(costly[1:]):
        return costly.count(False) >= 2
    first, second = (_Key.of(body, c, headers[c]) for c in ((1, 2) if costly[0] else (0, 1)))
    if costly[0] and not is_word(body.cells[0, 0]) and any(map(is_word, body.cells[0])):
        return True
    repeats = max(len(first.firsts), len(second.firsts)) < body.height
    wordy = all(map(is_word, [*body.cells[:, first.column], *body.cells[:, second.column]]))
    return repeats and (wordy or _cross(first, second))


def read_long(
    grid: Grid, fields: Sequence[str], known: Mapping[str, Side], request: Request
) -> Costs:
    """The matrix for the first of `fields`, and any other field that has a column."""
    grid = without_total(grid, request.say)
    check_rows(grid)
    if sum(map(is_word, grid.cells[0])) < 3:
        raise grid.fault(0, 0, "a long table needs a header, such as: customer, site, distance")
    headers, body = texts_of(grid.cells[0]), grid.body()
    vectors = {kind: request.vectors(kind) for kind in ("customers", "sites")}
    wanted = [*fields, *vectors["customers"], *vectors["sites"], COST]
    chosen = request.chosen("costs")
    with located(grid.source):
        wanted = [field for field in dict.fromkeys(wanted) if field not in request.settings]
        found = match(headers, wanted, chosen)
        given = match(headers, [role for role in ("customer", "site") if role in chosen], chosen)
    if COST in found and (COST in chosen or fields[0] not in found):
        found[fields[0]] = found.pop(COST)
    found = {field: column for field, column in found.items() if field in request.specs}
    free = [column for column in range(grid.width) if column not in found.values()]
    keys = _keys([_Key.of(body, c, headers[c]) for c in free], given, known, grid.source)
    if fields[0] not in found:
        found[fields[0]] = _only_other(free, keys, headers, grid.source)

    numbers = read_numbers(body.take(columns=list(found.values())), request.decimal)
    values = dict(zip(found, numbers.T, strict=True))
    for field, column in found.items():
        check_range(field, request.spec(field), values[field][:, None], body.take(columns=[column]))
    customer, site = _orient(keys, given, values, known, request)
    rows = _rows_of_pairs(body, customer, site)

    def origin(field: str) -> str:
        return f"column {headers[found[field]]!r} of {grid.source}"

    def side(key: _Key, kind: str) -> Side:
        own = [field for field in vectors[kind] if field in values]
        for field in own:
            _check_steady(body, key, found[field], values[field])
        columns = {field: Column(values[field][key.firsts], origin(field)) for field in own}
        used = {*found.values(), customer.column, site.column}
        spare = [
            headers[c]
            for c in free
            if c not in used
            and may_be_amount(headers[c], body.cells[:, c])
            and key.decides(body.cells[:, c])
        ]
        return Side(grid.source, len(key.firsts), [key.names], columns, spare)

    pairs = f", by customer {customer.header!r} and site {site.header!r}"
    matrices = {f: Column(values[f][rows], origin(f) + pairs) for f in fields if f in values}
    return Costs(side(customer, "customers"), side(site, "sites"), matrices)


def _cross(first: _Key, second: _Key) -> bool:
    """Whether the rows are every pair of the two keys' names, once each."""
    pairs = first.codes * len(second.firsts) + second.codes
    return len(first.firsts) * len(second.firsts) == len(pairs) == len(np.unique(pairs))


def _keys(
    columns: Sequence[_Key], given: Mapping[str, int], known: Mapping[str, Side], source: str
) -> tuple[_Key, _Key]:
    """The two columns that name each row's pair."""

    def merit(pair: tuple[_Key, _Key]) -> tuple[int, ...]:
        return (
            sum(key.column in given.values() for key in pair),
            # Nearly a cross: a missing pair must not make other columns the keys.
            sum(len(key.firsts) < len(key.codes) for key in pair),
            sum(bool(kind_of(key.header)) or is_end(key.header) for key in pair),
            _cross(*pair),
            sum(side.overlap(key.names.texts) for key in pair for side in known.values()),
            sum(name_rank(key.header) is not None for key in pair),
        )

    if len(columns) < 2:
        raise InputError(f"{source}: a long table needs columns for the customer and the site")
    pairs = list(combinations(columns, 2))
    crossing = [pair for pair in pairs if _cross(*pair) and merit(pair)[:2] == (len(given), 2)]
    first, second = max(crossing or pairs, key=merit)
    first.names.check()
    second.names.check()
    return first, second


def _only_other(
    free: Sequence[int], keys: Sequence[_Key], headers: Sequence[str], source: str
) -> int:
    others = [c for c in free if headers[c] and c not in [key.column for key in keys]]
    if len(others) != 1:
        listed = ", ".join(map(repr, headers))
        raise InputError(f"{source}: which of {listed} is the cost? Give --column cost=HEADER")
    return others[0]


def _orient(
    keys: tuple[_Key, _Key],
    given: Mapping[str, int],
    values: Mapping[str, Array],
    known: Mapping[str, Side],
    request: Request,
) -> tuple[_Key, _Key]:
    """(customer, site). The first evidence decides: the user, names, headers, then fields."""

    def evidence(pair: Sequence[_Key]) -> tuple[int, ...]:
        roles = dict(zip(("customers", "sites"), pair, strict=True))
        return (
            sum(given.get(kind[:-1]) == key.column for kind, key in roles.items()),
            sum(side.overlap(roles[kind].names.texts) for kind, side in known.items()),
            sum(kind_of(key.header) == kind for kind, key in roles.items()),
            sum(
                key.decides(values[field])
                for kind, key in roles.items()
                for field in request.vectors(kind)
                if field in values
            ),
        )

    first, second = max(permutations(keys), key=evidence)
    if evidence((first, second)) > evidence((second, first)):
        return first, second
    if set(first.names.texts) == set(second.names.texts):  # Rows of a matrix are its origins.
        return (second, first) if is_origin(second.header) else (first, second)
    raise InputError(
        f"{first.names.grid.source}: the customers could be the column {first.header!r} or "
        f"{second.header!r}; say which with --column customer=HEADER"
    )


def _rows_of_pairs(body: Grid, customer: _Key, site: _Key) -> NDArray[np.intp]:
    """The row of each [customer][site]. Every pair needs exactly one."""
    shape = len(customer.firsts), len(site.firsts)
    check_cells(shape[0] * shape[1], f"{body.source}: the costs")
    rows = np.full(shape, -1)
    names = customer.names.texts, site.names.texts
    for row, (i, j) in enumerate(zip(customer.codes.tolist(), site.codes.tolist(), strict=True)):
        if rows[i, j] >= 0:
            pair = f"the pair {names[0][i]!r}, {names[1][j]!r}"
            raise body.fault(row, site.column, f"{pair} is also in row {body.rows[rows[i, j]]}")
        rows[i, j] = row
    if (missing := np.argwhere(rows < 0)).size:
        # The name with the fewest rows is the likeliest to be misspelt.
        shares = [(rows >= 0).mean(axis=axis) for axis in (1, 0)]
        i, j = min(missing.tolist(), key=lambda at: min(shares[0][at[0]], shares[1][at[1]]))
        key, index = (customer, i) if shares[0][i] <= shares[1][j] else (site, j)
        cause = f"no row gives the cost for customer {names[0][i]!r} and site {names[1][j]!r}"
        raise key.names.grid.fault(index, 0, f"{cause}; pairs without one: {len(missing)}")
    return rows


def _check_steady(body: Grid, key: _Key, column: int, values: Array) -> None:
    if not key.decides(values):
        row = int((values[key.firsts][key.codes] != values).argmax())
        code = key.codes[row]
        first = key.firsts[code]
        earlier = f"{values[first]:g} in row {body.rows[first]}"
        cause = f"{key.names.texts[code]!r} has {values[row]:g} here, but {earlier}"
        raise body.fault(row, column, cause)
