"""The earliest end of a set of jobs on one machine, over all orders and all maintenance. Sets are bit masks."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.weibull.arrays import Park
from maintopt.models.weibull.repairs import repair_time
from maintopt.runtime.jit import Array, kernel

MOST_JOBS = 17


class Tables(NamedTuple):
    """Indexed by the subsets of the set at hand, whose jobs are numbered anew by rising release."""

    jobs: Array
    work: Array
    repairs: Array
    after_release: Array
    end: Array
    last_block: Array


def make_tables() -> Tables:
    work, repairs, after_release, end = np.zeros((4, 2**MOST_JOBS))
    return Tables(np.zeros(64, np.int64), work, repairs, after_release, end, np.zeros(2**MOST_JOBS, np.int64))


@kernel
def earliest_end(park: Park, by_release: Array, k: int, members: int, t: Tables) -> float:
    """Inside a block, rising release is best, and a block begun at `time` ends at max(time + its length, a constant).

    So the best end of a set is that of a smaller set and one more block. Returns NaN for too many jobs.
    """
    size = 0
    for job in by_release:
        if members >> job & 1:
            t.jobs[size] = job
            size += 1
    if size > MOST_JOBS:
        return np.nan
    shape = park.shape[k]
    for renewed in range(2 if shape > 1 else 1):
        age, delay = (0.0, park.maintenance[k]) if renewed else (park.age[k], 0.0)
        t.work[0], t.repairs[0], t.after_release[0] = 0.0, 0.0, 0.0
        for i in range(size):
            duration, release = park.duration[t.jobs[i]], park.release[t.jobs[i]]
            for rest in range(1 << i):
                block = rest | 1 << i
                t.work[block] = t.work[rest] + duration
                t.repairs[block] = repair_time(park, k, age, t.work[block])
                start = max(t.after_release[rest], release) if rest else release + delay
                t.after_release[block] = start + duration + t.repairs[block] - t.repairs[rest]
        if not renewed:
            for block in range(1 << size):
                t.end[block], t.last_block[block] = t.after_release[block], 0
    if shape > 1:
        for block in range(1 << size):
            t.work[block] += t.repairs[block] + park.maintenance[k]
        for subset in range(1, 1 << size):
            block, best, choice = subset, t.end[subset], 0
            while block:
                end = max(t.end[subset ^ block] + t.work[block], t.after_release[block])
                if end < best:
                    best, choice = end, block
                block = (block - 1) & subset
            t.end[subset], t.last_block[subset] = best, choice
    return t.end[(1 << size) - 1]


def release_order(park: Park) -> Array:
    return np.argsort(park.release, kind="stable")


def best_blocks(park: Park, k: int, members: int) -> list[list[int]]:
    tables, size = make_tables(), int(members).bit_count()
    earliest_end(park, release_order(park), k, members, tables)
    blocks, left = [], (1 << size) - 1
    while block := int(tables.last_block[left]):
        blocks.append(block)
        left ^= block
    return (
        [[int(tables.jobs[i]) for i in range(size) if block >> i & 1] for block in [left, *blocks[::-1]]]
        if size
        else []
    )
