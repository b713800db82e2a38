"""numba, set up so that shared loops can be compiled for each model."""

import ctypes
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding
from numba.extending import overload
from numpy.typing import NDArray

from algorithms import clock
from algorithms.callee_compiler import CalleeCompiler
from algorithms.code_cache import caching, sole_writer

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Scalars = Any

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# An option that is left out would be taken from whichever caller is compiled first.
_CALLEE_OPTIONS = _OPTIONS | {
    "pipeline_class": CalleeCompiler,
    "no_cpython_wrapper": True,
    "_nrt": False,
    "fastmath": False,
    "forceinline": False,
}

clock.exclude_compilation()

# A named symbol, unlike an address, is the same in the next process, so its callers can be cached.
_clock = ctypes.CFUNCTYPE(ctypes.c_double)(clock.now)
binding.add_symbol("depotbench_now", ctypes.cast(_clock, ctypes.c_void_p).value)
_compiled_now = numba.types.ExternalFunction("depotbench_now", numba.float64())


def now() -> float:
    """`clock.now`, for compiled code too. A call costs about half a microsecond."""
    return clock.now()


@overload(now)
def _now() -> Callable[[], float]:
    return lambda: _compiled_now()


def scalars(**values: float) -> Scalars:
    """Numbers that compiled code can change in place. They are read and set as `result["name"]`."""
    return np.array([tuple(values.values())], _record_type(tuple(values), np.float64))[0]


def counters(**values: int) -> Scalars:
    """As `scalars`, for whole numbers."""
    return np.array([tuple(values.values())], _record_type(tuple(values), np.int64))[0]


@cache
def _record_type(names: tuple[str, ...], kind: type) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for name in names])


def compiled(function: Function) -> Function:
    """Compile `function` on its first call, and cache it."""
    return cast(Function, _dispatcher(function, function.__module__))


def inner(function: Function) -> Function:
    """Compile `function` into its compiled callers. Called from Python, it stays Python."""
    return _callee(function, _nrt=True)


def leaf(function: Function) -> Function:
    """As `inner`, for a hot function that allocates no array and returns none.

    It is spared numba's reference counting, which costs more than a small function's own work
    when the arguments are tuples of arrays.
    """
    return _callee(function)


def inlined(function: Function) -> Function:
    """As `leaf`, for a function so small that passing its arguments would cost more than it."""
    return _callee(function, forceinline=True)


def vectorised(function: Function) -> Function:
    """As `leaf`, and sums may be reordered so that they vectorise."""
    return _callee(function, fastmath={"reassoc", "nsz"})


def specialised(function: Function) -> Function:
    """Compile `function` once for each type of its first argument, whose hooks it may call.

    A first argument that is no NamedTuple has hooks in plain Python, so it runs as Python.
    """

    @cache
    def version(kind: type) -> Callable[..., Any]:
        if not issubclass(kind, tuple):
            return function
        return _dispatcher(function, function.__module__, kind.__module__, tag=kind.__name__)

    @wraps(function)
    def call(model: Any, *arguments: Any) -> Any:
        kind: type = type(model)
        return version(kind)(model, *arguments)

    return cast(Function, call)


class Hook(Generic[Arguments, Result]):
    """A step of a shared loop that each model supplies, chosen by the first argument's type.

    The choice is made at compile time. Passing the step as an argument would defeat the cache.
    A step is compiled as a `leaf`. A model that supplies none gets the declaration's own body.
    """

    def __init__(self, declaration: Callable[Arguments, Result]) -> None:
        self._versions: dict[type, Callable[..., Result]] = {}

        @wraps(declaration)
        def call(*arguments: Any) -> Result:
            return self._versions.get(type(arguments[0]), declaration)(*arguments)

        @wraps(declaration)
        def choose(*types: Any) -> Callable[..., Result]:
            return self._versions.get(types[0].instance_class, declaration)

        overload(call, jit_options=_CALLEE_OPTIONS, strict=False)(choose)
        self.call = cast(Callable[Arguments, Result], call)

    def of(self, kind: type) -> Callable[[Function], Function]:
        """Supply the step for models of type `kind`, in the module that defines `kind`."""

        def supply(function: Function) -> Function:
            self._versions[kind] = function
            return function

        return supply


def _dispatcher(function: Any, *modules: str, tag: str = "") -> Any:
    with caching(modules, tag) as folder:
        dispatcher = numba.njit(cache=True, _nrt=True, **_OPTIONS)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set.
        return function
    compile_for = dispatcher.compile

    def compile_once(argument_types: tuple[Any, ...]) -> Any:
        with clock.paused(), sole_writer(folder / f"{function.__name__}.lock"), _rare_collections():
            return compile_for(_plain(argument_types))

    dispatcher.compile = compile_once
    return dispatcher


def _callee(function: Any, **options: Any) -> Any:
    """numba's `register_jitable` would compile it again for each set of its callers' options."""
    dispatcher = numba.njit(**_CALLEE_OPTIONS | options)(function)
    if dispatcher is not function:
        compile_for = dispatcher.compile
        dispatcher.compile = lambda argument_types: compile_for(_plain(argument_types))
        # The type holds the dispatcher weakly.
        function.dispatcher, function._numba_type_ = dispatcher, numba.typeof(dispatcher)
    return function


def _plain(argument_types: tuple[Any, ...]) -> tuple[Any, ...]:
    """To numba each constant has a type of its own, for which it would compile again."""
    return tuple(map(numba.types.unliteral, argument_types))


@contextmanager
def _rare_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and Python would look for garbage every 700."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
