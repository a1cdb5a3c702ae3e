"""A program's own arithmetic: which solutions it admits, and the bound from its duals."""

import math

import numpy as np
import pytest

from maintopt.models import highs
from maintopt.models.program import Builder


def covering(upper=5):
    """Minimise 10 + 2x + 3y with x + y >= 4, for an integer x up to `upper` and y up to 5. The optimum is 18, at x = 4."""
    builder = Builder()
    builder.offset = 10
    x = builder.variable(cost=2, upper=upper, integer=True)
    y = builder.variable(cost=3, upper=5)
    builder.row([(x, 1), (y, 1)], lower=4)
    return builder.program()


@pytest.mark.parametrize(
    ("solution", "is_admitted"),
    [
        ((4, 0), True),
        ((3, 1 - 1e-7), True),  # the row is short by less than the tolerance
        ((3, 0.9), False),  # the row
        ((3.5, 0.5), False),  # integrality
        ((6, 0), False),  # an upper bound
        ((5, -1), False),  # a lower bound
    ],
)
def test_a_solution_must_keep_rows_bounds_and_integrality(solution, is_admitted):
    assert covering().admits(np.array(solution, float), tolerance=1e-6) == is_admitted


@pytest.mark.parametrize(
    ("dual", "bound"),
    [
        (2, 10 + 2 * 4),  # the optimal dual: no reduced cost is negative
        (1, 10 + 1 * 4),
        (2.5, 10 + 2.5 * 4 - 0.5 * 5),  # x has a reduced cost of -0.5, and goes to its upper bound
        (-1, 10),  # the row has no upper side, so this dual counts as 0
    ],
)
def test_the_bound_from_a_dual_is_the_lagrangian_bound_less_rounding(dual, bound):
    assert bound - 1e-12 < covering().bound_from(np.array([dual], float)) <= bound


def test_a_negative_reduced_cost_on_an_unbounded_variable_leaves_no_bound():
    assert covering(upper=math.inf).bound_from(np.array([2.5])) == -math.inf


def test_the_bound_from_duals_is_true_whatever_the_duals():
    rng = np.random.default_rng(0)
    builder = Builder()
    columns = [builder.variable(cost, upper=5) for cost in rng.uniform(1, 9, 6)]
    for _ in range(4):
        builder.row(zip(columns, rng.uniform(0, 3, 6), strict=True), lower=7)
    program = builder.program()
    optimum = highs.solve(program, 60)
    assert program.bound_from(optimum.duals) == pytest.approx(optimum.objective)
    for _ in range(100):
        assert program.bound_from(optimum.duals + rng.normal(0, 0.1, 4)) < optimum.objective
