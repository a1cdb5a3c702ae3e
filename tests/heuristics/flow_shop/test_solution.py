import math

from maintopt.heuristics.flow_shop.solution import BEST_COST, CURRENT_COST, Change, make_solution, try_change
from maintopt.runtime.jit import random_state
from tests.flow_shops import A, B, tiny_data
from tests.plain import as_python


def started(data, seed=0):
    """A solution whose current plan has the jobs in their given order, and only the stops that the repair adds."""
    solution = make_solution(data, random_state(seed))
    whole_plan = Change(0, data.num_jobs - 1, 0, data.num_machines - 1)
    as_python(try_change)(data, solution, whole_plan, math.inf, math.inf)
    return solution


def try_stop(data, solution, machine, position, cost_limit, hoped_saving=math.inf):
    solution.trial.stops[machine * data.num_jobs + position] = A
    change = Change(first_position=position, last_position=position, first_machine=machine, last_machine=machine)
    as_python(try_change)(data, solution, change, cost_limit, hoped_saving)


def test_the_repair_adds_a_stop_before_the_job_that_would_overrun():
    solution = started(tiny_data([[4, 4, 4]]))
    assert solution.current.stops.tolist() == [0, 0, A]
    assert solution.cost[CURRENT_COST] == 5 + (4 + 8 + 13)


def test_a_repair_adds_either_the_overrun_activity_or_a_full_stop():
    data = tiny_data([[6, 6]], intervals=(10, 100))
    assert {started(data, seed).current.stops[1] for seed in range(20)} == {A, A | B}


def test_a_repair_goes_on_to_a_full_stop_where_only_better_health_lets_the_job_fit():
    # After A alone, 0 + 9/12 is used. That is past the 2/3 at which the job takes 2 × 6 hours, and A's interval is 10.
    data = tiny_data([[9, 6]], intervals=(10, 12), health_factors=(1, 2, 2))
    solution = make_solution(data, random_state(0))
    solution.trial.stops[1] = A
    as_python(try_change)(data, solution, Change(0, 1, 0, 0), math.inf, math.inf)
    assert solution.current.stops.tolist() == [0, A | B]


def test_a_trial_above_the_limit_is_taken_back():
    data = tiny_data([[4, 4, 4]])
    solution = started(data)
    try_stop(data, solution, machine=0, position=1, cost_limit=36)  # it costs 10 + (4 + 9 + 14) = 37
    assert solution.trial.stops.tolist() == solution.current.stops.tolist() == [0, 0, A]
    assert solution.cost[CURRENT_COST] == 30


def test_a_worse_trial_within_the_limit_becomes_the_current_plan_but_not_the_best():
    data = tiny_data([[4, 4, 4]])
    solution = started(data)
    try_stop(data, solution, machine=0, position=1, cost_limit=37)
    assert solution.current.stops.tolist() == [0, A, A]
    assert solution.cost[CURRENT_COST] == 37
    assert solution.best.stops.tolist() == [0, 0, A]
    assert solution.cost[BEST_COST] == 30


def test_a_change_on_a_later_machine_is_timed_from_the_arrivals_of_the_current_plan():
    data = tiny_data([[2, 6], [4, 1]])
    solution = started(data)
    # J1 leaves M2 at 6, and the stop ends at 7. J2 arrives only at 8, and so still ends at 9.
    try_stop(data, solution, machine=1, position=1, cost_limit=math.inf)
    assert solution.cost[CURRENT_COST] == 5 + (6 + 9)


def test_a_further_stop_is_timed_only_if_the_hoped_saving_would_pay_for_it():
    # J2 meets a half-worn machine and takes 3 × 2 hours, for a cost of 6 + 12. After a stop, the cost is 1 + (6 + 9).
    data = tiny_data([[6, 2]], intervals=(12,), parts_costs=(1,), health_factors=(1, 3))
    solution = started(data)
    try_stop(data, solution, machine=0, position=1, cost_limit=18, hoped_saving=0.9)
    assert solution.cost[CURRENT_COST] == 18
    try_stop(data, solution, machine=0, position=1, cost_limit=18, hoped_saving=1)
    assert solution.cost[CURRENT_COST] == 16
