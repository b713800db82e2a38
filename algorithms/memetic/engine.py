"""Local search inside the generational loop."""

from collections import Counter

from algorithms.ga.engine import Evolution, Settings
from algorithms.ga.operators import Individual
from algorithms.local_search.landscape import Design
from algorithms.run import Run


class Memetic(Evolution):
    """An evaluation is one offspring, with its descent."""

    usual_patience = 10

    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run, settings)
        self._seen: Counter[tuple[float, float]] = Counter()

    def founder(self, place: int) -> Individual:
        """The first is built up from few sites, which gives a solution soon at any size."""
        return super().founder(place) if place else Individual(self.landscape.start())

    def develop(self, design: Design) -> None:
        """Descend. An optimum is kicked the harder, the more often it was met, to keep variety."""
        self.landscape.descend(design)
        if repeats := self._seen[design.rank]:
            self._seen[design.rank] += 1
            most = self.settings.changes + repeats.bit_length()
            self.landscape.kick(design, 1 + int(self.run.rng.integers(most)))
            self.landscape.descend(design)
        if len(self._seen) > 100_000:
            self._seen.clear()
        self._seen[design.rank] += 1
