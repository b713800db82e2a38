"""Fixtures for all tests."""

import sys

import pytest

from harness.plugins.registries import additions, remove


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    """What one test registers must not reach the next."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = additions()
    yield
    for entry in additions().keys() - before.keys():
        remove(entry)
