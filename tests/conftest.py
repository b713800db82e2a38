"""Fixtures for all tests."""

import sys
from typing import NamedTuple

import pytest

from harness.cli import main
from harness.plugins.registries import additions, remove


@pytest.fixture(autouse=True)
def _forget_plugins():
    """What one test registers must not reach the next.

    It asks for no other fixture, so it ends last: `monkeypatch` may put a registration back.
    """
    path = list(sys.path)
    yield
    sys.path[:] = path
    for entry in additions():
        remove(entry)


class Ended(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def depotbench(tmp_path, monkeypatch, capfd):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Ended(int(ending.value.code or 0), *capfd.readouterr())

    return call
