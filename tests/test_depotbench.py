"""`import depotbench` gives the public names, whatever the user's own files are called."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import algorithms
import depotbench
import harness
import problems

ROOT = Path(depotbench.__file__).parents[1]
PLUGIN = """
import depotbench

@depotbench.register("mine")
def mine(run):
    run.submit(depotbench.Solution([0], [0] * run.instance.customers))
"""


def python(folder, *arguments):
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


def test_it_has_every_public_name_and_only_register_is_in_two_packages():
    public = {"register_problem": problems.register}
    for package in (harness, algorithms, problems):
        for name in package.__all__:
            if (package, name) != (problems, "register"):
                assert public.setdefault(name, getattr(package, name)) is getattr(package, name)
    assert {name: getattr(depotbench, name) for name in depotbench.__all__} == public
    assert dir(depotbench) == sorted(public)
    assert not hasattr(depotbench, "store")
    with pytest.raises(depotbench.InputError, match="register_problem"):
        depotbench.register(depotbench.get_problem("uflp"))


def test_importing_it_loads_no_library(tmp_path):
    ended = python(tmp_path, "-c", "import depotbench, sys; print('numpy' in sys.modules)")
    assert (ended.stdout, ended.stderr) == ("False\n", "")


def test_a_script_works_beside_files_named_like_our_packages(tmp_path):
    (tmp_path / "algorithms.py").write_text(PLUGIN)
    (tmp_path / "problems.py").write_text("raise SystemExit('imported')")
    (tmp_path / "harness.py").write_text("raise SystemExit('imported')")
    (tmp_path / "settings.py").write_text("SEEDS = [1, 2]")
    (tmp_path / "script.py").write_text(
        "import depotbench, settings\n"
        "from harness.runner import run_study\nfrom harness.study import load_study\n"
        "study = {'plugins': ['algorithms.py'], 'seeds': settings.SEEDS, 'algorithms': ['mine']}\n"
        "study['instances'] = [depotbench.generate('uflp', customers=4, sites=3)]\n"
        "print(*(record.status for record in run_study(load_study(study), out='out', jobs=2)))\n"
    )
    ended = python(tmp_path, "script.py")
    assert ended.stdout == "feasible feasible\n", ended.stderr
    for name in ("algorithms", "harness", "problems"):
        assert ended.stderr.count(f"{tmp_path / name}.py has the name of a package") == 1


@pytest.mark.parametrize("package", ["depotbench", "harness", "algorithms"])
def test_a_users_problems_file_is_named_with_the_cure(tmp_path, package):
    (tmp_path / "problems.py").write_text("MINE = 1")
    cure = "rename it, as in my_problems.py"
    passed_over = python(tmp_path, "-c", f"import {package}, problems; problems.Solution")
    assert (passed_over.returncode, passed_over.stderr.count(cure)) == (0, 1)
    last = python(tmp_path, "-c", f"import problems, {package}").stderr.splitlines()[-1]
    assert last.startswith(f"ImportError: {tmp_path / 'problems.py'} has the name")
    assert cure in last


def test_a_users_harness_file_stays_importable_beside_the_other_two_packages(tmp_path):
    (tmp_path / "harness.py").write_text("MINE = 1")
    ended = python(tmp_path, "-c", "import algorithms, problems, harness; print(harness.MINE)")
    assert (ended.stdout, ended.stderr) == ("1\n", "")


def test_a_plugin_that_imports_a_problems_file_of_its_own_is_told_the_cure(tmp_path):
    (tmp_path / "problems.py").write_text("MINE = 1")
    (tmp_path / "mine.py").write_text("from problems import MINE")
    ended = python(tmp_path, "-m", "depotbench", "list", "--plugin", "mine.py")
    assert ended.returncode == 2
    assert "line 1: ImportError" in ended.stderr.splitlines()[-1]
    assert f"{tmp_path / 'problems.py'} has the name" in ended.stderr.splitlines()[-1]
