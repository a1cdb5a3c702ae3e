"""A crew and a start for one job."""

import numpy as np
import pytest

from maintopt.heuristics.annual_plan.moves import insertion
from maintopt.heuristics.annual_plan.moves.insertion import CHEAPEST, EARLIEST, LATEST, RANDOM
from tests.plain import as_python
from tests.tiny_annual_plans import OnSlots, job, plan, schedule, team

kernels = as_python(insertion)
TWO_TEAMS = [team("A"), team("B")]
# They are two pools. Both work from 0 to 1, from 2 to 6, and from 7 to 8.
UNLIKE_TEAMS = [team("A"), team("B", unavailable=[(1, 2), (6, 7)])]


def inserted(state, criterion, ends_by=8):
    """The span that the first job gets."""
    found = kernels.best_insertion(state.data, state.solution, state.move.space, 0, ends_by, criterion)
    assert found == (state.spans()[0] is not None)
    return state.spans()[0]


def set_prices(state, by_hour):
    state.costs.price[1:9] = np.cumsum(by_hour)


def with_two_gaps(seed=0):
    """A job of two hours can start at 0 or 1, and at 5 or 6."""
    state = OnSlots(plan(job("a", 2), job("b", 2)), seed=seed)
    state.put(1, 3)
    return state


@pytest.mark.parametrize(("criterion", "span"), [(EARLIEST, (0, 2)), (LATEST, (6, 8)), (CHEAPEST, (5, 7))])
def test_each_criterion_picks_its_start(criterion, span):
    state = with_two_gaps()
    set_prices(state, [9, 9, 9, 0, 0, 1, 1, 9])
    assert inserted(state, criterion) == span


def test_a_random_start_is_at_either_end_of_a_gap():
    # Each has a chance of a quarter, so 80 draws miss one less than once in a billion times.
    assert {inserted(with_two_gaps(seed), RANDOM) for seed in range(80)} == {(0, 2), (1, 3), (5, 7), (6, 8)}


def test_the_cheapest_start_may_lie_inside_a_gap():
    state = OnSlots(plan(job("a", 6)))
    set_prices(state, [9, 0, 0, 0, 0, 0, 0, 9])
    assert inserted(state, CHEAPEST) == (1, 7)


@pytest.mark.parametrize(("ends_by", "span"), [(7, (5, 7)), (6, (1, 3)), (1, None)])
def test_a_job_ends_by_the_given_time(ends_by, span):
    assert inserted(with_two_gaps(), LATEST, ends_by) == span


@pytest.mark.parametrize(
    ("pausable", "criterion", "spans"),
    [
        (False, EARLIEST, [(2, 5)]),
        (False, LATEST, [(3, 6)]),
        (False, CHEAPEST, [(2, 5)]),
        (False, RANDOM, [(2, 5), (3, 6)]),
        (True, EARLIEST, [(0, 4)]),
        (True, LATEST, [(4, 8)]),
        (True, CHEAPEST, [(0, 4)]),
        (True, RANDOM, [(0, 4), (4, 8)]),
    ],
)
def test_a_crew_from_two_pools_works_only_while_both_do(pausable, criterion, spans):
    state = OnSlots(plan(job("a", 3, crew=2, pausable=pausable), teams=UNLIKE_TEAMS))
    set_prices(state, [0, 0, 0, 0, 1, 1, 1, 1])
    assert inserted(state, criterion) in spans
    assert sorted(state.positions.crew) == [0, 1]


def test_a_crew_from_one_pool_waits_until_enough_of_it_are_free():
    state = OnSlots(plan(job("a", 2, crew=2), job("b", 3), teams=TWO_TEAMS))
    state.put(1, 1)
    assert inserted(state, EARLIEST) == (4, 6)


def test_a_team_that_may_not_be_used_joins_no_crew():
    state = OnSlots(plan(job("a", 2, crew=2), teams=TWO_TEAMS))
    state.solution.capacity[0] = 1
    assert inserted(state, EARLIEST) is None
    assert not state.fits(0, 0, pools=(0, 0))


def test_of_two_pools_the_quicker_gets_the_job():
    state = OnSlots(plan(job("a", 2), teams=UNLIKE_TEAMS[::-1]))
    assert inserted(state, EARLIEST) == (0, 2)
    assert state.positions.crew[0] == 1


@pytest.mark.parametrize(("machine", "span"), [("M", (3, 5)), (None, (0, 2))])
def test_jobs_wait_for_a_shared_machine_but_not_for_none(machine, span):
    state = OnSlots(plan(job("a", 2, machine=machine), job("b", 3, machine=machine), teams=TWO_TEAMS))
    state.put(1, 0)
    assert inserted(state, EARLIEST) == span


def test_a_job_cannot_pause_while_another_has_its_machine():
    # B's only way before 2 is to pause from 1 to 2, when A's job has the machine.
    teams = [team("A", skills=["welder"]), team("B", unavailable=[(1, 2)])]
    jobs = [job("a", 2, machine="M", pausable=True), job("b", 1, machine="M", skill="welder")]
    state = OnSlots(plan(*jobs, teams=teams))
    state.put(1, 1)
    assert inserted(state, EARLIEST) == (2, 4)


@pytest.mark.parametrize(("criterion", "span"), [(EARLIEST, (2, 3)), (LATEST, (5, 6))])
def test_a_job_stays_between_its_predecessor_and_its_successor(criterion, span):
    state = OnSlots(plan(job("a", 1, after=["before"]), job("before", 1), job("after", 1, after=["a"])))
    state.put(1, 1)
    state.put(2, 6)
    assert inserted(state, criterion) == span


def test_a_worker_keeps_to_its_own_slots():
    state = OnSlots(plan(job("a", 1)))
    state.move.space.span[:] = 3, 5
    assert kernels.window_of(state.data.jobs, state.positions, state.move.space.span, 0) == (3, 5)
    assert inserted(state, LATEST) == (4, 5)


def test_the_previous_place_comes_before_the_criterion(monkeypatch):
    monkeypatch.setattr(insertion, "CHANCE_OF_THE_PREVIOUS_PLACE", 1.0)
    assert inserted(OnSlots(plan(job("a", 2)), previous=schedule(a=("A", 3))), EARLIEST) == (3, 5)


@pytest.mark.parametrize(("horizon", "span"), [(2, (2, 2)), (1, None)])
def test_a_job_that_takes_no_time_needs_only_a_team_within_its_horizon(horizon, span):
    state = OnSlots(plan(job("a", 0, earliest=2), job("b", 1), teams=[team("A", available_until=horizon)]))
    assert inserted(state, EARLIEST) == span


@pytest.mark.parametrize(("pausable", "starts"), [(False, [2, 3, 4]), (True, [0, 2, 3, 4, 5])])
def test_a_given_start_is_taken_only_where_the_job_fits(pausable, starts):
    # No job starts in a pause, and from 7 there is only one hour left.
    instance = plan(job("a", 2, pausable=pausable), teams=UNLIKE_TEAMS)
    assert [start for start in range(8) if OnSlots(instance).fits(0, start, pools=(1,))] == starts


def test_a_given_team_must_have_the_skill():
    state = OnSlots(plan(job("a", 1), job("b", 1, skill="welder"), teams=[team("A"), team("B", skills=["welder"])]))
    assert not state.fits(0, 0, pools=(1,))
