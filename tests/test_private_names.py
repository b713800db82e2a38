"""What we use of numba and joblib beyond their documented API. A change to it fails here."""

import inspect
import os
import sys
from collections import namedtuple

import numba
import numpy as np
import pytest
from joblib import Parallel, delayed
from numba.core import event
from numba.core.codegen import JITCodeLibrary

from algorithms import clock, code_cache
from algorithms.by_reference import by_reference
from algorithms.callee_compiler import _LinkedLibrary
from algorithms.compiled import _OPTIONS, inlined, leaf, scalars
from harness.runner import pools


def test_numba_takes_our_cache_locator_and_tells_when_it_compiles(tmp_path, monkeypatch):
    def double(value):
        return 2 * value

    monkeypatch.setattr(code_cache, "_cache_root", lambda: tmp_path)
    monkeypatch.setattr(clock, "watchers", [(stops := []).append])
    with code_cache.caching(("algorithms.clock",)):
        compiled = numba.njit(cache=True, **_OPTIONS)(double)
    with event.install_recorder("numba:compiler_lock") as recorder:
        assert compiled(2) == 4
    assert recorder.buffer
    assert stops[:2] == [True, False]
    (index,) = tmp_path.rglob("*.nbi")
    assert index.parent.name == "tests"


def test_a_leaf_is_compiled_without_numbas_reference_counts():
    allocates = leaf(lambda: np.zeros(2).sum())
    with pytest.raises(Exception, match="NRT"):
        numba.njit(lambda: allocates())()


def test_a_reference_reads_and_writes_the_fields_of_nested_tuples():
    inner = namedtuple("Inner", "step values")
    outer = by_reference(namedtuple("Outer", "flag inner counts"))

    @leaf
    def add_step(fields):
        fields.inner.values[0] += fields.inner.step * fields.flag
        fields.counts["calls"] += 1

    values, counts = np.ones(1), scalars(calls=0)
    fields, call = outer(True, inner(2.5, values), counts), numba.njit(lambda x: add_step(x))
    call(fields)
    held = sys.getrefcount(values), sys.getrefcount(counts)
    call(fields)
    assert (values[0], counts["calls"]) == (6, 2)
    assert (sys.getrefcount(values), sys.getrefcount(counts)) == held
    assert "Reference" in str(call.signatures)


def test_a_callee_gets_no_machine_code_of_its_own_and_can_still_raise():
    @leaf
    def checked(value):
        if value < 0:
            raise ValueError("negative")
        return value + 1

    caller = numba.njit(lambda value: checked(value))
    assert caller(1) == 2
    (result,) = checked.dispatcher.overloads.values()
    assert isinstance(result.library, _LinkedLibrary)
    assert all(hasattr(JITCodeLibrary, name) for name in vars(_LinkedLibrary))
    with pytest.raises(ValueError, match="negative"):
        caller(-1)


def test_a_callee_is_compiled_once_for_all_its_callers_and_constants():
    double = leaf(lambda value: 2 * value)
    through_leaf = inlined(lambda: double(2))
    assert numba.njit(lambda: double(1) + through_leaf())() == 6
    assert double.dispatcher.signatures == [(numba.int64,)]
    assert double("ab") == "abab"


def test_loky_lists_its_workers_and_raises_its_own_error_when_one_dies():
    backend = pools._Backend(nesting_level=0)
    with Parallel(n_jobs=2, backend=backend) as parallel:
        (worker,) = parallel([delayed(os.getpid)()])
        assert worker in backend._workers._processes
        with pytest.raises(pools.BrokenProcessPool):
            parallel([delayed(os._exit)(1)])
        backend.abort_everything(ensure_ready=False)


def test_joblibs_dask_backend_has_the_methods_that_ours_replaces():
    pytest.importorskip("distributed")
    from harness.runner.cluster import DaskDistributedBackend, _Backend

    for name in ("effective_n_jobs", "submit", "retrieve_result_callback"):
        theirs, ours = (getattr(kind, name) for kind in (DaskDistributedBackend, _Backend))
        assert list(inspect.signature(theirs).parameters) == list(
            inspect.signature(ours).parameters
        )
