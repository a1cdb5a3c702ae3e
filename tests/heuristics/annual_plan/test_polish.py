"""Among plans of equal cost, the one that a planner wants; and the kernels that shift jobs there."""

import numpy as np
import pytest

import maintopt
from maintopt.heuristics.annual_plan import shifting
from maintopt.heuristics.annual_plan.polish import polished
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import nothing_placed, placement_of, schedule_of
from maintopt.kernels.annual_plan.first_fit import Times, make_calendars, make_tasks
from maintopt.kernels.annual_plan.retiming import as_placement
from maintopt.kernels.annual_plan.timelines import blocked_periods, make_timelines, room_for_jobs
from tests.tiny_annual_plans import hours, job, places, plan, schedule, team

TWO_TEAMS = [team("A"), team("B")]


def polish(instance, given, earlier=None):
    found = polished(instance, given, earlier)
    verdict = maintopt.check(instance, found)
    assert verdict.feasible
    assert verdict.objective <= maintopt.check(instance, given).objective
    return places(found)


def booked(data, given):
    placement = placement_of(data, given)
    draft = shifting.Draft(
        times=Times(start=placement.start, end=placement.start.copy(), crew=placement.crew),
        load=np.zeros(data.num_teams),
        timelines=make_timelines(blocked_periods(data), room_for_jobs(data, np.full(data.num_teams, 9))),
        calendars=make_calendars(data),
        tasks=make_tasks(data),
    )
    shifting.book_all(draft, np.arange(data.num_jobs))
    return draft


def test_booking_finds_the_ends_and_counts_no_pause_as_load():
    teams = [team("A"), team("B", unavailable=[(2, 4)])]
    data = problem_data(plan(job("a", 2, crew=2, pausable=True), job("b", 1), teams=teams))
    draft = booked(data, schedule(a=("AB", 1), b=("A", 6)))
    assert hours(data, draft.times.end) == [5, 7]
    assert draft.load.tolist() == [3, 2]


def test_advancing_keeps_each_job_on_its_team_and_after_its_predecessor():
    data = problem_data(plan(job("a", 2), job("b", 1), job("c", 1, after=["b"]), teams=TWO_TEAMS))
    draft = booked(data, schedule(a=("A", 1), b=("A", 5), c=("B", 7)))
    shifting.advance(draft, np.arange(3))
    assert places(schedule_of(data, as_placement(draft.times))) == {"a": ("A", 0), "b": ("A", 2), "c": ("B", 3)}


@pytest.mark.parametrize(("patience", "place"), [(2, ("A", 2)), (3, ("B", 5))])
def test_a_job_goes_to_an_idle_team_only_if_it_need_not_wait_too_long(patience, place):
    data = problem_data(plan(job("a", 2), job("b", 2), teams=[team("A"), team("B", unavailable=[(0, 5)])]))
    draft = booked(data, schedule(a=("A", 0), b=("A", 2)))
    no_targets = np.full(2, shifting.NO_TARGET)
    wishes = shifting.make_preferences(data, np.ones((1, 2), bool), no_targets, nothing_placed(data))
    shifting.level(draft, wishes, np.array([1]), patience)
    assert places(schedule_of(data, as_placement(draft.times)))["b"] == place


def test_jobs_start_as_early_as_their_predecessors_let_them():
    instance = plan(job("a", 2, earliest=1), job("b", 1, after=["a"]))
    assert polish(instance, schedule(a=("A", 3), b=("A", 7))) == {"a": ("A", 1), "b": ("A", 3)}


@pytest.mark.parametrize(("fields", "start"), [({}, 5), ({"latest": 6}, 4), ({"due": 5, "late_penalty": 1}, 3)])
def test_a_job_goes_as_near_to_its_target_as_its_window_and_due_time_allow(fields, start):
    assert polish(plan(job("a", 2, target=5, **fields)), schedule(a=("A", 0))) == {"a": ("A", start)}


def test_a_job_goes_back_to_where_the_earlier_plan_had_it():
    instance = plan(job("a", 2), teams=TWO_TEAMS)
    assert polish(instance, schedule(a=("A", 0)), earlier=schedule(a=("B", 4))) == {"a": ("B", 4)}


def test_late_jobs_come_first_and_the_costliest_of_them_before_the_other():
    instance = plan(
        job("a", 2, latest=20),
        job("late", 2, latest=20, due=1, late_penalty=3),
        job("dear", 2, latest=20, due=1, late_penalty=9),
    )
    given = schedule(a=("A", 0), late=("A", 2), dear=("A", 4))
    assert polish(instance, given) == {"dear": ("A", 0), "late": ("A", 2), "a": ("A", 4)}


@pytest.mark.parametrize(("cost", "starts"), [(0, [0, 0]), (1, [0, 2])])
def test_an_unused_team_shares_the_work_only_if_it_costs_nothing(cost, starts):
    instance = plan(job("a", 2), job("b", 2), teams=[team("A"), team("B", cost=cost)])
    found = polish(instance, schedule(a=("A", 0), b=("A", 2)))
    assert sorted(start for _, start in found.values()) == starts


def test_a_crew_changes_to_the_teams_that_can_end_soonest():
    teams = [team("A"), team("B", unavailable=[(0, 5)]), team("C", unavailable=[(1, 2)])]
    assert polish(plan(job("a", 2, crew=2, pausable=True), teams=teams), schedule(a=("AB", 5))) == {"a": ("AC", 0)}


@pytest.mark.parametrize(("late_penalty", "added"), [(7, {"b": ("A", 4)}), (500, {})])
def test_a_job_that_fits_once_the_gaps_are_closed_is_added_where_that_pays(late_penalty, added):
    instance = plan(job("a", 4), job("b", 4, due=5, late_penalty=late_penalty))
    assert polish(instance, schedule(a=("A", 2))) == {"a": ("A", 0)} | added
