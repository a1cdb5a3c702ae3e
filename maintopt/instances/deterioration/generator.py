"""Random instances with the ranges of those of Mendes and Iori."""

import random
from typing import Protocol

from maintopt.instances.blocks import require_size
from maintopt.instances.deterioration.data import Deterioration, Job, Machine

LONGEST_DURATION = 100


class GeneratorParameters(Protocol):
    """`problems/deterioration.py` gives their meanings and defaults."""

    machines: int | None
    min_factor: float
    max_factor: float
    max_maintenance: int
    unrelated: float


def generate(num_jobs: int, seed: int, parameters: GeneratorParameters) -> Deterioration:
    rng = random.Random(seed)
    num_machines = parameters.machines or max(2, min(50, num_jobs // 10))
    require_size(num_jobs, num_machines)

    machines = []
    for number in range(1, num_machines + 1):
        machines.append(Machine(id=f"M{number}", maintenance_time=rng.randint(1, parameters.max_maintenance)))

    jobs = []
    for number in range(1, num_jobs + 1):
        base_duration = rng.randint(1, LONGEST_DURATION)
        deviations = [parameters.unrelated * rng.uniform(-1, 1) for _ in machines]
        durations = tuple(round(base_duration * (1 + deviation), 1) for deviation in deviations)
        factors = tuple(round(rng.uniform(parameters.min_factor, parameters.max_factor), 2) for _ in machines)
        jobs.append(Job(id=f"J{number}", durations=durations, factors=factors))

    return Deterioration(name=f"deterioration-{num_jobs}-{seed}", machines=tuple(machines), jobs=tuple(jobs))
