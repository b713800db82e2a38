"""The `delmaire` and `tbed` formats, which hold the same numbers in two orders.

Both begin `n m`, customers first, where `orlib` and `holmberg` begin `m n`.
"""

import numpy as np

from problems.errors import InputError
from problems.fields import Array
from problems.formats.tokens import Contents, Tokens
from problems.formats.warehouses import is_published
from problems.limits import check_cells


def read_delmaire(tokens: Tokens) -> Contents:
    """Delmaire et al. (1999): n × m costs, n demands, m fixed costs, m capacities."""
    customers, sites, values = _values(tokens)
    cost, demand, fixed_cost, capacity = np.split(
        values, np.cumsum([customers * sites, customers, sites])
    )
    return _contents(cost.reshape(customers, sites), demand, fixed_cost, capacity)


def read_tbed(tokens: Tokens) -> Contents:
    """Avella and Boccia (2009): n demands, m capacities, m fixed costs, m × n costs per unit."""
    customers, sites, values = _values(tokens)
    demand, capacity, fixed_cost, unit_cost = np.split(values, np.cumsum([customers, sites, sites]))
    cost = unit_cost.reshape(sites, customers).T * demand[:, None]
    return _contents(cost, demand, fixed_cost, capacity)


def single_source_format(tokens: Tokens) -> str | None:
    """Which of the two formats a file with two sizes on its first line has; None if neither.

    Only a published instance leaves no doubt. For any other the message asks for the format.
    """
    if not all(word.isdecimal() and len(word) < 16 for word in tokens.words[:2]):
        return None
    customers, sites = map(int, tokens.words[:2])
    if len(tokens.words) != _count(customers, sites) or not customers * sites:
        return None
    if customers == sites and not _has_three_lists(tokens, sites):
        return None
    for name, read in (("delmaire", read_delmaire), ("tbed", read_tbed)):
        if is_published(read(tokens)):
            return name
    others = " (or orlib or holmberg, which have as many numbers)" if customers == sites else ""
    raise InputError(
        "this could be a delmaire file (the costs first) or a tbed file (the demands first, and "
        f"costs per unit); say which with --format delmaire or --format tbed{others}"
    )


def _has_three_lists(tokens: Tokens, size: int) -> bool:
    """Whether a square file begins with lists of `size`, and not with a line for each site.

    It has as many numbers as an `orlib` or `holmberg` file, so only its lines can tell.
    """
    ends = 2 + size * np.arange(1, 4)
    return size > 2 and tokens.widths()[1] != 2 and bool(np.isin(ends, tokens.line_ends).all())


def _count(customers: int, sites: int) -> int:
    return 2 + customers * sites + customers + 2 * sites


def _values(tokens: Tokens) -> tuple[int, int, Array]:
    """The two sizes, and the numbers after them."""
    customers = tokens.count(0, "the number of customers")
    sites = tokens.count(1, "the number of sites")
    check_cells(customers * sites, f"{customers:,} customers by {sites:,} sites")
    reason = f"{customers} customers and {sites} sites"
    return customers, sites, tokens.numbers(_count(customers, sites), reason)[2:]


def _contents(cost: Array, demand: Array, fixed_cost: Array, capacity: Array) -> Contents:
    fields = {"cost": cost, "demand": demand, "fixed_cost": fixed_cost, "capacity": capacity}
    return Contents(fields, *cost.shape)
