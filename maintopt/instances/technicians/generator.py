"""Random instances in the four classes of Touat et al. Their own generator is not public, so the ranges are ours."""

import math
import random
from typing import Literal, Protocol

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.technicians.data import Job, Maintenance, Technician, Technicians

MAINTENANCE_DURATION = 48
PERIOD = 150
FIRST_WINDOW = (130, 210)
MAX_LATENESS = 200
COMPETENCES = {"low": (0.5, 0.6, 0.75, 0.8), "high": (1.0, 1.2, 1.5, 1.6)}

# The ranges that values are drawn from.
JOB_DURATION = (1, 100)
DUE_DATE = (0.3, 1.2)  # as a share of all the jobs' work
FIRST_OPENING = (40, 200)  # of a technician's first interval
SPARE_TIME = {"strict": (0, 15), "large": (20, 90)}  # in an interval, beyond what its technician needs
ABSENCE = (50, 180)  # between two intervals: short enough for every occurrence to keep MAX_LATENESS

MAX_JOBS = 3 * limits.OCCURRENCES  # about four jobs come to an occurrence


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

    availability: Literal["strict", "large"]
    competence: Literal["low", "high"]
    technicians: int
    alpha: float


def _draw_technician(rng: random.Random, name: str, shape: Shape, horizon: int, min_intervals: int) -> Technician:
    competence = rng.choice(COMPETENCES[shape.competence])
    time_needed = math.ceil(MAINTENANCE_DURATION / competence)
    available: list[tuple[int, int]] = []
    opens = rng.randint(*FIRST_OPENING)
    while opens < horizon or len(available) < min_intervals:
        closes = opens + time_needed + rng.randint(*SPARE_TIME[shape.availability])
        available.append((opens, closes))
        opens = closes + rng.randint(*ABSENCE)
    return Technician(id=name, competence=competence, available=tuple(available))


def generate(num_jobs: int, seed: int, shape: Shape) -> Technicians:
    """Every instance has a valid schedule, since any one technician could do all the occurrences."""
    if num_jobs > MAX_JOBS:
        raise InputError(
            f"the technicians generator makes at most {MAX_JOBS:,} jobs, to keep to the limit on occurrences"
        )
    rng = random.Random(seed)
    durations = [rng.randint(*JOB_DURATION) for _ in range(num_jobs)]
    work = sum(durations)
    num_occurrences = max(2, work // (PERIOD + MAINTENANCE_DURATION))
    horizon = 2 * work + 700  # well past the end of a good schedule
    technicians = tuple(
        _draw_technician(rng, f"T{number}", shape, horizon, min_intervals=num_occurrences)
        for number in range(1, shape.technicians + 1)
    )
    jobs = tuple(
        Job(id=f"J{number}", duration=duration, due=round(work * rng.uniform(*DUE_DATE)))
        for number, duration in enumerate(durations, 1)
    )
    return Technicians(
        name=f"technicians-{shape.availability}-{shape.competence}-{num_jobs}-{seed}",
        alpha=shape.alpha,
        jobs=jobs,
        maintenance=Maintenance(
            duration=MAINTENANCE_DURATION,
            period=PERIOD,
            occurrences=num_occurrences,
            first_window=FIRST_WINDOW,
            max_lateness=MAX_LATENESS,
        ),
        technicians=technicians,
    )
