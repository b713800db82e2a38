"""Local search inside the generational loop."""

from collections import Counter

from algorithms.methods.ga.genetic_algorithm import Evolution, Settings
from algorithms.methods.ga.individuals import Individual
from algorithms.run import Run
from algorithms.search.landscape import Design


class Memetic(Evolution):
    """An evaluation is one offspring, with its descent."""

    usual_patience = 10

    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run, settings)
        self._seen: Counter[tuple[float, float]] = Counter()

    def initial_individual(self, place: int) -> Individual:
        """The first is built up from few sites, which gives a solution soon at any size."""
        return super().initial_individual(place) if place else Individual(self.landscape.start())

    def decode(self, design: Design) -> None:
        """Descend. A local optimum that was met before is perturbed, to keep variety."""
        self.landscape.descend(design)
        if repeats := self._seen[design.rank]:
            self._seen[design.rank] += 1
            most = self.settings.changes + repeats.bit_length()
            self.landscape.perturb(design, 1 + int(self.run.rng.integers(most)))
            self.landscape.descend(design)
        if len(self._seen) > 100_000:
            self._seen.clear()
        self._seen[design.rank] += 1
