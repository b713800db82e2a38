"""What we use of numba and joblib beyond their documented API. A change to it fails here."""

import inspect
import os
from collections import namedtuple

import numba
import numpy as np
import pytest
from joblib import Parallel, delayed
from numba.core import event

from algorithms import clock, code_cache
from algorithms.by_reference import by_reference
from algorithms.compiled import _OPTIONS, leaf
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
    inner, outer = namedtuple("Inner", "step values"), namedtuple("Outer", "flag inner")

    @leaf
    def add_step(fields):
        fields.inner.values[0] += fields.inner.step * fields.flag

    values = np.ones(1)
    numba.njit(lambda fields: add_step(by_reference(fields)))(outer(True, inner(2.5, values)))
    assert values[0] == 3.5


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
