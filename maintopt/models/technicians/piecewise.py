"""Convex piecewise linear functions on an interval, for kernels.

Kernels cannot allocate, so a function is stored in a row of floats that the caller provides. Place 0 holds the number of
vertices, and place 1 is unused. Then come x and y of each vertex in turn, by rising x. One vertex is a single point.
"""

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.technicians.arrays import EPSILON
from maintopt.runtime.jit import inlined

HEADER = 2  # places before the first vertex
SAME_X = 1e-10  # vertices that are closer than this count as one
SAME_Y = 1e-9


def row_length(max_vertices: int) -> int:
    return HEADER + 2 * max_vertices


@inlined
def num_vertices(function: FloatArray) -> int:
    return int(function[0])


@inlined
def x_of(function: FloatArray, vertex: int) -> float:
    return function[HEADER + 2 * vertex]


@inlined
def y_of(function: FloatArray, vertex: int) -> float:
    return function[HEADER + 2 * vertex + 1]


@inlined
def first_x(function: FloatArray) -> float:
    return function[HEADER]


@inlined
def last_x(function: FloatArray) -> float:
    return x_of(function, num_vertices(function) - 1)


@inlined
def clear(function: FloatArray) -> None:
    function[0] = 0


@inlined
def append(function: FloatArray, x: float, y: float) -> None:
    """Add a vertex on the right, unless `x` is no further right than the last one."""
    count = num_vertices(function)
    if count == 0 or x > x_of(function, count - 1) + SAME_X:
        function[0] = count + 1
        function[HEADER + 2 * count] = x
        function[HEADER + 2 * count + 1] = y


@inlined
def minimum(function: FloatArray) -> tuple[float, float]:
    """The x and y of its first lowest vertex."""
    x = first_x(function)
    y = np.inf
    for i in range(num_vertices(function)):
        if y_of(function, i) < y:
            x = x_of(function, i)
            y = y_of(function, i)
    return x, y


@inlined
def value_at(function: FloatArray, x: float) -> float:
    """Outside its interval, the value at the nearer end."""
    for i in range(num_vertices(function)):
        if x <= x_of(function, i):
            if i == 0:
                return y_of(function, i)
            share = (x_of(function, i) - x) / (x_of(function, i) - x_of(function, i - 1))
            return y_of(function, i) + share * (y_of(function, i - 1) - y_of(function, i))
    return y_of(function, num_vertices(function) - 1)


@inlined
def restrict_and_add_ramp(
    function: FloatArray, low: float, high: float, ramp_from: float, slope: float, result: FloatArray
) -> bool:
    """Make `result` the function plus slope × max(0, x - ramp_from), from `low` to `high`. False if nothing is left."""
    low = max(low, first_x(function))
    high = min(high, last_x(function))
    clear(result)
    if low > high + 2 * EPSILON:
        return False
    x = low
    for i in range(num_vertices(function) + 1):
        next_x = min(x_of(function, i), high) if i < num_vertices(function) else high
        append(result, x, value_at(function, x) + slope * max(0.0, x - ramp_from))
        if x < ramp_from < next_x and slope > 0:
            append(result, ramp_from, value_at(function, ramp_from))
        x = max(x, next_x)
    return True


@inlined
def _slope_after(function: FloatArray, vertex: int) -> float:
    if vertex + 1 == num_vertices(function):
        return np.inf
    return (y_of(function, vertex + 1) - y_of(function, vertex)) / (x_of(function, vertex + 1) - x_of(function, vertex))


@inlined
def convolve(left: FloatArray, right: FloatArray, result: FloatArray) -> None:
    """The infimal convolution: result(x) is the least left(a) + right(b) with a + b = x.

    For convex functions, it consists of the segments of both, by rising slope.
    """
    clear(result)
    i = 0
    j = 0
    for _ in range(num_vertices(left) + num_vertices(right) - 1):
        append(result, x_of(left, i) + x_of(right, j), y_of(left, i) + y_of(right, j))
        if _slope_after(left, i) <= _slope_after(right, j):
            i += 1
        else:
            j += 1


@inlined
def best_split(left: FloatArray, right: FloatArray, total: float) -> float:
    """The a for which left(a) + right(total - a) is least. It walks the segments as `convolve` does."""
    i = 0
    j = 0
    for _ in range(num_vertices(left) + num_vertices(right) - 2):
        if _slope_after(left, i) <= _slope_after(right, j):
            if x_of(left, i + 1) + x_of(right, j) >= total:
                return max(x_of(left, i), total - x_of(right, j))
            i += 1
        else:
            if x_of(left, i) + x_of(right, j + 1) >= total:
                break
            j += 1
    return x_of(left, i)


@inlined
def dominates(function: FloatArray, other: FloatArray) -> bool:
    """Whether it is defined wherever `other` is, and nowhere higher. It is convex, so the other's vertices decide."""
    if first_x(function) > first_x(other) + SAME_X or last_x(function) < last_x(other) - SAME_X:
        return False
    for i in range(num_vertices(other)):  # noqa: SIM110 - numba cannot compile all() of a generator
        if value_at(function, x_of(other, i)) > y_of(other, i) + SAME_Y:
            return False
    return True
