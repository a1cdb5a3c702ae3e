"""Hours as whole ticks."""

import math

import numpy as np
import pytest

from maintopt.instances.annual_plan.grid import FINEST_SCALE, Grid, choose_grid


def scale_for(durations, edges=(), **options):
    return choose_grid(np.array(durations, float), np.array([0.0, 8.0]), np.array(edges, float), **options).scale


@pytest.mark.parametrize(
    ("duration", "scale"), [(2, 1), (0.5, 10), (0.25, 60), (1 / 3, 60), (0.01, 100), (math.pi, FINEST_SCALE)]
)
def test_the_grid_is_the_coarsest_usual_one_that_holds_every_duration(duration, scale):
    assert scale_for([duration]) == scale


def test_the_edges_of_shifts_must_lie_on_the_grid_too():
    assert scale_for([2], edges=[7.5]) == 10


def test_a_finer_grid_can_be_asked_for():
    assert scale_for([2], least_scale=61) == 100


def test_a_bound_takes_the_finest_grid_once_the_tolerances_add_up_to_a_tick():
    # The tolerance is a tenth of a tick of 1e-5. One job has 4 of them, and seven jobs in a row have 10.
    assert scale_for([1.00001], bounding=True) == 100_000
    assert scale_for([1.00001] * 7, bounding=True) == FINEST_SCALE
    assert scale_for([1.00001] * 7) == 100_000


def test_a_job_that_pauses_has_the_tolerance_twice():
    # Two jobs have 5 tenths of a tick, or else 10.
    assert scale_for([1.00001] * 2, bounding=True) == 100_000
    assert scale_for([1.00001] * 2, bounding=True, has_pauses=True) == FINEST_SCALE


def test_only_the_finest_grid_has_a_tolerance_and_a_bound_gets_the_larger_one():
    # 1e-6 hours are 100 ticks, give or take 3 for rounding.
    assert Grid(60).tolerance(8.0) == 0
    assert Grid(FINEST_SCALE).tolerance(8.0) == 97
    assert Grid(FINEST_SCALE, bounding=True).tolerance(8.0) == 103


def test_hours_become_ticks_and_come_back():
    assert Grid(60).ticks([1.5, 0.25]).tolist() == [90, 15]
    assert Grid(60).hours([90, 15]).tolist() == [1.5, 0.25]


def test_ticks_keep_digits_that_a_float_would_lose():
    # 2^-20 hours are 95.4 ticks. Floats near 1e17 lie 16 apart.
    assert Grid(FINEST_SCALE).ticks(1e9 + 2.0**-20) == 10**17 + 95
