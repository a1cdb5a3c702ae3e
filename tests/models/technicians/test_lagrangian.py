import math

import numpy as np
import pytest

from maintopt.api.solve import new_run
from maintopt.kernels.technicians import MAX_STEPS, AllowedNodes
from maintopt.models.technicians.branching import split_occurrence
from maintopt.models.technicians.master import Mixture, RestrictedMaster
from maintopt.models.technicians.multipliers import ZERO_MULTIPLIERS, Multipliers, solve_job_subproblems
from maintopt.models.technicians.price_grid import PriceGrid, finer_grid
from maintopt.models.technicians.relaxation import LagrangianRelaxation
from tests.tiny_technicians import OPTIMUM, tiny_data, tiny_instance


def price_until(end, price):
    return Multipliers(breakpoints=np.array([0.0, end]), price=np.array([price, 0.0]))


def tiny_relaxation(**options):
    relaxation = LagrangianRelaxation(tiny_instance())
    assert relaxation.build_graph(MAX_STEPS, **options)
    return relaxation


def test_a_job_waits_for_cheap_time_if_that_saves_more_than_its_tardiness():
    # Time costs 1 until 10. A pays 3 at once, where waiting would cost 0.5 × 10. B and C would pay 5 and 4 on time,
    # but are only 7 and 4 tardy if they start at 10.
    choices = solve_job_subproblems(tiny_data(), price_until(10, price=1))
    assert choices.start.tolist() == [0, 10, 10]
    assert choices.cost.tolist() == [3, 3.5, 2]


@pytest.mark.parametrize("lenient", [False, True])
def test_the_bound_is_what_all_pay_less_the_value_of_all_time(lenient):
    # Time costs 0.5 until 12, which is worth 6. No job gains by waiting, so they pay 0.5 × 14. The first occurrence
    # pays 0.5 × 4, and both can be on time. A little comes off for the checker's tolerance.
    solution = tiny_relaxation(lenient=lenient).solve_subproblems(price_until(12, price=0.5))
    assert 3 - 1e-4 < solution.lower_bound < 7 + 2 - 6
    assert solution.maintenance.deviation_cost == 0


def test_with_no_graph_the_maintenance_is_left_out():
    solution = LagrangianRelaxation(tiny_instance()).solve_subproblems(price_until(12, price=0.5))
    assert solution.lower_bound == pytest.approx(7 - 6, abs=1e-4)


def test_the_price_falls_in_steps_across_a_cell():
    # Each of the four steps has the price at its middle, on the line from 8 to 0.
    grid = PriceGrid(np.array([0.0, 4.0]), has_whole_times=True)
    parameters = np.array([8.0, 0.0])
    assert grid.multipliers(parameters).price.tolist() == [7, 5, 3, 1, 0]
    assert (grid.time_used(start=np.array([1.0]), length=np.array([2.0])) @ parameters).tolist() == [5 + 3]


def test_rising_parameters_still_give_prices_that_never_rise():
    grid = PriceGrid(np.array([0.0, 4.0]), has_whole_times=True)
    assert grid.multipliers(np.array([0.0, 8.0])).price.tolist() == [1, 1, 1, 1, 0]


def test_a_finer_grid_has_its_knots_where_the_price_falls():
    # The fall at 20 counts for the two cells that it touches, and the third has none. So the five knots that are spread
    # go to 0, 10, 20, 30 and the horizon. The due dates join them.
    grid = PriceGrid(np.array([0.0, 20.0, 40.0, 80.0]), has_whole_times=True)
    finer = finer_grid(tiny_data(jobs={"A": (3, 3), "B": (5, 15)}), grid, price_until(20, price=1), num_cells=10)
    assert finer.knots.tolist() == [0, 3, 10, 15, 20, 30, 80]


def tiny_master():
    return RestrictedMaster(tiny_relaxation(), PriceGrid(np.array([0.0, 3, 8, 12, 30]), has_whole_times=True))


def test_column_generation_does_as_well_as_a_good_guess_at_the_prices():
    # The grid holds the price of 0.5 until 12, which gives 3.
    best = tiny_master().generate_columns(ZERO_MULTIPLIERS, new_run(tiny_instance(), 60), relative_gap=1e-6)
    assert 3 - 1e-4 < best.lower_bound <= OPTIMUM


def test_a_branch_with_no_valid_plan_has_an_infinite_bound():
    # The nodes from 5 on lie after slot 0, and so beyond the first occurrence's deadline.
    master = tiny_master()
    run = new_run(tiny_instance(), 60)
    master.generate_columns(ZERO_MULTIPLIERS, run, relative_gap=1e-6)
    master.restrict_to(AllowedNodes(first=np.array([5, 0]), stop=np.array([13, 13])))
    assert master.generate_columns(ZERO_MULTIPLIERS, run, relative_gap=1e-6).lower_bound == math.inf


def test_branching_splits_the_occurrence_whose_price_differs_most():
    # The second occurrence's nodes lie further apart, but at the same price. The first is split after its mean of 2.
    mixture = Mixture(paths=np.array([[0, 5], [4, 12]]), weights=np.array([0.5, 0.5]))
    price_at_end = np.array([[2.0, 0.0], [1.0, 0.0]])
    everything = AllowedNodes(first=np.array([0, 0]), stop=np.array([13, 13]))
    sooner, later = split_occurrence(mixture, price_at_end, everything)
    assert (sooner.first.tolist(), sooner.stop.tolist()) == ([0, 0], [3, 13])
    assert (later.first.tolist(), later.stop.tolist()) == ([3, 0], [13, 13])
