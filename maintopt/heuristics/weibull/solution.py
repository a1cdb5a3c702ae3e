"""The search's working state: the order of the jobs on each machine. Maintenance is no part of it."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.runtime.jit import below, inner


class Solution(NamedTuple):
    """A row is a sequence of jobs. Row k is that of machine k, and two more rows hold the move that is being tried."""

    row_width: int
    job: IntArray  # [row * row_width + position]
    size: IntArray  # [row] how many positions are in use
    load: FloatArray  # [machine] the time at which it ends, with the best maintenance for its order


def new_solution(data: ProblemData) -> Solution:
    """With all rows empty."""
    num_rows = data.num_machines + 2
    return Solution(
        row_width=data.num_jobs,
        job=np.zeros(num_rows * data.num_jobs, np.int64),
        size=np.zeros(num_rows, np.int64),
        load=np.zeros(data.num_machines),
    )


def set_row(solution: Solution, row: int, jobs: list[int]) -> None:
    first = row * solution.row_width
    solution.job[first : first + len(jobs)] = jobs
    solution.size[row] = len(jobs)


@inner
def copy_row(solution: Solution, source: int, target: int) -> None:
    solution.size[target] = solution.size[source]
    for position in range(solution.size[source]):
        solution.job[target * solution.row_width + position] = solution.job[source * solution.row_width + position]


@inner
def total_work(data: ProblemData, solution: Solution, row: int) -> float:
    work = 0.0
    for position in range(solution.size[row]):
        work += data.duration[solution.job[row * solution.row_width + position]]
    return work


@inner
def relocate_random_job(solution: Solution, source: int, target: int, rng: WordArray) -> None:
    """Move a random job of the row `source` to a random place in the row `target`, which may be the same."""
    if solution.size[source] == 0:
        return
    first = source * solution.row_width
    cell = first + below(rng, solution.size[source])
    job = solution.job[cell]
    solution.size[source] -= 1
    for i in range(cell, first + solution.size[source]):
        solution.job[i] = solution.job[i + 1]

    first = target * solution.row_width
    cell = first + below(rng, solution.size[target] + 1)
    for i in range(first + solution.size[target], cell, -1):
        solution.job[i] = solution.job[i - 1]
    solution.job[cell] = job
    solution.size[target] += 1


@inner
def swap_random_jobs(solution: Solution, row: int, other_row: int, rng: WordArray) -> None:
    """The two rows may be the same."""
    if solution.size[row] == 0 or solution.size[other_row] == 0:
        return
    i = row * solution.row_width + below(rng, solution.size[row])
    j = other_row * solution.row_width + below(rng, solution.size[other_row])
    solution.job[i], solution.job[j] = solution.job[j], solution.job[i]
