"""A plan on slots: what its jobs cost, what they hold, and how a change is undone."""

import numpy as np
import pytest

from maintopt.heuristics.annual_plan.moves import costs, solution, undo_log
from maintopt.kernels.annual_plan import bits
from tests.plain import as_python
from tests.tiny_annual_plans import OnSlots, job, plan, schedule, team

cost_kernels = as_python(costs)
log_kernels = as_python(undo_log)
remove = as_python(solution.remove)
TWO_TEAMS = [team("A"), team("B")]


def weighed_cost(state, number):
    return cost_kernels.weighed_cost(state.costs, state.data.jobs.first_seat, state.positions, number)


def row_of(words, first_word=0):
    """The bits of the first eight slots."""
    return "".join("1" if as_python(bits.is_set)(words, first_word, slot) else "0" for slot in range(8))


@pytest.mark.parametrize(("start", "cost"), [(None, 100), (2, 0), (3, 7)])
def test_a_job_costs_its_penalty_when_out_and_its_late_penalty_after_its_due_time(start, cost):
    state = OnSlots(plan(job("a", 2, due=4, late_penalty=7)))
    if start is not None:
        state.put(0, start)
    assert cost_kernels.job_cost(state.costs, state.positions, 0) == cost


def test_a_jobs_target_is_the_first_deadline_that_adds_to_its_least_cost():
    jobs = [
        job("no due time", 2),
        job("can be on time", 2, due=4, late_penalty=7),
        job("always late", 5, due=4, late_penalty=7),  # it has only its window to miss, for 100 - 7
        job("better out than late", 2, due=4, late_penalty=500),
    ]
    state = OnSlots(plan(*jobs))
    assert state.costs.target.tolist() == [8, 4, 8, 4]
    assert state.costs.loss.tolist() == [100, 7, 93, 100]
    assert cost_kernels.excess_cost(state.costs, state.positions, 2) == 93


def test_other_costs_give_other_targets():
    state = OnSlots(plan(job("a", 2, due=4, late_penalty=7)))
    other = costs.substituted(
        state.costs, state.slots.jobs.latest, penalty=np.array([20.0]), step_costs=np.array([0.0])
    )
    assert other.target.tolist() == [8]
    assert other.loss.tolist() == [20]


def test_the_search_weighs_the_excess_and_adds_a_share_of_the_price_of_each_team():
    state = OnSlots(plan(job("a", 2, crew=2, due=4, late_penalty=7), teams=TWO_TEAMS))
    state.put(0, 3, pools=(0, 0))
    state.costs.weight[0] = 3
    state.costs.price[:] = 10 * np.arange(len(state.costs.price))  # 10 an hour
    state.costs.dual_weight[0] = 0.5
    assert weighed_cost(state, 0) == 3 * 7 + 0.5 * 2 * 20


@pytest.mark.parametrize(("start", "pool", "is_moved"), [(2, 0, False), (3, 0, True), (2, 1, True)])
def test_a_job_that_leaves_its_previous_place_costs_a_trifle(start, pool, is_moved):
    instance = plan(job("a", 2), teams=[team("A"), team("B", cost=1)])
    state = OnSlots(instance, previous=schedule(a=("A", 2)))
    state.put(0, start, pools=(pool,))
    assert weighed_cost(state, 0) == (1 / 1010 if is_moved else 0)  # the least cost, over 10 for each job and 1000


def test_each_level_of_a_pool_shows_where_no_more_teams_are_busy():
    state = OnSlots(plan(job("a", 3, machine="M"), job("b", 3), teams=TWO_TEAMS))
    state.put(0, 1)
    state.put(1, 3)
    assert state.solution.num_busy[:8].tolist() == [0, 1, 1, 2, 1, 1, 0, 0]
    levels = [row_of(state.solution.at_most_busy, level * state.data.resources.num_words) for level in range(3)]
    assert levels == ["10000011", "11101111", "11111111"]
    assert row_of(state.solution.machine_is_free) == "10001111"


def test_a_removed_job_frees_its_machine_and_the_job_above_it_takes_its_level():
    state = OnSlots(plan(job("a", 3, machine="M"), job("b", 3), teams=TWO_TEAMS))
    state.put(0, 1)
    state.put(1, 3)
    remove(state.data.jobs, state.data.resources, state.solution, 0)
    assert state.spans() == [None, (3, 6)]
    assert state.solution.holder[3:6].tolist() == [1, 1, 1]
    assert row_of(state.solution.at_most_busy) == "11100011"
    assert row_of(state.solution.machine_is_free) == "11111111"


def test_a_crew_holds_its_teams_through_a_pause():
    teams = [team(name, unavailable=[(2, 3)]) for name in "AB"]
    state = OnSlots(plan(job("a", 2, crew=2, pausable=True), teams=teams))
    state.put(0, 1, pools=(0, 0))
    assert state.solution.num_busy[:8].tolist() == [0, 2, 2, 2, 0, 0, 0, 0]


def test_a_set_of_jobs_takes_each_once():
    members = undo_log.make_job_set(4)
    members.assign(np.array([3, 1]))
    assert [log_kernels.add(members, number) for number in (1, 2, 2)] == [False, True, False]
    assert members.jobs[: members.size[0]].tolist() == [3, 1, 2]
    log_kernels.clear(members)
    assert not members.has.any()


def test_the_log_knows_what_a_change_costs_and_undoes_it_to_the_first_position():
    jobs = [job("a", 2, due=2, late_penalty=7), job("b", 2, penalty=30), job("c", 2, penalty=20)]
    state = OnSlots(plan(*jobs, teams=[team("A"), team("B", cost=1)]))
    log = state.move.log
    state.put(0, 0)
    state.put(1, 2)
    profile = state.solution.at_most_busy.copy()

    for number in range(3):
        log_kernels.take_out(state.data, state.solution, log, number)
    state.put(0, 4)
    log_kernels.take_out(state.data, state.solution, log, 0)
    state.put(0, 5, pools=(1,))
    state.put(2, 0)
    assert log_kernels.change_in_cost(state.data, state.positions, log) == 7 + 30 - 20

    log_kernels.undo(state.data.jobs, state.data.resources, state.solution, log)
    assert state.spans() == [(0, 2), (2, 4), None]
    assert (state.solution.at_most_busy == profile).all()
    assert log.touched.size[0] == 0
