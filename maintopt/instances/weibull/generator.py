"""The paper's plastics plant, and generated instances like it."""

import random

from maintopt.instances.blocks import require_size
from maintopt.instances.weibull.data import Job, Machine, Weibull
from maintopt.parameters import WeibullShape

# Diaz Cazanias et al. (2019), Table II: shape, scale, maintenance time, mean repair time, age.
_MACHINES = {
    "TTI-130-1": (2.06, 585.97, 33.45, 116.06, 88),
    "TTI-130-2": (2.20, 911.78, 33.45, 123.56, 96),
    "TTI-300": (1.87, 397.64, 33.45, 56.82, 105),
    "IJ-300": (2.03, 1318.53, 35.54, 67.29, 368),
    "EM-300": (5.67, 2002.27, 27.29, 20.19, 339),
    "EM-480": (1.63, 952.41, 27.29, 33.89, 365),
    "JM-650": (2.59, 1454.74, 27.29, 89.35, 407),
}
# Table I: production time @ release, in hours.
_JOBS = """
360.60@0 145.01@0 125.59@0 74.99@72 51.21@0 418.48@96 237.4@0 378.11@120 439.20@0 288.40@0 849.43@48 53.06@0
518.98@168 707.29@264 230.27@210 345.77@0 211.96@480 127.46@210 665.37@240 112.42@0 123.63@288 173.76@120 466.38@360
48.14@0 92.75@0 69.37@0 69.02@0 122.74@240 188.53@72
"""


def plastics() -> Weibull:
    machines = tuple(
        Machine(id=name, shape=shape, scale=scale, maintenance_time=maintenance, repair_time=repair, age=age)
        for name, (shape, scale, maintenance, repair, age) in _MACHINES.items()
    )
    times = (word.split("@") for word in _JOBS.split())
    jobs = tuple(Job(id=str(j), duration=float(hours), release=float(at)) for j, (hours, at) in enumerate(times, 1))
    return Weibull(name="plastics", machines=machines, jobs=jobs)


def generate(jobs: int, seed: int, shape: WeibullShape) -> Weibull:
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
