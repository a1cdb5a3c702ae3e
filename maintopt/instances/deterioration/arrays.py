"""A deterioration instance as arrays, for kernels and models. The checker never reads this."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import Schedule, to_schedule
from maintopt.instances.deterioration.data import Deterioration


class ProblemData(NamedTuple):
    """Times are in the instance's unit.

    A block is shortest with its jobs by falling duration / (factor - 1), as an exchange of two neighbours shows. That is
    the machine's *best order*.
    """

    num_jobs: int
    num_machines: int
    duration: FloatArray  # [machine, job] the time that the job takes on a machine as good as new
    factor: FloatArray  # [machine, job] multiplies the times of the later jobs in the block
    maintenance_time: FloatArray  # [machine]
    order: IntArray  # [machine, position] all jobs in the best order
    rank: IntArray  # [machine, job] the job's position in that order


def to_arrays(instance: Deterioration) -> ProblemData:
    duration = np.array([job.durations for job in instance.jobs], float).T.copy()
    factor = np.array([job.factors for job in instance.jobs], float).T.copy()
    # A job that causes no wear has an infinite ratio, and goes first.
    ratio = np.divide(duration, factor - 1, out=np.full_like(duration, np.inf), where=factor > 1)
    order = np.argsort(-ratio, axis=1, kind="stable")
    return ProblemData(
        num_jobs=len(instance.jobs),
        num_machines=len(instance.machines),
        duration=duration,
        factor=factor,
        maintenance_time=np.array([machine.maintenance_time for machine in instance.machines], float),
        order=order,
        rank=np.argsort(order, axis=1),
    )


def from_assignment(instance: Deterioration, order: IntArray, machine_of: IntArray, block_of: IntArray) -> Schedule:
    """The schedule in which each job, taken in `order`, joins the end of block `block_of[job]` on `machine_of[job]`."""
    blocks_by_machine: list[dict[int, list[int]]] = [{} for _ in instance.machines]
    for job in order.tolist():
        blocks = blocks_by_machine[machine_of[job]]
        blocks.setdefault(block_of[job], []).append(job)
    return to_schedule(instance, (blocks.values() for blocks in blocks_by_machine))
