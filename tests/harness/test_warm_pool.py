"""A second `solve` uses the first one's process, unless a new one would behave differently."""

import os
import time

import pytest

import harness
from algorithms import register
from harness import warm_pool
from tests.harness.driving import assert_all_end, is_alive


@pytest.fixture
def process_of(tmp_path, monkeypatch):
    """Solves with an algorithm whose bound is its process's id, plus an `offset` that it holds."""
    monkeypatch.chdir(tmp_path)
    instance = harness.generate("uflp", customers=3, sites=2)

    def define(offset):
        @register("whoami")
        def whoami(run, *, die: bool = False):
            if die:
                os._exit(3)
            run.prove(os.getpid() + offset)

    def solve(offset=0.0, **params):
        define(offset)
        return harness.solve(instance, "whoami", params=params).bound

    yield solve
    warm_pool.end_warm_processes()


def test_the_process_is_kept_until_it_dies_or_is_idle(process_of, monkeypatch):
    first = process_of()
    assert process_of() == first
    assert process_of(die=True) is None
    monkeypatch.setattr(warm_pool, "IDLE_SECONDS", 0.01)
    second = process_of()
    assert second not in (first, None)
    assert_all_end([int(first), int(second)])


def test_new_code_or_surroundings_get_a_new_process(process_of, monkeypatch, tmp_path):
    seen = [process_of(), process_of(offset=0.5)]
    assert seen[1] % 1 == 0.5
    monkeypatch.setenv("SOME_SETTING", "1")
    seen.append(process_of(offset=0.5))
    (tmp_path / "helper.py").write_text("")
    os.utime(tmp_path / "helper.py", (time.time(), time.time()))
    seen.append(process_of(offset=0.5))
    assert [is_alive(int(process)) for process in seen] == [False, False, False, True]
    warm_pool.end_warm_processes()
    assert not is_alive(int(seen[-1]))
