"""A deterioration instance as arrays, for kernels and models. The checker never reads this."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances import blocks
from maintopt.instances.deterioration.data import Deterioration

Array = np.ndarray[Any, Any]


class Shop(NamedTuple):
    """Arrays are [machine, job]. Inside a block, falling duration / (factor - 1) is the best order: `order` and `rank`."""

    duration: Array
    factor: Array
    maintenance: Array
    order: Array
    rank: Array


def make_shop(instance: Deterioration) -> Shop:
    duration = np.array([job.durations for job in instance.jobs], float).T.copy()
    factor = np.array([job.factors for job in instance.jobs], float).T.copy()
    ratio = np.divide(duration, factor - 1, out=np.full_like(duration, np.inf), where=factor > 1)
    order = np.argsort(-ratio, axis=1, kind="stable")
    maintenance = np.array([machine.maintenance_time for machine in instance.machines], float)
    return Shop(duration, factor, maintenance, order, np.argsort(order, axis=1))


def to_schedule(instance: Deterioration, plan: Iterable[Iterable[Iterable[int]]]) -> blocks.Schedule:
    return blocks.from_indices(instance.machines, instance.jobs, plan)


def to_blocks(instance: Deterioration, schedule: blocks.Schedule) -> blocks.Blocks:
    """Without empty blocks, which only cost time."""
    return [[block for block in own if block] for own in blocks.to_indices(instance.machines, instance.jobs, schedule)]


def from_assignment(instance: Deterioration, order: Array, machine: Array, block: Array) -> blocks.Schedule:
    """The schedule in which each job, taken in `order`, joins the end of its block on its machine."""
    plan: list[dict[int, list[int]]] = [{} for _ in instance.machines]
    for job in order.tolist():
        plan[machine[job]].setdefault(block[job], []).append(job)
    return to_schedule(instance, (own.values() for own in plan))
