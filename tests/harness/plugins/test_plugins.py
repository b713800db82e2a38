"""Plug-ins from files, packages and scripts run on workers, and an edit reruns only its own."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

import harness
from algorithms import register
from harness.plugins.loading import load_plugins
from harness.store import read_results
from problems import InputError
from tests.harness.driving import COMMAND, run, study_of, write_study

ROOT = Path(harness.__file__).parents[1]
ONE_SITE = """
from algorithms import register
from problems import Solution
{imports}

@register("{name}")
def one_site(run):
    run.submit(Solution([{site}], [{site}] * run.instance.customers))
"""


def plugin(path, site, imports=""):
    path.write_text(ONE_SITE.format(name=path.stem, site=site, imports=imports))
    return path


def python(*arguments, cwd, **variables):
    ended = subprocess.run(
        arguments, cwd=cwd, env=os.environ | variables, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    return ended


def test_an_edit_reruns_that_plugin_alone_and_hides_its_old_runs(tmp_path):
    (tmp_path / "choice.py").write_text("SITE = 1")
    files = [
        plugin(tmp_path / "a.py", 0),
        plugin(tmp_path / "b.py", "SITE", "from choice import *"),
    ]
    study = study_of("a", "b", plugins=files)
    a, b = run(study, tmp_path)
    assert b.solution["open"] == [1]

    (tmp_path / "choice.py").write_text("SITE = 2")
    same_a, new_b = run(study, tmp_path)
    assert (same_a, new_b.solution["open"]) == (a, [2])
    assert read_results(tmp_path).records == [a, new_b]

    (tmp_path / "choice.py").write_text("SITE = 1")
    assert run(study, tmp_path) == [a, b]


def test_a_plugin_named_like_a_library_hides_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_of("random", plugins=[plugin(tmp_path / "random.py", 3)])
    assert run(study, tmp_path)[0].solution["open"] == [3]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def f(:", r"SyntaxError.*line 1"),
        ("\nimport no_such_module", r"line 2: ModuleNotFoundError"),
        ("raise SystemExit(0)", "SystemExit"),
        (ONE_SITE.format(name="ga", site=0, imports=""), "'ga' is built in"),
        (ONE_SITE.format(name="a", site=0, imports=""), r"also registered by .*a\.py"),
    ],
)
def test_a_plugin_that_does_not_load_gets_one_message(tmp_path, source, message):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(InputError, match=rf"plug-in .*bad\.py.*{message}"):
        load_plugins([plugin(tmp_path / "a.py", 0), tmp_path / "bad.py"])


@pytest.mark.long
def test_an_installed_package_is_found_by_its_entry_point(tmp_path):
    (record := tmp_path / "site" / "packaged-1.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: packaged\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[depotbench.plugins]\nmine = packaged\n")
    write_study(tmp_path / "s.toml", study_of("packaged", plugins=[], seeds=[1, 2]))
    objectives = set()
    for site in (0, 1):
        plugin(tmp_path / "site" / "packaged.py", site)
        python(*COMMAND, "run", "s.toml", "--jobs", "2", cwd=tmp_path, PYTHONPATH="site")
        objectives |= set(pd.read_csv(tmp_path / "runs/s/runs.csv").objective)
    assert len(objectives) == 2


def test_a_script_without_a_main_guard_runs_its_own_model_and_resumes(tmp_path):
    script = (ROOT / "examples" / "congestion.py").read_text("utf-8")
    script += ONE_SITE.format(name="mine", site="site()", imports="def site(): return SITE")
    script += (
        "import os\nSITE = int(os.environ['SITE'])\n"
        "from harness.runner import run_study\nfrom harness.study import load_study\n"
        "instances = [{'problem': 'congestion', 'generate': {'customers': 6, 'sites': 3}}]\n"
        "study = load_study({'instances': instances, 'algorithms': ['mine', 'lagrangian']})\n"
        "mine, lagrangian = run_study(study, out='out', jobs=2)\n"
        "print(mine.solution['open'], lagrangian.bound <= lagrangian.objective + 1e-6)\n"
    )
    (tmp_path / "script.py").write_text(script, "utf-8")
    for site, to_do in [("1", 2), ("1", 0), ("2", 1)]:
        ended = python(sys.executable, "script.py", cwd=tmp_path, SITE=site)
        assert ended.stdout == f"[{site}] True\n"
        assert f"{to_do} to do" in ended.stderr


def test_a_function_that_cannot_travel_is_explained(tmp_path):
    lock = threading.Lock()
    register("locked")(lambda run: lock.acquire())
    with pytest.raises(InputError, match=r"'locked': cannot be sent.*plug-in file"):
        run(study_of("locked"), tmp_path)
