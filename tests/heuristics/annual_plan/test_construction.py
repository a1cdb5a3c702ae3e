"""Kernels on a whole solution: load, fill and survey."""

import numpy as np
import pytest

from maintopt.heuristics.annual_plan.moves import construction
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement
from tests.tiny_annual_plans import OnSlots, job, plan, schedule, team

PAID_TEAMS = [team("A", cost=1), team("B", cost=1), team("C", cost=1)]


def load(state, starts):
    placement = Placement(start=np.array(starts), crew=np.zeros_like(state.positions.crew))
    construction.load(state.data, state.solution, state.move.space, placement, state.slots.data.precedences.order)


def fill(state, *, may_hire=False):
    jobs = np.arange(len(state.instance.jobs))
    construction.fill(state.data, state.solution, state.move, jobs, state.data.jobs.latest, may_hire)


def survey(state):
    num_jobs = len(state.instance.jobs)
    found = construction.Survey(
        job_cost=np.zeros(num_jobs),
        is_moved=np.zeros(num_jobs, bool),
        teams_used=np.zeros(1, np.int64),
        peak_slots=np.zeros(1, np.int64),
    )
    construction.survey(state.data, state.solution, found)
    return found


def test_loading_can_swap_two_jobs():
    state = OnSlots(plan(job("a", 4), job("b", 4)))
    load(state, [0, 4])
    load(state, [4, 0])
    assert state.spans() == [(4, 8), (0, 4)]


def test_a_loaded_job_that_does_not_fit_is_left_out_with_its_successor():
    state = OnSlots(plan(job("a", 3), job("b", 2), job("c", 1, after=["b"])))
    load(state, [LEFT_OUT, 0, 7])
    load(state, [0, 2, 7])
    assert state.spans() == [(0, 3), None, None]


def test_filling_puts_each_job_as_early_as_it_fits():
    state = OnSlots(plan(job("a", 3), job("too long by then", 6), job("c", 2)))
    fill(state)
    assert state.spans() == [(0, 3), None, (3, 5)]


@pytest.mark.parametrize(("late_penalty", "spans"), [(150, [(1, 2), (0, 1)]), (250, [None, None])])
def test_a_job_is_filled_in_with_its_predecessor_only_if_the_two_pay_together(late_penalty, spans):
    # The predecessor is always late. Leaving both out costs 200.
    state = OnSlots(plan(job("b", 1, after=["a"]), job("a", 1, due=0, late_penalty=late_penalty)))
    fill(state)
    assert state.spans() == spans


@pytest.mark.parametrize(("may_hire", "spans", "teams"), [(False, [None] * 3, 0), (True, [(0, 5), (5, 8), None], 2)])
def test_teams_are_hired_only_for_a_job_that_then_fits(may_hire, spans, teams):
    state = OnSlots(plan(job("a", 5, crew=2), job("b", 3), job("too long", 9), teams=PAID_TEAMS))
    state.solution.capacity[0] = 0
    fill(state, may_hire=may_hire)
    assert state.spans() == spans
    assert state.solution.capacity[0] == teams


def test_a_survey_gives_the_costs_the_moved_jobs_and_the_peak():
    # Two teams are busy from 1 to 3.
    jobs = [job("a", 3), job("b", 4, due=4, late_penalty=7), job("c", 1)]
    state = OnSlots(plan(*jobs, teams=PAID_TEAMS), previous=schedule(a=("A", 0), b=("B", 0)))
    load(state, [0, 1, LEFT_OUT])
    found = survey(state)
    assert found.job_cost.tolist() == [0, 7, 100]
    assert found.is_moved.tolist() == [False, True, False]
    assert found.teams_used.tolist() == [2]
    assert found.peak_slots.tolist() == [2]


def test_a_job_that_takes_no_time_still_uses_its_crew():
    state = OnSlots(plan(job("a", 0, crew=2), teams=PAID_TEAMS))
    load(state, [0])
    assert survey(state).teams_used.tolist() == [2]
