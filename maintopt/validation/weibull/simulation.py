"""Monte Carlo simulation of a valid schedule, in which failures and repair times are drawn and not averaged.

The planned makespan is a maximum of means, so the simulated one is higher on average.
"""

import math
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.base import TOLERANCE
from maintopt.instances.weibull import Machine, RepairTime, Schedule, Weibull
from maintopt.validation.blocks import Step
from maintopt.validation.sample import Simulation
from maintopt.validation.weibull.checker import expected_failures, steps

MOST_REPAIRS_DRAWN = 5_000_000  # one by one, for one job in all samples; more would take too much memory
LARGEST_POISSON_MEAN = 1e15  # numpy refuses a mean near the largest integer


class _MachineSamples(NamedTuple):
    end: FloatArray  # [sample]
    mean_failures: float


def _draw_repair_time(machine: Machine, failures: IntArray, rng: np.random.Generator) -> FloatArray:
    """For each sample, the time to repair its failures. Each repair takes the mean, unless it has a distribution."""
    repair = machine.repair_time
    mean = machine.mean_repair_time
    if not isinstance(repair, RepairTime):
        return mean * failures.astype(float)

    if failures.sum(dtype=float) > MOST_REPAIRS_DRAWN:
        # A sum of so many is as good as a gamma variable with the same mean and variance.
        variance = repair.scale**2 * math.gamma(1 + 2 / repair.shape) - mean**2
        return rng.gamma(shape=failures * (mean**2 / variance), scale=variance / mean)

    num_samples = len(failures)
    repair_times = repair.scale * rng.weibull(repair.shape, failures.sum())
    sample_of_repair = np.repeat(np.arange(num_samples), failures)
    return np.bincount(sample_of_repair, weights=repair_times, minlength=num_samples).astype(float)


def _simulate_machine(
    machine: Machine, timeline: Iterable[Step], release: Mapping[str, float], samples: int, rng: np.random.Generator
) -> _MachineSamples:
    """A repair leaves the age as it was, so the number of failures during a job has a Poisson distribution."""
    time = np.zeros(samples)
    maintenance_due = 0.0
    mean_failures = 0.0
    for step in timeline:
        if step.job is None:
            maintenance_due += step.planned
            continue
        expected = expected_failures(machine, age=step.wear_before, work=step.planned)
        failures = rng.poisson(min(expected, LARGEST_POISSON_MEAN), samples)
        start = np.maximum(time, release[step.job]) + maintenance_due
        time = start + step.planned + _draw_repair_time(machine, failures, rng)
        maintenance_due = 0.0
        mean_failures += float(failures.mean())
    return _MachineSamples(end=time, mean_failures=mean_failures)


def simulate(instance: Weibull, schedule: Schedule, planned: float, samples: int, seed: int) -> Simulation:
    """The makespan in `samples` draws, beside the `planned` one, and the chance that each machine ends last."""
    rng = np.random.default_rng(seed)
    machines = {machine.id: machine for machine in instance.machines}
    release = {job.id: job.release for job in instance.jobs}

    busy_machines: list[str] = []
    makespan = np.zeros(samples)
    last_to_end = np.zeros(samples, np.int64)  # an index into busy_machines
    mean_failures = 0.0
    for machine_id, timeline in groupby(steps(instance, schedule), key=lambda step: step.machine):
        drawn = _simulate_machine(machines[machine_id], timeline, release, samples, rng)
        last_to_end[drawn.end >= makespan] = len(busy_machines)
        busy_machines.append(machine_id)
        makespan = np.maximum(makespan, drawn.end)
        mean_failures += drawn.mean_failures

    chance = np.bincount(last_to_end, minlength=len(busy_machines)) / samples
    likeliest_first = [k for k in np.argsort(-chance) if chance[k] > 0]
    details = {
        "chance_above_planned": float(np.mean(makespan > planned + TOLERANCE)),
        "mean_failures": mean_failures,
        "ends_last": [{"machine": busy_machines[k], "chance": float(chance[k])} for k in likeliest_first],
    }
    return Simulation.of(planned, makespan.tolist(), details)
