"""The annealing's working solution, and how it is decoded into times and a cost.

A solution is a job order, and for each occurrence a slot and two times. The occurrence lets all jobs go first that end
by the later of those times. It starts as they end, but not before the time called `release`.

Decoding goes step by step. Step q is the job at position q, with the occurrences directly before it. One more step holds
the occurrences after the last job. The state before each step is kept, so a move is priced from its first step on.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians.arrays import EPSILON, ProblemData
from maintopt.kernels.technicians import deviation_cost
from maintopt.runtime.jit import inner

LASTING_DELAY_STEPS = 12  # a delay that no idle time has absorbed after so many steps is taken to last


class Solution(NamedTuple):
    order: IntArray  # by position: the job
    slot: IntArray  # by occurrence, as are the next two
    release: FloatArray  # it starts no sooner, unless its slot or its deadline demands that
    wait_until: FloatArray  # it waits for the jobs that end by then


class Timing(NamedTuple):
    """What a solution decodes to."""

    # By occurrence:
    start: FloatArray
    step: IntArray  # the step that it is in
    # By step, as things stand before it:
    time: FloatArray  # when the machine is free
    num_done: IntArray  # occurrences
    previous_end: FloatArray  # of the last of those
    # By step:
    step_cost: FloatArray
    delay_cost: FloatArray  # an estimate, for each unit of time by which this step and all later ones are delayed


class Changed(NamedTuple):
    """The part of a solution that differs from its timing."""

    first_step: int
    last_step: int
    last_occurrence: int  # -1 if none has changed


def empty_solution(data: ProblemData) -> Solution:
    return Solution(
        order=np.zeros(data.num_jobs, np.int64),
        slot=np.zeros(data.num_occurrences, np.int64),
        release=np.zeros(data.num_occurrences),
        wait_until=np.zeros(data.num_occurrences),
    )


def empty_timing(data: ProblemData) -> Timing:
    num_steps = data.num_jobs + 1
    return Timing(
        start=np.zeros(data.num_occurrences),
        step=np.zeros(data.num_occurrences, np.int64),
        time=np.zeros(num_steps),
        num_done=np.zeros(num_steps, np.int64),
        previous_end=np.full(num_steps, data.origin),
        step_cost=np.zeros(num_steps),
        delay_cost=np.zeros(num_steps),
    )


@inner
def decode(
    data: ProblemData, solution: Solution, timing: Timing, changed: Changed, threshold: float, commit: bool
) -> float:
    """By how much the solution costs more than `timing` says. With `commit`, `timing` is brought up to date.

    Past the changed part, decoding stops as soon as the state is what it was before. The result is infinite if an
    occurrence misses its slot or its deadline, or if a lasting delay is likely to take the change beyond `threshold`.
    """
    time = timing.time[changed.first_step]
    k = timing.num_done[changed.first_step]  # the next occurrence
    previous_end = timing.previous_end[changed.first_step]
    cost_change = 0.0
    for step in range(changed.first_step, data.num_jobs + 1):
        if step > changed.last_step and k > changed.last_occurrence and k == timing.num_done[step]:
            delay = time - timing.time[step]
            if abs(delay) + abs(previous_end - timing.previous_end[step]) < 1e-9:
                break
            is_lasting = step > changed.last_step + LASTING_DELAY_STEPS and delay >= 0
            if is_lasting and cost_change + timing.delay_cost[step] * delay > threshold:
                return np.inf
        if commit:
            timing.time[step] = time
            timing.num_done[step] = k
            timing.previous_end[step] = previous_end

        cost = 0.0
        duration = data.jobs.duration[solution.order[step]] if step < data.num_jobs else np.inf
        while k < data.num_occurrences:
            slot = solution.slot[k]
            length = data.slots.length[slot]
            latest_start = min(data.slots.latest[slot], previous_end + data.hard_deadline - length)
            if time + duration <= min(latest_start, max(solution.release[k], solution.wait_until[k])) + EPSILON:
                break  # the job goes first
            start = max(time, min(solution.release[k], latest_start), data.slots.earliest[slot])
            if start > latest_start + 4 * EPSILON:
                return np.inf
            if commit:
                timing.start[k] = start
                timing.step[k] = step
            time = start + length
            cost += deviation_cost(data, previous_end, start, time)
            previous_end = time
            k += 1
        if step < data.num_jobs:
            time += duration
            cost += data.alpha * max(0.0, time - data.jobs.due[solution.order[step]])

        cost_change += cost - timing.step_cost[step]
        if commit:
            timing.step_cost[step] = cost
    return cost_change
