"""Outside programs are timed, refereed and contained, whatever they do."""

import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import harness
from harness.programs import output
from harness.report import runs_frame
from harness.report.best_values import find_contradictions
from harness.report.warnings import list_warnings
from harness.store import read_results
from harness.study import load_study
from problems import InputError, Solution, get_problem
from tests.harness.driving import (
    assert_all_end,
    is_alive,
    lines,
    run,
    started,
    study_of,
    wait_until,
    write_study,
)
from tests.harness.made_up import record as made_up

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses sh and setsid")

ROOT = Path(harness.__file__).parents[1]
UFLP = get_problem("uflp")
INSTANCE = UFLP.generate(customers=6, sites=4)
COSTS = {site: UFLP.check(INSTANCE, Solution([site], [site] * 6)).objective for site in range(4)}
BEST, WORST = min(COSTS, key=COSTS.get), max(COSTS, key=COSTS.get)


def solution(site):
    return json.dumps({"solution": {"open": [site], "primary": [site] * 6}})


def echo(*texts):
    return "".join(f"echo '{text}'; " for text in texts)


def shell(name, script, **more):
    return {"name": name, "command": ["sh", "-c", script], **more}


def python(code):
    return f'{sys.executable} -S -c "{code}"'


GOOD, BETTER = echo(solution(WORST)), echo(solution(BEST))
BURN = python("import time\nwhile time.process_time() < 0.3: pass")
HOLD = python("import time; held = b'x' * 150_000_000; time.sleep(60)")
# What a program does after one good solution: its status, the site kept, and part of the message.
CASES = {
    "improves": (f"sleep 0.3; {BETTER}{GOOD}sleep 0.2", "feasible", BEST, ""),
    "chatter": (
        rf"printf 'hello {{\n\377\n[1]\n50%%\r'; {BETTER}echo oh >&2",
        "feasible",
        BEST,
        "",
    ),
    "flood": (f"yes | head -c 30000000; yes | head -c 9000000 >&2; {BETTER}", "feasible", BEST, ""),
    "pieces": (
        f"printf '{solution(BEST)[:9]}'; sleep 0.1; printf '{solution(BEST)[9:]}'",
        *("feasible", BEST, ""),
    ),
    "cut-short": (f"printf '{solution(BEST)[:-9]}'", "feasible", WORST, "Lines skipped: 1"),
    "misspelt": (echo('{"bonud": 1}'), "feasible", WORST, 'The first was: {"bonud": 1}'),
    "nulls": (echo('{"solution": null, "bound": null, "step": 3}'), "feasible", WORST, ""),
    "proof": (echo(json.dumps({"bound": COSTS[BEST]})) + BETTER, "optimal", BEST, ""),
    "false-bound": (echo('{"bound": 1e9, "claimed_bound": 2e9}'), "feasible", WORST, ""),
    "text-bound": (echo('{"bound": "7"}'), "invalid", WORST, "'7' as a bound, not a number"),
    "nan-bound": (echo('{"bound": NaN}'), "invalid", WORST, "must be a finite number"),
    "huge-bound": (echo(json.dumps({"bound": 10**400})), "invalid", WORST, "finite number"),
    "malformed": (echo('{"solution": {"open": 3}}'), "invalid", WORST, "'open': expected a list"),
    "infeasible": (
        echo('{"solution": {"open": [0], "primary": [1, 1, 1, 1, 1, 1]}}') + BETTER + "yes",
        *("invalid", WORST, "which is not open"),
    ),
    "exit": ("echo no licence >&2; exit 3", "crashed", WORST, "code 3.\nLast output:\nno licence"),
    "segfault": ("kill -SEGV $$", "crashed", WORST, "Segmentation fault"),
    "kills-group": ("kill 0", "crashed", WORST, "The program died of signal 15"),
    "reads-input": (f"cat; {BETTER}", "feasible", BEST, ""),
    "closes-output": ("exec >&-; sleep 0.2; exit 4", "crashed", WORST, "code 4"),
    "deaf": (f"trap '' TERM; {BURN}; sleep 60", "timeout", WORST, "time limit of 0.1 s"),
    "memory": (f"{HOLD}; true", "out-of-memory", WORST, "limit of 100 MB"),
    "litter": (
        f"sleep 60 & echo $! > pids; (setsid sleep 60 & echo $! >> pids); ({BURN} &) | cat",
        *("feasible", WORST, ""),
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("programs")


@pytest.fixture(scope="module")
def records(folder):
    blocks = [
        shell(name, GOOD + case[0], **({"time_limit": 0.1} if name == "deaf" else {}))
        for name, case in CASES.items()
    ]
    blocks.append(shell("silent", "echo usage"))
    study = write_study(folder / "study.toml", study_of(*blocks, plugins=[], memory_limit_mb=100))
    return {record.label: record for record in run(study, folder / "out")}


def test_what_a_program_does_gives_its_status_and_keeps_its_best_solution(records, folder):
    for name, (_, status, site, message) in CASES.items():
        record = records[name]
        assert (record.status, record.objective) == (status, COSTS[site]), (name, record.message)
        assert message in record.message if message else not record.message, name
    assert records["silent"].status == "no-solution"
    assert records["silent"].message.endswith("no solution.\nLast output:\nusage")

    improves = records["improves"]
    (_, first, _), (_, second, _) = improves.trace
    assert first < second <= improves.seconds
    assert (second >= 0.3, improves.seconds >= 0.5, improves.evaluations) == (True, True, None)
    assert improves.cpu_seconds < 0.25 < min(records[n].cpu_seconds for n in ("deaf", "litter"))
    assert records["memory"].peak_memory_mb > 100 > records["flood"].peak_memory_mb > 0
    left = [int(pid) for pid in lines(folder / "pids")]
    assert [is_alive(pid) for pid in left] == [False, False]

    false = records["false-bound"]
    assert (false.bound, false.claimed_bound, false.gap) == (1e9, 2e9, None)
    found = {(c.record.label, c.kind) for c in find_contradictions(list(records.values()))}
    assert found == {("false-bound", "proved bound"), ("false-bound", "claimed bound")}


def test_the_report_warns_of_several_cores():
    both = [made_up("one", seconds=2, cpu_seconds=2), made_up("two", seconds=2, cpu_seconds=4)]
    (warning,) = list_warnings(runs_frame(both), both, [])
    assert warning.startswith("CPU time far exceeds wall time in 1 run (two)")


def test_an_endless_line_is_dropped_and_the_next_is_read(monkeypatch):
    monkeypatch.setattr(output, "LONGEST_LINE", 10)
    stream = output.Lines()
    chunks = [b"a\nb", b"x" * 20, b"x" * 20, b"x\nc\r\nd", b"e", b""]
    assert b"".join(map(stream.feed, chunks)).split() == [b"a", b"c", b"de"]
    assert stream.too_long == 1


def solver(folder, script):
    (folder / "solver").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "solver").chmod(0o755)


def test_placeholders_and_parameters_are_filled_in_without_a_shell(tmp_path):
    solver(tmp_path, 'cp "$1" seen.json; shift; echo "$@" >> calls')
    command = ["./solver", "{instance}", "{seconds}", "-s{seed}", "--k={k}", "{gap}", "$HOME {x}"]
    block = {"name": "mine", "command": command, "params": {"k": [True, "a b"]}}
    study = write_study(tmp_path / "s.toml", study_of(block, time_limit=5, seeds=[7], gap=0.01))
    assert [record.label for record in run(study, tmp_path)] == ["mine k=True", "mine k=a b"]
    assert lines(tmp_path / "calls") == [f"5 -s7 --k={k} 0.01 $HOME {{x}}" for k in ("true", "a b")]
    assert harness.check(tmp_path / "seen.json", Solution([0], [0] * 6)).objective == COSTS[0]


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"command": ["./absent"]}, "'./absent' is no file .* has it been built"),
        ({"command": ["solver"]}, r"not on the PATH; .* write '\./solver'"),
        ({"command": ["./s.toml"]}, "is not executable"),
        ({"command": ["./solver {instance}"]}, "each argument its own entry"),
        ({"command": "./solver"}, "no shell, so give a list"),
        ({"command": []}, "key 'command'"),
        ({"command": ["./solver", 5]}, "key 'command'"),
        ({"command": ["./solver", "{instnace}"]}, "did you mean '{instance}'"),
        ({"command": ["./solver", "{seconds}"]}, "{seconds} needs the key 'time_limit'"),
        ({"command": ["./solver"], "params": {"k": 1}}, "the command has no {k}"),
        ({"command": ["./solver", "{seed}"], "params": {"seed": 1}}, "rename it"),
        ({"command": ["./solver"], "name": "ga"}, "'ga' is built in"),
    ],
)
def test_a_command_that_cannot_work_is_refused_before_any_run(tmp_path, block, message):
    solver(tmp_path, "")
    with pytest.raises(InputError, match=rf"s\.toml: \[\[algorithms\]\] block 1: .*{message}"):
        load_study(write_study(tmp_path / "s.toml", study_of({"name": "mine"} | block)))


