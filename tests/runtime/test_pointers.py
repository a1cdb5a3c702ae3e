"""Named tuples of arrays as bare pointers."""

from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba import types

from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.runtime.pointers import pointers


class Inside(NamedTuple):
    counts: IntArray
    flags: BoolArray


class Outside(NamedTuple):
    factor: float
    inside: Inside
    results: FloatArray


@numba.njit(_nrt=False)
def scale_flagged(arrays):
    bare = pointers(arrays)
    for i in range(len(arrays.results)):
        if bare.inside.flags[i]:
            bare.results[i] = bare.factor * bare.inside.counts[i]
    bare.inside.counts[0] = -1


@pytest.fixture
def arrays():
    inside = Inside(counts=np.array([2, 4, 6]), flags=np.array([True, False, True]))
    return Outside(factor=0.5, inside=inside, results=np.zeros(3))


def test_a_kernel_reads_and_writes_the_arrays_of_a_nested_tuple(arrays):
    scale_flagged(arrays)
    assert arrays.results.tolist() == [1, 0, 3]
    assert arrays.inside.counts.tolist() == [-1, 4, 6]


@pytest.mark.needs_compiler
@pytest.mark.skipif(numba.config.BOUNDSCHECK, reason="arrays then stay arrays")
def test_the_arrays_of_a_nested_tuple_become_pointers_unless_they_hold_truth_values(arrays):
    scale_flagged(arrays)
    (compiled,) = scale_flagged.overloads.values()
    _, (counts, flags), results = compiled.type_annotation.typemap["bare"]
    assert counts == types.CPointer(types.int64)
    assert results == types.CPointer(types.float64)
    assert isinstance(flags, types.Array)
