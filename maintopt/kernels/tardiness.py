"""The least tardiness of every set of jobs on one machine, which bounds two problems' exact searches."""

import numpy as np

from maintopt.runtime.jit import Array, kernel


@kernel
def _fill(duration: Array, due: Array, weight: Array, starts: Array, table: Array) -> None:
    for jobs in range(1, len(table)):
        work = 0.0
        for job in range(len(duration)):
            work += duration[job] * (jobs >> job & 1)
        table[jobs] = np.inf
        for last in range(len(duration)):
            if jobs >> last & 1:
                for cell in range(len(starts)):
                    late = weight[last] * max(0.0, starts[cell] + work - due[last])
                    table[jobs, cell] = min(table[jobs, cell], table[jobs ^ 1 << last, cell] + late)


def least_tardiness(duration: Array, due: Array, weight: Array, starts: Array) -> Array:
    """[set of jobs as a bit mask, start]: the least weighted tardiness of the set, done without a break from then on."""
    table = np.zeros((2 ** len(duration), len(starts)))
    _fill(np.ascontiguousarray(duration), due, weight, starts, table)
    return table
