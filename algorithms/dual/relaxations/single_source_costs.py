"""Facts about the costs of a single-source network, which its two relaxations need."""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import OPEN


def cost_range(net: SingleSource) -> tuple[float, float]:
    """(a plain lower bound, a cost that no solution reaches)."""
    fixed_cost = np.where(net.rules.fixed_cost < math.inf, net.rules.fixed_cost, 0.0)
    dearest = net.cost.max(axis=(0, 1), where=net.cost < math.inf, initial=0.0).sum()
    dearest += fixed_cost.max(axis=1).sum()
    dearest += net.pooling.sum() * math.sqrt(net.demand.sum())
    if net.backup_state:
        dearest += net.failure.max() * net.diverted.max(axis=0) @ net.unit_cost.max(axis=0)
    return float(net.cost.min(axis=(0, 1)).sum()), float(1.01 * dearest) or 1.0


def diverted_shares(net: SingleSource) -> Floats | None:
    """The share of every demand that each unprotected site always sends to the backups.

    It is None unless the network is of that kind, any open site can be a backup, and the rules on
    sites are the only limits.
    """
    has_limits = net.capacity.min() < math.inf or net.exposure.size or net.needs_primary
    if net.backup_state != OPEN or has_limits or (net.failure != 1).any() or not net.demand.any():
        return None
    shares = net.diverted[:, net.demand.argmax()] / net.demand.max()
    is_even = np.allclose(net.diverted, np.outer(shares, net.demand), rtol=1e-15, atol=0)
    return shares if is_even else None