def test_the_key_follows_the_bytes_of_the_named_files_alone(tmp_path):
    folder = tmp_path / "here"
    folder.mkdir()
    solver(folder, "")
    blocks = [
        {"name": "direct", "command": ["./solver", "--config=a b.ini", "data"]},
        shell("wrapped", "./solver {instance} 2> log"),
    ]
    write_study(folder / "s.toml", study_of(*blocks))

    def keys(place=folder):
        return {spec.variant.label: spec.key for spec in load_study(place / "s.toml").runs}

    def changed_by(file, text):
        before = keys()
        (folder / file).write_text(text)
        return {label for label, key in keys().items() if key != before[label]}

    assert changed_by("solver", "#!/bin/sh\n# rebuilt") == {"direct", "wrapped"}
    assert changed_by("solver", "#!/bin/sh\n# rebuilt") == changed_by("log", "words") == set()
    assert changed_by("a b.ini", "1") == changed_by("a b.ini", "22") == {"direct"}
    assert changed_by("data", "1") == {"direct"}
    assert keys(shutil.copytree(folder, tmp_path / "moved")) == keys()


def test_a_solver_that_is_rebuilt_midway_or_cannot_start_is_not_run(tmp_path):
    solver(tmp_path, f"{GOOD}cp solver next; echo >> next; mv next solver")
    (tmp_path / "bare").write_text("echo no first line")
    (tmp_path / "bare").chmod(0o755)
    blocks = [{"name": name, "command": [f"./{name}"]} for name in ("solver", "bare")]
    study = write_study(tmp_path / "s.toml", study_of(*blocks, seeds=[1, 2]))
    first, second, bare, _ = run(study, tmp_path)
    assert [first.status, second.status, bare.status] == ["feasible", "crashed", "crashed"]
    assert "solver has changed since the study began" in second.message
    assert "Exec format error. A script needs a first line" in bare.message


