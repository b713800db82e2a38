"""UflLib's simple format: `FILE: name`, `m n 0`, then m × (index, fixed cost, n costs)."""

import numpy as np

from problems.formats.tokens import Contents, Tokens
from problems.limits import check_cells


def read_ufllib(tokens: Tokens) -> Contents:
    """The Körkel–Ghosh and Kochetov files, among others."""
    sites = tokens.count(0, "the number of sites")
    customers = tokens.count(1, "the number of customers")
    if tokens.count(2, "a 0 after the sizes", least=0):
        raise tokens.fault(2, f"expected a 0 after the sizes, not {tokens.words[2]}")
    check_cells(customers * sites, f"{sites:,} sites by {customers:,} customers")
    width = customers + 2
    reason = f"{sites} sites and {customers} customers"
    rows = tokens.numbers(3 + sites * width, reason)[3:].reshape(sites, width)
    first = 1 if rows[0, 0] else 0
    if (wrong := rows[:, 0] != np.arange(first, first + sites)).any():
        site = int(wrong.argmax())
        cause = f"expected the index {first + site} to begin a site's row, not {rows[site, 0]:g}"
        raise tokens.fault(3 + site * width, cause)
    return Contents({"fixed_cost": rows[:, 1], "cost": rows[:, 2:].T}, customers, sites)
