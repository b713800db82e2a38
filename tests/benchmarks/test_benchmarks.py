from argparse import Namespace

import pytest

from algorithms.outcome import Outcome
from benchmarks import harness_overhead
from benchmarks.__main__ import main
from benchmarks.peers import counted_seconds
from benchmarks.running import Trial
from problems.references import Published


def trial(sign=1, published=None, **outcomes):
    known = published and Published(published, "optimal", 0.5, "a paper", "a file")
    return Trial("case", sign, known, outcomes)


def found(objective, bound=None):
    return Outcome(status="feasible", objective=objective, bound=bound)


@pytest.mark.parametrize(
    ("case", "faults"),
    [
        (trial(a=found(100, 90), b=found(95, 95)), 0),
        (trial(a=found(100, 96), b=found(95, 90)), 1),
        (trial(-1, a=found(100, 110), b=found(111)), 1),
        (trial(published=100, a=found(99.6, 99.6)), 0),
        (trial(published=100, a=found(99)), 1),
        (trial(published=100, a=found(102, 102)), 1),
        (trial(a=found(100), b=Outcome(status="infeasible")), 1),
        (trial(a=Outcome(status="crashed")), 1),
    ],
)
def test_results_are_held_against_each_other(case, faults):
    assert len(list(case.faults())) == faults


def test_distance_is_to_the_best_known_value():
    assert trial(-1, a=found(90), b=found(100)).distance("a") == pytest.approx(0.1)
    assert trial(published=100, a=found(110)).distance("a") == pytest.approx(0.1)
    assert trial(published=100, a=found(100.4)).found_best("a")
    assert not trial(published=100, a=found(101)).found_best("a")


def test_an_unproved_run_counts_as_the_cap_and_a_failed_one_not_at_all():
    assert counted_seconds(Outcome(status="feasible", gap=1e-5, seconds=3), 1e-4, 9) == 3
    assert counted_seconds(Outcome(status="feasible", gap=1e-3, seconds=8), 1e-4, 9) == 9
    assert counted_seconds(Outcome(status="unsupported"), 1e-4, 9) is None


@pytest.mark.parametrize(
    ("seconds", "cpu_seconds", "gain"),
    [(50, 95, "1.90"), (40, 76, "1.90"), (100, 100, "1.00")],
    ids=["steady", "the machine got faster", "both jobs on one core"],
)
def test_the_gain_from_a_second_job_ignores_drift(seconds, cpu_seconds, gain, monkeypatch, capsys):
    one = harness_overhead.Measure(400, 100, 100, 100, 0)
    two = harness_overhead.Measure(400, seconds, 1.9 * seconds, cpu_seconds, 0)
    monkeypatch.setattr(harness_overhead, "measure", lambda _, jobs, work: (one, two)[jobs - 1])
    assert harness_overhead.throughput(Namespace(busy=400, work=1)) == (gain == "1.90")
    assert f"keep {gain} times" in capsys.readouterr().out


def test_a_benchmark_is_printed_and_saved(tmp_path, capsys, monkeypatch):
    words = ["peers", "--only", "hardening:", "--first", "1", "--data", str(tmp_path)]
    monkeypatch.chdir(tmp_path)
    assert main([*words, "--out", "tables"]) == 0
    saved = (tmp_path / "tables" / "peers.md").read_text(encoding="utf-8")
    assert saved.split() == capsys.readouterr().out.split()
    assert "--data DIR" in saved
    assert "| branch-and-bound | HiGHS | 1 | 0, 0 |" in saved


@pytest.mark.parametrize(
    ("words", "message"),
    [(["pears"], "peers"), (["peers"], "--data"), (["peers", "--only", "nothing"], "no title")],
)
def test_bad_input_gets_one_message(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err


def test_tight_capacities_runs_its_peer_on_a_stated_subset(tmp_path, capsys):
    (tmp_path / "yang").mkdir()
    for number in (1, 2, 3):
        # Two sites of capacity 5 and 9, and two customers of demand 4.
        (tmp_path / "yang" / f"30-200-{number}.dat").write_text(f"2 2 5 10 9 30 4 4 1 {number} 7 8")
    words = ["tight_capacities", "--only", "yang", "--seconds", "0.01", "--peer-every", "2"]
    assert main([*words, "--data", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "It proves 3 of 3, and the target is 75% of them; met: yes." in printed
    assert "has the same time on 2 of the 3 files. It proves 2 of 2." in printed
    (row,) = [line for line in printed.splitlines() if "not run" in line]
    assert row.startswith("| 30-200-2 |")
    assert row.endswith("| 572 s |")
