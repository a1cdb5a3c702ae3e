"""A Weibull instance as arrays, for kernels and models. The checker never reads this."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.weibull.data import Weibull


class ProblemData(NamedTuple):
    """All but `shape` are times, in the instance's unit."""

    num_jobs: int
    num_machines: int
    duration: FloatArray  # [job] without repairs
    release: FloatArray  # [job]
    shape: FloatArray  # [machine] of the Weibull distribution of the time between failures
    scale: FloatArray  # [machine] of that distribution
    maintenance_time: FloatArray  # [machine]
    mean_repair_time: FloatArray  # [machine] for one failure
    initial_age: FloatArray  # [machine] the work since the last maintenance, at time 0


def to_arrays(instance: Weibull) -> ProblemData:
    jobs = instance.jobs
    machines = instance.machines
    return ProblemData(
        num_jobs=len(jobs),
        num_machines=len(machines),
        duration=np.array([job.duration for job in jobs], float),
        release=np.array([job.release for job in jobs], float),
        shape=np.array([machine.shape for machine in machines], float),
        scale=np.array([machine.scale for machine in machines], float),
        maintenance_time=np.array([machine.maintenance_time for machine in machines], float),
        mean_repair_time=np.array([machine.mean_repair_time for machine in machines], float),
        initial_age=np.array([machine.age for machine in machines], float),
    )
