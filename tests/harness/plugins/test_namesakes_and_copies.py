"""A user's code may take the name of a newer built-in, or start as a copy of one."""

from pathlib import Path

import pytest

from algorithms.forms import has_form
from algorithms.registry import get_algorithm
from harness.plugins.copies import copyable, renamed_copy
from harness.plugins.loading import load_plugins
from harness.plugins.registries import remove
from harness.store import read_results
from problems import get_problem
from tests.harness.driving import run, study_of
from tests.support import run_algorithm

NEW_ALGORITHMS = ["annealing", "bundle", "subgradient", "tabu", "vns", "volume"]
NEW_MODELS = ["capacitated-p-median", "split-capacitated"]
NAMESAKES = f"""
from algorithms import register
from problems import Solution

for name in {NEW_ALGORITHMS}:
    @register(name)
    def last_site(run, *, mine: bool):
        run.submit(Solution([3], [3] * run.instance.customers))
"""


def test_a_users_algorithm_replaces_its_namesake_with_one_notice(tmp_path, depotbench):
    Path("mine.py").write_text(NAMESAKES)
    blocks = [{"name": name, "params": {"mine": True}} for name in NEW_ALGORITHMS]
    run(study_of(*blocks, plugins=["mine.py"]), tmp_path)
    assert [record.solution["open"] for record in read_results(tmp_path).records] == [[3]] * 6

    depotbench("generate", "uflp", "-o", "a.json")
    ended = depotbench("solve", "a.json", "-a", "tabu", "--plugin", "mine.py", "--set", "mine=true")
    assert "open sites    3\n" in ended.out
    assert ended.err.count("notice: your algorithm 'tabu' replaces the built-in one") == 1
    remove(("algorithm", "tabu"))
    assert get_algorithm("tabu").built_in


def test_a_users_model_replaces_its_namesake_and_gets_none_of_its_code(tmp_path, depotbench, capfd):
    study = study_of("lagrangian", "mip", plugins=[], evaluations=200)
    # The template under a name of its own shows what the model gets on its own merits.
    names = ["control", *NEW_MODELS]
    study["instances"] = [{"problem": n, "generate": {"customers": 6, "sites": 4}} for n in names]
    for name in names:
        assert depotbench("new", "problem", name).code == 0
    study["plugins"] = list(tmp_path.glob("*.py"))
    results = [(r.status, r.objective, r.bound) for r in run(study, tmp_path)]
    assert results == results[:2] * 3
    assert (results[0][1] >= results[0][2] - 1e-6, results[1][0]) == (True, "unsupported")
    assert capfd.readouterr().err.count("notice: your problem") == 2
    for name in NEW_MODELS:
        remove(("problem", name))
        assert has_form(get_problem(name))


@pytest.mark.parametrize("original", NEW_ALGORITHMS)
def test_a_copy_gives_the_same_result_as_its_original(original, depotbench):
    assert depotbench("new", "algorithm", "my-idea", "--from", original).code == 0
    load_plugins(["my_idea.py"])
    copy = get_algorithm("my-idea")
    assert (copy.built_in, copy.function.__name__) == (False, "my_idea")
    assert get_algorithm(original).built_in
    instance = get_problem("uflp").generate(customers=40, sites=30, seed=3)
    ours, theirs = (
        run_algorithm(name, instance, seed=5, evaluations=40) for name in (original, "my-idea")
    )
    assert ours.solution
    assert (theirs.solution, theirs.evaluations) == (ours.solution, ours.evaluations)
    assert [event.value for event in theirs.trace] == [event.value for event in ours.trace]


def test_only_a_method_on_public_names_is_copied_and_no_name_breaks_it(depotbench):
    assert copyable() == NEW_ALGORITHMS
    assert "These can: annealing" in depotbench("new", "algorithm", "x", "--from", "ga").err
    assert "did you mean 'tabu'" in depotbench("new", "algorithm", "x", "--from", "taboo").err
    for name in ("walk", "len", "2-opt", "class"):
        source = renamed_copy("tabu", name)
        assert f'@register("{name}"' in source
        assert "\ndef tabu(" in source
