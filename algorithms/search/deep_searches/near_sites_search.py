"""The strongest search on lists of near sites: a descent, then kicks all over the design."""

from algorithms import clock
from algorithms.forms.near_sites import NearSites
from algorithms.search.deepest_search import DeepSearch
from algorithms.search.landscape import Design
from algorithms.search.landscapes.near_sites_landscape import NearSitesLandscape
from algorithms.search.near_sites.coarse_search import has_few_open_sites

# The first design is kicked until this many rounds in a row have brought nothing.
PATIENCE = 2


class KickSearch(DeepSearch):
    """A round has one kick for each open site."""

    _landscape: NearSitesLandscape

    def __init__(self, landscape: NearSitesLandscape, form: NearSites) -> None:
        super().__init__(landscape)
        # Each descent from the first design then begins with a coarse search of its own.
        self.prefers_first_design = has_few_open_sites(form)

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

    def cross(self, one: Design, two: Design) -> None:
        """Each parent tries the other's sites piece by piece, and keeps the pieces that pay.

        On a large instance each parent is the better one in some regions, so a crossover that
        mixes them blindly would lose as much as it gains.
        """
        for child, donor in ((one, two.copy()), (two, one.copy())):
            if clock.now() < self._landscape.deadline:
                self._landscape.improve(child, donor=donor)
                self._landscape.offer(child)


deep_search = KickSearch
