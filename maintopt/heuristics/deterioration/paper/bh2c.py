"""The multi-start constructive heuristic Bh2c, as Mendes and Iori adapt it to unrelated machines.

Each start takes the jobs longest first, and allows a machine one block more than the start before. The paper calls a block
a group. Each start's schedule is offered to the run's ledger.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import ProblemData, from_assignment, to_arrays
from maintopt.runtime.jit import kernel
from maintopt.runtime.run import Run

LARGEST_WEAR = 1e200  # keeps wear finite, so that a job of no duration takes no time and not NaN


class Solution(NamedTuple):
    machine_of: IntArray  # [job]
    block_of: IntArray  # [job] among the blocks of its machine
    load: FloatArray  # [machine]
    num_blocks: IntArray  # [machine]
    block_time: FloatArray  # [machine, block] without maintenance
    wear: FloatArray  # [machine, block] at the block's end


@kernel
def _assign_jobs(data: ProblemData, order: IntArray, most_blocks: int, solution: Solution) -> None:
    for job in order:
        machine = solution.load.argmin()
        duration = data.duration[machine, job]
        num_blocks = solution.num_blocks[machine]

        block = 0
        for other_block in range(1, num_blocks):
            if solution.block_time[machine, other_block] < solution.block_time[machine, block]:
                block = other_block

        delay = duration * (solution.wear[machine, block] - 1)
        if num_blocks == 0:
            solution.num_blocks[machine] = 1
        elif num_blocks < most_blocks and delay > data.maintenance_time[machine]:
            block = num_blocks
            solution.num_blocks[machine] += 1
            solution.load[machine] += data.maintenance_time[machine]

        wear = solution.wear[machine, block]
        solution.load[machine] += duration * wear
        solution.block_time[machine, block] += duration * wear
        solution.wear[machine, block] = min(wear * data.factor[machine, job], LARGEST_WEAR)
        solution.machine_of[job] = machine
        solution.block_of[job] = block


def construct(data: ProblemData, order: IntArray, most_blocks: int) -> Solution:
    """Each job goes to the least loaded machine: to the end of its shortest block, or to a new one if that is quicker."""
    solution = Solution(
        machine_of=np.zeros(data.num_jobs, np.int64),
        block_of=np.zeros(data.num_jobs, np.int64),
        load=np.zeros(data.num_machines),
        num_blocks=np.zeros(data.num_machines, np.int64),
        block_time=np.zeros((data.num_machines, most_blocks)),
        wear=np.ones((data.num_machines, most_blocks)),
    )
    _assign_jobs(data, order, most_blocks, solution)
    return solution


def bh2c(instance: Deterioration, run: Run[Schedule]) -> None:
    data = to_arrays(instance)
    longest_first = np.argsort(-data.duration.mean(axis=0), kind="stable")
    for most_blocks in range(1, data.num_jobs + 1):
        solution = construct(data, longest_first, most_blocks)
        build = partial(from_assignment, instance, longest_first, solution.machine_of, solution.block_of)
        run.ledger.offer(float(solution.load.max()), build)
        is_limit_reached = solution.num_blocks.max() == most_blocks
        if not is_limit_reached or run.over():  # a higher limit would change nothing
            return