def test_rerun_repeats_one_algorithm_on_a_users_model(tmp_path, depotbench, monkeypatch):
    monkeypatch.setattr("harness.api.write_report", lambda *_, **__: None)
    blocks = [shell(name, f"echo {name} >> calls; . ./hidden*", label=name * 2) for name in "ab"]
    study = study_of(*blocks, plugins=[str(ROOT / "examples" / "congestion.py")])
    study["instances"][0]["problem"] = "congestion"
    write_study(tmp_path / "s.toml", study)
    (tmp_path / "hidden.sh").write_text(echo(solution(0)))
    run("s.toml", "out")
    (tmp_path / "hidden.sh").write_text(echo(solution(1)))
    assert (
        "1 stored, 1 to do"
        in depotbench("run", "s.toml", "-o", "out", "--rerun", "aa", "--dry-run").out
    )
    assert "did you mean 'aa'" in depotbench("run", "s.toml", "--rerun", "aaa").err
    assert len(harness.run("s.toml", out="out", rerun="b", jobs=1)) == 2
    assert [record.solution["open"] for record in read_results(Path("out")).records] == [[0], [1]]
    assert lines(tmp_path / "calls") == ["a", "b", "b"]


@pytest.mark.parametrize("everyone_gets_sigterm", [False, True])
def test_a_program_and_its_children_die_with_a_killed_study(tmp_path, everyone_gets_sigterm):
    script = "trap '' TERM; sleep 600 & echo $! $$ {instance} > started; wait"
    study = write_study(tmp_path / "s.toml", study_of(shell("mine", script), plugins=[]))
    with started("run", study, "--out", tmp_path / "out", "--jobs", 1) as command:
        *pids, file = wait_until(lambda: lines(tmp_path / "started"))[0].split()
        below = psutil.Process(command.pid).children(recursive=True)
        command.send_signal(signal.SIGSTOP)
        for process in below if everyone_gets_sigterm else ():
            process.terminate()
        command.kill()
    assert_all_end([*map(int, pids), *below])
    assert not Path(file).exists()


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_page_on_programs_runs_as_written(tmp_path, depotbench, monkeypatch):
    page = (ROOT / "docs" / "own-program.md").read_text("utf-8")
    folder = shutil.copytree(ROOT / "examples" / "program", tmp_path, dirs_exist_ok=True)
    assert f"```toml\n{(folder / 'study.toml').read_text()}```" in page
    for line in "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines():
        if not line.startswith("depotbench "):
            subprocess.run(line, shell=True, check=True)
            continue
        ended = depotbench(*line.split()[1:])
        assert ended.code == 0, ended.err
        monkeypatch.setattr("harness.commands.run.publish", lambda *_: None)  # Once is enough.
    assert "3 in all, 1 stored, 2 to do" in ended.err
    runs = pd.read_csv(folder / "runs/study/runs.csv").set_index("algorithm")
    mine, optimum = runs.loc["mine"], runs.objective["mip"]
    assert list(mine.status) == ["feasible"] * 2
    assert list(mine.objective) == pytest.approx([optimum] * 2, rel=0.05)
    assert (mine.bound < optimum).all()
