"""Fixtures for all tests."""

import sys
from typing import NamedTuple

import pytest

from harness.cli import main
from harness.plugins.registries import additions, remove


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    """What one test registers must not reach the next."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = additions()
    yield
    for entry in additions().keys() - before.keys():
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
