"""Modes as unbroken intervals, and the energetic reasoning on them."""

import numpy as np
import pytest

from maintopt.models.annual_plan import energetic_scan
from maintopt.models.annual_plan.energetic import Separator
from maintopt.models.annual_plan.intervals import intervals_of
from tests.plain import as_python
from tests.tiny_annual_plans import choices_of, hours, job, plan, team

scan_kernels = as_python(energetic_scan)
WITH_A_PAUSE = [team("A", unavailable=[(3, 5)])]


def test_a_mode_has_the_stretches_that_its_team_and_machine_leave_long_enough():
    # Of 0-1, 2-4 and 5-8, the first is too short, and the horizon ends the last.
    instance = plan(
        job("a", 2, machine="M"),
        teams=[team("A", unavailable=[(1, 2)], available_until=7)],
        machines=[{"id": "M", "unavailable": [(4, 5)]}],
    )
    choices = choices_of(instance)
    assert hours(choices.data, list(intervals_of(choices).stretches(0, 0))) == [[2, 4], [5, 7]]


def test_where_little_work_pauses_a_job_that_does_holds_nothing():
    choices = choices_of(plan(job("a", 3), job("b", 2, pausable=True), teams=WITH_A_PAUSE))
    intervals = intervals_of(choices)
    assert intervals.duration.tolist() == [3, 0]
    assert hours(choices.data, intervals.pools[0].blocked) == [[3, 5]]


def test_where_most_work_pauses_the_clock_stands_still_while_nobody_works():
    intervals = intervals_of(choices_of(plan(job("a", 2), job("b", 4, pausable=True), teams=WITH_A_PAUSE)))
    assert intervals.duration.tolist() == [2, 4]
    assert (intervals.latest - intervals.earliest).tolist() == [6, 6]
    assert intervals.pools[0].blocked == []


def test_a_job_may_hold_its_team_through_a_pause_in_which_others_work():
    # B's work keeps the clock going from 3 to 5. Were A blocked then, four hours would fit on neither side.
    teams = [*WITH_A_PAUSE, team("B", skills=["welder"])]
    choices = choices_of(plan(job("a", 4, pausable=True), job("weld", 1, skill="welder"), teams=teams))
    assert [end - start for start, end in intervals_of(choices).stretches(0, 0)] == [8]


def test_coarse_intervals_round_every_time_down():
    # Hour h is tick h + 1. For at most 3 ticks in a window of 8, each 3 become one.
    intervals = intervals_of(choices_of(plan(job("a", 2), job("b", 3), teams=WITH_A_PAUSE))).coarsened(3)
    assert intervals.earliest.tolist() == [0, 0]
    assert intervals.latest.tolist() == [3, 3]
    assert intervals.duration.tolist() == [0, 1]
    assert intervals.pools[0].blocked == [(1, 2)]


@pytest.mark.parametrize(("start", "end", "inside"), [(0, 8, 5), (2, 8, 3), (0, 4, 1), (3, 5, 2), (5, 8, 0)])
def test_a_job_spends_least_in_a_period_when_it_is_pushed_to_one_side(start, end, inside):
    # It runs from 0 to 5, or from 3 to 8.
    demands = energetic_scan.Demands(np.array([0]), np.array([8]), duration=np.array([5]), amount=np.ones(1))
    assert scan_kernels.time_inside(demands, 0, start, end) == inside


def test_rounding_counts_whole_units_and_never_gives_two_parts_more_than_their_sum():
    # A period of 9 has one to spare beside its units of 4. So a rest of 1 counts for nothing, and 2 for a third.
    values = [scan_kernels.rounded(length, 4, 9) for length in range(10)]
    assert values == pytest.approx([0, 0, 1 / 3, 2 / 3, 1, 1, 4 / 3, 5 / 3, 2, 2])
    assert all(values[i] + values[j] <= values[i + j] + 1e-12 for i in range(10) for j in range(10 - i))


def test_only_the_jobs_of_a_loaded_period_are_crowded():
    # a and b fill the first four hours, and c has the ten after them to itself.
    choices = choices_of(plan(job("a", 2, latest=4), job("b", 2, latest=4), job("c", 1, earliest=4, latest=14)))
    separator = Separator(intervals_of(choices))
    assert separator.crowded(choices.everything(), load=0.9).tolist() == [True, True, False]
    assert list(separator.violated(choices.everything())) == []
