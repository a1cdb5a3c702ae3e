"""Generated instances with the ranges of the paper's."""

import random

from maintopt.instances.blocks import require_size
from maintopt.instances.deterioration.data import Deterioration, Job, Machine
from maintopt.parameters import DeteriorationShape


def generate(jobs: int, seed: int, shape: DeteriorationShape) -> Deterioration:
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


def cutting_shop() -> Deterioration:
    shape = DeteriorationShape(machines=3, max_factor=1.15, max_maintenance=15, unrelated=0.2)
    return generate(16, 1, shape).model_copy(update={"name": "cutting-shop"})
