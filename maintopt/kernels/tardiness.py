"""The least weighted tardiness of every set of jobs on one machine, by dynamic programming over the sets.

Whichever job of a set is last ends when all the set's work is done. So the set's optimum is the least, over its jobs, of
that job's tardiness cost plus the optimum of the set without it. Exact methods use the table to bound the jobs still to come.
"""

import numpy as np
from numpy.typing import ArrayLike

from maintopt.instances.array_types import FloatArray
from maintopt.runtime.jit import kernel


def least_tardiness(duration: FloatArray, due: FloatArray, weight: FloatArray, starts: ArrayLike) -> FloatArray:
    """[set of jobs as a bit mask, index into `starts`]: the set's optimum if it is done without a break from that start."""
    start_times = np.asarray(starts, np.float64)
    table = np.zeros((2 ** len(duration), len(start_times)))
    _fill_table(np.ascontiguousarray(duration), due, weight, start_times, table)
    return table


@kernel
def _fill_table(
    duration: FloatArray, due: FloatArray, weight: FloatArray, starts: FloatArray, table: FloatArray
) -> None:
    num_jobs = len(duration)
    for job_set in range(1, len(table)):
        work = 0.0
        for job in range(num_jobs):
            if job_set >> job & 1:
                work += duration[job]
        table[job_set] = np.inf
        for last_job in range(num_jobs):
            if job_set >> last_job & 1:
                earlier_jobs = job_set ^ (1 << last_job)
                for column in range(len(starts)):
                    tardiness = max(0.0, starts[column] + work - due[last_job])
                    cost = table[earlier_jobs, column] + weight[last_job] * tardiness
                    table[job_set, column] = min(table[job_set, column], cost)
