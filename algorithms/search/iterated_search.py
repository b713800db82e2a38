"""Iterated local search: perturb, descend, and keep what is nearly as good."""

from algorithms.base_run import BaseRun
from algorithms.parameters import Patience, patience_for
from algorithms.search.landscape import Design, Landscape, landscape_of

# After this many perturbations without a new best, the next design is taken whatever its cost.
WANDER = 50


def search(run: BaseRun, strength: int, patience: Patience) -> None:
    """The `local-search` algorithm. An evaluation is one descent."""
    landscape = landscape_of(run, run._form, run.rng)
    start = landscape.start()
    run.count()
    iterate(landscape, start, strength, patience_for(run, patience, 200))


def iterate(landscape: Landscape, start: Design, strength: int, patience: float) -> Design:
    """The best design found from `start`, until `patience` perturbations in a row bring nothing."""
    run, rng = landscape.run, landscape.rng
    best = current = start
    stalled = 0
    while stalled < patience and not run.should_stop():
        design = current.copy()
        landscape.perturb(design, 1 + int(rng.random() * strength))
        landscape.descend(design)
        run.count()
        stalled += 1
        if design.beats(best):
            best, stalled = design, 0
            landscape.offer(best)
        if stalled % (8 * WANDER) == 8 * WANDER - 1:
            current = best
        elif not current.beats(design) or stalled % WANDER == WANDER - 1:
            current = design
    return best
