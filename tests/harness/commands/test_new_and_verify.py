"""What `new` writes runs as it is, and `verify` finds what is wrong with a plug-in."""

from pathlib import Path

import pandas as pd
import pytest

import harness
from harness.study import load_study

FLAWED = """
import time
import numpy as np
from algorithms import register
from problems import Solution

def submit(run, rng):
    sites = range(run.instance.sites)
    run.submit(Solution(sites, rng.choice(sites, run.instance.customers)))

def flawed(name, function):
    register(name, problems=["uflp"])(function)

flawed("sound", lambda run: submit(run, run.rng) or run.prove(0))
flawed("unseeded", lambda run: submit(run, np.random.default_rng()))
flawed("boastful", lambda run: submit(run, run.rng) or run.prove(run.objective))
flawed("careless", lambda run: run.submit(Solution([0], [1] * run.instance.customers)))
flawed("silent", lambda run: None)
flawed("defeatist", lambda run: run.prove_infeasible())
flawed("deaf", lambda run: time.sleep(600))
"""


@pytest.mark.long
def test_a_new_algorithm_verifies_and_joins_a_new_study(depotbench):
    assert depotbench("new", "algorithm", "my-idea").code == 0
    verified = depotbench("verify", "my_idea.py", "--problem", "uflp", "--jobs", 1)
    assert (verified.code, verified.out.splitlines()[-1]) == (0, "Passed 4 checks.")

    assert depotbench("new", "study", "trial").code == 0
    assert len(load_study("trial.toml").runs) == 14
    text = Path("trial.toml").read_text().replace("# plugins", "evaluations = 5\nplugins")
    text = text.replace("my_algorithm", "my_idea") + '[[algorithms]]\nname = "my-idea"\n'
    Path("trial.toml").write_text(text)
    assert depotbench("run", "trial.toml", "--jobs", 1).code == 0
    runs = pd.read_csv("runs/trial/runs.csv")
    assert runs[runs.algorithm == "my-idea"].objective.count() == 6


def test_new_copies_a_built_in_study_and_overwrites_nothing(depotbench):
    assert depotbench("new", "study", "mine", "--from", "quickstart").code == 0
    copy, original = ([run.key for run in load_study(s).runs] for s in ("mine.toml", "quickstart"))
    assert copy == original
    assert "exists already" in depotbench("new", "study", "mine").err


def test_a_new_model_gets_the_general_algorithms(depotbench):
    depotbench("new", "problem", "few-each")
    checks = harness.verify("few_each.py", jobs=1)
    assert set(checks.subject) == {"model", "ga", "local-search", "lagrangian"}
    assert set(checks.result) == {"ok"}


@pytest.mark.parametrize(
    ("right", "wrong", "advice"),
    [
        ("default_rng(seed)", "default_rng()", "One seed gave two instances"),
        ("count > instance.most_customers", "True", "refuses every solution"),
        ("instance.cost[customer, site]", "instance.cots", "AttributeError"),
        ("[: instance.most_customers]", "[:1]", "bounds would be false"),
    ],
)
def test_verify_names_the_flaw_of_a_model(depotbench, right, wrong, advice):
    depotbench("new", "problem", "flawed")
    Path("flawed.py").write_text(Path("flawed.py").read_text().replace(right, wrong))
    ended = depotbench("verify", "flawed.py")
    assert ended.code == 1
    assert advice in ended.out


def test_verify_names_the_flaw_of_each_algorithm(tmp_path):
    (tmp_path / "flawed.py").write_text(FLAWED)
    checks = harness.verify(tmp_path / "flawed.py", jobs=1)
    failed = checks[checks.result == "FAILED"]
    assert set(zip(failed.subject, failed.check, strict=True)) == {
        ("unseeded", "the same seed gives the same result"),
        ("boastful", "proves no false bound"),
        ("careless", "gives feasible solutions"),
        ("silent", "gives feasible solutions"),
        ("defeatist", "gives feasible solutions"),
        ("defeatist", "proves no false bound"),
        ("deaf", "stops on time"),
    }
    assert failed.advice.str.len().min() > 40
