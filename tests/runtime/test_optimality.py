"""The rule for `optimal`."""

import pytest

from maintopt.runtime.optimality import ONE_ATTEMPT, optimality_tolerance, proves, relative_gap


@pytest.mark.parametrize(
    ("objective", "leeway", "tolerance"),
    [
        (0.01, 0, 1e-6),  # never less than 1e-6
        (200, 0, 2e-4),  # a millionth
        (200, 1e-4, 3e-4),
        (1e6, 1e-4, 1e-3),  # at most 1e-3
        (1e12, 0, 0.1),  # unless floats are not that exact
    ],
)
def test_optimal_allows_a_gap_of_a_millionth_within_limits(objective, leeway, tolerance):
    assert optimality_tolerance(objective, leeway) == pytest.approx(tolerance)


def test_a_bound_proves_an_objective_only_if_it_meets_it_and_is_confirmed():
    assert proves(99.99995, "MILP", 100)
    assert not proves(99.9995, "MILP", 100)
    assert not proves(100, "MILP" + ONE_ATTEMPT, 100)
    assert not proves(None, None, 100)


@pytest.mark.parametrize(("objective", "bound", "gap"), [(200, 150, 0.25), (0, 0, 0), (200, None, None)])
def test_the_gap_is_a_share_of_the_objective(objective, bound, gap):
    assert relative_gap(objective, bound) == gap
