"""The search's working state: which block holds each job, and which machine has each block.

A block is a linked list of jobs in the machine's best order. The order of a machine's blocks does not change its load, so
it is not kept.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.deterioration.arrays import ProblemData
from maintopt.runtime.jit import inner, whole

NO_JOB = -1


class SearchData(NamedTuple):
    """`ProblemData` with flat tables, which are cheaper to hand from kernel to kernel, and the jobs sorted by length."""

    num_jobs: int
    num_machines: int
    duration: FloatArray  # [machine * num_jobs + job]
    factor: FloatArray  # [machine * num_jobs + job]
    rank: IntArray  # [machine * num_jobs + job]
    maintenance_time: FloatArray  # [machine]
    by_length: IntArray  # [position] the jobs by rising duration, each on its quickest machine
    length_rank: IntArray  # [job] its position in `by_length`


def to_search_data(data: ProblemData) -> SearchData:
    by_length = np.argsort(data.duration.min(axis=0), kind="stable")
    return SearchData(
        num_jobs=data.num_jobs,
        num_machines=data.num_machines,
        duration=data.duration.ravel(),
        factor=data.factor.ravel(),
        rank=data.rank.ravel(),
        maintenance_time=data.maintenance_time,
        by_length=by_length,
        length_rank=np.argsort(by_length),
    )


class Solution(NamedTuple):
    """`block_of` and `machine_of` define it, and `rebuild` derives the rest.

    There is one block more than there are jobs, so that one is always empty.
    """

    block_of: IntArray  # [job]
    machine_of: IntArray  # [block]
    first_job: IntArray  # [block] NO_JOB if it is empty
    next_job: IntArray  # [job] in its block; NO_JOB for the last
    block_time: FloatArray  # [block] with one maintenance; 0 if it is empty
    load: FloatArray  # [machine] the times of its blocks, less the maintenance that the last one does not need
    empty_blocks: IntArray  # a stack
    num_empty: IntArray  # [0] the height of that stack
    sort_buffer: IntArray  # scratch space of `time_on_machine`


def new_solution(num_jobs: int, num_machines: int) -> Solution:
    """All jobs in block 0, on machine 0."""
    num_blocks = num_jobs + 1
    return Solution(
        block_of=np.zeros(num_jobs, np.int64),
        machine_of=np.zeros(num_blocks, np.int64),
        first_job=np.zeros(num_blocks, np.int64),
        next_job=np.zeros(num_jobs, np.int64),
        block_time=np.zeros(num_blocks),
        load=np.zeros(num_machines),
        empty_blocks=np.zeros(num_blocks, np.int64),
        num_empty=np.zeros(1, np.int64),
        sort_buffer=np.zeros(num_jobs, np.int64),
    )


@inner
def time_after_change(data: SearchData, solution: Solution, block: int, leaving: int, joining: int) -> float:
    """The block's time if one job left it and another joined it. Either may be NO_JOB."""
    machine = solution.machine_of[block]
    row = machine * data.num_jobs
    time = data.maintenance_time[machine]
    wear = 1.0
    is_empty = True
    member = solution.first_job[block]
    while member >= 0 or joining >= 0:
        if joining >= 0 and (member < 0 or data.rank[row + joining] < data.rank[row + member]):
            job = joining
            joining = NO_JOB
        else:
            job = member
            member = solution.next_job[member]
        if job != leaving:
            time += data.duration[row + job] * wear
            wear *= data.factor[row + job]
            is_empty = False
    return 0.0 if is_empty else time


@inner
def time_on_machine(data: SearchData, solution: Solution, block: int, machine: int) -> float:
    """The time of a block that is not empty, if it moved to a machine whose best order may be another."""
    row = machine * data.num_jobs
    sorted_jobs = solution.sort_buffer
    size = 0
    job = solution.first_job[block]
    while job >= 0:  # insertion sort, since blocks are short
        position = size
        while position > 0 and data.rank[row + sorted_jobs[position - 1]] > data.rank[row + job]:
            sorted_jobs[position] = sorted_jobs[position - 1]
            position -= 1
        sorted_jobs[position] = job
        size += 1
        job = solution.next_job[job]

    time = 0.0
    for position in range(size - 1, -1, -1):
        job = sorted_jobs[position]
        time = data.duration[row + job] + data.factor[row + job] * time
    return time + data.maintenance_time[machine]


@inner
def insert(data: SearchData, solution: Solution, block: int, job: int) -> None:
    """Link a job into a block, at its place in the best order. The caller sees to times and loads."""
    row = solution.machine_of[block] * data.num_jobs
    predecessor = NO_JOB
    successor = solution.first_job[block]
    while successor >= 0 and data.rank[row + successor] < data.rank[row + job]:
        predecessor = successor
        successor = solution.next_job[successor]

    solution.block_of[job] = block
    solution.next_job[job] = successor
    if predecessor == NO_JOB:
        solution.first_job[block] = job
    else:
        solution.next_job[predecessor] = job


@inner
def remove(solution: Solution, job: int) -> None:
    """Unlink a job from its block. The caller sees to times and loads."""
    block = solution.block_of[job]
    if solution.first_job[block] == job:
        solution.first_job[block] = solution.next_job[job]
        return
    predecessor = solution.first_job[block]
    while solution.next_job[predecessor] != job:
        predecessor = solution.next_job[predecessor]
    solution.next_job[predecessor] = solution.next_job[job]


@inner
def move_block(data: SearchData, solution: Solution, block: int, machine: int) -> None:
    """Give a block to a machine, and link its jobs in the best order there."""
    job = solution.first_job[block]
    solution.first_job[block] = NO_JOB
    solution.machine_of[block] = machine
    while job >= 0:
        following = solution.next_job[job]
        insert(data, solution, block, job)
        job = following


@inner
def rebuild(data: SearchData, solution: Solution) -> None:
    """Derive the lists, times and loads from `block_of` and `machine_of`. That also clears the loads' rounding errors."""
    num_blocks = data.num_jobs + 1
    for block in range(num_blocks):
        solution.first_job[block] = NO_JOB
    for job in range(data.num_jobs):
        insert(data, solution, solution.block_of[job], job)

    for machine in range(data.num_machines):
        solution.load[machine] = -data.maintenance_time[machine]
    num_empty = 0
    no_job = whole(NO_JOB)
    for block in range(num_blocks):
        solution.block_time[block] = time_after_change(data, solution, block, no_job, no_job)
        solution.load[solution.machine_of[block]] += solution.block_time[block]
        if solution.first_job[block] == NO_JOB:
            solution.empty_blocks[num_empty] = block
            num_empty += 1
    solution.num_empty[0] = num_empty
