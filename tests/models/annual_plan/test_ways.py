"""The ways to do a job in continuous time."""

import numpy as np
import pytest

from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.models.annual_plan.ways import crews, ways_of
from tests.tiny_annual_plans import job, plan, team


def ways(instance):
    """Those of the first job, each as its first start, its last, its length and its cost. The least step is 0.25."""
    data = problem_data(instance)
    zero = data.axis.zero
    found = ways_of(data, 0, data.pools, least_step=0.25)
    return [(way.starts.first - zero, way.starts.last - zero, way.starts.length, way.cost) for way in found]


@pytest.mark.parametrize(("size", "found"), [(1, [(0,), (1,)]), (2, [(0, 1), (0, 0)]), (3, [(0, 0, 1)]), (4, [])])
def test_a_crew_takes_no_more_teams_from_a_pool_than_it_has(size, found):
    assert list(crews([0, 1], np.array([2, 1]), size)) == found


def test_a_due_time_splits_the_starts_into_those_on_time_and_the_late_ones():
    assert ways(plan(job("a", 2, due=5, late_penalty=7))) == [(0, 3, 2, 0), (3.25, 6, 2, 7)]


def test_a_job_fits_on_either_side_of_its_machines_downtime_and_cannot_pause_for_it():
    instance = plan(job("a", 2, machine="M", pausable=True), machines=[{"id": "M", "unavailable": [(3, 5)]}])
    assert ways(instance) == [(0, 1, 2, 0), (5, 6, 2, 0)]


def test_a_job_that_pauses_is_longer_by_the_pause():
    instance = plan(job("a", 2, pausable=True), teams=[team("A", unavailable=[(3, 5)])])
    assert ways(instance) == [(0, 1, 2, 0), (1.25, 2.75, 4, 0), (5, 6, 2, 0)]


def test_a_crew_pauses_for_each_of_its_teams():
    # Both work 0-2, 3-5 and 6-8. Five hours from 0 end at 7, and from 1 at 8.
    teams = [team("A", unavailable=[(2, 3)]), team("B", unavailable=[(5, 6)])]
    assert ways(plan(job("a", 5, crew=2, pausable=True), teams=teams)) == [(0, 1, 7, 0)]


def test_a_job_that_takes_no_time_may_start_until_the_horizon():
    assert ways(plan(job("a", 0), teams=[team("A", unavailable=[(1, 2)], available_until=6)])) == [(0, 6, 0, 0)]
