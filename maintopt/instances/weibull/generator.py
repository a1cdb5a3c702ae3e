"""Random instances whose machines and durations span the ranges of the plastics plant of Diaz Cazanias et al. (2019)."""

import random
from typing import Protocol

from maintopt.instances.blocks import require_size
from maintopt.instances.weibull.data import Job, Machine, Weibull

SHORTEST_DURATION = 48
LONGEST_DURATION = 850


class GeneratorParameters(Protocol):
    """`problems/weibull.py` gives their meanings and defaults."""

    machines: int | None
    min_shape: float
    max_shape: float
    releases: float


def _random_machine(machine_id: str, parameters: GeneratorParameters, rng: random.Random) -> Machine:
    def between(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    return Machine(
        id=machine_id,
        shape=between(parameters.min_shape, parameters.max_shape),
        scale=between(400, 2000),
        maintenance_time=between(27, 36),
        repair_time=between(20, 125),
        age=between(0, 400),
    )


def _random_duration(rng: random.Random) -> float:
    """Log-uniform, since the plant has many short jobs and a few long ones."""
    return round(SHORTEST_DURATION * (LONGEST_DURATION / SHORTEST_DURATION) ** rng.random(), 2)


def generate(num_jobs: int, seed: int, parameters: GeneratorParameters) -> Weibull:
    """About half the jobs are released at 0, and the others within `releases` × the mean load of a machine."""
    rng = random.Random(seed)
    num_machines = parameters.machines or max(2, min(50, num_jobs // 4))
    require_size(num_jobs, num_machines)

    machines = [_random_machine(f"M{number}", parameters, rng) for number in range(1, num_machines + 1)]
    durations = [_random_duration(rng) for _ in range(num_jobs)]
    latest_release = parameters.releases * sum(durations) / num_machines

    jobs = []
    for number, duration in enumerate(durations, 1):
        late_release = round(rng.uniform(0, latest_release))
        jobs.append(Job(id=f"J{number}", duration=duration, release=rng.choice([0, late_release])))

    return Weibull(name=f"weibull-{num_jobs}-{seed}", machines=tuple(machines), jobs=tuple(jobs))
