"""The command line's contract: output, files and exit codes."""

import csv
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from problems import get_problem, read_instance, write_instance
from tests.harness.driving import COMMAND, FAULTY, study_of, write_study
from tests.support import CASES, load_case

CASE = CASES / "uflp-1.json"
OPTIMUM = CASES / "uflp-1.optimum.json"


def test_solve_json_is_alone_on_standard_output_and_passes_check(tmp_path, depotbench):
    noisy = "import os\nprint('loading')\nos.write(1, b'from C')\n" + Path(FAULTY).read_text()
    (tmp_path / "noisy.py").write_text(noisy)
    arguments = ["--plugin", "noisy.py", "-a", "faulty", "--set", "fault=chatter", "--json"]
    ended = subprocess.run([*COMMAND, "solve", CASE, *arguments], capture_output=True)
    result = json.loads(ended.stdout)
    assert (ended.returncode, result["status"], result["bound"]) == (0, "feasible", 1)
    assert result["claimed_bound"] is result["multipliers"] is None
    assert result["gap"] == pytest.approx(1 - 1 / result["objective"])
    assert b"last words" in ended.stderr

    (tmp_path / "result.json").write_bytes(ended.stdout)
    checked = json.loads(depotbench("check", CASE, "result.json", "--json").out)
    assert checked == {"feasible": True, "objective": result["objective"], "violations": []}


def test_solve_defaults_to_lagrangian_and_gives_the_models_details(depotbench):
    ended = depotbench("solve", CASES / "disruption-profit-1.json", "--json")
    result = json.loads(ended.out)
    assert result["objective"] == pytest.approx(load_case("disruption-profit-1")[1])
    assert result["bound"] >= result["objective"] * (1 - 1e-9)
    assert all(rows for rows in result["details"].values())
    assert result["details"]


def test_solve_prints_names_in_every_table_and_no_gap_when_optimal(depotbench):
    depotbench("generate", "disruption-profit", "--set", "network=49", "-o", "us.json")
    summary, _, policy = depotbench("solve", "us.json").out.partition("Site inventory policy")
    lines = {line[:14].strip(): line[14:] for line in summary.splitlines()}
    assert (lines["status"], lines["gap"]) == ("optimal", "0.0000%")
    assert all(name in policy for name in lines["open sites"].split("; "))


def test_solve_exits_with_1_after_a_crash_and_keeps_the_solution(depotbench):
    arguments = ["--plugin", FAULTY, "-a", "faulty", "--set", "fault=segfault", "--json"]
    ended = depotbench("solve", CASE, *arguments)
    assert (ended.code, json.loads(ended.out)["status"]) == (1, "crashed")
    assert json.loads(ended.out)["solution"]["open"]


def test_solve_shows_names_and_writes_safe_files(depotbench):
    instance = get_problem("uflp").generate(customers=2, sites=2)
    names = {"customer_names": ["=1+1", "[red]Köln\x1b[2J"], "site_names": ["007", "NA"]}
    write_instance(replace(instance, **names), "named.json")
    files = ["-o", "a.csv", "-o", "s.json", "--plot", "map.png"]
    ended = depotbench("solve", "named.json", "-a", "mip", "--field", "fixed_cost=[0,1e9]", *files)
    assert ended.code == 0
    assert "open sites    007" in ended.out
    assert "[red]Köln [2J" in ended.out
    with open("a.csv", encoding="utf-8-sig", newline="") as file:
        links = [row[:2] for row in csv.reader(file)]
        assert links[:2] == [["customer", "site"], ["'=1+1", "007"]]
    assert depotbench("check", "named.json", "s.json").code == 0
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_check_exits_with_1_on_a_violation(depotbench):
    Path("bad.json").write_text(json.dumps({"open": [0], "primary": [1] + [0] * 6}))
    ended = depotbench("check", CASE, "bad.json", "--json")
    verdict = json.loads(ended.out)
    assert (ended.code, verdict["feasible"], verdict["objective"]) == (1, False, None)
    assert "not open" in verdict["violations"][0]


def test_generate_follows_its_settings_and_seed(depotbench):
    arguments = ["--set", "customers=7", "--set", "sites=4", "--set", "p=2", "--seed", 3]
    assert depotbench("generate", "p-median", *arguments, "-o", "x.json").code == 0
    expected = get_problem("p-median").generate(customers=7, sites=4, p=2, seed=3)
    assert read_instance("x.json").digest() == expected.digest()


