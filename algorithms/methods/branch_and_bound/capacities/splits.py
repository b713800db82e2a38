"""How a sparse node splits: by reliability branching, on sites first and then on links."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.compiled import Floats
from algorithms.dual.capacities.sparse_node import UNDECIDED, SparseNode
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.methods.branch_and_bound.capacities.node_bounds import Bounded, NodeBounds

# A split is tried out until it has been seen this often.
RELIABLE = 2


class Split(NamedTuple):
    """One child opens the site, or gives it the link's customer. The other forbids that."""

    site: int
    link: int  # NOWHERE for a split on the site itself.
    share: float  # How often the relaxed solutions had it.
    entry: int  # In the pseudo-costs, which list the sites and then the customers.

    def child(self, parent: Bounded, required: bool) -> Bounded:
        node = parent.node.copy()
        if self.link == NOWHERE:
            node.state[self.site] = OPEN if required else CLOSED
        elif required:
            node.primary[node.link_customer[self.link]] = self.site
        else:
            node.link_customer[self.link] = NOWHERE
        return Bounded(parent.bound, node)


class PseudoCosts:
    """How much the splits on each site and each customer have raised bounds.

    Before its first trial, a customer is expected to do so in proportion to its `size`.
    """

    def __init__(self, sites: int, size: Floats) -> None:
        self._sites, self._size = sites, np.concatenate([np.ones(sites), size])
        self._gain, self.trials = np.zeros((2, len(self._size))), np.zeros(len(self._size))
        # For sites and for links, and then for each side.
        self._all_gain, self._all_trials = np.full((2, 2), 1e-300), np.ones(2)

    def learn(self, split: Split, gains: list[float]) -> None:
        """Take in the gains of the side that forbids and of the side that requires."""
        rates = np.divide(gains, (max(split.share, 0.1), max(1 - split.share, 0.1)))
        on_link = int(split.link != NOWHERE)
        self._gain[:, split.entry] += rates
        self.trials[split.entry] += 1
        self._all_gain[on_link] += rates / self._size[split.entry]
        self._all_trials[on_link] += 1

    def splits(self, node: SparseNode) -> Iterator[Split]:
        """The node's splits, the most promising first, and one for each customer."""
        entries: NDArray[np.integer] = np.flatnonzero(node.state == UNDECIDED)
        share, on_links = node.site_share[entries], len(entries) == 0
        if on_links:
            entries, share = self._sites + node.link_customer, node.link_share.astype(float)
        usual = self._all_gain[int(on_links)] / self._all_trials[int(on_links)]
        rate = self._gain[:, entries] / usual[:, None] + 0.5 * self._size[entries]
        rate /= self.trials[entries] + 0.5
        # To require settles more than to forbid, so the larger shares get a small advantage.
        promise = (share * rate[0] + 1e-6) * ((1.02 - share) * rate[1] + 1e-6) * (1 + 0.2 * share)
        seen = set()
        for place in np.argsort(-promise, kind="stable").tolist():
            if (entry := int(entries[place])) not in seen:
                seen.add(entry)
                site, link = (int(node.link_site[place]), place) if on_links else (entry, NOWHERE)
                yield Split(site, link, float(share[place]), entry)


class Brancher:
    """Bounds both sides of at most `trials` splits of a node, and takes the best."""

    def __init__(self, bounds: NodeBounds, trials: int) -> None:
        self.bounds, self._trials = bounds, trials
        self._costs = PseudoCosts(len(bounds.net.capacity), bounds.net.step_scale)

    def children(self, parent: Bounded, limit: float, target: float) -> list[Bounded]:
        """Those that may hold a solution below `limit`, with the one of least bound last."""
        best, most, reach = None, 0.0, min(limit, target)
        for trial, split in enumerate(self._costs.splits(parent.node), 1):
            is_reliable = self._costs.trials[split.entry] >= RELIABLE
            if is_reliable and best is not None:
                break
            sides = [split.child(parent, required) for required in (False, True)]
            children = [self.bounds.bound(side, limit, target) for side in sides]
            gains = [min(side.bound if side else reach, reach) - parent.bound for side in children]
            self._costs.learn(split, gains)
            alive = [child for child in children if child]
            score = (gains[0] + 0.02 * max(gains)) * (gains[1] + 0.02 * max(gains))
            if best is None or score > most or len(alive) < 2:
                best, most = alive, score
            if is_reliable or len(alive) < 2 or trial >= self._trials:
                break
        if best is None:
            self.bounds.check(parent.node.state, parent.node.primary)
        return sorted(best or [], key=lambda child: -child.bound)
