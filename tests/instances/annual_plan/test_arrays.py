"""An instance as arrays, in fine ticks and in coarse ones."""

import math

import numpy as np

from maintopt.instances.annual_plan.arrays import NO_MACHINE, EndCosts, pools_by_skill
from maintopt.instances.annual_plan.coarsening import coarsened
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.periods import FOREVER
from tests.tiny_annual_plans import hours, job, pin, plan, team


def test_a_job_pays_for_each_deadline_that_it_ends_after():
    # Job 0 pays 2 after time 4, and 5 more after 6. Job 1 has no deadline.
    costs = EndCosts(first=np.array([0, 2, 2]), deadline=np.array([4, 6]), cost=np.array([2.0, 5.0]))
    assert [costs.at(np.array([end, end])).tolist() for end in (4, 5, 7)] == [[0, 0], [2, 0], [7, 0]]
    assert costs.paid_so_far().tolist() == [2, 7]
    assert costs.highest().tolist() == [7, 0]
    assert costs.due().tolist() == [4, FOREVER]


def test_jobs_become_ticks_numbers_and_seats():
    data = problem_data(plan(job("a", 1.5, earliest=2, crew=2), job("b", 1, skill="welder", machine="M")))
    assert data.axis.scale == 10
    assert data.jobs.duration.tolist() == [15, 10]
    assert hours(data, data.jobs.earliest) == [2, 0]
    assert data.jobs.skill.tolist() == [0, 1]
    assert data.jobs.machine.tolist() == [NO_MACHINE, 0]
    assert data.seats_of(1) == slice(2, 3)
    assert data.in_all_seats(np.array([True, False, True])).tolist() == [False, True]


def test_a_deadline_that_cannot_be_missed_is_dropped():
    data = problem_data(plan(job("a", 1, due=8, late_penalty=3), job("b", 1, due=7, late_penalty=3)))
    assert hours(data, data.end_costs.due()) == [None, 7]


def test_precedences_are_ordered_and_can_be_walked_backwards():
    arcs = problem_data(plan(job("c", 1, after=["b", "b"]), job("b", 1, after=["a"]), job("a", 1))).precedences
    assert arcs.order.tolist() == [2, 1, 0]
    assert arcs.predecessors.of(0).tolist() == [1]  # once, though it is named twice
    assert arcs.successors.of(2).tolist() == [1]
    assert [(arc.predecessor, arc.successor) for arc in arcs.arcs_backwards()] == [(1, 0), (2, 1)]


def test_only_teams_that_are_alike_in_every_way_share_a_pool():
    teams = [
        team("A"),
        team("with a skill that no job needs", skills=["fitter", "diver"]),
        team("dearer", cost=1),
        team("away", unavailable=[(1, 2)]),
        team("leaves", available_until=3),
        team("P"),
        team("of no use", skills=["diver"]),
    ]
    data = problem_data(plan(job("a", 1, pinned=pin("P", 0)), teams=teams))
    assert [pool.teams for pool in data.pools] == [[0, 1], [2], [3], [4], [5]]
    assert pools_by_skill(data.pools, data.num_skills) == [[0, 1, 2, 3, 4]]


def test_a_pinned_job_blocks_its_crew_and_machine_through_its_pause_and_is_paid_for():
    # B is off from 3 to 5, so two hours from 2 end at 6, which is late. That costs 4, and the teams 1 and 2.
    pinned = job("a", 2, machine="M", crew=2, pausable=True, pinned=pin("AB", 2), due=5, late_penalty=4)
    data = problem_data(plan(pinned, teams=[team("A", cost=1), team("B", cost=2, unavailable=[(3, 5)])]))
    assert [hours(data, blocked) for blocked in (*data.teams.blocked, *data.machine_blocked)] == [[[2, 6]]] * 3
    assert data.sunk_cost == 7
    assert data.teams.cost.tolist() == [0, 0]


def test_a_pinned_job_narrows_its_neighbours_and_requires_all_that_it_waits_for():
    pinned = job("pinned", 1, after=["b"], pinned=pin("A", 4))
    data = problem_data(plan(job("a", 1), job("b", 1, after=["a"]), pinned, job("c", 1, after=["pinned"])))
    assert hours(data, data.jobs.latest[1]) == 4
    assert hours(data, data.jobs.earliest[3]) == 5
    assert data.is_required.tolist() == [True, True, False, False]
    assert (data.jobs.penalty[:2] > data.highest_cost).all()
    assert [(arc.predecessor, arc.successor) for arc in data.precedences.arcs()] == [(0, 1)]


def test_a_bound_cuts_a_far_window_to_what_a_best_plan_needs():
    # The last window opens at 10, the jobs take 5 hours, and one is added.
    instance = plan(job("a", 2, latest=1000), job("b", 3, earliest=10, latest=1000))
    data = problem_data(instance, bounding=True)
    assert hours(data, data.jobs.latest) == [16, 16]


def test_on_the_finest_grid_a_bound_admits_a_little_more_than_the_checker_and_a_search_a_little_less():
    # Pi is 314,159,265 ticks, and the tolerance is 100, give or take 3.
    instance = plan(job("a", math.pi, earliest=1))
    for_search = problem_data(instance)
    for_bound = problem_data(instance, bounding=True)
    assert for_search.jobs.duration[0] == 314_159_265 - 97
    assert for_search.jobs.earliest[0] == for_search.axis.ticks(1)
    assert for_bound.jobs.duration[0] == 314_159_265 - 103
    assert for_bound.jobs.earliest[0] == for_bound.axis.ticks(1) - 103


def in_two_hour_ticks(*, relaxed):
    """With hour 0 as tick 0."""
    instance = plan(
        job("a", 3, earliest=1, latest=13, machine="M", due=9, late_penalty=1),
        teams=[team("A", unavailable=[(3, 7)])],
        machines=[{"id": "M", "unavailable": [(9, 11)]}],
    )
    data = coarsened(problem_data(instance), 2, relaxed=relaxed)
    zero = data.axis.zero
    return {
        "window": [data.jobs.earliest[0] - zero, data.jobs.latest[0] - zero],
        "duration": data.jobs.duration[0],
        "due": data.end_costs.deadline[0] - zero,
        "off work": [data.calendars[0][0, 1] - zero, data.calendars[0][1, 0] - zero],
        "machine down": (data.machine_blocked[0][0] - zero).tolist(),
    }


def test_coarse_ticks_for_a_search_round_against_the_job():
    rounded = {"window": [1, 6], "duration": 2, "due": 4, "off work": [1, 4], "machine down": [4, 6]}
    assert in_two_hour_ticks(relaxed=False) == rounded


def test_coarse_ticks_for_a_bound_round_down_and_count_any_work():
    rounded = {"window": [0, 6], "duration": 1, "due": 4, "off work": [2, 3], "machine down": [4, 5]}
    assert in_two_hour_ticks(relaxed=True) == rounded
