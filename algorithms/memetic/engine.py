"""Local search inside the generational loop."""

from algorithms.ga.engine import Evolution, Settings
from algorithms.local_search.landscape import Design
from algorithms.run import Run


class Memetic(Evolution):
    """An evaluation is one offspring, with its descent."""

    usual_patience = 10

    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run, settings)
        self._seen: set[tuple[float, float]] = set()

    def develop(self, design: Design) -> None:
        """Descend. An optimum met before is kicked, or the population would collapse onto it."""
        self.landscape.descend(design)
        if design.rank in self._seen:
            self.landscape.kick(design, 1 + int(self.run.rng.integers(self.settings.changes + 1)))
            self.landscape.descend(design)
        if len(self._seen) > 100_000:
            self._seen.clear()
        self._seen.add(design.rank)
