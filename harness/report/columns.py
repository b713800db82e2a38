"""The columns of runs.csv. Reading a study needs their names, and must not load pandas."""

from collections.abc import Iterable
from typing import Any

COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("problem", "instance", "algorithm"), object),
    "seed": "Int64",
    "status": object,
    **dict.fromkeys(("objective", "bound", "claimed_bound", "gap", "seconds"), float),
    "label": object,
    **dict.fromkeys(("gap_to_best_bound", "distance_to_best", "best_bound", "best_known"), float),
    **dict.fromkeys(("cost_gap", "cost_gap_to_best_bound", "cost_distance_to_best"), float),
    **dict.fromkeys(("published", "seconds_to_target", "primal_integral"), float),
    **dict.fromkeys(("bound_contradicted", "claim_contradicted"), bool),
    **dict.fromkeys(("cpu_seconds", "peak_memory_mb"), float),
    "evaluations": "Int64",
    **dict.fromkeys(("customers", "sites"), int),
    **dict.fromkeys(("limits", "note", "message", "digest"), object),
}
# These come last, after the settings and the parameters, so that no other column moves.
LAST_COLUMNS: dict[str, Any] = dict.fromkeys(("deviation", "cost_deviation", "budget_used"), float)


def setting_columns(settings: Iterable[Iterable[str]]) -> dict[str, str]:
    """The column of each of the instances' generator settings: `seed` is `instance_seed`."""
    names = dict.fromkeys(name for given in settings for name in given)
    return {
        name: f"instance_{name}" if name in COLUMNS or name in LAST_COLUMNS else name
        for name in names
        if name not in ("customers", "sites")
    }


def instance_columns(settings: Iterable[Iterable[str]]) -> set[str]:
    """The columns that a study's `by` may name, given its instances' generator settings."""
    return {"instance", "customers", "sites", *setting_columns(settings).values()}
