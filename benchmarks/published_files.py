"""What the benchmarks on files with published values share."""

import math
from statistics import fmean

from algorithms.outcome import Outcome
from benchmarks.metaheuristics import run_until
from benchmarks.running import Trial
from benchmarks.tables import MISSING, figure, percent, verdict
from problems import Instance

SEARCH = "memetic"
SEARCH_HEADER = (f"{SEARCH}: objective", "distance", "seconds")


def run_search(instance: Instance, seconds: float) -> Outcome:
    """A run that ends early if it reaches a published optimum."""
    published = Trial.of(instance, {}).published
    if published is None or published.status != "optimal":
        return run_until(None, SEARCH, instance, seconds)
    least = published.value - published.slack
    return run_until(least, SEARCH, instance, seconds, gap=2 * published.slack / published.value)


def distance_summary(found: list[Trial], algorithm: str, target: float | None = None) -> str:
    """A sentence on the mean distance. A run without a solution makes it infinite."""
    distances = [trial.distance(algorithm) for trial in found]
    mean = fmean(math.inf if distance is None else distance for distance in distances)
    sentence = f"Its mean distance to the best known value is {percent(mean)}"
    if target is None:
        return f"{sentence}."
    return f"{sentence}, and the target is {percent(target)}; met: {verdict(mean <= target)}."


def proof_summary(found: list[Trial], algorithm: str, share: float | None = None) -> str:
    """A sentence on how many files it proves. The target is that `share` of them."""
    proved = sum(trial.outcomes[algorithm].status == "optimal" for trial in found)
    sentence = f"It proves {proved} of {len(found)}"
    if share is None:
        return f"{sentence}."
    met = verdict(proved >= share * len(found))
    return f"{sentence}, and the target is {percent(share)} of them; met: {met}."


def search_summary(found: list[Trial], seconds: float, target: float) -> str:
    return (
        f"`{SEARCH}` has {seconds:g} s, with seed 1. {distance_summary(found, SEARCH, target)} "
        "A run of it ends early once it reaches an optimum that the literature has proved, because "
        "it cannot improve. It sees that value only through `should_stop`."
    )


def total(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.2f}".removesuffix(".00")


def name_cells(trial: Trial) -> list[str]:
    if trial.published is None:
        return [trial.name, MISSING]
    return [trial.name, f"{total(trial.published.value)} ({trial.published.status})"]


def search_cells(trial: Trial) -> list[str]:
    search = trial.outcomes[SEARCH]
    return [total(search.objective), percent(trial.distance(SEARCH)), figure(search.seconds)]
