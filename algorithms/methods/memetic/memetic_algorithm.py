"""Local search inside the generational loop."""

from collections import Counter

from algorithms.methods.ga.genetic_algorithm import Evolution, Settings
from algorithms.methods.ga.individuals import Individual
from algorithms.run import Run
from algorithms.search.deepest_search import DeepSearch, deepest_search
from algorithms.search.landscape import Design, Landscape

# The landscape's own descent solves a small, easy instance soonest, so it has the first offspring.
# It has one at this many pairs of a customer and a site, and at half as many four, up to a limit.
QUICK_PAIRS, MOST_QUICK_DESCENTS = 60_000, 200


class Memetic(Evolution):
    """An evaluation is one offspring, with its descent."""

    usual_patience = 10

    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run, settings)
        self._deepest_search = deepest_search(self.landscape, self.form)
        pairs = run.instance.customers * run.instance.sites
        self._quick_descents = min(QUICK_PAIRS**2 // pairs**2, MOST_QUICK_DESCENTS)
        self._seen: Counter[tuple[float, float]] = Counter()
        self.toolbox.register("mate", self._mate)

    @classmethod
    def warm_up(cls, run: Run) -> None:
        super().warm_up(run)
        cls(run, Settings(2, 1, 1.0, 0.0, 1, 1.0, 0))._deepest_search.start()

    @property
    def _search(self) -> Landscape | DeepSearch:
        is_early = self.run.evaluations < self._quick_descents
        return self.landscape if is_early else self._deepest_search

    def initial_individual(self, place: int) -> Individual:
        """The first is built up from few sites, which gives a solution soon at any size."""
        if place == 0:
            return Individual(self._search.start())
        if self._deepest_search.prefers_first_design:
            return Individual(self.landscape.first_design())
        return super().initial_individual(place)

    def _mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        self._deepest_search.cross(first.design, second.design)
        return first, second

    def decode(self, design: Design) -> None:
        """Descend. A local optimum that was met before is perturbed, to keep variety."""
        self._search.descend(design)
        if repeats := self._seen[design.rank]:
            self._seen[design.rank] += 1
            most = self.settings.changes + repeats.bit_length()
            self.landscape.perturb(design, 1 + int(self.run.rng.integers(most)))
            self._search.descend(design)
        if len(self._seen) > 100_000:
            self._seen.clear()
        self._seen[design.rank] += 1
