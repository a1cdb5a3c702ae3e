"""The steps that make a program's numbers safe for a solver, and the way back."""

import math

import numpy as np
import pytest

from maintopt.models.conditioning import ConditionedProgram, CostTiers, clipped, cost_tiers, cost_unit, rounded_up
from maintopt.models.program import Builder
from maintopt.models.scaling import scale_factors, scaled


def binaries(*costs, offset=0):
    builder = Builder()
    builder.offset = offset
    for cost in costs:
        builder.variable(cost, integer=True)
    return builder.program()


@pytest.mark.parametrize(("costs", "unit"), [((6, 9), 3), ((0.5, 1.25), 0.25), ((1, 1 / 3), 0), ((), 0)])
def test_the_cost_unit_is_the_greatest_common_divisor_of_decimals(costs, unit):
    assert cost_unit(np.array(costs, float)) == unit


@pytest.mark.parametrize(("bound", "unit", "rounded"), [(6.1, 3, 9), (6, 3, 6), (6 + 1e-7, 3, 6), (6.1, 0, 6.1)])
def test_a_bound_is_rounded_up_to_the_unit_unless_it_is_only_a_hair_above_a_multiple(bound, unit, rounded):
    assert rounded_up(bound, unit) == rounded


def test_a_cost_is_clipped_at_twice_what_the_best_solution_pays_beyond_the_offset():
    assert clipped(binaries(3, 1e9, offset=100), best_objective=105).cost.tolist() == [3, 10]


def test_no_cost_is_clipped_where_a_negative_one_could_make_up_for_it():
    assert clipped(binaries(-1e9, 1e9), best_objective=5).cost.tolist() == [-1e9, 1e9]


def test_huge_costs_are_shrunk_to_steps_that_still_outweigh_all_small_ones():
    # The small costs come to 5 at most, so a step of 2 * (5 + 1) outweighs them.
    program = binaries(2, 3, 1e9, 2e9)
    tiers = cost_tiers(program)
    assert tiers == CostTiers(step=1e9, shrunk_step=12, small_total=5)
    assert tiers.shrink(program.cost).tolist() == [2, 3, 12, 24]
    assert tiers.restore(12 + 3) == 1e9 + 3
    assert tiers.restore(12 + 7) == 2e9  # one step and the small costs come to 17 at most, so there are two steps


def test_costs_with_no_wide_gap_have_no_tiers():
    assert cost_tiers(binaries(2, 3, 500)) is None  # 500 is less than 100 * (5 + 1)


def test_sizes_are_scaled_by_powers_of_two_into_the_range_from_1_to_4096():
    sizes = np.array([1 / 8, 1, 4096, 4096 * 32, 0, math.inf])
    assert scale_factors(sizes).tolist() == [1 / 8, 1, 1, 32, 1, 1]


def test_a_negligible_term_is_dropped_and_its_row_widened_by_what_it_could_add():
    builder = Builder()
    x = builder.variable(upper=1000, integer=True)
    y = builder.variable(lower=-1, upper=2, integer=True)
    builder.row([(x, 1), (y, 1e-4)], lower=5, upper=9)  # the second term is from -1e-4 to 2e-4, beside 1000
    program = scaled(builder.program()).program
    assert program.columns.tolist() == [x]
    assert (program.row_lower[0], program.row_upper[0]) == (5 - 2e-4, 9 + 1e-4)


def test_a_row_that_is_scaled_down_gets_room_for_the_solvers_tolerance():
    builder = Builder()
    time = builder.variable(upper=2**20)  # 256 times the largest moderate size, and so is the row's largest term
    is_late = builder.variable(integer=True)
    builder.row([(time, 1), (is_late, -512)], lower=1024)
    program, column_scale = scaled(builder.program())
    assert column_scale.tolist() == [256, 1]
    assert program.values.tolist() == [1, -2]
    assert program.row_lower.tolist() == [4 - 2e-7]


def test_a_cost_too_small_for_a_solver_to_see_is_hidden_from_it():
    assert ConditionedProgram(binaries(1e-6, math.pi)).program.cost.tolist() == [0, math.pi]


def test_a_solvers_bound_is_rounded_up_restored_and_given_the_offset():
    # Under the shrunk costs 2, 3 and 12, a bound of 13.2 means 14: one step, and 2.
    assert ConditionedProgram(binaries(2, 3, 1e9, offset=100)).given_bound(13.2) == 100 + 1e9 + 2


def test_the_bound_on_a_continuous_objective_is_lowered_by_what_the_tolerances_could_hide():
    builder = Builder()
    builder.variable(cost=1, upper=1000)
    # The largest cost, 1, allows for 1e-7. Half the gap of `optimal` at 100 is 5e-5.
    assert ConditionedProgram(builder.program()).given_bound(100) == pytest.approx(100 - 1e-7 - 5e-5, abs=1e-12)


def test_a_solution_returns_to_the_given_scale_with_exact_integers():
    builder = Builder()
    builder.variable(upper=2**20)  # it is scaled by 256
    builder.variable(integer=True)
    conditioned = ConditionedProgram(builder.program())
    assert conditioned.given_solution(np.array([2, 1 - 1e-8])).tolist() == [512, 1]
    assert conditioned.solver_values(np.array([512, 1])).tolist() == [2, 1]
