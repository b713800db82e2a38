"""The example of section 4: six customers, three sites and three plants in the city of Rasht."""

from typing import Any

import numpy as np

SIZES = {"customers": 6, "sites": 3, "plants": 3, "levels": 3}

# Table 1, in kilometres.
_CUSTOMERS = np.array([(10, 30), (12, 22), (15, 25), (3, 24), (12, 25), (14, 34)], dtype=float)
_SITES = np.array([(5, 23), (13, 26), (21, 5)], dtype=float)
_PLANTS = np.array([(2, 23), (13, 6), (14, 36)], dtype=float)


def fields() -> dict[str, Any]:
    """Tables 2 to 5: costs are 9 and 7 times the Manhattan distance."""
    return {
        "unit_cost": 9 * np.abs(_CUSTOMERS[:, None] - _SITES).sum(axis=2),
        "inbound_cost": 7 * np.abs(_SITES[:, None] - _PLANTS).sum(axis=2),
        "customer_coordinates": _CUSTOMERS,
        "site_coordinates": _SITES,
    }
