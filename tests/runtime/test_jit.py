"""The kernels that all searches share."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

from maintopt.runtime import jit
from tests.plain import as_python

kernels = as_python(jit)

FIRST_WORD_FROM_STATE_0 = 0xE220A8397B1DCDAF  # SplitMix64's well-known first output
FIRST_DRAW_FROM_STATE_0 = (FIRST_WORD_FROM_STATE_0 >> 11) / 2**53  # 0.883


def state_0():
    return np.zeros(1, np.uint64)


def test_uniform_takes_the_top_bits_of_splitmix64():
    assert kernels.uniform(state_0()) == FIRST_DRAW_FROM_STATE_0


def test_below_rounds_down():
    assert kernels.below(state_0(), 10) == 8  # 8.83


def test_the_allowance_is_exponential_with_the_temperature_as_its_mean():
    assert kernels.allowance(state_0(), 3.0) == -3 * math.log(1 - FIRST_DRAW_FROM_STATE_0)


def test_each_seed_and_stream_has_its_own_numbers():
    def first_draw(seed, stream):
        return kernels.uniform(jit.random_state(seed, stream))

    assert first_draw(1, 0) == first_draw(1, 0)
    assert len({first_draw(1, 0), first_draw(0, 1), first_draw(1, 1)}) == 3


@pytest.mark.parametrize(
    ("origin", "target", "moved"), [(0, 2, [1, 2, 0, 3]), (3, 1, [0, 3, 1, 2]), (2, 2, [0, 1, 2, 3])]
)
def test_a_moved_item_shifts_those_between(origin, target, moved):
    values = np.arange(4)
    kernels.move_item(values, origin, target)
    assert values.tolist() == moved


def test_without_the_compiler_the_generator_gives_no_warning_of_overflow():
    program = "import numpy; from maintopt.runtime.jit import uniform; print(uniform(numpy.zeros(1, numpy.uint64)))"
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", program]
    printed = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, text=True)
    assert float(printed) == FIRST_DRAW_FROM_STATE_0
