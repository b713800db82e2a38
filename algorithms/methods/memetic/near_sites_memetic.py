"""The memetic algorithm on the form with lists of near sites.

On a large instance each parent is the better one in some regions. A crossover that mixes the
parents blindly would lose as much as it gains, so a child tries the other parent's sites piece by
piece, and keeps the pieces that pay.
"""

from algorithms.methods.ga.genetic_algorithm import Settings
from algorithms.methods.ga.individuals import Individual
from algorithms.methods.memetic.memetic_algorithm import Memetic
from algorithms.run import Run
from algorithms.search.landscape import Design
from algorithms.search.landscapes.near_sites_landscape import NearSitesLandscape
from algorithms.search.near_sites.coarse_search import has_few_open_sites
from algorithms.search.near_sites.kick_search import KickSearch


class NearSitesMemetic(Memetic):
    landscape: NearSitesLandscape

    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run, settings)
        self._kicks = KickSearch(self.landscape)
        self.toolbox.register("mate", self._mate)

    def initial_individual(self, place: int) -> Individual:
        if place == 0:
            return Individual(self._kicks.start())
        # Each descent from the first design begins with a coarse search of its own.
        if has_few_open_sites(self.landscape.form):
            return Individual(self.landscape.first_design())
        return super().initial_individual(place)

    def _mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        donors = second.design.copy(), first.design.copy()
        for child, donor in zip((first.design, second.design), donors, strict=True):
            if not self.run.should_stop():
                self.landscape.improve(child, donor=donor)
                self.landscape.offer(child)
        return first, second

    def decode(self, design: Design) -> None:
        """Descend, and try kicks all over the design."""
        self._kicks.descend(design)


MEMETIC = NearSitesMemetic
