"""Tests and profiles, against scipy and against cases small enough to work out on paper."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from harness.report.comparisons import split_comparisons
from harness.report.conclusions import draw_conclusion
from harness.report.figures import profile_steps
from harness.report.runs_csv import build_frame
from harness.report.sample_size import fewest_instances
from harness.report.significance_tables import control_table, pairs_tables
from harness.report.statistics import holm, performance_ratios, rank_algorithms, signed_rank_test
from harness.report.summary import summary_table
from tests.harness.made_up import info, record, tournament


def comparisons(records, control=None):
    return split_comparisons(build_frame(records), records, control)


def conclusion(records):
    (comparison,) = comparisons(records)
    return draw_conclusion(comparison)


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
    found = conclusion(tournament(["a", "b"], instances=5, seeds=20))
    assert found.headline == "a found the best solutions, on too few instances to test."
    found = conclusion(tournament(["a", "b"], instances=6, seeds=1))
    assert found.headline == "a found significantly better solutions than b."


def test_the_conclusion_says_when_the_correction_leaves_no_chance():
    # Six pairs need a p-value under 0.05 / 6, and 2 / 2 ** 8 is the first below it.
    for instances, hopeless in ((7, True), (8, False)):
        points = dict(conclusion(tournament("abcd", instances, seeds=1)).points)
        assert ("no pair could" in points["Tests"]) == hopeless


def test_a_failure_counts_against_its_algorithm_and_marks_its_means():
    records = [record("a", 100.0, seed=1), record("a", None, seed=2, status="crashed")]
    (comparison,) = comparisons([*records, record("b", 125.0)])
    assert comparison.deviations.iloc[0].to_dict() == pytest.approx({"a": 0.5, "b": 0.25})
    table = summary_table(comparison)
    row = {
        column.heading: cell.text for column, cell in zip(table.columns, table.rows[0], strict=True)
    }
    assert (row["Runs: All"], row["Runs: Failed"], row["Mean gap: Deviation"]) == ("2", "1", "0%†")


def test_spread_is_over_the_seeds_of_each_instance():
    values = {"x": (100.0, 200.0), "y": (5.0, 5.0)}
    records = [
        record("a", value, info(name), seed=seed)
        for name in values
        for seed, value in enumerate(values[name])
    ]
    table = summary_table(comparisons(records)[0])
    at = [column.title for column in table.columns].index("Seed SD")
    assert table.rows[0][at].value == pytest.approx((1 / math.sqrt(2) + 0) / 2)


def test_models_and_budgets_are_not_pooled():
    records = [record("a", limits={"time_limit": limit}) for limit in (1, 5)]
    records.append(record("a", instance=info(problem="p-median")))
    titles = [comparison.title for comparison in comparisons(records)]
    assert titles == ["uflp (limits: 1 s)", "uflp (limits: 5 s)", "p-median"]


def test_unlike_budgets_are_stated():
    found = conclusion(
        [record("a", limits={"time_limit": 1}), record("b", limits={"time_limit": 9})]
    )
    assert "a: 1 s; b: 9 s" in dict(found.points)["Basis"]


def test_only_instances_that_all_tried_are_compared():
    records = [record("a", 100.0), record("b", 125.0), record("a", 7.0, info("extra"))]
    records.append(record("c", None, status="unsupported"))
    assert comparisons(records)[0].deviations.shape == (1, 2)
    assert "different instances" in " ".join(summary_table(comparisons(records)[0]).notes)
    assert "1 of 2 instances" in dict(conclusion(records).points)["Basis"]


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
    ranking = comparison.ranking()
    pair = ranking.pairs[-1]
    assert (pair.first, pair.second, pair.ties, pair.losses) == ("once", "thrice", ties, 0)
    assert (pair.effect == 0) == (ranking.ranks["once"] == ranking.ranks["thrice"]) == bool(ties)


@pytest.mark.parametrize(("instances", "digits"), [(9, 9), (7, 1), (30, 9), (30, 1), (80, 2)])
@pytest.mark.parametrize("control", [None, "c"])
def test_the_tests_agree_with_scipy(instances, digits, control):
    noise = np.random.default_rng(instances).uniform(size=(instances, 4))
    scores = pd.DataFrame(noise + np.array([0, 0.1, 0.3, 0.7]), columns=list("abcd")).round(digits)
    ranking = rank_algorithms(scores, control=control)
    assert ranking.friedman_p_value == pytest.approx(stats.friedmanchisquare(*scores.T.values)[1])
    assert len(ranking.pairs) == (3 if control else 6)
    for pair in ranking.pairs:
        lead = (scores[pair.second] - scores[pair.first]).round(digits)
        assert pair.first == (control or pair.first)
        assert pair.p_value == pytest.approx(stats.wilcoxon(lead[lead != 0]).pvalue)
    smallest = min(ranking.pairs, key=lambda pair: pair.p_value)
    assert smallest.holm_p_value == pytest.approx(len(ranking.pairs) * smallest.p_value)
    lead = scores[smallest.second] - scores[smallest.first]
    interval = stats.bootstrap((lead,), np.mean, method="percentile", rng=1).confidence_interval
    assert smallest.interval == pytest.approx(interval, abs=0.3 * stats.sem(lead))


def test_each_pair_is_tied_within_the_tolerance_whatever_lies_below_it():
    scores = pd.DataFrame({"a": [0.0] * 9, "b": [0.9e-6] * 9, "c": [1.1e-6] * 9})
    ties = {(pair.first, pair.second): pair.ties for pair in rank_algorithms(scores).pairs}
    assert ties == {("a", "b"): 9, ("a", "c"): 0, ("b", "c"): 9}


def test_profits_within_the_tolerance_are_tied_on_cost_too():
    def ties(shortfall):
        shops = [info(f"shop {n}", sense="max", revenue=1e6) for n in range(6)]
        profits = {"best": 999_000.0, "a": 998_000.0, "b": 998_000.0 - shortfall}
        records = [record(label, profits[label], shop) for shop in shops for label in profits]
        return comparisons(records)[0].ranking().pairs[-1].ties

    assert (ties(0.5), ties(2.0)) == (6, 0)


def test_no_solution_is_worse_than_any_solution():
    (comparison,) = comparisons([record("a", 10.0), record("b", 201.0), record("c", None)])
    assert list(comparison.scores().iloc[0]) == pytest.approx([0, 19.1, 38.2])


def test_scores_of_time_count_a_miss_as_twice_the_longest_run():
    early = (("incumbent", 1.0, 100.0),)
    records = [record("a", 100.0, seconds=4.0, trace=early), record("b", 125.0, seconds=2.0)]
    # A longer run under other limits must not stretch this comparison.
    records.append(record("a", 100.0, seconds=50.0, limits={"time_limit": 50}))
    comparison = comparisons(records)[0]
    assert list(comparison.scores("time_to_target").iloc[0]) == [1, 8]
    assert list(comparison.scores("primal_integral").iloc[0]) == pytest.approx([1, 2 + 2 * 0.2])


@pytest.mark.parametrize(("delay", "differ"), [(0.5, True), (5e-5, False)])
def test_algorithms_that_tie_on_quality_can_differ_in_time(delay, differ):
    records = [
        record(label, 100.0, info(f"net {n}"), seconds=1 + wait * (1 + n / 10))
        for n in range(6)
        for label, wait in (("slow", delay), ("fast", 0))
    ]
    (comparison,) = comparisons(records)
    assert comparison.ranking().pairs[0].ties == 6
    for criterion in ("time_to_target", "primal_integral"):
        assert comparison.ranking(criterion).beats("fast", "slow") == differ
        assert not comparison.ranking(criterion).beats("slow", "fast")
    sooner = "fast reached the target significantly sooner than slow."
    assert (sooner in draw_conclusion(comparison).headline) == differ
    assert len(pairs_tables(comparison)) == 3


def test_a_control_is_tested_against_the_rest_and_can_lose():
    (comparison,) = comparisons(tournament("abcd", instances=7, seeds=1), control="b")
    assert not any(pair.significant for pair in comparison.ranking(all_pairs=True).pairs)
    winners = [(pair.second, pair.winner) for pair in comparison.ranking().pairs]
    assert winners == [("a", "a"), ("c", "b"), ("d", "b")]
    assert draw_conclusion(comparison).headline == (
        "a found significantly better solutions than b. "
        "b found significantly better solutions than c and d."
    )
    rows = [[cell.text for cell in row[:5]] for row in control_table(comparison).rows]
    assert (len(rows), rows[0]) == (9, ["final quality", "a", "0", "0", "7"])


@pytest.mark.parametrize("algorithms", [2, 3, 6])
@pytest.mark.parametrize("control", [None, 0])
def test_the_fewest_instances_are_just_enough_for_a_clean_sweep(algorithms, control):
    def differs(instances):
        scores = pd.DataFrame(np.outer(np.arange(1, instances + 1), np.arange(algorithms)))
        ranking = rank_algorithms(scores, control=control)
        return ranking is not None and any(pair.significant for pair in ranking.pairs)

    fewest = fewest_instances(algorithms, control=control is not None)
    assert (differs(fewest - 1), differs(fewest)) == (False, True)
