"""What tuning checks and decides before its first run."""

from pathlib import Path

import pytest

import harness
from harness.study import load_study
from harness.study.ranges import Interval
from harness.tuning.plan import plan_tuning
from harness.tuning.proposals import propose
from problems import InputError, write_instance

DIALS = str(Path(__file__).with_name("dials.py"))
DIAL = {"name": "dial", "tune": {"level": "0..20"}}


def block(problem="uflp", split=None, **settings):
    settings = {"customers": 8, "sites": 3} | settings
    return {"problem": problem, "generate": settings} | ({"split": split} if split else {})


def study(*instances, algorithms=(DIAL,)):
    instances = list(instances) or [block(seed=[1, 2])]
    return load_study({"plugins": [DIALS], "instances": instances, "algorithms": list(algorithms)})


@pytest.mark.parametrize(
    ("name", "parameter", "given", "expected"),
    [
        ("dial", "level", "-3 .. 20", Interval(-3, 20, True, False)),
        ("dial", "share", "0..1", Interval(0.0, 1.0, False, False)),
        ("dial", "share", "1e-3..0.1 log", Interval(0.001, 0.1, False, True)),
        ("dial", "shape", [[1], [2, 3], [1]], [[1], [2, 3]]),
        ("prover", "effort", "1..9", Interval(1, 9, True, False)),
        ("prover", "effort", "1.0..9", Interval(1.0, 9.0, False, False)),
        ("ga", "pressure", "1..2", Interval(1.0, 2.0, False, False)),
        ("ga", "elite", "1..5", Interval(1, 5, True, False)),
    ],
)
def test_a_range_is_read_by_its_parameters_type(name, parameter, given, expected):
    loaded = study(algorithms=[{"name": name, "tune": {parameter: given}}])
    assert loaded.runs[0].variant.ranges == {parameter: expected}


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        ({"tune": {"populaton": "2..9"}}, "did you mean 'population'"),
        ({"tune": {"population": "1..9"}}, "'population': should be greater than or equal to 2"),
        ({"tune": {"population": "2.5..9"}}, "'population': should be a valid integer"),
        ({"tune": {"population": "9..2"}}, "must be below the second"),
        ({"tune": {"population": "2-9"}}, "expected a range such as"),
        ({"tune": {"population": "2...9"}}, "expected a range such as"),
        ({"tune": {"population": "2..1e999"}}, "must be within"),
        ({"tune": {"population": 50}}, "a fixed value goes in 'params'"),
        ({"tune": {"mutation": "0..1 log"}}, "must start above 0"),
        ({"tune": {"initial": []}}, "the list of choices is empty"),
        ({"tune": {"initial": ["random", "gredy"]}}, "not 'gredy'"),
        ({"tune": {"elite": "1..3"}, "params": {"elite": [1, 2]}}, "give it one value"),
        ({"name": "bare", "tune": {"level": "1..3"}}, "no default to compare with"),
    ],
)
def test_a_faulty_range_is_named(algorithm, message):
    with pytest.raises(InputError, match=rf"block 1: key 'tune': .*{message}"):
        study(algorithms=[{"name": "ga"} | algorithm])


def sides(plan, trait):
    (tuner,) = plan.tuners
    return [{trait(source) for source in side} for side in (tuner.training, tuner.test)]


def test_instances_of_one_seed_stay_together_and_every_model_is_on_both_sides():
    blocks = [block(customers=[8, 9], seed=[1, 2, 3]), block("p-median", seed=[4, 5])]
    plan = plan_tuning(study(*blocks), 5)
    assert sides(plan, lambda source: source.settings["seed"]) == [{1, 3, 4}, {2, 5}]
    assert not plan.warnings


def test_files_with_the_same_costs_stay_together(tmp_path):
    for name, seed, fixed_cost in (("a", 1, 10), ("b", 1, 20), ("c", 2, 10), ("d", 2, 20)):
        made = harness.generate("uflp", customers=8, sites=3, seed=seed, fixed_cost=fixed_cost)
        bare = type(made)(cost=made.cost, fixed_cost=made.fixed_cost)
        write_instance(bare, tmp_path / f"{name}.json")
    plan = plan_tuning(study({"files": str(tmp_path / "*.json")}), 5)
    assert sides(plan, lambda source: source.table["files"].stem) == [{"a", "b"}, {"c", "d"}]


def test_related_instances_are_split_with_a_warning_if_there_are_no_others():
    plan = plan_tuning(study(block(customers=[8, 9, 10])), 5)
    assert sides(plan, lambda source: source.settings["customers"]) == [{8, 10}, {9}]
    assert "share a generator seed" in plan.warnings[0]


@pytest.mark.parametrize("marks", [("training", None), (None, "test"), ("training", "test")])
def test_the_study_may_state_the_split(marks):
    blocks = block(seed=[1, 2, 3], split=marks[0]), block(seed=4, split=marks[1])
    plan = plan_tuning(study(*blocks), 5)
    assert sides(plan, lambda source: source.settings["seed"]) == [{1, 2, 3}, {4}]


@pytest.mark.parametrize(
    ("blocks", "algorithm", "message"),
    [
        ([block()], DIAL, "dial has no test instance"),
        ([block(), block(side=100)], DIAL, "dial has no test instance"),
        ([block(seed=[1, 2], split="test")], DIAL, "dial has no training instance"),
        ([block(split="test"), block(side=100)], DIAL, "blocks 1 and 2 share"),
        ([], "dial", "no .* block has ranges to tune"),
        ([block("p-median")], {"name": "prover", "tune": {"effort": [2]}}, "solves none"),
    ],
)
def test_what_cannot_be_tuned_is_refused(blocks, algorithm, message):
    with pytest.raises(InputError, match=message):
        plan_tuning(study(*blocks, algorithms=[algorithm]), 5)


def test_proposals_are_new_within_range_and_repeatable():
    ranges = {
        "x": Interval(1e-4, 0.1, False, True),
        "n": Interval(2, 9, True, False),
        "c": [[1], 2],
    }
    tried = [{"x": None, "n": 50, "c": 3}]
    tried += propose(ranges, tried, [], 9)
    more = propose(ranges, tried, range(10), 5)
    assert more == propose(ranges, tried, range(10), 5)
    assert len({repr(values) for values in tried + more}) == 15
    for values in tried[1:] + more:
        assert 1e-4 <= values["x"] <= 0.1
        assert values["n"] in range(2, 10)
        assert values["c"] in ranges["c"]


def test_proposals_follow_the_good_trials():
    ranges = {"x": Interval(0.0, 100.0, False, False)}
    tried = [{"x": float(x)} for x in range(0, 101, 5)]
    for best in (10, 90):
        proposed = propose(ranges, tried, [abs(values["x"] - best) for values in tried], 5)
        assert sum(abs(values["x"] - best) < 25 for values in proposed) >= 3


def test_a_small_range_is_tried_once_and_in_full():
    proposed = propose({"n": Interval(1, 30, True, False)}, [{"n": 7}], [], 99)
    assert sorted(values["n"] for values in proposed) == [n for n in range(1, 31) if n != 7]
