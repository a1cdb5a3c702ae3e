"""Small plans of each kind are solved and proven, whichever steps of the search and the bound that takes."""

import pytest

import maintopt
from tests.support import AMPLE_SECONDS
from tests.tiny_annual_plans import job, pin, plan, team

pytestmark = pytest.mark.usefixtures("in_process")


def proven_cost(instance):
    result = maintopt.solve(instance, time_limit=AMPLE_SECONDS, workers=1)
    assert (result.status, result.warnings) == ("optimal", ())
    return result.objective


def test_jobs_on_no_machine_get_the_fewest_teams():
    # 5 + 3, 4 + 4 and 4 + 2 + 2 fill three teams to the hour.
    jobs = [job(str(j), duration) for j, duration in enumerate([2, 2, 3, 4, 4, 4, 5])]
    assert proven_cost(plan(*jobs, teams=[team(name, cost=10) for name in "ABCDEF"])) == 30


def test_of_jobs_at_fixed_times_the_cheapest_that_clash_are_left_out():
    # The long job is worth 50, and the three that it overlaps 60. The last clashes only with the third, and is worth 5.
    times = [(0, 6, 50), (0, 2, 20), (2, 4, 20), (4, 7, 20), (6, 8, 5)]
    jobs = [
        job(str(j), end - start, earliest=start, latest=end, penalty=worth)
        for j, (start, end, worth) in enumerate(times)
    ]
    assert proven_cost(plan(*jobs)) == 50 + 5


def test_of_crews_that_pause_overnight_the_cheapest_is_late():
    # Two days have 16 hours, for two jobs of six. The third ends on Wednesday.
    jobs = [job(str(cost), 6, crew=2, latest=120, due=48, late_penalty=cost) for cost in (9, 4, 7)]
    assert proven_cost(plan(*jobs, teams=[team("A"), team("B")], shifts="Mon-Fri 8-16", pausable=True)) == 4


def test_a_team_that_costs_more_than_its_jobs_is_not_used():
    teams = [team("A", cost=10), team("B", skills=["welder"], cost=70)]
    welds = [job(name, 1, skill="welder", penalty=30) for name in "bc"]
    assert proven_cost(plan(job("a", 1), *welds, teams=teams)) == 10 + 60


def test_a_pinned_job_that_waits_for_more_than_fits_before_it_leaves_no_plan():
    instance = plan(job("a", 2), job("b", 2), job("pinned", 1, after=["a", "b"], pinned=pin("A", 3)))
    assert maintopt.solve(instance, time_limit=AMPLE_SECONDS, workers=1).status == "infeasible"