def test_run_reports_every_run_and_exits_with_1_if_one_failed(tmp_path, depotbench):
    failing = {"name": "faulty", "params": {"fault": "raise"}}
    study = study_of("sampler", failing, seeds=[1, 2], time_limit=60)
    study["instances"].append({"problem": "p-median", "generate": {}, "algorithms": ["sampler"]})
    write_study(tmp_path / "s.toml", study)
    forecast = depotbench("run", "s.toml", "--dry-run", "--jobs", 2).out
    assert "5 runs: 0 stored, 5 to do" in forecast
    assert "3 min if every run uses its time limit" in forecast
    assert not Path("runs").exists()

    ended = depotbench("run", "s.toml", "--out", "my résultats", "--jobs", 1)
    assert ended.code == 1
    assert "ZeroDivisionError" in ended.err
    assert str(Path("my résultats", "report.html")) in ended.out
    statuses = list(pd.read_csv("my résultats/runs.csv").status)
    assert statuses == ["feasible", "feasible", "crashed", "unsupported", "unsupported"]
    again = depotbench("run", "s.toml", "--out", "my résultats", "--dry-run", "--retry-failed")
    assert "4 stored, 1 to do" in again.out


def test_list_shows_models_algorithms_studies_and_parameters(depotbench):
    listed = depotbench("list", "--plugin", FAULTY).out
    assert all(name in listed for name in ("p-median", "memetic", "sampler", "quickstart"))
    assert "population" in depotbench("list", "ga").out
    assert "customers x sites" in depotbench("list", "uflp").out


@pytest.mark.parametrize("command", ["run", "solve", "import", "new"])
def test_a_command_has_help_and_names_a_missing_argument(depotbench, command):
    assert f"Usage: depotbench {command}" in depotbench(command, "--help").out
    ended = depotbench(command)
    assert (ended.code, "Missing argument" in ended.err) == (2, True)


def test_list_imports_nothing_heavy():
    script = (
        "import sys\nfrom harness.cli import app\napp(['list'], standalone_mode=False)\n"
        "sys.exit(', '.join({'numba', 'pandas', 'matplotlib', 'scipy'} & set(sys.modules)) or 0)"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.json"], "missing.json: no such file"),
        (["solve", CASE, "-a", "lagrangean"], "did you mean 'lagrangian'"),
        (["solve", CASE, "-a", "ga", "--set", "populaton=5"], "did you mean 'population'"),
        (["solve", CASE, "--set", "iterations"], "expected KEY=VALUE"),
        (["solve", CASE, "--set", "fixed_cost=3"], "--field fixed_cost"),
        (["solve", CASE, "--time-limit", "nan"], "time_limit"),
        (["solve", CASE, "--gap", "-1"], "gap"),
        (["solve", CASE, "-o", "out.txt"], "must end in .json or .csv"),
        (["solve", CASE, "--plot", "map.png"], "no coordinates"),
        (["check", CASE, CASE], "unknown solution field"),
        (["check", OPTIMUM, OPTIMUM], "is missing"),
        (["generate", "uflp", "--set", "sites=0", "-o", "x.json"], "'sites'"),
        (["generate", "ufpl", "-o", "x.json"], "did you mean 'uflp'"),
        (["run", "missing.toml"], "missing.toml: no such file"),
        (["run", "quickstart", "--jobs", "0"], "at least 1"),
        (["run", "quickstart", "--data", "missing"], "no such folder"),
        (["run", "quickstart", "--out", CASE], "is a file"),
        (["report", "missing"], "no runs are stored"),
        (["list", "memetik"], "did you mean 'memetic'"),
        (["new", "algoritm", "x"], "did you mean 'algorithm'"),
        (["new", "algorithm", "ga"], "built in"),
        (["new", "algorithm", "../x"], "only letters"),
        (["new", "study", "x", "--from", "quick"], "did you mean 'quickstart'"),
        (["verify"], "name the FILE"),
    ],
)
def test_bad_input_gets_exit_2_and_one_message(tmp_path, depotbench, arguments, message):
    ended = depotbench(*arguments)
    assert (ended.code, ended.out, ended.err.count("\n")) == (2, "", 1)
    assert message in ended.err
    assert not list(tmp_path.iterdir())
