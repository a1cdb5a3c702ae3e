"""The decorators that compile kernels with numba, and the random numbers that kernels draw.

| decorator           | called from  | for                                                   |
|---------------------|--------------|-------------------------------------------------------|
| `kernel`            | anywhere     | a function that neither allocates nor returns arrays  |
| `allocating_kernel` | anywhere     | a function that does                                  |
| `inner`             | kernels only | a step of a kernel                                    |
| `inlined`           | kernels only | a small step in a hot loop                            |
| `inlined_reduction` | kernels only | the same, where it sums or minimises over an array    |

Under NUMBA_DISABLE_JIT=1 they all leave the function as plain Python, for a debugger or a coverage report.
"""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, SupportsInt, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from maintopt.instances.array_types import WordArray
from maintopt.runtime import clock
from maintopt.runtime.linking import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., object])
Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

# numba compiles a function once more for each literal that it is called with. whole(-1) and truth(False) are no literals.
whole = cast(Callable[[SupportsInt], int], np.int64)
truth = cast(Callable[[object], bool], np.bool_)

_COMMON_OPTIONS = {
    "nogil": True,  # so that workers can be threads
    "error_model": "numpy",  # a division does not test for 0
    "no_cfunc_wrapper": True,  # nothing is called from C, and the wrapper takes time to compile
}


def kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays.

    Reference counting is off: with it, each call that passes a tuple of arrays costs an atomic operation for each.
    """
    return _compile_and_cache(function, counts_references=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that allocates or returns arrays."""
    return _compile_and_cache(function, counts_references=True)


def inner(function: Function, **options: object) -> Function:
    """Compile a function that only kernels call. With no machine code of its own, that takes a fraction of the time.

    Python cannot call it. Pass it whole(-1), not a bare -1.
    """
    options |= {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler, "_nrt": False}
    return numba.njit(**_COMMON_OPTIONS, **options)(function)


def inlined(function: Function) -> Function:
    """As `inner`, for a small function in a hot loop, where handing over tuples of arrays costs more than its work."""
    return inner(function, forceinline=True)


def inlined_reduction(function: Function) -> Function:
    """As `inlined`, and sums and minima may be taken in any order, so that they use vector instructions. No NaN may arise."""
    return inner(function, forceinline=True, fastmath={"reassoc", "nsz", "nnan"})


def overflows_on_purpose(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Put this under the decorator of a kernel whose integers wrap around, as those of a hash do.

    Compiled code wraps around in silence. In plain Python, numpy has to be told not to warn of it.
    """
    if not numba.config.DISABLE_JIT:
        return function

    @functools.wraps(function)
    def in_silence(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        with np.errstate(over="ignore"):
            return function(*arguments, **keywords)

    return in_silence


def _compile_and_cache(function: Function, *, counts_references: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(_nrt=counts_references, **_COMMON_OPTIONS)(function)
    # Where no folder can hold the cache, or numba's has changed its form, every process compiles anew.
    with suppress(RuntimeError, ImportError, AttributeError, TypeError):
        from maintopt.runtime.kernel_cache import KernelCache

        compiled._cache = KernelCache(function)
    return compiled


class _PauseClocksWhileCompiling(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.pause_all()

    def on_end(self, _: event.Event) -> None:
        clock.resume_all()


event.register("numba:compile", _PauseClocksWhileCompiling())


_WORDS_IN_STATE = 16  # only the first is used; the others keep two threads' states off one cache line


def random_state(seed: int, stream: int = 0) -> WordArray:
    """The `rng` that the functions below draw from. Each worker takes a `stream` of its own."""
    words = np.random.SeedSequence([seed, stream]).generate_state(_WORDS_IN_STATE, np.uint64)
    return np.asarray(words, np.uint64)


@inner
@overflows_on_purpose
def uniform(rng: WordArray) -> float:
    """A random float in [0, 1): the top 53 bits of the next word of the generator SplitMix64."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    word = rng[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    return float(word >> np.uint64(11)) * 2.0**-53


@inner
def below(rng: WordArray, count: int) -> int:
    """A random integer from 0 to count - 1."""
    return int(uniform(rng) * count)


@inner
def allowance(rng: WordArray, temperature: float) -> float:
    """How much worse a move may be and still pass simulated annealing's Metropolis test.

    A move that is worse by d stays within it with probability exp(-d / temperature).
    """
    return -temperature * math.log(1.0 - uniform(rng))


@inner
def move_item(values: NDArray[np.generic], origin: int, target: int) -> None:
    """Take the item at `origin` out and put it back so that it stands at `target`."""
    item = values[origin]
    for i in range(origin, target):
        values[i] = values[i + 1]
    for i in range(origin, target, -1):
        values[i] = values[i - 1]
    values[target] = item
