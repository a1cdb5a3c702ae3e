"""One move, and the annealing that is made of moves. What a test asserts holds whatever is drawn."""

import numpy as np
import pytest

from maintopt.heuristics.annual_plan.moves import recreate, removed_jobs, ruin, undo_log
from maintopt.heuristics.annual_plan.moves.global_annealing import MOST_RIVALS, Sweep, anneal
from maintopt.heuristics.annual_plan.moves.insertion import EARLIEST, LATEST
from maintopt.heuristics.annual_plan.moves.local_annealing import LocalRun, anneal_locally, make_run_state
from maintopt.instances.annual_plan.placement import LEFT_OUT
from tests.plain import as_python
from tests.tiny_annual_plans import OnSlots, job, plan, team

kernels = as_python(recreate)
eject = as_python(removed_jobs.eject)
take_out = as_python(undo_log.take_out)
TWO_TEAMS = [team("A"), team("B")]
for_several_seeds = pytest.mark.parametrize("seed", range(5))


def next_to_go_back(state):
    removed = state.move.removed
    return removed.jobs[: removed.size[0]].tolist()[::-1]


def make_room(state):
    """For the first job."""
    return as_python(ruin.make_room)(state.data, state.solution, state.move, 0, 8)


def ruin_and_recreate(state, *, is_forced, allowed=0.0):
    """For the first job."""
    return kernels.ruin_and_recreate(state.data, state.solution, state.move, np.array([0]), 1, is_forced, allowed)


@pytest.mark.parametrize(
    ("order", "jobs"),
    [
        (removed_jobs.LARGEST_FIRST, [1, 0]),
        (removed_jobs.TIGHTEST_FIRST, [1, 0]),  # 5.1 of 7 slots, against 1.1 of 9
        (removed_jobs.BEST_YIELD_FIRST, [0, 1]),
        (removed_jobs.COSTLIEST_FIRST, [0, 1]),
        (removed_jobs.FORWARDS, [0, 1]),
        (removed_jobs.BACKWARDS, [1, 0]),
        (removed_jobs.BY_DEADLINE, [1, 0]),
        (removed_jobs.BY_RELEASE, [1, 0]),
    ],
)
def test_removed_jobs_go_back_in_the_moves_order(order, jobs):
    # Noise changes a ratio by less than 3, and a time by less than 1. These jobs differ by more in every way.
    state = OnSlots(plan(job("short and dear", 1), job("long and cheap", 5, earliest=1, latest=7, penalty=10)))
    state.put(0, 0)
    state.put(1, 2)
    state.move.removed.order[0] = order
    for number in (0, 1, 0):  # the second time, a job is out already
        eject(state.data, state.solution, state.move, number)
    assert next_to_go_back(state) == jobs


@for_several_seeds
def test_room_for_a_crew_ejects_the_jobs_of_all_its_teams_and_no_others(seed):
    jobs = [job("a", 8, crew=2), job("b", 8), job("c", 3), job("weld", 8, skill="welder")]
    state = OnSlots(plan(*jobs, teams=[*TWO_TEAMS, team("W", skills=["welder"])]), seed=seed)
    state.put(1, 0)
    state.put(2, 4)
    state.put(3, 0, pools=(1,))
    assert make_room(state) == 0
    assert sorted(next_to_go_back(state)) == [1, 2]
    assert state.fits(0, 0, pools=state.move.cleared_crew[:2])


@for_several_seeds
def test_room_is_made_on_the_machine_and_through_a_pause(seed):
    # Seven hours of work take the whole window. The welder has the machine just while A is off.
    jobs = [job("a", 7, machine="M", pausable=True), job("weld", 1, machine="M", skill="welder")]
    state = OnSlots(plan(*jobs, teams=[team("A", unavailable=[(3, 4)]), team("W", skills=["welder"])]), seed=seed)
    state.put(1, 3, pools=(1,))
    assert make_room(state) == 0
    assert next_to_go_back(state) == [1]


def test_nothing_is_ejected_for_a_job_that_has_no_site():
    state = OnSlots(plan(job("a", 9), job("b", 2)))
    state.put(1, 0)
    assert make_room(state) == LEFT_OUT
    assert state.spans() == [None, (0, 2)]


def test_another_workers_job_is_never_ejected():
    state = OnSlots(plan(job("a", 8), job("b", 2)))
    state.put(1, 0)
    state.move.space.owns[1] = 0
    make_room(state)
    assert state.spans() == [None, (0, 2)]


def test_missing_predecessors_go_in_first_and_early():
    state = OnSlots(plan(job("c", 1, after=["b", "a"]), job("b", 2, after=["a"]), job("a", 3)))
    assert kernels.insert_with_predecessors(state.data, state.solution, state.move, 0, 8, LATEST)
    assert state.spans() == [(7, 8), (3, 5), (0, 3)]


