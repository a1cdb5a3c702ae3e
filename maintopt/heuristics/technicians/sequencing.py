"""Two greedy ways to order the jobs around a given maintenance plan."""

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians.arrays import EPSILON, MaintenancePlan, ProblemData
from maintopt.kernels.technicians import deviation_cost
from maintopt.runtime.jit import inner, kernel, move_item

# How many of the coming jobs are looked at, to fill the gap before an occurrence. A job that is brought forward delays
# those that it passes, so the search for a pair goes further only where none is due soon.
PAIR_LOOKAHEAD = 20
RELAXED_PAIR_LOOKAHEAD = 80
SINGLE_LOOKAHEAD = 200


@kernel
def dispatch_resumable(
    data: ProblemData, plan: MaintenancePlan, idle_time: float, order: IntArray, ends: FloatArray
) -> float:
    """Order the jobs by the modified due date rule, as if a job could pause for a maintenance. Returns the cost.

    Next is always the job for which the later of its due date and its end is soonest. Each occurrence is taken to waste
    `idle_time` besides. `order` must come sorted by due date, and `ends` gets the end of the job at each position.
    """
    cost = 0.0
    time = 0.0
    k = 0  # the next occurrence
    for position in range(data.num_jobs):
        chosen = position
        soonest = np.inf
        for candidate in range(position, data.num_jobs):
            due = data.jobs.due[order[candidate]]
            if due >= soonest:
                break
            modified_due = max(due, time + data.jobs.duration[order[candidate]])
            if modified_due < soonest:
                chosen = candidate
                soonest = modified_due
        move_item(order, chosen, position)
        job = order[position]
        time += data.jobs.duration[job]
        while k < data.num_occurrences and time > plan.start[k]:
            time = time + data.slots.length[plan.slot[k]] + idle_time
            k += 1
        ends[position] = time
        cost += data.alpha * max(0.0, time - data.jobs.due[job])

    previous_end = data.origin
    for k in range(data.num_occurrences):
        end = plan.start[k] + data.slots.length[plan.slot[k]]
        cost += deviation_cost(data, previous_end, plan.start[k], end)
        previous_end = end
    return cost


@inner
def best_fitting_pair(duration: FloatArray, order: IntArray, first: int, stop: int, gap: float) -> tuple[int, int]:
    """The two positions from `first` to `stop` - 1 whose jobs leave least of a gap unused.

    They are the same where one job alone does best, and -1 where none fits.
    """
    least_unused = np.inf
    best_i = -1
    best_j = -1
    for j in range(first, stop):
        if least_unused <= EPSILON:
            break
        for i in range(first, j + 1):
            unused = gap - duration[order[i]]
            if i < j:
                unused -= duration[order[j]]
            if -EPSILON <= unused < least_unused - EPSILON:
                least_unused = unused
                best_i = i
                best_j = j
    return best_i, best_j


@kernel
def fill_gaps(data: ProblemData, plan: MaintenancePlan, order: IntArray) -> None:
    """Reorder the jobs so that little idle time is left before each occurrence.

    The last job that fits there gives way to the one or two of the coming jobs that fit best. Any that fit after those
    follow.
    """
    duration = data.jobs.duration
    time = 0.0
    position = 0  # of the first job that is not yet placed
    for k in range(data.num_occurrences):
        gap_closes = plan.start[k]
        first_in_gap = position
        while position < data.num_jobs and time + duration[order[position]] <= gap_closes + EPSILON:
            time += duration[order[position]]
            position += 1
        if position == data.num_jobs:
            return
        if position > first_in_gap:
            position -= 1
            time -= duration[order[position]]

        is_due_soon = data.jobs.due[order[position]] <= gap_closes + 2 * data.hard_deadline
        stop = min(data.num_jobs, position + (PAIR_LOOKAHEAD if is_due_soon else RELAXED_PAIR_LOOKAHEAD))
        one, other = best_fitting_pair(duration, order, position, stop, gap_closes - time)
        for i in range(position, min(data.num_jobs, position + SINGLE_LOOKAHEAD)):
            fits_after_pair = i > other and time + duration[order[i]] <= gap_closes + EPSILON
            if i in (one, other) or fits_after_pair:
                move_item(order, i, position)
                time += duration[order[position]]
                position += 1
        time = gap_closes + data.slots.length[plan.slot[k]]
