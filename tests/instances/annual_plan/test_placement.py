"""A schedule as arrays."""

import pytest

from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import jobs_by_team, placement_of, schedule_of, stand_alike
from tests.tiny_annual_plans import hours, job, pin, places, plan, schedule, team


@pytest.fixture
def data():
    jobs = [job("a", 1, crew=2), job("b", 1), job("pinned", 1, pinned=pin("C", 7))]
    return problem_data(plan(*jobs, teams=[team("A"), team("B"), team("C")]))


def test_a_schedule_becomes_starts_by_job_and_teams_by_seat(data):
    placement = placement_of(data, schedule(a=("CA", 2), b=("A", 0), pinned=("C", 7)))
    assert placement.is_placed.tolist() == [True, True, False]
    assert hours(data, placement.start[:2]) == [2, 0]
    assert placement.crew[:3].tolist() == [2, 0, 0]
    assert jobs_by_team(data, placement).tolist() == [2, 0, 1]


def test_the_way_back_adds_the_pinned_jobs(data):
    placement = placement_of(data, schedule(a=("AB", 2)))
    assert places(schedule_of(data, placement)) == {"a": ("AB", 2), "pinned": ("C", 7)}


def test_a_kept_entry_keeps_digits_that_the_ticks_lack(data):
    given = schedule(b=("A", 2.0000001))
    assert places(schedule_of(data, placement_of(data, given), kept=given.jobs))["b"] == ("A", 2.0000001)


@pytest.mark.parametrize("entry", [{"z": ("A", 0)}, {"b": ("Z", 0)}, {"a": ("A", 0)}, {"a": ("AA", 0)}])
def test_an_entry_that_the_instance_cannot_have_is_left_out(data, entry):
    assert not placement_of(data, schedule(**entry)).is_placed.any()


def test_a_job_stands_alike_only_with_the_same_start_and_crew(data):
    one = placement_of(data, schedule(a=("AB", 2), b=("A", 0)))
    other_crew = placement_of(data, schedule(a=("AC", 2), b=("A", 0)))
    other_start = placement_of(data, schedule(a=("AB", 2), b=("A", 1)))
    assert stand_alike(data, one, other_crew).tolist() == [False, True, False]
    assert stand_alike(data, one, other_start).tolist() == [True, False, False]
