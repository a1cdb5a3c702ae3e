"""When teams and machines are taken."""

import numpy as np
import pytest

from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.periods import NO_PERIODS
from maintopt.kernels.annual_plan import timelines
from maintopt.kernels.annual_plan.timelines import BLOCKED
from tests.plain import as_python
from tests.tiny_annual_plans import job, plan

plain = as_python(timelines)


@pytest.fixture
def lines():
    """Resource 0 is blocked from 4 to 6, and has room for two jobs. Resource 1 has no room."""
    return timelines.make_timelines([np.array([[4, 6]]), NO_PERIODS], room=np.array([2, 0]))


def entries(lines, resource):
    """Each as its start, its end and its holder."""
    own = range(lines.first[resource], lines.stop[resource])
    return [(lines.start[entry], lines.end[entry], lines.holder[entry]) for entry in own]


def test_machines_follow_the_teams_and_no_machine_comes_last():
    data = problem_data(plan(job("a", 1, machine="M"), job("b", 1), job("c", 1, machine="M")))
    assert timelines.machine_resources(data).tolist() == [1, 2, 1]
    assert timelines.room_for_jobs(data, team_room=np.array([5])).tolist() == [5, 2, 0]


def test_entries_stand_in_order_of_time(lines):
    plain.occupy(lines, 0, job=7, start=6, end=9)
    plain.occupy(lines, 0, job=8, start=1, end=2)
    assert entries(lines, 0) == [(1, 2, 8), (4, 6, BLOCKED), (6, 9, 7)]
    assert plain.is_full(lines, 0)
    assert [plain.first_ending_after(lines, 0, time) for time in (1, 2, 6, 9)] == [0, 1, 2, 3]


def test_a_job_takes_no_entry_without_a_duration_or_without_room(lines):
    plain.occupy(lines, 0, job=7, start=1, end=1)
    plain.occupy(lines, 1, job=7, start=1, end=2)
    assert entries(lines, 0) == [(4, 6, BLOCKED)]
    assert entries(lines, 1) == []


def test_of_two_entries_at_one_start_the_right_one_is_released(lines):
    plain.occupy(lines, 0, job=7, start=1, end=2)
    plain.occupy(lines, 0, job=8, start=1, end=3)
    plain.release(lines, 0, job=7, start=1, end=2)
    assert entries(lines, 0) == [(1, 3, 8), (4, 6, BLOCKED)]
