"""How a node splits, and the one solution that a node holds once it cannot."""

import numpy as np

from algorithms.compiled import Flags, Floats
from algorithms.dual.node import BACKUP, PRIMARY, STATE, Node, Split
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.landscape import Design, Landscape


class Brancher:
    """Picks the split that promises most, by how much each site's splits have raised bounds."""

    def __init__(self, sites: int, size: Floats) -> None:
        self._size = size
        self._gain = np.zeros((2, sites, 3))
        self._trials = np.zeros((2, sites, 3))

    def learn(self, split: Split, required: bool, gain: float) -> None:
        if split.role == STATE:
            moved = max(1 - split.share if required else split.share, 0.05)
            self._gain[int(required), split.site, split.item] += gain / moved
            self._trials[int(required), split.site, split.item] += 1

    def split(self, node: Node, site_share: Floats, link_share: Floats) -> Split | None:
        """None if the node holds at most one solution."""
        undecided = node.states & (node.states.sum(axis=1) > 1)[:, None]
        if undecided.any():
            usual = (self._gain.sum(axis=(1, 2)) + 1e-300) / (self._trials.sum(axis=(1, 2)) + 1)
            rate = (self._gain / usual[:, None, None] + 1) / (self._trials + 1)
            promise = (site_share * rate[0] + 1e-3) * ((1 - site_share) * rate[1] + 1e-3)
            site, state = _argmax(np.where(undecided, promise, -1))
            return Split(STATE, site, state, site_share[site, state])
        best, most = None, -1.0
        for role, undecided in enumerate(_undecided_links(node)):
            share = link_share[role]
            promise = np.where(undecided, share * (1.01 - share) * self._size, -1)
            promise *= 1.0 if role == PRIMARY else 0.5
            site, customer = _argmax(promise)
            if undecided[site, customer] and promise[site, customer] > most:
                best = Split(role, site, customer, share[site, customer])
                most = promise[site, customer]
        return best


def _undecided_links(node: Node) -> list[Flags]:
    """For each role, the links still in doubt once the sites are settled."""
    undecided = [links & (node.assigned == NOWHERE) for links in node.links[: PRIMARY + 1]]
    if len(node.links) > BACKUP:
        exposed = (node.links[PRIMARY] & node.states[:, OPEN, None]).any(axis=0)
        backups = node.links[BACKUP]
        undecided.append(backups & (exposed & (backups.sum(axis=0) > 1)))
    return undecided


def _argmax(table: Floats) -> tuple[int, int]:
    return divmod(int(table.argmax()), table.shape[1])


def only_design(node: Node, landscape: Landscape) -> Design:
    """The best design of a node that cannot split. It may be infeasible."""
    design = landscape.blank(node.states.argmax(axis=1))
    design.primary[:] = node.assigned
    if len(node.links) == 0 and (design.state != CLOSED).any():
        landscape.assign(design)
    if len(node.links) > BACKUP:
        backups = node.links[BACKUP]
        exposed = (design.state[design.primary] == OPEN) & backups.any(axis=0)
        design.backup[:] = np.where(exposed, backups.argmax(axis=0), NOWHERE)
    return design
