"""Generated instances in the paper's four classes. Its own generator is not public, so the ranges are ours."""

import math
import random
from typing import Literal, Protocol

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.technicians.data import Job, Maintenance, Technician, Technicians

DURATION, PERIOD, FIRST_WINDOW, MAX_LATENESS = 48, 150, (130, 210), 200
COMPETENCES = {"low": (0.5, 0.6, 0.75, 0.8), "high": (1.0, 1.2, 1.5, 1.6)}
SLACK = {"strict": (0, 15), "large": (20, 90)}  # of an interval, beyond the time that its technician needs


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

    availability: Literal["strict", "large"]
    competence: Literal["low", "high"]
    technicians: int
    alpha: float


def generate(jobs: int, seed: int, shape: Shape) -> Technicians:
    """A technician's intervals come often enough for each window's lateness limit, so every instance has a schedule."""
    if jobs > (most := limits.OCCURRENCES * 3):
        raise InputError(f"the technicians generator makes at most {most:,} jobs, to keep to the limit on occurrences")
    rng = random.Random(seed)
    durations = [rng.randint(1, 100) for _ in range(jobs)]
    work = sum(durations)
    occurrences = max(2, work // (PERIOD + DURATION))
    technicians = []
    for number in range(shape.technicians):
        competence = rng.choice(COMPETENCES[shape.competence])
        available: list[tuple[int, int]] = []
        time = rng.randint(40, 200)
        while time < 2 * work + 700 or len(available) < occurrences:
            available.append((time, time + math.ceil(DURATION / competence) + rng.randint(*SLACK[shape.availability])))
            time = available[-1][1] + rng.randint(50, 180)
        technicians.append(Technician(id=f"T{number + 1}", competence=competence, available=tuple(available)))
    return Technicians(
        name=f"technicians-{shape.availability}-{shape.competence}-{jobs}-{seed}",
        alpha=shape.alpha,
        jobs=tuple(
            Job(id=f"J{j}", duration=duration, due=round(work * rng.uniform(0.3, 1.2)))
            for j, duration in enumerate(durations, 1)
        ),
        maintenance=Maintenance(
            duration=DURATION,
            period=PERIOD,
            occurrences=occurrences,
            first_window=FIRST_WINDOW,
            max_lateness=MAX_LATENESS,
        ),
        technicians=tuple(technicians),
    )
