"""The modes of jobs, and the master problem that chooses among them."""

import numpy as np
import pytest

from maintopt.models import highs
from maintopt.models.annual_plan.master import Cut, Master, TeamOfPool
from maintopt.models.annual_plan.preemptive import HoursFlow
from tests.tiny_annual_plans import choices_of, hours, job, least_cost, plan, team


def paid_teams(count, cost):
    return [team(str(k), cost=cost) for k in range(count)]


def test_a_job_has_a_second_mode_only_if_it_can_be_on_time_and_pays_for_being_late():
    jobs = [
        job("either", 2, due=4, late_penalty=7),
        job("always late", 5, due=4, late_penalty=7),
        job("late for free", 2, due=4),
        job("never fits", 9),
        job("successor", 1, after=["either"]),
    ]
    choices = choices_of(plan(*jobs))
    modes = choices.modes
    assert modes.job.tolist() == [0, 0, 1, 2, 4]
    assert hours(choices.data, modes.earliest) == [0, 0, 0, 0, 2]
    assert hours(choices.data, modes.latest) == [4, 8, 8, 8, 8]
    assert modes.cost.tolist() == [0, 7, 7, 0, 0]
    assert modes.cheapest().tolist() == [1, 0, 1, 1, 1]
    assert choices.fixed_cost == 100
    assert choices.job_costs(choices.everything()).tolist() == [0, 7, 0, 100, 0]


def test_jobs_are_grouped_by_their_crew_and_the_pools_that_could_do_them():
    jobs = [job("a", 1), job("b", 1), job("pair", 1, crew=2), job("too long for B", 3)]
    groups = choices_of(plan(*jobs, teams=[team("A"), team("B", available_until=2)])).groups
    found = [(group.pools, group.crew_size, group.jobs.tolist()) for group in groups]
    assert found == [((0, 1), 1, [0, 1]), ((0, 1), 2, [2]), ((0,), 1, [3])]


@pytest.mark.parametrize("detailed", [[], [0], [0, 1]])
@pytest.mark.parametrize(("cost", "bound", "teams"), [(20, 47, 2), (30, 60, 0)])
def test_a_group_pays_for_its_crew_or_is_left_out_however_much_of_it_is_in_detail(detailed, cost, bound, teams):
    # Leaving both out costs 60. Doing them costs two teams, and 7 for the job that is always late.
    jobs = [job("a", 1, crew=2, penalty=30), job("b", 1, crew=2, penalty=30, due=0, late_penalty=7)]
    master = Master(choices_of(plan(*jobs, teams=paid_teams(3, cost))), [], detailed)
    outcome = highs.solve(master.builder.program(), 60)
    selection = master.selection(outcome)
    assert outcome.objective == pytest.approx(bound)
    assert selection.teams_used.tolist() == [teams]
    assert selection.chosen.tolist() == [teams / 2] * 2


def test_a_free_team_fills_one_seat_of_a_crew():
    choices = choices_of(plan(job("a", 1, crew=2), teams=[team("free"), *paid_teams(2, cost=5)]))
    assert least_cost(Master(choices, []).builder.program()) == 5


@pytest.mark.parametrize(
    ("room", "pool_room", "team_room", "bound"),
    [
        (1, {}, {}, 5 + 30),  # only one job, on one team
        (0, {0: 1}, {}, 2 * 5),  # a job for each team
        (1, {}, {TeamOfPool(pool=0, rank=2): 1}, 3 * 5),  # the second job only with the third team
    ],
)
def test_a_cut_limits_the_modes_by_the_teams_in_use(room, pool_room, team_room, bound):
    choices = choices_of(plan(job("a", 1), job("b", 1, penalty=30), teams=paid_teams(3, cost=5)))
    cut = Cut(modes=np.array([0, 1]), weights=np.ones(2), room=room, pool_room=pool_room, team_room=team_room)
    assert least_cost(Master(choices, [cut]).builder.program()) == bound


def test_an_hour_is_worth_what_the_cheapest_job_that_lacks_it_would_pay():
    # In the first four hours, b gets one of its three, so an hour there is worth 30 / 3. Later ones are to spare.
    master = Master(
        choices_of(plan(job("a", 3, latest=4), job("b", 3, latest=4, penalty=30), job("c", 2))), [], range(3)
    )
    flow = HoursFlow(master, np.arange(3), most_slices=10)
    lp = highs.solve(master.builder.program().relaxed(), 60)
    prices = flow.prices(lp.duals)
    assert lp.objective == pytest.approx(20)
    assert prices.edges.tolist() == [0, 4, 8]
    assert prices.rates[0] == pytest.approx([10, 0])
