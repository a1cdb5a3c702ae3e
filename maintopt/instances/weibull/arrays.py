"""A Weibull instance as arrays, for kernels and models. The checker never reads this."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances import blocks
from maintopt.instances.weibull.data import Weibull

Array = np.ndarray[Any, Any]


class Park(NamedTuple):
    duration: Array
    release: Array
    shape: Array
    scale: Array
    maintenance: Array
    repair: Array
    age: Array


def make_park(instance: Weibull) -> Park:
    jobs = np.array([(job.duration, job.release) for job in instance.jobs], float).T.copy()
    machines = np.array(
        [(m.shape, m.scale, m.maintenance_time, m.mean_repair_time, m.age) for m in instance.machines], float
    )
    return Park(*jobs, *machines.T.copy())


def to_schedule(instance: Weibull, plan: Iterable[Iterable[Iterable[int]]]) -> blocks.Schedule:
    return blocks.from_indices(instance.machines, instance.jobs, plan)
