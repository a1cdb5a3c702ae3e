"""The earliest end of a set of jobs on one machine, over all orders and all maintenance, by dynamic programming.

Inside a block, rising release is the best order. A block that may begin at some time ends at that time plus its length, or
at a fixed time that its releases set, whichever is later. So the best end of a set is that of a smaller set and one more
block. A set is a bit mask.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.kernels.repairs import repair_time
from maintopt.runtime.jit import inner, kernel

MOST_JOBS = 17  # in a set, since timing one of n jobs takes 3^n steps


class Tables(NamedTuple):
    """The work space of `earliest_end`. Bit i of a subset stands for the job `member[i]`."""

    by_release: IntArray  # all jobs of the instance, by rising release
    member: IntArray  # those of the set at hand, in the same order
    work: FloatArray  # [subset] the sum of its durations
    repairs: FloatArray  # [subset] their expected time if it is one block
    block_end: FloatArray  # [subset] its end as one block, if it waits for nothing but its releases
    end: FloatArray  # [subset] its earliest end, in any number of blocks
    last_block: IntArray  # [subset] the jobs after the last maintenance on the way to that end; 0 if there is none


def new_tables(data: ProblemData) -> Tables:
    num_subsets = 2 ** min(data.num_jobs, MOST_JOBS)
    return Tables(
        by_release=np.argsort(data.release, kind="stable"),
        member=np.zeros(data.num_jobs, np.int64),
        work=np.zeros(num_subsets),
        repairs=np.zeros(num_subsets),
        block_end=np.zeros(num_subsets),
        end=np.zeros(num_subsets),
        last_block=np.zeros(num_subsets, np.int64),
    )


@inner
def _time_blocks(data: ProblemData, tables: Tables, machine: int, size: int, age: float, setup_time: float) -> None:
    """Time each subset as one block that begins at `age`. `setup_time` passes between its first release and its first job."""
    for i in range(size):
        duration = data.duration[tables.member[i]]
        release = data.release[tables.member[i]]
        for earlier in range(1 << i):
            block = earlier | (1 << i)
            tables.work[block] = tables.work[earlier] + duration
            tables.repairs[block] = repair_time(data, machine, age, tables.work[block])
            start = max(tables.block_end[earlier], release) if earlier else release + setup_time
            tables.block_end[block] = start + duration + tables.repairs[block] - tables.repairs[earlier]


@kernel
def earliest_end(data: ProblemData, tables: Tables, machine: int, job_set: int) -> float:
    """Also leaves the earliest end of each of its subsets in `tables`. Returns NaN for more than MOST_JOBS jobs."""
    size = 0
    for job in tables.by_release:
        if (job_set >> job) & 1:
            tables.member[size] = job
            size += 1
    if size > MOST_JOBS:
        return np.nan
    num_subsets = 1 << size

    # With no maintenance.
    _time_blocks(data, tables, machine, size, data.initial_age[machine], 0.0)
    for subset in range(num_subsets):
        tables.end[subset] = tables.block_end[subset]
        tables.last_block[subset] = 0
    if data.shape[machine] <= 1:  # maintenance never pays
        return tables.end[num_subsets - 1]

    # With each part of a subset as the block after its last maintenance.
    maintenance_time = data.maintenance_time[machine]
    _time_blocks(data, tables, machine, size, 0.0, maintenance_time)
    length = tables.work  # the same array, since the work alone is needed no more
    for block in range(1, num_subsets):
        length[block] += tables.repairs[block] + maintenance_time
    for subset in range(1, num_subsets):
        best_end = tables.end[subset]
        best_block = 0
        block = subset
        while block:
            end = max(tables.end[subset ^ block] + length[block], tables.block_end[block])
            if end < best_end:
                best_end = end
                best_block = block
            block = (block - 1) & subset  # the next smaller part
        tables.end[subset] = best_end
        tables.last_block[subset] = best_block
    return tables.end[num_subsets - 1]


def ends_of_all_sets(data: ProblemData, machine: int) -> dict[int, float]:
    """The earliest end of each set of jobs, for an instance of up to MOST_JOBS jobs."""
    tables = new_tables(data)
    earliest_end(data, tables, machine, 2**data.num_jobs - 1)
    job_sets = [0]  # in the order of the tables
    for job in tables.by_release.tolist():
        job_sets += [job_set | (1 << job) for job_set in job_sets]
    return dict(zip(job_sets, tables.end.tolist(), strict=True))


def best_blocks(data: ProblemData, machine: int, job_set: int) -> list[list[int]]:
    """The blocks with which a set ends earliest. The first is empty if a maintenance precedes the first job."""
    if job_set == 0:
        return []
    tables = new_tables(data)
    earliest_end(data, tables, machine, job_set)
    size = job_set.bit_count()

    def jobs_of(subset: int) -> list[int]:
        return [int(tables.member[i]) for i in range(size) if (subset >> i) & 1]

    blocks = []
    remaining = (1 << size) - 1
    while tables.last_block[remaining]:
        block = int(tables.last_block[remaining])
        blocks.append(jobs_of(block))
        remaining ^= block
    blocks.append(jobs_of(remaining))
    return blocks[::-1]
