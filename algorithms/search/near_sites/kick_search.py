"""The strongest local search on lists of near sites: a descent, then kicks all over the design."""

from algorithms import clock
from algorithms.search.landscape import Design
from algorithms.search.landscapes.near_sites_landscape import NearSitesLandscape

# The first design is kicked until this many rounds in a row have brought nothing.
PATIENCE = 2


class KickSearch:
    """A round has one kick for each open site."""

    def __init__(self, landscape: NearSitesLandscape) -> None:
        self._landscape = landscape

    def start(self) -> Design:
        """A good design, which is submitted after each round."""
        landscape, stalled = self._landscape, 0
        design = landscape.start()
        while stalled < PATIENCE and clock.now() < landscape.deadline:
            before = design.copy()
            self.descend(design)
            landscape.offer(design)
            stalled = 0 if design.beats(before) else stalled + 1
        return design

    def descend(self, design: Design) -> None:
        """Descend and make a round of kicks, which leaves the design evaluated."""
        self._landscape.improve(design, kicks=int(design.state.sum()))
