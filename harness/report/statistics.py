"""Tests on a matrix of scores, instance × algorithm, in which lower is better."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from harness.report.sample_size import LEVEL, fewest_instances
from problems.fields import Array
from problems.referee import TOLERANCE

FEWEST_INSTANCES = fewest_instances(2)
RESAMPLES = 2000

# One for all instances, or one for each.
Tolerance = float | pd.Series


@dataclass(frozen=True)
class Pair:
    """The test of two algorithms. `first` is the control, or else the one of lower mean rank.

    `wins`, `ties` and `losses` count instances, as `first` sees them. `difference` is the mean of
    second − first, and `interval` its 95% bootstrap interval. `effect` is the rank-biserial
    correlation. Both are positive in favour of `first`.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    difference: float
    interval: tuple[float, float]
    effect: float
    p_value: float
    holm_p_value: float
    significant: bool

    @property
    def winner(self) -> str | None:
        """The algorithm that is significantly better, if either is."""
        if not self.significant:
            return None
        return self.first if self.effect > 0 else self.second


@dataclass(frozen=True)
class Ranking:
    """Mean ranks, best first, and the tested pairs. Two algorithms need no Friedman test."""

    ranks: dict[str, float]
    friedman_p_value: float | None
    pairs: list[Pair]

    def beats(self, winner: str, loser: str) -> bool:
        """Whether `winner` is significantly better than `loser`."""
        return any(
            pair.winner == winner and {pair.first, pair.second} == {winner, loser}
            for pair in self.pairs
        )

    def cliques(self) -> list[tuple[int, int]]:
        """The longest spans of places, first and last, within which no pair differs."""
        differ = {(pair.first, pair.second) for pair in self.pairs if pair.significant}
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


def with_ties(scores: pd.DataFrame, tolerance: Tolerance = TOLERANCE) -> pd.DataFrame:
    """`scores`, in which those within the tolerance of a lower one in their row take its value."""
    matrix, within = scores.to_numpy(dtype=float, copy=True), _per_instance(tolerance, scores)
    rows, order = np.arange(len(matrix)), matrix.argsort(axis=1)
    for lower, higher in pairwise(order.T):
        tied = matrix[rows, higher] - matrix[rows, lower] <= within
        matrix[rows[tied], higher[tied]] = matrix[rows[tied], lower[tied]]
    return pd.DataFrame(matrix, scores.index, scores.columns)


def rank_algorithms(
    scores: pd.DataFrame, *, control: str | None = None, tolerance: Tolerance = TOLERANCE
) -> Ranking | None:
    """Friedman's test, then Wilcoxon's signed-rank test of each pair, with Holm's correction.

    Args:
        scores: A row for each instance and a column for each algorithm. Lower is better, and
            every score is finite.
        control: A column to test against each of the others. By default all pairs are tested.
        tolerance: Two scores on an instance are tied if they differ by no more than this. It is a
            number, or a series with the index of `scores`.

    Returns:
        The mean ranks and the tests, or None with one algorithm or fewer than six instances.

    Example:
        >>> scores = pd.DataFrame({"tabu": [0, 0, 1, 0, 2, 0], "ga": [1, 2, 4, 4, 7, 6]})
        >>> (pair,) = rank_algorithms(scores).pairs
        >>> pair.winner, pair.wins, pair.p_value
        ('tabu', 6, 0.03125)
    """
    if len(scores) < FEWEST_INSTANCES or scores.shape[1] < 2:
        return None
    tied = with_ties(scores, tolerance)
    ranks = tied.rank(axis=1).mean().sort_values(kind="stable")
    names = list(ranks.index)
    friedman = _friedman(tied.to_numpy()) if len(names) > 2 else None
    tested = list(combinations(names, 2))
    if control is not None:
        tested = [(control, name) for name in names if name != control]
    leads = np.array([scores[second] - scores[first] for first, second in tested], dtype=float)
    leads[np.abs(leads) <= _per_instance(tolerance, scores)] = 0.0
    tests = list(map(signed_rank_test, leads))
    corrected = holm([p_value for p_value, _ in tests])
    pairs = [
        Pair(
            first=first,
            second=second,
            wins=int((lead > 0).sum()),
            ties=int((lead == 0).sum()),
            losses=int((lead < 0).sum()),
            difference=float(lead.mean()),
            interval=interval,
            effect=effect,
            p_value=p_value,
            holm_p_value=holm_p_value,
            significant=holm_p_value < LEVEL and (friedman is None or friedman < LEVEL),
        )
        for (first, second), lead, interval, (p_value, effect), holm_p_value in zip(
            tested, leads, _intervals(leads), tests, corrected, strict=True
        )
    ]
    return Ranking(dict(zip(names, map(float, ranks), strict=True)), friedman, pairs)


def _per_instance(tolerance: Tolerance, scores: pd.DataFrame) -> Array:
    return pd.Series(tolerance, index=scores.index).to_numpy(dtype=float)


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


def _intervals(leads: Array) -> list[tuple[float, float]]:
    """The percentile bootstrap interval of each row's mean. Instances are drawn whole."""
    instances = leads.shape[1]
    rng, chances = np.random.default_rng(0), np.full(instances, 1 / instances)
    # Counting how often each instance is drawn serves all pairs with one product.
    draws = (rng.multinomial(instances, chances, RESAMPLES // 20) for _ in range(20))
    means = np.concatenate([counts @ leads.T for counts in draws]) / instances
    lows, highs = np.quantile(means, [LEVEL / 2, 1 - LEVEL / 2], axis=0).tolist()
    return list(zip(lows, highs, strict=True))
