"""Generated instances with the ranges of the paper's."""

import random
from typing import Protocol

from maintopt.instances.blocks import require_size
from maintopt.instances.deterioration.data import Deterioration, Job, Machine


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

    machines: int | None
    min_factor: float
    max_factor: float
    max_maintenance: int
    unrelated: float


def generate(jobs: int, seed: int, shape: Shape) -> Deterioration:
    rng = random.Random(seed)
    count = shape.machines or max(2, min(50, jobs // 10))
    require_size(jobs, count)
    machines = tuple(
        Machine(id=f"M{k + 1}", maintenance_time=rng.randint(1, shape.max_maintenance)) for k in range(count)
    )
    made = []
    for j in range(jobs):
        duration = rng.randint(1, 100)
        durations = tuple(round(duration * (1 + shape.unrelated * rng.uniform(-1, 1)), 1) for _ in machines)
        factors = tuple(round(rng.uniform(shape.min_factor, shape.max_factor), 2) for _ in machines)
        made.append(Job(id=f"J{j + 1}", durations=durations, factors=factors))
    return Deterioration(name=f"deterioration-{jobs}-{seed}", machines=machines, jobs=tuple(made))
