"""Exact models of some of the jobs, the cuts that they give, and the plans that exact models lead to."""

import numpy as np
import pytest

import maintopt
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.models import highs
from maintopt.models.annual_plan.intervals import intervals_of
from maintopt.models.annual_plan.master import Cut, Master, TeamOfPool
from maintopt.models.annual_plan.parts import Part, neighbourhood
from maintopt.models.annual_plan.time_indexed import TimeIndexedModel, choose_slots
from tests.tiny_annual_plans import choices_of, job, least_cost, places, plan, team


def part_of(choices, jobs, paid=0):
    return Part(choices, intervals_of(choices), jobs, paid=np.full(len(choices.data.pools), float(paid)))


def two_long_jobs(team_cost):
    """Each needs a team of its own, and there are three."""
    teams = [team(name, cost=team_cost) for name in "ABC"]
    return choices_of(plan(job("a", 5), job("b", 5, penalty=30), teams=teams))


@pytest.mark.parametrize(("jobs", "paid", "cost"), [([0, 1], 0, 10), ([0, 1], 1, 5), ([0, 1], 2, 0), ([0], 0, 5)])
def test_a_part_pays_only_for_its_own_jobs_and_for_further_teams(jobs, paid, cost):
    assert least_cost(part_of(two_long_jobs(team_cost=5), jobs, paid).builder.program()) == cost


def test_a_part_sees_that_a_job_cannot_be_split_around_another():
    # b runs from 3 to 5. That leaves six hours, but no four in a row.
    choices = choices_of(plan(job("a", 4), job("b", 2, earliest=3, latest=5, penalty=30)))
    assert least_cost(part_of(choices, [0, 1]).builder.program()) == 30


def test_a_part_keeps_a_successor_behind_a_predecessor_that_is_held_up():
    # The first job has the fitter until 3, so a ends at 5, and the welder's job at 7.
    jobs = [job("first", 3, latest=3), job("a", 2), job("b", 2, skill="welder", after=["a"], due=6, late_penalty=7)]
    choices = choices_of(plan(*jobs, teams=[team("A"), team("B", skills=["welder"])]))
    assert least_cost(part_of(choices, [0, 1, 2]).builder.program()) == 7
    assert least_cost(part_of(choices, [0, 2]).builder.program()) == 0


@pytest.mark.parametrize(("team_cost", "least", "bound"), [(5, 5, 5 + 5), (40, 30, 40 + 30)])
def test_the_cut_makes_the_master_pay_for_a_job_or_a_further_team(team_cost, least, bound):
    # With one team paid, the part costs a second one, or b. Nothing in the cut counts for more than that.
    choices = two_long_jobs(team_cost)
    part = part_of(choices, [0, 1], paid=1)
    assert least_cost(part.builder.program()) == least
    cut = part.cut(least)
    assert cut.weights.tolist() == [least, least]
    assert cut.room == least
    assert cut.team_room == {TeamOfPool(0, rank=1): least, TeamOfPool(0, rank=2): least}
    assert least_cost(Master(choices, [cut]).builder.program()) == bound


def test_in_the_cut_a_mode_weighs_what_it_saves():
    # One of the two is late, for 7 at least. Against 7, being on time saves all, and being late nothing.
    choices = choices_of(plan(job("a", 4, due=4, late_penalty=9), job("b", 4, due=4, late_penalty=7)))
    cut = part_of(choices, [0, 1], paid=1).cut(7)
    assert cut.weights.tolist() == [7, 0, 7, 0]
    assert cut.room == 7
    assert least_cost(Master(choices, [cut]).builder.program()) == 7


def test_a_mode_that_costs_more_than_leaving_its_job_out_gets_no_negative_weight():
    choices = choices_of(plan(job("a", 4, penalty=2, due=4, late_penalty=9)))
    cut = part_of(choices, [0], paid=1).cut(5)
    assert cut.weights.tolist() == [5, 0]


@pytest.mark.parametrize(("team_room", "cost"), [({}, 30), ({TeamOfPool(0, rank=2): 1}, 0)])
def test_a_part_takes_over_a_cut_unless_that_counts_on_further_teams(team_room, cost):
    part = part_of(two_long_jobs(team_cost=0), [0, 1])
    part.add_cuts([Cut(modes=np.array([0, 1]), weights=np.ones(2), room=1, pool_room={}, team_room=team_room)])
    assert least_cost(part.builder.program()) == cost


@pytest.mark.parametrize(
    ("size", "with_teams", "jobs"), [(9, False, [0, 1, 2]), (2, False, [0, 2]), (9, True, [0, 1, 2, 3])]
)
def test_a_neighbourhood_grows_by_the_jobs_that_compete_most(size, with_teams, jobs):
    choices = choices_of(
        plan(
            job("seed", 2, machine="M"),
            job("short", 1, machine="M"),
            job("long", 4, machine="M"),
            job("on no machine", 4),
            job("far off", 4, machine="M", earliest=100, latest=108),
        )
    )
    assert neighbourhood(choices, intervals_of(choices), 0, size, with_teams=with_teams) == jobs


# The crew must go first to be on time, and its successor next. Only B can then stay for the last job.
ONE_BEST_PLAN = plan(
    job("last", 3),
    job("next", 3, after=["pair"], latest=5, skill="welder"),
    job("pair", 2, crew=2, due=2, late_penalty=7),
    teams=[team("A", available_until=2), team("B", skills=["fitter", "welder"])],
)
BEST_PLACES = {"pair": ("AB", 0), "next": ("B", 2), "last": ("B", 5)}


def test_the_solution_of_a_part_with_all_jobs_is_a_best_plan():
    part = part_of(choices_of(ONE_BEST_PLAN), [0, 1, 2])
    solution = highs.solve(part.builder.program(), 60).solution
    exact = problem_data(ONE_BEST_PLAN)
    assert places(retimed(exact, part.rough_placement(solution))) == BEST_PLACES


def test_the_solution_of_the_time_indexed_model_is_a_best_plan():
    choices = choices_of(ONE_BEST_PLAN)
    slots = choose_slots(choices)
    assert slots.is_exact
    model = TimeIndexedModel(choices, slots)
    found = retimed(problem_data(ONE_BEST_PLAN), model.rough_placement(highs.solve(model.program, 60).solution))
    assert places(found) == BEST_PLACES
    assert maintopt.check(ONE_BEST_PLAN, found).objective == 0
