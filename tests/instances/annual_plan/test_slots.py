"""Time as slots, and the bound's prices on them."""

import numpy as np
import pytest

from maintopt.instances.annual_plan.advice import Prices
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import Placement, placement_of, schedule_of
from maintopt.instances.annual_plan.slots import OverloadedPoolError, Slots, choose_slot_length, divides_all_times
from tests.tiny_annual_plans import hours, job, pin, places, plan, schedule, team


def with_a_night():
    """The slots begin at the hours 0, 1, 2, 6, 7 and 8. The third is the night, and the last is past the window."""
    return Slots(problem_data(plan(job("a", 2), teams=[team("A", unavailable=[(2, 6)])])), 1)


def on_two_like_teams(**options):
    instance = plan(job("a", 2), job("b", 2), job("c", 2, crew=2), teams=[team("A"), team("B")])
    return Slots(problem_data(instance), 1, **options)


def test_the_slot_is_the_longest_that_rounds_nothing():
    data = problem_data(plan(job("a", 0.5), job("b", 1.5)))  # in tenths of an hour
    assert choose_slot_length(data, most_slots=1000, most_in_windows=1000) == 5
    assert divides_all_times(data, 5)
    assert not divides_all_times(data, 10)


def test_a_limit_on_the_slots_makes_them_longer():
    # A best plan has ended after the jobs' 2 hours and one more. That is 30 ticks, in each of two windows.
    data = problem_data(plan(job("a", 0.5), job("b", 1.5)))
    assert choose_slot_length(data, most_slots=3, most_in_windows=1000) == 10
    assert choose_slot_length(data, most_slots=1000, most_in_windows=6) == 10


def test_a_period_in_which_nobody_works_is_one_slot():
    slots = with_a_night()
    assert hours(slots.data, slots.to_ticks(np.arange(slots.count))) == [0, 1, 2, 6, 7, 8]
    assert slots.pool_works(0).tolist() == [True, True, False, True, True, False]
    assert slots.from_ticks(slots.data.axis.ticks([2, 5, 6])).tolist() == [2, 2, 3]
    assert slots.jobs.latest[0] == 5


def test_a_pinned_job_has_no_window_and_takes_its_team_and_machine():
    jobs = [job("a", 1, latest=4), job("pinned", 1, latest=4, machine="M", pinned=pin("A", 1))]
    slots = Slots(problem_data(plan(*jobs, teams=[team("A", available_until=3)])), 1)
    assert slots.jobs.latest[1] < slots.jobs.earliest[1]
    assert slots.pool_is_clear(0)[:4].tolist() == [True, False, True, False]
    assert slots.machine_is_clear(0)[:4].tolist() == [True, False, True, True]


@pytest.mark.parametrize(("pooled", "pools"), [(True, [0, 0, 0, 0]), (False, [1, 0, 0, 1])])
def test_like_teams_are_one_pool_unless_they_are_kept_apart(pooled, pools):
    slots = on_two_like_teams(pooled=pooled)
    placement = slots.pooled(placement_of(slots.data, schedule(a=("B", 0), b=("A", 1), c=("AB", 3))))
    assert placement.start.tolist() == [0, 1, 3]
    assert placement.crew.tolist() == pools


@pytest.mark.parametrize(("start_of_b", "team_of_b"), [(2, "A"), (1, "B")])
def test_a_second_team_of_a_pool_works_only_while_the_first_is_busy(start_of_b, team_of_b):
    slots = on_two_like_teams()
    start = np.array([0, start_of_b, 4])
    placement = slots.unpooled(Placement(start, crew=np.zeros(4, np.int64)), ends=start + 2)
    assert places(schedule_of(slots.data, placement)) == {"a": ("A", 0), "b": (team_of_b, start_of_b), "c": ("AB", 4)}


def test_three_seats_at_once_overload_a_pool_of_two():
    start = np.array([0, 4, 1])
    with pytest.raises(OverloadedPoolError):
        on_two_like_teams().unpooled(Placement(start, crew=np.zeros(4, np.int64)), ends=start + 2)


def test_prices_add_up_over_the_slots_in_which_somebody_works():
    # An hour is worth 3 until hour 1, and 10 from then on. The night and the last slot add nothing.
    prices = Prices(edges=np.array([0.0, 1.0, 8.0]), rates=np.array([[3.0, 10.0]]))
    assert prices.summed_over(with_a_night()).tolist() == [[0, 3, 13, 13, 23, 33, 33]]
