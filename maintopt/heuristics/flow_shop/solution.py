"""The search's working state, and the incremental evaluation of a change to it.

A move edits the *trial* plan. `try_change` then works out wear and times anew, only as far as the change reaches, and either
makes the trial the *current* plan or takes it back. A trial in which a job would overrun an interval is repaired with more
maintenance, so every plan is valid.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.flow_shop.arrays import NO_STOP, Plan, ProblemData
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import inlined, inner, uniform

# The cells of `Solution.cost`.
CURRENT_COST = 0
CURRENT_MAINTENANCE_COST = 1
BEST_COST = 2

# The chance that a machine's repair adds full stops. Otherwise it adds only the activities that are overrun.
FULL_REPAIR_SHARE = 0.5
LEAST_GAIN = 1e-7  # a smaller one may be rounding, which builds up in a cost that is updated by differences


class DoubleBuffer(NamedTuple):
    """Two records for each cell: the current plan's and the trial's. Accepting a trial switches sides, and copies nothing.

    The cells are [machine, number of jobs done], flat. So a machine's first cell is for the time before its first job.
    """

    record_size: int
    values: FloatArray  # [cell, side, index into the record], flat
    current_side: IntArray  # [cell]: 0 or 1


class Solution(NamedTuple):
    rng: WordArray
    trial: Plan  # the same as `current`, except during a move
    current: Plan
    best: Plan
    cost: FloatArray  # [CURRENT_COST, CURRENT_MAINTENANCE_COST, BEST_COST]
    wear: DoubleBuffer  # of wear records
    # A record is the latest job's end in each scenario. One further machine holds the tardiness cost of the jobs so far.
    ends: DoubleBuffer
    changed_until: IntArray  # [machine]: from this position on, the trial's stops and wear are the current plan's


class Change(NamedTuple):
    """The part of the trial that a move may have edited, with both ends included. A new order concerns every machine."""

    first_position: int
    last_position: int
    first_machine: int
    last_machine: int


def make_solution(data: ProblemData, rng: WordArray) -> Solution:
    """The jobs by due date, with no stops. The first call of `try_change` must cover the whole plan."""

    def make_plan() -> Plan:
        return Plan(order=data.jobs_by_due_date(), stops=np.zeros(data.num_machines * data.num_jobs, np.int64))

    def make_buffer(num_machines: int, record_size: int) -> DoubleBuffer:
        num_cells = num_machines * (data.num_jobs + 1)
        values = np.zeros(2 * num_cells * record_size)
        return DoubleBuffer(record_size=record_size, values=values, current_side=np.zeros(num_cells, np.int64))

    cost = np.zeros(3)
    cost[BEST_COST] = np.inf
    return Solution(
        rng=rng,
        trial=make_plan(),
        current=make_plan(),
        best=make_plan(),
        cost=cost,
        wear=make_buffer(data.num_machines, data.record_size),
        ends=make_buffer(data.num_machines + 1, data.num_scenarios),
        changed_until=np.zeros(data.num_machines, np.int64),
    )


def set_trial(solution: Solution, plan: Plan) -> None:
    solution.trial.order[:] = plan.order
    solution.trial.stops[:] = plan.stops


@inlined
def current_record(buffer: DoubleBuffer, cell: int) -> int:
    """Where in `buffer.values` the current plan's record begins."""
    return (2 * cell + buffer.current_side[cell]) * buffer.record_size


@inlined
def trial_record(buffer: DoubleBuffer, cell: int) -> int:
    """Where in `buffer.values` the trial's record begins."""
    return (2 * cell + 1 - buffer.current_side[cell]) * buffer.record_size


@inner
def try_change(data: ProblemData, solution: Solution, change: Change, cost_limit: float, hoped_saving: float) -> None:
    """Repair and price the trial. It becomes the current plan if it costs at most `cost_limit`, and else is taken back.

    Most trials need a further stop, and fail for that. So a trial is given up, before it is timed, as soon as it would pass
    the limit even with `hoped_saving` less tardiness cost than the current plan has.
    """
    maintenance_cost = solution.cost[CURRENT_MAINTENANCE_COST]
    current_tardiness_cost = solution.cost[CURRENT_COST] - maintenance_cost
    maintenance_limit = cost_limit + hoped_saving - current_tardiness_cost if cost_limit < np.inf else np.inf

    for machine in range(data.num_machines):
        is_changed = change.first_machine <= machine <= change.last_machine
        solution.changed_until[machine] = change.last_position + 1 if is_changed else 0
        if is_changed and maintenance_cost <= maintenance_limit:
            _repair_machine(data, solution, machine, change)
            stop_costs = machine * data.num_sets
            for position in range(change.first_position, solution.changed_until[machine]):
                trial_stop = solution.trial.stops[machine * data.num_jobs + position]
                current_stop = solution.current.stops[machine * data.num_jobs + position]
                maintenance_cost += data.stop_cost[stop_costs + trial_stop] - data.stop_cost[stop_costs + current_stop]

    cost = np.inf
    if maintenance_cost <= maintenance_limit:
        cost = maintenance_cost + _time_trial(data, solution, change)
    if cost <= cost_limit:
        solution.cost[CURRENT_COST] = cost
        solution.cost[CURRENT_MAINTENANCE_COST] = maintenance_cost
        _accept_trial(data, solution, change)
    else:
        _undo_trial(data, solution, change)


