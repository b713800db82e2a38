"""Gaps, times to target and integrals, against values worked out by hand."""

import pandas as pd
import pytest

from harness.report import best_values, runs_frame
from harness.report.best_values import find_contradictions
from problems.references import Published
from tests.harness.made_up import info, record


def rows(*records):
    return runs_frame(records).set_index("label")


def test_three_gaps():
    frame = rows(record("a", 110.0, bound=80.0), record("b", 100.0, bound=90.0), record("c", 125.0))
    assert frame.loc["a", "gap"] == pytest.approx(30 / 110)
    assert frame.loc["a", "gap_to_best_bound"] == pytest.approx(20 / 110)
    assert frame.loc["a", "distance_to_best"] == pytest.approx(10 / 110)
    assert pd.isna(frame.loc["c", "gap"])
    assert frame.loc["c", "gap_to_best_bound"] == pytest.approx(35 / 125)
    assert frame["cost_gap"].isna().all()


def test_profit_has_gaps_on_cost_too():
    shop = info(sense="max", revenue=1000.0)
    frame = rows(record("a", 900.0, shop, bound=920.0), record("b", 800.0, shop, bound=950.0))
    assert frame.loc["b", "gap_to_best_bound"] == pytest.approx(120 / 800)
    assert frame.loc["b", "cost_gap"] == pytest.approx(150 / 200)
    assert frame.loc["b", "cost_gap_to_best_bound"] == pytest.approx(120 / 200)
    assert frame.loc["b", "cost_distance_to_best"] == pytest.approx(100 / 200)


def test_zero_objective():
    frame = rows(record("a", 0.0, bound=-4.0), record("b", 0.0, bound=0.0))
    assert list(frame["gap"]) == [1.0, 0.0]


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_a_contradicted_bound_is_named_and_gives_no_gap(sense, sign):
    case = info(sense=sense)
    liar = record("liar", sign * 105.0, case, bound=sign * 105.0, gap=0.0, status="optimal")
    honest = record("honest", sign * 100.0, case, bound=sign * 90.0, claimed_bound=sign * 101.0)
    frame = rows(liar, honest)
    assert pd.isna(frame.loc["liar", "gap"])
    assert frame.loc["liar", "status"] == "feasible"
    assert list(frame["best_bound"]) == [sign * 90.0] * 2
    found = [(item.record.label, item.kind) for item in find_contradictions([liar, honest])]
    assert found == [("liar", "proved bound"), ("honest", "claimed bound")]


def test_a_run_can_contradict_its_own_bound():
    frame = rows(record("a", 100.0, bound=101.0))
    assert frame[["gap", "gap_to_best_bound"]].isna().all(axis=None)
    assert frame.loc["a", "bound_contradicted"]


def test_rounding_is_no_contradiction():
    assert not find_contradictions([record("a", 100.0, bound=100.00009)])
    assert find_contradictions([record("a", 100.0, bound=100.00011)])


def test_a_claimed_bound_gives_no_gap():
    assert rows(record("a", 100.0, claimed_bound=99.0))["gap_to_best_bound"].isna().all()


def test_a_false_proof_of_infeasibility_is_named():
    records = [record("a", None, status="infeasible"), record("b", 5.0)]
    assert [item.kind for item in find_contradictions(records)] == ["proof of infeasibility"]
    assert rows(*records).loc["a", "status"] == "no-solution"


@pytest.mark.parametrize(
    ("objective", "bound", "kinds", "best_known"),
    [
        (99.6, None, [], 99.6),
        (99.4, None, ["solution"], 99.4),
        (100.4, 100.4, [], 100.4),
        (103.0, None, [], 100.0),
        (103.0, 102.0, ["proved bound"], 100.0),
    ],
)
def test_published_values_allow_half_their_last_digit(
    monkeypatch, objective, bound, kinds, best_known
):
    published = Published(100.0, "optimal", 0.5, "a book", "file")
    monkeypatch.setattr(best_values, "published_value", lambda *_: published)
    run = record("a", objective, bound=bound)
    assert [item.kind for item in find_contradictions([run])] == kinds
    assert rows(run).loc["a", "best_known"] == best_known


def test_time_to_target_and_primal_integral():
    trace = (("incumbent", 1.0, 200.0), ("incumbent", 3.0, 125.0), ("incumbent", 7.0, 100.0))
    frame = rows(
        record("slow", 100.0, seconds=10.0, trace=trace),
        record("quits", 125.0, seconds=2.0),
        record("fails", None, seconds=1.0),
    )
    assert frame.loc["slow", "primal_integral"] == pytest.approx(1 + 2 * 0.5 + 4 * 0.2)
    assert frame.loc["quits", "primal_integral"] == pytest.approx(2 + 8 * 0.2)
    assert frame.loc["fails", "primal_integral"] == 10
    assert frame["seconds_to_target"].dropna().to_dict() == {"slow": 7.0}


def test_settings_and_parameters_never_replace_a_column():
    case = info(settings={"seed": 7, "budget": 3, "plant": [1, 2]}, note="A stand-in.")
    row = rows(record("a", instance=case, seed=1, params={"budget": 9, "gap": 5})).loc["a"]
    names = ["seed", "instance_seed", "budget", "param_budget", "param_gap", "plant", "note"]
    assert list(row[names]) == [1, 7, 3, 9, 5, "[1, 2]", "A stand-in."]


@pytest.mark.parametrize(
    ("sense", "best", "objective", "deviation"),
    [
        ("min", 10.0, 201.0, 19.1),
        ("min", -10.0, 5.0, 1.5),
        ("max", 200.0, 150.0, 0.25),
        ("max", -10.0, -40.0, 3.0),
        ("min", 0.0, 7.0, 1.0),
        ("min", 0.0, 0.0, 0.0),
    ],
)
def test_the_deviation_divides_by_the_best_known_value(sense, best, objective, deviation):
    case = info(sense=sense)
    frame = rows(record("a", best, case), record("b", objective, case), record("c", None, case))
    assert frame["deviation"].dropna().to_dict() == pytest.approx({"a": 0, "b": deviation})


def test_new_columns_come_after_the_settings_and_parameters():
    shop = info(sense="max", revenue=1000.0, settings={"p": 3})
    frame = rows(record("a", 900.0, shop, params={"deviation": 2}), record("b", 600.0, shop))
    last = ["digest", "p", "param_deviation", "deviation", "cost_deviation", "budget_used"]
    assert list(frame.columns[-6:]) == last
    assert frame.loc["b", "cost_deviation"] == pytest.approx(3)


def test_the_budget_used_is_that_of_the_nearer_limit():
    frame = rows(
        record("time", seconds=2.0, evaluations=10, limits={"time_limit": 8, "evaluations": 100}),
        record("work", seconds=2.0, evaluations=90, limits={"time_limit": 8, "evaluations": 100}),
        record("free", seconds=2.0, limits={"time_limit": None}),
    )
    assert frame["budget_used"].dropna().to_dict() == {"time": 0.25, "work": 0.9}
