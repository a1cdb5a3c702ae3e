"""An `inner` function is only linked into its callers. That leans on numba's internals, which a new release may change."""

import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

from maintopt.runtime.jit import inner

pytestmark = pytest.mark.needs_compiler


def has_machine_code(function):
    function.compile("int64(int64)")
    (result,) = function.overloads.values()
    with global_compiler_lock:  # asking for the address finishes the library, as linking it would
        return result.library.get_pointer_to_function(result.fndesc.llvm_func_name) != 0


def test_an_inner_function_gets_no_machine_code_of_its_own():
    assert has_machine_code(numba.njit(lambda number: number + 1))
    assert not has_machine_code(inner(lambda number: number + 1))


def test_a_kernel_gets_the_right_result_through_a_chain_of_inner_functions():
    @inner
    def square(number):
        return number * number

    @inner
    def sum_of_squares(one, other):
        return square(one) + square(other)

    @numba.njit(_nrt=False)  # as `kernel` does, but with no cache that could answer in the compiler's place
    def caller(one, other):
        return sum_of_squares(one, other)

    assert caller(3, 4) == 25
    assert caller(0.5, 1) == 1.25


def test_a_call_from_python_raises_and_does_not_crash():
    @inner
    def square(number):
        return number * number

    for _ in range(2):  # the first call compiles, and the second finds what that left
        with pytest.raises(KeyError, match="only a kernel can call square"):
            square(3)
