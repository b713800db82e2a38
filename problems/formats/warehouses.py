"""The `orlib` and `holmberg` formats, which hold the same numbers in two orders.

Both begin `m n`, then m × (capacity, fixed cost). OR-Library goes on with n × (demand, m costs),
and Holmberg with n demands, then m × n costs, site by site.
"""

import copy
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.fields import Array
from problems.formats.tokens import Contents, Tokens
from problems.limits import check_cells
from problems.references import published_value
from problems.registry import get_problem

# Holmberg's files wrap at this many numbers, so such lines need not be records.
_USUAL_WRAP = 10


def read_orlib(tokens: Tokens) -> Contents:
    """Beasley's warehouse location files, and Kratica's M* files."""
    sites, rest = _split(tokens)
    rows = rest.reshape(-1, len(sites) + 1)
    return _contents(tokens, sites, demand=rows[:, 0], cost=rows[:, 1:])


def read_holmberg(tokens: Tokens) -> Contents:
    """The files of Holmberg, Rönnqvist and Yuan (1999)."""
    sites, rest = _split(tokens)
    rows = rest.reshape(len(sites) + 1, -1)
    return _contents(tokens, sites, demand=rows[0], cost=rows[1:].T)


def tell_apart(tokens: Tokens) -> str:
    """Which of the two formats the file has, if it leaves no doubt."""
    sites, customers = _sizes(tokens)
    as_holmberg = read_holmberg(tokens)  # This also refuses a wrong count of numbers.
    start = 2 + 2 * sites
    if _placeholders(tokens) or _demands_stand_alone(tokens, start, sites + 1):
        return "orlib"
    if is_published(as_holmberg):
        return "holmberg"
    records = {"orlib": sites + 1, "holmberg": customers}
    fitting = [name for name, size in records.items() if _lines_show(tokens, start, size)]
    if len(fitting) == 1:
        return fitting[0]
    if customers == 1:  # The two orders are then the same.
        return "orlib"
    raise InputError(
        "this could be an orlib file (each customer's demand, then its costs) or a holmberg file "
        "(all demands, then the costs site by site); say which with --format orlib or "
        "--format holmberg"
    )


def _demands_stand_alone(tokens: Tokens, start: int, size: int) -> bool:
    """Whether each record's first number has a line to itself, as OR-Library writes them."""
    demands = np.arange(start, len(tokens.words), size)
    alone = np.isin([demands, demands + 1], tokens.line_ends).all()
    return bool(alone and not np.isin(demands + 2, tokens.line_ends).any())


def _lines_show(tokens: Tokens, start: int, size: int) -> bool:
    """Whether the lines from word `start` on are laid out as records of `size` numbers."""
    ends = np.unique(tokens.line_ends[tokens.line_ends >= start])
    if not np.isin(np.arange(start, len(tokens.words) + 1, size), ends).all():
        return False
    widths = set(np.diff(ends).tolist())
    # Lines of one width may be mere wrapping that happens to divide the record.
    return len(widths) > 1 or (widths == {size} and size != _USUAL_WRAP)


def is_published(contents: Contents) -> bool:
    """Whether these are the numbers of a `capacitated` instance with a published value."""
    problem = get_problem("capacitated")
    instance = problem.instance(**contents.fields)
    return published_value(problem.name, instance.digest()) is not None


def _sizes(tokens: Tokens) -> tuple[int, int]:
    sites = tokens.count(0, "the number of sites")
    customers = tokens.count(1, "the number of customers")
    check_cells(customers * sites, f"{sites:,} sites by {customers:,} customers")
    return sites, customers


def _placeholders(tokens: Tokens) -> list[int]:
    """Where the word "capacity" stands for a number, as in capa to capc."""
    end = min(2 + 2 * _sizes(tokens)[0], len(tokens.words))
    return [index for index in range(2, end, 2) if tokens.words[index].lower() == "capacity"]


def _split(tokens: Tokens) -> tuple[Array, Array]:
    """The sites' rows, and the numbers after them."""
    sites, customers = _sizes(tokens)
    numeric = copy.copy(tokens)
    numeric.words = tokens.words.copy()
    for index in _placeholders(tokens):
        numeric.words[index] = "0"
    start = 2 + 2 * sites
    reason = f"{sites} sites and {customers} customers"
    values = numeric.numbers(start + customers * (sites + 1), reason)
    return values[2:start].reshape(sites, 2), values[start:]


def _contents(tokens: Tokens, sites: Array, *, demand: Array, cost: Array) -> Contents:
    fields: dict[str, Any] = {"fixed_cost": sites[:, 1], "demand": demand, "cost": cost}
    if _placeholders(tokens):
        absent = {"capacity": "the file has the word 'capacity' in place of a number"}
        return Contents(fields, len(demand), len(sites), absent)
    return Contents(fields | {"capacity": sites[:, 0]}, len(demand), len(sites))
