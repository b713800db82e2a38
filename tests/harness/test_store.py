"""Stores stay readable, refuse what they cannot read, and merge without doubling."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from harness.merging import merge
from harness.store import FILE, read_results, stored, writing
from problems import InputError
from tests.harness.driving import run, study_of

FORMAT_1 = Path(__file__).with_name("store_format_1.sql")


def store(folder, *changes):
    folder.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / FILE)) as database:
        database.executescript(";".join([FORMAT_1.read_text(), *changes]))
    return folder


def test_a_store_of_format_1_opens_and_gives_its_report(tmp_path, depotbench):
    results = read_results(store(tmp_path / "old"))
    assert (results.title, results.planned) == ("Format 1", 3)
    sampled, _, crashed = results.records
    assert (sampled.label, sampled.seed, sampled.status) == ("sampler", 1, "feasible")
    assert sampled.trace[-1][::2] == ("incumbent", sampled.objective)
    assert (sampled.instance.customers, len(sampled.solution["primary"])) == (3, 3)
    assert (crashed.status, crashed.bound, crashed.seed) == ("crashed", 1.0, None)
    assert depotbench("report", "old").code == 0
    assert (tmp_path / "old" / "runs.csv").read_text().count("\nuflp,") == 3


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: store(folder, "PRAGMA user_version = 2"), "newer format 2.*upgrade"),
        (lambda folder: store(folder, "PRAGMA user_version = 0"), "not a depotbench store"),
        (lambda folder: (folder / FILE).write_text("something else" * 99), "damaged"),
    ],
)
def test_a_store_that_cannot_be_read_is_refused_untouched(tmp_path, spoil, message):
    spoil(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for use in (read_results, lambda out: run(study_of("sampler"), out)):
        with pytest.raises(InputError, match=message):
            use(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def killed(folder, *steps):
    """A store of three runs, as a kill leaves it after these statements."""
    with closing(sqlite3.connect(store(folder / "open") / FILE, isolation_level=None)) as database:
        for step in steps:
            database.execute(step)
        return shutil.copytree(folder / "open", folder / "killed")


@contextmanager
def read_only(folder):
    """A copy that this process cannot write to, even if it is root's."""
    with tempfile.TemporaryDirectory() as name:
        copy = shutil.copytree(folder, Path(name), dirs_exist_ok=True)
        for path in (*copy.iterdir(), copy):
            path.chmod(0o555)
        user = os.geteuid()
        os.seteuid(user or 65534)
        try:
            yield copy
        finally:
            os.seteuid(user)


# The first release wrote through a log. Here the log alone has the runs.
WITH_A_LOG = (
    "ALTER TABLE runs RENAME TO later",
    "PRAGMA journal_mode = WAL",
    "CREATE TABLE runs (key TEXT PRIMARY KEY, status TEXT, environment TEXT, record TEXT)",
    "INSERT INTO runs SELECT * FROM later",
)
# With so small a cache, the file is changed before the commit.
MID_COMMIT = ("PRAGMA cache_size = 1", "BEGIN", "UPDATE runs SET record = zeroblob(300000)")


@pytest.mark.skipif(not hasattr(os, "geteuid"), reason="needs POSIX permissions")
@pytest.mark.parametrize(("steps", "left"), [(WITH_A_LOG, "-wal"), (MID_COMMIT, "-journal")])
def test_a_killed_store_opens_whole_even_where_it_cannot_be_written(tmp_path, steps, left):
    whole, folder = read_results(store(tmp_path / "whole")), killed(tmp_path, *steps)
    assert (folder / f"{FILE}{left}").stat().st_size
    with read_only(folder) as copy:
        assert read_results(copy) == whole
    once_read = shutil.copytree(folder, tmp_path / "once-read")
    assert read_results(once_read) == whole
    with read_only(once_read) as copy:
        assert read_results(copy) == whole
    with writing(folder):
        assert [path.name for path in folder.glob(f"{FILE}*")] == [FILE]
    assert read_results(folder) == whole


@pytest.mark.parametrize("free_wait", [60, -60])
def test_a_run_is_committed_at_once_or_else_with_its_group(tmp_path, monkeypatch, free_wait):
    monkeypatch.setattr("harness.store.FREE_WAIT_SECONDS", free_wait)
    record = read_results(store(tmp_path)).records[0]
    with writing(tmp_path) as writer:
        for number in range(10):
            writer.add(replace(record, key=str(number)))
            assert free_wait < 0 or str(number) in stored(tmp_path)[0]
    assert len(stored(tmp_path)[0]) == 3 + 10


def test_a_second_run_loads_no_instance_and_solves_nothing(tmp_path, monkeypatch):
    study = study_of("sampler", seeds=[1, 2])
    first = run(study, tmp_path)
    monkeypatch.setattr("harness.study.sources.generated", lambda *_: pytest.fail("loaded"))
    assert run(study, tmp_path) == first


def test_merging_counts_a_run_once_and_warns_of_other_hardware(tmp_path):
    faster = "UPDATE environments SET environment = replace(environment, 'Some', 'Another')"
    mended = "UPDATE runs SET status = 'feasible'"
    merged = merge([store(tmp_path / "a"), store(tmp_path / "b", faster, mended)])
    assert [record.status for record in merged.records] == ["feasible"] * 3
    repeats, hardware = merged.warnings
    assert "3 left out" in repeats
    assert "different hardware" in hardware
    assert "Another processor" in hardware


def test_merging_keeps_namesakes_apart(tmp_path):
    edited = "UPDATE plan SET variant = 'edited' WHERE label = 'sampler'"
    labels = {
        r.label for r in merge([store(tmp_path / "a"), store(tmp_path / "b", edited)]).records
    }
    assert labels == {"sampler from=a", "sampler from=b", "faulty fault=exit"}
    other = "UPDATE instances SET info = json_set(info, '$.digest', 'other')"
    merged = merge([tmp_path / "a", store(tmp_path / "c", other)])
    assert (len(merged.records), len({r.instance.name for r in merged.records})) == (6, 2)


def test_an_unfinished_or_missing_store_is_named(tmp_path):
    part = store(tmp_path / "part", "DELETE FROM runs WHERE status = 'crashed'")
    assert "2 of its 3 runs" in merge([part]).warnings[0]
    with pytest.raises(InputError, match="none: no runs are stored"):
        merge([tmp_path / "none"])


def test_an_unfinished_study_is_reported_before_its_grouping_has_runs(tmp_path, depotbench):
    grouped = """UPDATE study SET grouping = '["sites", "p"]'"""
    part = store(tmp_path / "part", grouped, "DELETE FROM runs WHERE status = 'crashed'")
    assert depotbench("report", part).code == 0
    assert merge([part]).by == ("sites",)
