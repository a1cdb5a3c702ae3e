"""A last descent: drop the stops, and the activities within stops, that a valid schedule can do without at no cost.

A search or a solver has no reason to remove maintenance that is free, but a planner would wonder what it is for.
"""

import numpy as np

from maintopt.heuristics.flow_shop.solution import (
    CURRENT_COST,
    Change,
    Solution,
    current_record,
    make_solution,
    set_trial,
    trial_record,
    try_change,
)
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import NO_STOP, ProblemData, make_problem_data, to_plan, to_schedule
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import inner, kernel, random_state, whole
from maintopt.runtime.pointers import pointers

ROUNDING = 1e-13  # the share by which a cost may rise and still count as the same
WHOLE_STOP = -1  # in place of one activity to drop


def without_redundant_stops(instance: FlowShop, schedule: Schedule) -> Schedule:
    data = make_problem_data(instance)
    plan = to_plan(instance, schedule)
    renews_nothing = plan.stops & np.repeat(data.full_stop, data.num_jobs) == 0
    plan.stops[renews_nothing] = NO_STOP
    solution = make_solution(data, random_state(0))
    set_trial(solution, plan)
    _drop_stops(data, solution)
    return to_schedule(instance, solution.current)


@kernel
def _drop_stops(data_arrays: ProblemData, solution_arrays: Solution) -> None:
    """Start from the trial, and go through its stops until none can be made smaller."""
    data = pointers(data_arrays)
    solution = pointers(solution_arrays)
    stops = solution.trial.stops
    whole_plan = Change(
        first_position=whole(0),
        last_position=data.num_jobs - 1,
        first_machine=whole(0),
        last_machine=data.num_machines - 1,
    )
    try_change(data, solution, whole_plan, cost_limit=np.inf, hoped_saving=np.inf)
    cost_limit = solution.cost[CURRENT_COST] * (1 + ROUNDING)
    has_dropped = True
    while has_dropped:
        has_dropped = False
        for index in range(data.num_machines * data.num_jobs):
            machine, position = divmod(index, data.num_jobs)
            change = Change(
                first_position=position, last_position=position, first_machine=machine, last_machine=machine
            )
            for dropped in range(WHOLE_STOP, data.num_activities):
                old_stop = stops[index]
                stops[index] = NO_STOP if dropped == WHOLE_STOP else old_stop & ~(1 << dropped)
                # `try_change` would repair an overrun, and so might only move the maintenance elsewhere.
                if stops[index] == old_stop or _trial_overruns(data, solution, machine, position):
                    stops[index] = old_stop
                    continue
                try_change(data, solution, change, cost_limit, hoped_saving=np.inf)
                has_dropped |= stops[index] != old_stop
                cost_limit = min(cost_limit, solution.cost[CURRENT_COST] * (1 + ROUNDING))


@inner
def _trial_overruns(data: ProblemData, solution: Solution, machine: int, changed_position: int) -> bool:
    """Whether any job overruns an interval, now that one of the machine's stops has changed."""
    full_stop = data.full_stop[machine]
    first_cell = machine * (data.num_jobs + 1)
    source = current_record(solution.wear, first_cell + changed_position)
    for position in range(changed_position, data.num_jobs):
        stop = solution.trial.stops[machine * data.num_jobs + position]
        if position > changed_position and stop & full_stop == full_stop:
            break  # the machine is new again
        target = trial_record(solution.wear, first_cell + position + 1)
        if run_job(data, machine, solution.trial.order[position], stop, solution.wear.values, source, target):
            return True
        source = target
    return False
