"""The sets of jobs that the exact method chooses from: listing them, pricing them and timing them. A set is a bit mask."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.models.weibull.subsets import Tables, earliest_end
from maintopt.runtime.jit import allocating_kernel, kernel

MOST_SETS = 12_000_000  # they take 16 bytes each
MOST_VISITS_PER_SET = (
    20  # listing gives up after so many times MOST_SETS, since it also visits sets with too little work
)
TOO_MANY = -1
NOT_TIMED = -1.0


class JobSets(NamedTuple):
    job_set: IntArray  # [index]
    work: FloatArray  # [index] the sum of its durations


class TimedSets(NamedTuple):
    """The listed sets on one machine."""

    job_set: IntArray  # [index]
    end: FloatArray  # [index] its earliest end; NOT_TIMED until that is needed, and NaN if it has too many jobs to time


class _Path(NamedTuple):
    """The state of a depth-first search that adds one job at each depth."""

    position: IntArray  # [depth] of the job that is being tried there, in the order of rising duration
    job_set: IntArray  # [depth] the jobs of the depths before
    work: FloatArray  # [depth] their work


@kernel
def _enumerate(duration: FloatArray, order: IntArray, least: float, most: float, path: _Path, found: JobSets) -> int:
    """Returns how many sets it has written to `found`, or TOO_MANY."""
    room = len(found.job_set)
    count = 0
    if least <= 0:  # the empty set
        found.job_set[0] = 0
        found.work[0] = 0.0
        count = 1

    visits = 0
    depth = 0
    path.position[0] = -1
    while depth >= 0:
        path.position[depth] += 1
        position = path.position[depth]
        if position == len(order) or path.work[depth] + duration[order[position]] > most:  # later jobs are no shorter
            depth -= 1
            continue
        visits += 1
        if count == room or visits > MOST_VISITS_PER_SET * room:
            return TOO_MANY

        job = order[position]
        depth += 1
        path.position[depth] = position
        path.job_set[depth] = path.job_set[depth - 1] | (1 << job)
        path.work[depth] = path.work[depth - 1] + duration[job]
        if path.work[depth] >= least:
            found.job_set[count] = path.job_set[depth]
            found.work[count] = path.work[depth]
            count += 1
    return count


def list_sets(duration: FloatArray, least_work: float, most_work: float, most_sets: int) -> JobSets | None:
    """All sets whose work lies in that range, by rising work. None if there are more than `most_sets`, or MOST_SETS."""
    num_depths = len(duration) + 1
    path = _Path(
        position=np.zeros(num_depths, np.int64), job_set=np.zeros(num_depths, np.int64), work=np.zeros(num_depths)
    )
    found = JobSets(job_set=np.empty(MOST_SETS, np.int64), work=np.empty(MOST_SETS))
    count = _enumerate(duration, np.argsort(duration), least_work, most_work, path, found)
    if count == TOO_MANY or count > most_sets:
        return None
    order = np.argsort(found.work[:count])
    return JobSets(job_set=found.job_set[order], work=found.work[order])


@allocating_kernel
def set_prices(job_sets: IntArray, price: FloatArray) -> FloatArray:
    """For each set, the sum of its jobs' prices. A table gives the sum for each byte of a mask at once."""
    num_bytes = (len(price) + 7) // 8
    byte_price = np.zeros((num_bytes, 256))
    for job in range(len(price)):
        for value in range(256):
            if (value >> (job % 8)) & 1:
                byte_price[job // 8, value] += price[job]

    total = np.zeros(len(job_sets))
    for i in range(len(job_sets)):
        for byte in range(num_bytes):
            total[i] += byte_price[byte, (job_sets[i] >> (8 * byte)) & 255]
    return total


@kernel
def keep_in_time(
    data: ProblemData, tables: Tables, machine: int, sets: TimedSets, indices: IntArray, deadline: float, enough: int
) -> int:
    """Move the indices of the sets that end by `deadline` to the front, and return their number. Stops at `enough`."""
    num_kept = 0
    for index in indices:
        if sets.end[index] == NOT_TIMED:
            sets.end[index] = earliest_end(data, tables, machine, sets.job_set[index])
        if not sets.end[index] > deadline:  # a set that is too large to time stays in, which keeps the bound true
            indices[num_kept] = index
            num_kept += 1
            if num_kept == enough:
                break
    return num_kept
