"""Tests and profiles, against cases small enough to work out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from harness.report.comparisons import split_comparisons
from harness.report.conclusions import draw_conclusion
from harness.report.figures import profile_steps
from harness.report.runs_csv import build_frame
from harness.report.statistics import holm, performance_ratios, rank_algorithms, signed_rank_test
from harness.report.summary import summary_table
from tests.harness.made_up import info, record, tournament


def comparisons(records):
    return split_comparisons(build_frame(records), records)


def verdict(records):
    (comparison,) = comparisons(records)
    return draw_conclusion(comparison, rank_algorithms(comparison.distances))


@pytest.mark.parametrize(
    ("differences", "p_value", "effect"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 64, 1),
        # Of 64 sign patterns, three have negative ranks that sum to 2 or less: {}, {1} and {2}.
        ([1, -2, 3, 4, 5, 6, 0, 0], 6 / 64, 17 / 21),
        # Equal sizes make it a sign test: 1 + 6 patterns have one minus or none.
        ([1, 1, 1, 1, 1, -1], 14 / 64, 4 / 6),
        ([0, 0, 0], 1, 0),
    ],
)
def test_wilcoxon(differences, p_value, effect):
    assert signed_rank_test(np.array(differences, float)) == pytest.approx((p_value, effect))


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_friedman_then_pairs():
    base = np.arange(1.0, 9.0)
    ranking = rank_algorithms(pd.DataFrame({"c": 3 * base, "a": base, "b": 2 * base}))
    assert ranking.ranks == {"a": 1, "b": 2, "c": 3}
    # In full agreement the statistic is n (k − 1) = 16, on 2 degrees of freedom.
    assert ranking.friedman_p_value == pytest.approx(math.exp(-16 / 2))
    assert [pair.holm_p_value for pair in ranking.pairs] == pytest.approx([3 * 2 / 256] * 3)
    assert ranking.cliques() == []


def test_the_bootstrap_keeps_instances_paired():
    base = np.array([1.0, 500, 20, 9000, 3, 70])
    (pair,) = rank_algorithms(pd.DataFrame({"a": base, "b": base + 2})).pairs
    assert pair.interval == pytest.approx((2, 2))


def test_the_bootstrap_interval_is_near_the_normal_one():
    lead = np.tile([0.0, 2.0], 200)
    (pair,) = rank_algorithms(pd.DataFrame({"a": 0 * lead, "b": lead})).pairs
    assert pair.interval == pytest.approx((1 - 1.96 / 20, 1 + 1.96 / 20), abs=0.015)


def test_cliques_join_algorithms_that_do_not_differ():
    base = np.arange(1.0, 11.0)
    wobble = base * np.tile([0.1, -0.1], 5)
    scores = pd.DataFrame({"a": base, "b": base + wobble, "c": 5 * base, "d": 5 * base})
    assert rank_algorithms(scores).cliques() == [(0, 1), (2, 3)]


def test_performance_profile():
    times = pd.DataFrame({"a": [1, 4, np.inf, np.inf], "b": [2, 1, 3, np.inf]})
    ratios = performance_ratios(times)
    assert np.array(profile_steps(ratios["a"], 8)).tolist() == [[1, 4, 8], [0.25, 0.5, 0.5]]
    assert np.array(profile_steps(ratios["b"], 8)).tolist() == [[1, 2, 8], [0.5, 0.75, 0.75]]


def test_seeds_are_not_instances():
    found = verdict(tournament(["a", "b"], instances=5, seeds=20))
    assert found.headline == "a found the best solutions, on too few instances to test."
    found = verdict(tournament(["a", "b"], instances=6, seeds=1))
    assert found.headline == "a found significantly better solutions than b."


def test_the_verdict_says_when_the_correction_leaves_no_chance():
    # Six pairs need a p-value under 0.05 / 6, and 2 / 2 ** 8 is the first below it.
    for instances, hopeless in ((7, True), (8, False)):
        points = dict(verdict(tournament("abcd", instances, seeds=1)).points)
        assert ("no pair could" in points["Certainty"]) == hopeless


def test_a_failure_counts_against_its_algorithm_and_marks_its_means():
    records = [record("a", 100.0, seed=1), record("a", None, seed=2, status="crashed")]
    (comparison,) = comparisons([*records, record("b", 125.0)])
    assert comparison.distances.iloc[0].to_dict() == pytest.approx({"a": 0.5, "b": 0.2})
    table = summary_table(comparison)
    row = {
        column.heading: cell.text for column, cell in zip(table.columns, table.rows[0], strict=True)
    }
    assert (row["Runs: All"], row["Runs: Failed"], row["Mean gap: To best"]) == ("2", "1", "0%†")


def test_spread_is_over_the_seeds_of_each_instance():
    values = {"x": (100.0, 200.0), "y": (5.0, 5.0)}
    records = [
        record("a", value, info(name), seed=seed)
        for name in values
        for seed, value in enumerate(values[name])
    ]
    table = summary_table(comparisons(records)[0])
    at = [column.title for column in table.columns].index("Seed SD")
    assert table.rows[0][at].value == pytest.approx((0.5 / math.sqrt(2) + 0) / 2)


def test_models_and_budgets_are_not_pooled():
    records = [record("a", limits={"time_limit": limit}) for limit in (1, 5)]
    records.append(record("a", instance=info(problem="p-median")))
    titles = [comparison.title for comparison in comparisons(records)]
    assert titles == ["uflp (limits: 1 s)", "uflp (limits: 5 s)", "p-median"]


def test_unlike_budgets_are_stated():
    found = verdict([record("a", limits={"time_limit": 1}), record("b", limits={"time_limit": 9})])
    assert "a: 1 s; b: 9 s" in dict(found.points)["Basis"]


def test_only_instances_that_all_tried_are_compared():
    records = [record("a", 100.0), record("b", 125.0), record("a", 7.0, info("extra"))]
    records.append(record("c", None, status="unsupported"))
    assert comparisons(records)[0].distances.shape == (1, 2)
    assert "different instances" in " ".join(summary_table(comparisons(records)[0]).notes)
    assert "1 of 2 instances" in dict(verdict(records).points)["Basis"]


@pytest.mark.parametrize(("worse_by", "ties"), [(0, 40), (5e-7, 40), (1e-4, 0)])
def test_scores_within_the_tolerance_are_ties(worse_by, ties):
    records = []
    for number, objective in enumerate(np.random.default_rng(0).uniform(110, 190, 40)):
        instance = info(f"net {number}")
        records += [record("best", 100.0, instance), record("once", objective, instance)]
        # The mean of three equal floats may differ from them in the last bit.
        again = objective * (1 + worse_by)
        records += [record("thrice", again, instance, seed=seed) for seed in range(3)]
    (comparison,) = comparisons(records)
    ranking = rank_algorithms(comparison.distances)
    pair = ranking.pairs[-1]
    assert (pair.better, pair.worse, pair.ties, pair.losses) == ("once", "thrice", ties, 0)
    assert (pair.effect == 0) == (ranking.ranks["once"] == ranking.ranks["thrice"]) == bool(ties)
