"""Tests on a matrix of scores, instance × algorithm, in which lower is better."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from problems.fields import Array
from problems.referee import TOLERANCE

LEVEL = 0.05
# With fewer, Wilcoxon's two-sided p-value cannot fall below LEVEL.
FEWEST_INSTANCES = 6
RESAMPLES = 2000


@dataclass(frozen=True)
class Pair:
    """Two algorithms, of which `better` has the lower mean rank.

    `difference` is the mean of worse − better, and `interval` its 95% bootstrap interval.
    `effect` is the rank-biserial correlation, positive in favour of `better`.
    """

    better: str
    worse: str
    wins: int
    ties: int
    losses: int
    difference: float
    interval: tuple[float, float]
    effect: float
    p_value: float
    holm_p_value: float
    significant: bool


@dataclass(frozen=True)
class Ranking:
    """Mean ranks, best first. Two algorithms need no Friedman test."""

    ranks: dict[str, float]
    friedman_p_value: float | None
    pairs: list[Pair]

    def cliques(self) -> list[tuple[int, int]]:
        """The longest spans of places, first and last, within which no pair differs."""
        differ = {(pair.better, pair.worse) for pair in self.pairs if pair.significant}
        names, spans = list(self.ranks), []
        last = 0
        for first in range(len(names)):
            reach = max(first, last)
            while reach + 1 < len(names) and not any(
                (name, names[reach + 1]) in differ for name in names[first : reach + 1]
            ):
                reach += 1
            if reach > max(first, last):
                spans.append((first, reach))
            last = reach
        return spans


def with_ties(scores: pd.DataFrame) -> pd.DataFrame:
    """`scores`, in which those within the tolerance of a lower one in their row take its value."""
    matrix = scores.to_numpy(dtype=float, copy=True)
    rows, order = np.arange(len(matrix)), matrix.argsort(axis=1)
    for lower, higher in pairwise(order.T):
        tied = matrix[rows, higher] - matrix[rows, lower] <= TOLERANCE
        matrix[rows[tied], higher[tied]] = matrix[rows[tied], lower[tied]]
    return pd.DataFrame(matrix, scores.index, scores.columns)


def rank_algorithms(scores: pd.DataFrame) -> Ranking | None:
    """Friedman's test, then Wilcoxon's for each pair. None if there is too little to test."""
    if len(scores) < FEWEST_INSTANCES or scores.shape[1] < 2:
        return None
    ranks = scores.rank(axis=1).mean().sort_values(kind="stable")
    names, matrix = list(ranks.index), scores[ranks.index].to_numpy()
    friedman = _friedman(matrix) if len(names) > 2 else None
    places = list(combinations(range(len(names)), 2))
    tests = [signed_rank_test(matrix[:, b] - matrix[:, a]) for a, b in places]
    corrected = holm([p_value for p_value, _ in tests])
    means = _resampled_means(matrix)
    pairs = []
    for (a, b), (p_value, effect), holm_p_value in zip(places, tests, corrected, strict=True):
        lead = matrix[:, b] - matrix[:, a]
        low, high = np.quantile(means[b] - means[a], [LEVEL / 2, 1 - LEVEL / 2])
        pairs.append(
            Pair(
                better=names[a],
                worse=names[b],
                wins=int((lead > 0).sum()),
                ties=int((lead == 0).sum()),
                losses=int((lead < 0).sum()),
                difference=float(lead.mean()),
                interval=(float(low), float(high)),
                effect=effect,
                p_value=p_value,
                holm_p_value=holm_p_value,
                significant=holm_p_value < LEVEL and (friedman is None or friedman < LEVEL),
            )
        )
    return Ranking(dict(zip(names, map(float, ranks), strict=True)), friedman, pairs)


def signed_rank_test(differences: Array) -> tuple[float, float]:
    """Wilcoxon's two-sided p-value and the rank-biserial correlation. Zeros are left out."""
    # Differences that are equal but for rounding must share a rank.
    differences = differences.round(12)
    differences = differences[differences != 0]
    if len(differences) < 2:
        return 1.0, float(np.sign(differences).sum())
    from scipy import stats

    ranks = stats.rankdata(np.abs(differences)) * np.sign(differences)
    if len(ranks) <= 13 and len(np.unique(np.abs(ranks))) < len(ranks):
        # scipy would also enumerate the signs here, but would rank each pattern anew.
        test = stats.permutation_test(
            (ranks,), np.sum, permutation_type="samples", n_resamples=np.inf, vectorized=True
        )
    else:
        test = stats.wilcoxon(differences)
    return float(test.pvalue), float(ranks.sum() / np.abs(ranks).sum())


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1.0).tolist()


def performance_ratios(times: pd.DataFrame) -> pd.DataFrame:
    """Each time over the best on its instance; infinite for a miss (Dolan and Moré 2002)."""
    times = times.clip(lower=1e-6)
    return times.div(times.min(axis=1), axis=0).fillna(np.inf)


def _friedman(matrix: Array) -> float:
    if (matrix == matrix[:, :1]).all():
        return 1.0
    from scipy import stats

    return float(stats.friedmanchisquare(*matrix.T).pvalue)


def _resampled_means(matrix: Array) -> Array:
    """Algorithm × resample. Instances are drawn whole, which keeps the pairing."""
    from scipy import stats

    def means(*columns: Array, axis: int) -> Array:
        return np.array([column.mean(axis=axis) for column in columns])

    return stats.bootstrap(
        tuple(matrix.T),
        means,
        paired=True,
        n_resamples=RESAMPLES,
        batch=100,
        method="percentile",
        rng=np.random.default_rng(0),
    ).bootstrap_distribution
