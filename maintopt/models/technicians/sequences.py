"""The best timing of a sequence of jobs and staffed occurrences, by dynamic programming, one activity at a time.

An activity is a job's number, or the number of jobs plus a slot's. Jobs never gain by waiting, so all that is open is
when the occurrences end. The least cost of a partial sequence is therefore a function of one time: the end of its last
occurrence. That function is convex and piecewise linear.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import (
    EPSILON,
    USABLE_SLACK,
    MaintenancePlan,
    ProblemData,
    make_problem_data,
    to_schedule,
)
from maintopt.models.technicians import piecewise
from maintopt.runtime.jit import inlined, inner, kernel

SURELY_APART = 1e-6  # two times that differ by more do not differ by rounding alone


class Prefixes(NamedTuple):
    """A sequence under construction. Entry d of each array describes its first d activities."""

    next_activity: IntArray
    num_done: IntArray  # occurrences
    work: FloatArray  # the time from the last occurrence's end, or else from the origin, to the last job's end
    cost: FloatArray  # a piecewise function of the last occurrence's end
    # Two more piecewise functions, as working space:
    deviation: FloatArray
    convolution: FloatArray


class Node(NamedTuple):
    """A partial sequence, as the bounds and the dominance rule see it. The last three fields are those of `Prefixes`."""

    remaining: int  # the jobs that are not in it, as a bit set
    num_done: int
    work: float
    cost: FloatArray


class TimedSequence(NamedTuple):
    activities: IntArray
    start: FloatArray  # by occurrence
    cost: FloatArray  # one value


def empty_prefixes(data: ProblemData) -> Prefixes:
    num_prefixes = data.num_jobs + data.num_occurrences + 1
    # A job adds at most one vertex. An occurrence adds three, and two more where its slot cuts the function off.
    row_length = piecewise.row_length(data.num_jobs + 5 * data.num_occurrences + 7)
    return Prefixes(
        next_activity=np.zeros(num_prefixes, np.int64),
        num_done=np.zeros(num_prefixes, np.int64),
        work=np.zeros(num_prefixes),
        cost=np.zeros((num_prefixes, row_length)),
        deviation=np.zeros(row_length),
        convolution=np.zeros(row_length),
    )


def empty_timed_sequence(data: ProblemData) -> TimedSequence:
    return TimedSequence(
        activities=np.zeros(data.num_jobs + data.num_occurrences, np.int64),
        start=np.zeros(data.num_occurrences),
        cost=np.full(1, np.inf),
    )


@inlined
def deviation_by_gap(data: ProblemData, length: float, min_gap: float, result: FloatArray) -> bool:
    """Make `result` an occurrence's cost, as a function of the gap from the previous one's end to its own.

    It is defined from `min_gap` to the hard deadline. False if that leaves nothing.
    """
    piecewise.clear(result)
    if min_gap > data.hard_deadline + 2 * EPSILON:
        return False
    not_early = data.period + length
    not_late = data.soft_deadline
    for vertex in (min_gap, min(not_early, not_late), max(not_early, not_late), data.hard_deadline):
        gap = max(min_gap, min(vertex, data.hard_deadline))
        piecewise.append(result, gap, (1 - data.alpha) * (max(0.0, not_early - gap) + max(0.0, gap - not_late)))
    return True


@inlined
def begin(data: ProblemData, prefixes: Prefixes) -> None:
    """Set up the empty prefix. The imaginary occurrence ends at the origin, and the machine is free from time 0."""
    prefixes.work[0] = -data.origin
    piecewise.clear(prefixes.cost[0])
    piecewise.append(prefixes.cost[0], data.origin, 0.0)


@inlined
def extend(data: ProblemData, prefixes: Prefixes, depth: int, activity: int) -> bool:
    """Put an activity after the first `depth`. False if no timing can then keep the rules."""
    num_done = prefixes.num_done[depth]
    work = prefixes.work[depth]
    cost = prefixes.cost[depth]
    new_cost = prefixes.cost[depth + 1]
    prefixes.next_activity[depth] = activity

    if activity < data.num_jobs:
        work += data.jobs.duration[activity]
        if num_done < data.num_occurrences and work > data.hard_deadline + 2 * EPSILON:
            return False
        prefixes.num_done[depth + 1] = num_done
        prefixes.work[depth + 1] = work
        tardy_from = data.jobs.due[activity] - work
        return piecewise.restrict_and_add_ramp(cost, -np.inf, np.inf, tardy_from, data.alpha, new_cost)

    slot = activity - data.num_jobs
    length = data.slots.length[slot]
    if data.slots.latest[slot] + SURELY_APART < piecewise.first_x(cost) + work:
        return False
    if not deviation_by_gap(data, length, work + length, prefixes.deviation):
        return False
    prefixes.num_done[depth + 1] = num_done + 1
    prefixes.work[depth + 1] = 0.0
    piecewise.convolve(cost, prefixes.deviation, prefixes.convolution)
    earliest_end = data.slots.earliest[slot] + length
    latest_end = data.slots.latest[slot] + length
    return piecewise.restrict_and_add_ramp(prefixes.convolution, earliest_end, latest_end, np.inf, 0.0, new_cost)


@inner
def trace_back(data: ProblemData, prefixes: Prefixes, timed: TimedSequence) -> None:
    """Fill `timed` from a complete sequence: take its last occurrence's best end, then each end that led to that."""
    num_activities = data.num_jobs + data.num_occurrences
    end, cost = piecewise.minimum(prefixes.cost[num_activities])
    timed.cost[0] = cost
    for depth in range(num_activities - 1, -1, -1):
        activity = prefixes.next_activity[depth]
        timed.activities[depth] = activity
        if activity >= data.num_jobs:
            length = data.slots.length[activity - data.num_jobs]
            timed.start[prefixes.num_done[depth]] = end - length
            deviation_by_gap(data, length, prefixes.work[depth] + length, prefixes.deviation)
            end = piecewise.best_split(prefixes.cost[depth], prefixes.deviation, end)


@kernel
def time_sequence(data: ProblemData, activities: IntArray, prefixes: Prefixes, timed: TimedSequence) -> bool:
    """Fill `timed` with the best timing of a complete sequence. False if none keeps the rules."""
    begin(data, prefixes)
    for depth in range(len(activities)):
        if not extend(data, prefixes, depth, activities[depth]):
            return False
    trace_back(data, prefixes, timed)
    return True


def best_schedule(instance: Technicians, relaxed: ProblemData, activities: Sequence[int]) -> Schedule | None:
    """The best schedule for a sequence that was found in data with slack, whose slots it names.

    It keeps the rules exactly if it can, and otherwise within what the checker surely allows. None if neither works.
    """
    num_jobs = relaxed.num_jobs
    sequence = np.array(activities, np.int64)
    is_occurrence = sequence >= num_jobs
    intervals = relaxed.slots.interval[sequence[is_occurrence] - num_jobs].tolist()
    for slack in (0.0, USABLE_SLACK):
        data = make_problem_data(instance, slack)
        slot_of_interval = data.slot_of_interval()
        if any(interval not in slot_of_interval for interval in intervals):
            continue
        slots = np.array([slot_of_interval[interval] for interval in intervals], np.int64)
        sequence[is_occurrence] = num_jobs + slots
        timed = empty_timed_sequence(data)
        if time_sequence(data, sequence, empty_prefixes(data), timed):
            return to_schedule(instance, data, sequence[~is_occurrence], MaintenancePlan(slot=slots, start=timed.start))
    return None
