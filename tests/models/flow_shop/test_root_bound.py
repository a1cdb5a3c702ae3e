import numpy as np
import pytest

from maintopt.models.flow_shop.automaton import build_automaton
from maintopt.models.flow_shop.root_bound import least_tardiness_cost, least_total_by_hours, root_bound
from tests.flow_shops import tiny_data, together


def test_each_interval_that_the_hours_begin_after_the_first_needs_a_stop():
    data = tiny_data([[5, 5, 5, 5, 5]])  # 10 hours just fill one interval, 15 begin the second, and 25 the third
    assert least_total_by_hours(data, 0, data.stop_cost).tolist() == [0, 0, 5, 5, 10]


def test_every_activity_gets_the_largest_discount_of_any_combination():
    data = tiny_data([[6, 6]], intervals=(10, 100), parts_costs=(10, 20), combinations=together(parts_factor=0.5))
    assert least_total_by_hours(data, 0, data.stop_cost).tolist() == [0, 0.5 * 10]  # only A falls due


def test_each_layer_of_the_penalties_lets_its_jobs_end_first():
    data = tiny_data([[1, 1]], due=(2, 3), penalties=(1, 3))
    # Both jobs pay the first 1 of their penalties, for (4 - 2) + (9 - 3) hours. J2 alone pays the other 2, for 4 - 3 hours.
    assert least_tardiness_cost(data, earliest_end=np.array([4.0, 9.0])) == 1 * 8 + 2 * 1


def test_the_bound_counts_the_cost_and_the_time_of_the_stops():
    assert root_bound(tiny_data([[4, 4, 4]])) == pytest.approx(5 + (4 + 8 + 13))


def test_each_position_takes_the_machine_that_delays_it_most():
    # M1 works 2 and 2 + 3 hours, and at least 1 follows: 3 and 6. M2 waits at least 2, and works 1 and 1 + 4: 3 and 7.
    assert root_bound(tiny_data([[2, 3], [4, 1]])) == pytest.approx(3 + 7)


def test_an_automaton_raises_the_bound_where_the_hours_alone_allow_too_much():
    data = tiny_data([[6, 6, 6]], penalties=(0, 0, 0))
    assert root_bound(data) == pytest.approx(5)  # 18 hours fit two intervals
    stop_before_every_job = build_automaton([(0,)], num_sets=2, most_arcs=100)
    assert root_bound(data, [stop_before_every_job]) == pytest.approx(10)
