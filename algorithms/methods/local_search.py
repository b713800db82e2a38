"""Iterated local search."""

from algorithms.forms import is_searchable
from algorithms.parameters import Patience
from algorithms.per_model import load
from algorithms.registry import register
from algorithms.run import Run
from problems.parameters import Count


@register("local-search", problems=is_searchable)
def local_search(run: Run, *, strength: Count = 4, patience: Patience = None) -> None:
    """Iterated local search over sites and assignments.

    A perturbation makes up to `strength` random changes. The search ends after `patience`
    perturbations in a row without a new best: by default never if the run has a budget, and 200
    if it has none.
    """
    load("algorithms.search.iterated_search").search(run, strength, patience)