@inner
def _repair_machine(data: ProblemData, solution: Solution, machine: int, change: Change) -> None:
    """Write the trial's wear on one machine, and add maintenance before each job that would overrun an interval."""
    wear = solution.wear
    stops = solution.trial.stops
    full_stop = data.full_stop[machine]
    first_stop = machine * data.num_jobs
    first_cell = machine * (data.num_jobs + 1)
    adds_full_stops = uniform(solution.rng) < FULL_REPAIR_SHARE
    stops[first_stop] = NO_STOP  # none is allowed before the first job

    position = change.first_position
    source = current_record(wear, first_cell + position)
    while position < data.num_jobs:
        if position > change.last_position and solution.current.stops[first_stop + position] & full_stop == full_stop:
            break  # the machine is new again, so the current plan's wear holds from here on
        stop = stops[first_stop + position]
        target = trial_record(wear, first_cell + position + 1)
        overrun = run_job(data, machine, solution.trial.order[position], stop, wear.values, source, target)
        if overrun and position > 0 and stop & full_stop != full_stop:
            # If the overrun activities have just been done, only better health can shorten the job enough.
            are_all_done = overrun & stop == overrun
            stops[first_stop + position] |= full_stop if adds_full_stops or are_all_done else overrun
        else:
            position += 1
            source = target
    solution.changed_until[machine] = position


@inner
def _time_trial(data: ProblemData, solution: Solution, change: Change) -> float:
    """Write the trial's ends, from the first changed position and machine on. Returns its expected tardiness cost."""
    wear = solution.wear
    ends = solution.ends
    num_scenarios = data.num_scenarios
    cells_per_machine = data.num_jobs + 1
    for position in range(change.first_position, data.num_jobs):
        job = solution.trial.order[position]
        # Every job arrives at machine 0 at time 0, which is what the record before any job holds.
        arrival_cell = (change.first_machine - 1) * cells_per_machine + position + 1 if change.first_machine > 0 else 0
        arrival = current_record(ends, arrival_cell)
        for machine in range(change.first_machine, data.num_machines + 1):
            cell = machine * cells_per_machine + position
            before = trial_record(ends, cell) if position > change.first_position else current_record(ends, cell)
            after = trial_record(ends, cell + 1)
            if machine < data.num_machines:
                has_new_wear = position < solution.changed_until[machine]
                wear_record = trial_record(wear, cell + 1) if has_new_wear else current_record(wear, cell + 1)
                durations = wear_record + data.duration_offset
                stop = solution.trial.stops[machine * data.num_jobs + position]
                stop_times = (machine * data.num_sets + stop) * num_scenarios
                for scenario in range(num_scenarios):
                    ready = ends.values[before + scenario] + data.stop_time[stop_times + scenario]
                    start = max(ready, ends.values[arrival + scenario])
                    ends.values[after + scenario] = start + wear.values[durations + scenario]
            else:  # the further machine, which sums the tardiness costs
                due = data.due[job]
                penalty = data.penalty[job]
                for scenario in range(num_scenarios):
                    tardiness = max(0.0, ends.values[arrival + scenario] - due)
                    ends.values[after + scenario] = ends.values[before + scenario] + penalty * tardiness
            arrival = after

    tardiness_costs = trial_record(ends, data.num_machines * cells_per_machine + data.num_jobs)
    expected_cost = 0.0
    for scenario in range(num_scenarios):
        expected_cost += data.probability[scenario] * ends.values[tardiness_costs + scenario]
    return expected_cost


@inlined
def _accept_trial(data: ProblemData, solution: Solution, change: Change) -> None:
    """The trial becomes the current plan, and the best too if CURRENT_COST, which is already its own, says so."""
    num_jobs = data.num_jobs
    trial = solution.trial
    for position in range(change.first_position, num_jobs):
        solution.current.order[position] = trial.order[position]
        for machine in range(change.first_machine, data.num_machines + 1):
            cell = machine * (num_jobs + 1) + position + 1
            solution.ends.current_side[cell] ^= 1
            if machine < data.num_machines and position < solution.changed_until[machine]:
                solution.wear.current_side[cell] ^= 1
                solution.current.stops[machine * num_jobs + position] = trial.stops[machine * num_jobs + position]

    if solution.cost[CURRENT_COST] < solution.cost[BEST_COST] - LEAST_GAIN:
        solution.cost[BEST_COST] = solution.cost[CURRENT_COST]
        for position in range(num_jobs):
            solution.best.order[position] = trial.order[position]
        for index in range(data.num_machines * num_jobs):
            solution.best.stops[index] = trial.stops[index]


@inlined
def _undo_trial(data: ProblemData, solution: Solution, change: Change) -> None:
    for position in range(change.first_position, change.last_position + 1):
        solution.trial.order[position] = solution.current.order[position]
    for machine in range(change.first_machine, change.last_machine + 1):
        first_stop = machine * data.num_jobs
        for index in range(first_stop + change.first_position, first_stop + solution.changed_until[machine]):
            solution.trial.stops[index] = solution.current.stops[index]
