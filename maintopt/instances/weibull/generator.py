"""Generated instances like the paper's plastics plant."""

import random
from typing import Protocol

from maintopt.instances.blocks import require_size
from maintopt.instances.weibull.data import Job, Machine, Weibull


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

    machines: int | None
    min_shape: float
    max_shape: float
    releases: float


def generate(jobs: int, seed: int, shape: Shape) -> Weibull:
    """Machines and durations span the plant's ranges. Half the jobs are released within `releases` × the mean load."""
    rng = random.Random(seed)
    count = shape.machines or max(2, min(50, jobs // 4))
    require_size(jobs, count)

    def between(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    machines = tuple(
        Machine(
            id=f"M{k + 1}",
            shape=between(shape.min_shape, shape.max_shape),
            scale=between(400, 2000),
            maintenance_time=between(27, 36),
            repair_time=between(20, 125),
            age=between(0, 400),
        )
        for k in range(count)
    )
    durations = [round(48 * (850 / 48) ** rng.random(), 2) for _ in range(jobs)]
    latest = shape.releases * sum(durations) / count
    made = tuple(
        Job(id=f"J{j}", duration=duration, release=round(rng.uniform(0, latest)) * rng.randrange(2))
        for j, duration in enumerate(durations, 1)
    )
    return Weibull(name=f"weibull-{jobs}-{seed}", machines=machines, jobs=made)
