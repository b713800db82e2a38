"""Chooses the heuristic of `lagrangian` for the single-source form."""

from algorithms.dual.relaxed_problem import RelaxedProblem
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from algorithms.methods.lagrangian.volume_ascent import Ascent
from algorithms.per_model import load
from algorithms.search.landscapes.single_source_landscape import SingleSourceLandscape

# With fewer pairs of a customer and a site, descents alone soon find the optimum.
FEWEST_PAIRS = 15_000


def _heuristic(
    landscape: SingleSourceLandscape, relaxed: RelaxedProblem, ascent: Ascent
) -> PrimalHeuristic:
    kind = PrimalHeuristic
    if landscape.form.backup_state and landscape.customers * landscape.sites >= FEWEST_PAIRS:
        kind = load(f"{__package__}.backups.backup_heuristic").BackupHeuristic
    return kind(landscape, relaxed, ascent)


HEURISTIC = _heuristic
