import math

import pytest

from maintopt.heuristics.flow_shop.replanning import make_beam, replan_machine, replan_stops
from maintopt.heuristics.flow_shop.solution import Change, make_solution, try_change
from maintopt.runtime.jit import random_state
from tests.flow_shops import A, B, make_plan, tiny_data, together
from tests.plain import as_python


def replanned(data, stops, last_position, delay_cost=0):
    """One new machine's stops, after those up to `last_position` have been chosen anew."""
    plan = make_plan(range(data.num_jobs), [stops])
    beam = make_beam(data)
    beam.delay_cost[:] = delay_cost
    change = Change(first_position=0, last_position=last_position, first_machine=0, last_machine=0)
    as_python(replan_machine)(data, beam, plan, 0, change, delay_share=1)
    return plan.stops.tolist()


def test_two_activities_share_a_stop_where_that_is_cheaper():
    # Two jobs fit A's interval, so A comes in the middle. Three fit B's, so B could come before any job but the first.
    data = tiny_data([[4, 4, 4, 4]], intervals=(10, 14), combinations=together(parts_factor=0.8))
    assert replanned(data, [0, B, A, 0], last_position=3) == [0, 0, A | B, 0]


def test_the_new_stops_must_carry_the_later_jobs_up_to_the_next_full_stop():
    # Only the stop before J2 is free. Without it, J3 would be the third job in A's interval.
    assert replanned(tiny_data([[4, 4, 4, 4]]), [0, 0, 0, A], last_position=1) == [0, A, 0, A]


def test_the_stops_stay_where_no_choice_prevents_an_overrun():
    # J2, J3 and J4 share an interval whatever is done before J2.
    assert replanned(tiny_data([[4, 4, 4, 4]]), [0, 0, 0, 0], last_position=1) == [0, 0, 0, 0]


@pytest.mark.parametrize(("delay_cost", "stop"), [(1, 0), (2, A)])
def test_a_stop_is_made_for_speed_where_the_hours_saved_are_worth_its_cost(delay_cost, stop):
    # J2 takes 3 × 2 hours on the half-worn machine, or 1 + 2 with the stop. So the stop saves 3 hours, and costs 5.
    data = tiny_data([[6, 2]], intervals=(12,), health_factors=(1, 3))
    assert replanned(data, [0, 0], last_position=1, delay_cost=delay_cost) == [0, stop]


def test_an_hours_delay_costs_the_penalties_of_the_later_jobs_by_their_chance_to_be_tardy():
    # J1 ends at 1 or 3, and is tardy in one scenario. J2 ends at 4 or 6, and is tardy in both.
    data = tiny_data([[1, 3]], other_processing=[[3, 3]], due=(2, 3), penalties=(10, 7))
    solution = make_solution(data, random_state(0))
    beam = make_beam(data)
    whole_plan = Change(first_position=0, last_position=1, first_machine=0, last_machine=0)
    as_python(try_change)(data, solution, whole_plan, math.inf, math.inf)
    as_python(replan_stops)(data, solution, beam, whole_plan)
    assert beam.delay_cost.tolist() == [0.5 * 10 + 7, 7, 0]
