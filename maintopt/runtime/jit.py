"""How kernels are compiled, and their random numbers."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from maintopt.instances.array_types import WordArray
from maintopt.runtime import clock
from maintopt.runtime.linking import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Array = np.ndarray[Any, Any]
whole = cast(Callable[[Any], int], np.int64)
truth = cast(Callable[[Any], bool], np.bool_)
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(**options, **_OPTIONS)(function)
    # Where no folder can hold the cache, or numba's has changed its form, every process compiles anew.
    with suppress(RuntimeError, ImportError, AttributeError, TypeError):
        from maintopt.runtime.kernel_cache import KernelCache

        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays.

    Reference counting is off: with it, each call that passes a tuple of arrays costs an atomic operation for each.
    """
    return _compile(function, _nrt=False)


def inner(function: Function, **options: Any) -> Function:
    """Compile a function that only kernels call. With no wrapper for Python it compiles in a fraction of the time.

    Pass it whole(-1), not a bare -1: numba compiles a function once more for each literal.
    """
    return cast(Function, numba.njit(no_cpython_wrapper=True, pipeline_class=LinkOnlyCompiler, _nrt=False, **_OPTIONS, **options)(function))


def inlined(function: Function) -> Function:
    """As `inner`, for a small function in a hot loop, where handing over tuples of arrays costs more than its work."""
    return inner(function, forceinline=True)


def inlined_reduction(function: Function) -> Function:
    """As `inlined`, and sums and minima may be taken in any order, so that they use vector instructions. No NaN may arise."""
    return inner(function, forceinline=True, fastmath={"reassoc", "nsz", "nnan"})


def allocating_kernel(function: Function) -> Function:
    return _compile(function, _nrt=True)


class _PauseClocks(event.Listener):
    def on_start(self, _: Any) -> None:
        clock.pause_all()

    def on_end(self, _: Any) -> None:
        clock.resume_all()


event.register("numba:compile", _PauseClocks())


def random_state(seed: int, stream: int = 0) -> WordArray:
    """A generator for `uniform`. The padding keeps two threads' states off one cache line."""
    return np.random.SeedSequence([seed, stream]).generate_state(16, np.uint64)


@inner
def uniform(state: WordArray) -> float:
    """SplitMix64, as a float in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner
def below(state: WordArray, count: int) -> int:
    return int(uniform(state) * count)


@inner
def allowance(state: WordArray, temperature: float) -> float:
    """How much worse a move may be and still pass the Metropolis test."""
    return -temperature * math.log(1.0 - uniform(state))


@inner
def move_item(values: Array, origin: int, target: int) -> None:
    """Take the item at `origin` out and put it back so that it stands at `target`."""
    item = values[origin]
    for i in range(origin, target):
        values[i] = values[i + 1]
    for i in range(origin, target, -1):
        values[i] = values[i - 1]
    values[target] = item
