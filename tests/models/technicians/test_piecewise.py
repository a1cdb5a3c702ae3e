import math

import numpy as np
import pytest

from maintopt.models.technicians import piecewise as compiled
from tests.plain import as_python

piecewise = as_python(compiled)


def function(*vertices):
    row = np.zeros(piecewise.row_length(max_vertices=8))
    for x, y in vertices:
        piecewise.append(row, x, y)
    return row


def vertices_of(row):
    return [(piecewise.x_of(row, i), piecewise.y_of(row, i)) for i in range(piecewise.num_vertices(row))]


V_SHAPE = function((0, 4), (2, 0), (6, 4))  # slopes -2 and 1
GENTLE_FALL = function((10, 3), (13, 0))  # slope -1


def test_a_vertex_at_the_same_x_is_dropped():
    assert vertices_of(function((1, 5), (1, 5), (2, 6))) == [(1, 5), (2, 6)]


def test_values_are_interpolated_and_constant_beyond_the_ends():
    assert [piecewise.value_at(V_SHAPE, x) for x in (-1, 1, 5, 9)] == [4, 2, 3, 4]
    assert piecewise.minimum(V_SHAPE) == (2, 0)


def test_a_ramp_adds_a_vertex_and_the_limits_cut_the_function_off():
    # At 5, the function is 3, and the ramp adds 10 × (5 - 4).
    result = function()
    assert piecewise.restrict_and_add_ramp(V_SHAPE, low=1, high=5, ramp_from=4, slope=10, result=result)
    assert vertices_of(result) == [(1, 2), (2, 0), (4, 2), (5, 13)]
    assert not piecewise.restrict_and_add_ramp(V_SHAPE, low=7, high=9, ramp_from=math.inf, slope=0, result=result)


def test_a_convolution_takes_the_segments_of_both_by_rising_slope():
    # From (0 + 10, 4 + 3): slope -2 for 2, slope -1 for 3, slope 1 for 4.
    result = function()
    piecewise.convolve(V_SHAPE, GENTLE_FALL, result)
    assert vertices_of(result) == [(10, 7), (12, 3), (15, 0), (19, 4)]


@pytest.mark.parametrize(("total", "left"), [(11, 1), (14, 2), (18, 5)])
def test_the_best_split_spends_the_total_on_the_lowest_slopes(total, left):
    # The left function gets what lies between 10 and 12, and what lies beyond 15.
    assert piecewise.best_split(V_SHAPE, GENTLE_FALL, total) == left


def test_a_function_dominates_only_where_it_is_defined_and_no_higher():
    assert piecewise.dominates(V_SHAPE, function((1, 2), (5, 3)))
    assert not piecewise.dominates(V_SHAPE, function((1, 2), (5, 2.9)))
    assert not piecewise.dominates(V_SHAPE, function((1, 9), (7, 9)))