@pytest.mark.parametrize(("late_penalty", "span"), [(7, (4, 6)), (500, None)])
def test_a_job_that_misses_its_target_goes_in_late_if_that_costs_less(late_penalty, span):
    state = OnSlots(plan(job("a", 2, due=4, late_penalty=late_penalty), job("b", 4)))
    state.put(1, 0)
    take_out(state.data, state.solution, state.move.log, 0)
    kernels.insert_late(state.data, state.solution, state.move, EARLIEST)
    assert state.spans()[0] == span


def test_a_job_that_stays_out_takes_its_whole_chain_with_it():
    state = OnSlots(plan(job("a", 1), job("b", 1, after=["a"]), job("c", 1, after=["b"]), job("other", 1)))
    for number in range(4):
        state.put(number, number)
    take_out(state.data, state.solution, state.move.log, 0)
    kernels.drop_unfit_jobs(state.data, state.solution, state.move)
    assert state.spans() == [None, None, None, (3, 4)]


@pytest.mark.parametrize(("after", "span"), [([], None), (["a"], (3, 5))])
def test_a_job_that_costs_more_late_than_out_goes_unless_another_needs_it(after, span):
    state = OnSlots(plan(job("a", 2, due=4, late_penalty=500), job("b", 1, after=after)))
    take_out(state.data, state.solution, state.move.log, 0)
    state.put(0, 3)
    state.put(1, 5)
    kernels.drop_unfit_jobs(state.data, state.solution, state.move)
    assert state.spans()[0] == span


@for_several_seeds
def test_a_forced_job_pushes_aside_one_with_a_wider_window(seed):
    state = OnSlots(plan(job("a", 4, latest=4), job("b", 4)), seed=seed)
    state.put(1, 0)
    assert ruin_and_recreate(state, is_forced=True)
    assert state.spans() == [(0, 4), (4, 8)]


@for_several_seeds
def test_a_job_that_is_not_forced_takes_its_turn_in_the_order(seed):
    state = OnSlots(plan(job("a", 4, latest=4), job("b", 4)), seed=seed)
    state.put(1, 0)
    state.move.removed.order[0] = removed_jobs.BY_DEADLINE
    assert ruin_and_recreate(state, is_forced=False)
    assert state.spans() == [(0, 4), (4, 8)]


@pytest.mark.parametrize(("allowed", "spans"), [(69.0, [None, (0, 8)]), (70.0, [(0, 8), None])])
def test_a_move_that_costs_more_than_it_is_allowed_is_undone(monkeypatch, allowed, spans):
    # Only one job fits, and the swap costs 100 - 30.
    monkeypatch.setattr(recreate, "MOST_EJECTIONS", 0)  # else b may push a out again
    state = OnSlots(plan(job("a", 8, penalty=30), job("b", 8)))
    state.put(1, 0)
    assert ruin_and_recreate(state, is_forced=True, allowed=allowed) == (allowed == 70)
    assert state.spans() == spans


ONLY_FULL_PLAN = [(0, 4), (4, 6), (6, 8)]


def with_two_jobs_in_the_way(seed):
    """The first job needs the first four hours, and the second must then have the next two."""
    state = OnSlots(plan(job("a", 4, latest=4), job("b", 2, latest=6), job("c", 2)), seed=seed)
    state.put(1, 0)
    state.put(2, 2)
    return state


def run_locally(state, *, halted=False):
    run_state = make_run_state(state.data)
    run_state.costly.assign(np.array([0]))
    halt = np.array([halted], np.int64)
    return anneal_locally(state.data, state.solution, state.move, run_state, LocalRun(job=0, patience=200), halt)


def sweep_all(state, temperature, *, halted=False):
    movable = np.arange(len(state.instance.jobs))
    chosen = np.zeros(MOST_RIVALS + 1, np.int64)
    sweep = Sweep(costly=np.array([0]), movable=movable, num_moves=200, temperature=temperature, chosen=chosen)
    anneal(state.data, state.solution, state.move, sweep, np.array([halted], np.int64))


@for_several_seeds
def test_a_local_run_fits_its_job_and_reports_the_gain(seed):
    state = with_two_jobs_in_the_way(seed)
    assert run_locally(state).gain == 100
    assert state.spans() == ONLY_FULL_PLAN


@for_several_seeds
def test_a_local_run_that_cannot_gain_leaves_the_plan_and_the_weights_as_they_were(seed):
    state = OnSlots(plan(job("a", 8, penalty=99), job("b", 8)), seed=seed)
    state.put(1, 0)
    assert run_locally(state) == (200, 0)
    assert state.spans() == [None, (0, 8)]
    assert state.costs.weight.tolist() == [1, 1]


@for_several_seeds
def test_a_cold_sweep_finds_the_full_plan_and_keeps_it(seed):
    state = with_two_jobs_in_the_way(seed)
    sweep_all(state, temperature=0.0)
    assert state.spans() == ONLY_FULL_PLAN


def test_no_move_is_made_once_the_run_is_over():
    state = with_two_jobs_in_the_way(seed=0)
    sweep_all(state, temperature=0.0, halted=True)
    assert run_locally(state, halted=True) == (0, 0)
    assert state.spans() == [None, (0, 2), (2, 4)]
