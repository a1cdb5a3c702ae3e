"""The best maintenance for a given order of jobs on one machine, by a labelling algorithm (dynamic programming).

A label is one way to have done the jobs so far: the time at which they end, and the machine's age then. A label is dropped
if another is both no later and younger. Only the earliest label can gain from a maintenance, and the label that this makes
has age 0, so it beats all that are no earlier. Hence few labels live at a time.
"""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.weibull.solution import Solution, new_solution, set_row, total_work
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import Plan, split_into_blocks
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.runtime.jit import inner, kernel
from maintopt.runtime.pointers import pointers

NO_MAINTENANCE = -1


class Labels(NamedTuple):
    """The living labels, by rising time and falling age, and the trail that leads back from the best."""

    time: FloatArray  # [label]
    age: FloatArray  # [label]
    repairs_since_new: FloatArray  # [label] the expected repair time from age 0 to its age
    last_maintenance: IntArray  # [label] the position of the job that it precedes, or NO_MAINTENANCE
    trail: IntArray  # [position] `last_maintenance` of the earliest label for the jobs before that position


def new_labels(num_jobs: int) -> Labels:
    return Labels(
        time=np.zeros(num_jobs + 1),
        age=np.zeros(num_jobs + 1),
        repairs_since_new=np.zeros(num_jobs + 1),
        last_maintenance=np.zeros(num_jobs + 1, np.int64),
        trail=np.zeros(num_jobs + 1, np.int64),
    )


@inner
def earliest_end(data: ProblemData, solution: Solution, labels: Labels, machine: int, row: int, cutoff: float) -> float:
    """When a row's jobs can end on a machine, with the best maintenance. May return inf if that is after `cutoff`.

    This is the search's hot loop. A job's repairs are a difference of `repairs_since_new`, which takes one power for each
    label. That loses digits on a very old machine, which can mislead the search, but not the checker.
    """
    shape = data.shape[machine]
    inverse_scale = 1 / data.scale[machine]
    mean_repair_time = data.mean_repair_time[machine]
    work_left = total_work(data, solution, row)

    num_labels = 1
    labels.time[0] = 0.0
    labels.age[0] = data.initial_age[machine]
    labels.repairs_since_new[0] = mean_repair_time * (labels.age[0] * inverse_scale) ** shape
    labels.last_maintenance[0] = NO_MAINTENANCE

    for position in range(solution.size[row]):
        if labels.time[0] + work_left > cutoff:
            return np.inf
        job = solution.job[row * solution.row_width + position]
        duration = data.duration[job]
        release = data.release[job]
        work_left -= duration
        labels.trail[position] = labels.last_maintenance[0]

        # Branch: the earliest label may have a maintenance before this job. With a shape up to 1 that never pays.
        start_if_maintained = max(labels.time[0], release) + data.maintenance_time[machine]
        if shape > 1 and labels.age[0] > 0:
            labels.time[num_labels] = start_if_maintained
            labels.age[num_labels] = 0.0
            labels.repairs_since_new[num_labels] = 0.0
            labels.last_maintenance[num_labels] = position
            num_labels += 1

        # Extend each label by the job, and keep those that no other beats.
        num_kept = 0
        for label in range(num_labels):
            start = max(labels.time[label], release)
            if start > start_if_maintained:
                continue
            age = labels.age[label] + duration
            repairs_since_new = mean_repair_time * (age * inverse_scale) ** shape
            end = start + duration + repairs_since_new - labels.repairs_since_new[label]
            while num_kept > 0 and labels.time[num_kept - 1] >= end:  # that one is older and no earlier
                num_kept -= 1
            labels.time[num_kept] = end
            labels.age[num_kept] = age
            labels.repairs_since_new[num_kept] = repairs_since_new
            labels.last_maintenance[num_kept] = labels.last_maintenance[label]
            num_kept += 1
        num_labels = num_kept

    labels.trail[solution.size[row]] = labels.last_maintenance[0]
    return labels.time[0]


@kernel
def update_load(data: ProblemData, solution: Solution, labels: Labels, machine: int) -> None:
    """Time a machine's own row, and leave its trail in `labels`."""
    solution.load[machine] = earliest_end(
        pointers(data), pointers(solution), pointers(labels), machine, machine, np.inf
    )


def with_best_maintenance(data: ProblemData, orders: list[list[int]]) -> Plan:
    """Each machine's order of jobs, cut into the blocks with which it ends earliest."""
    solution = new_solution(data)
    labels = new_labels(data.num_jobs)
    plan = []
    for machine, jobs in enumerate(orders):
        set_row(solution, machine, jobs)
        update_load(data, solution, labels, machine)
        maintained_before = [False] * len(jobs)
        position = labels.trail[len(jobs)]
        while position != NO_MAINTENANCE:
            maintained_before[position] = True
            position = labels.trail[position]
        plan.append(split_into_blocks(jobs, maintained_before))
    return plan
