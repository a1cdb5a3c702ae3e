"""The real makespan: failures are drawn, not averaged. The planned one is a maximum of means, so it is lower."""

import math
from typing import Any

import numpy as np

from maintopt.instances.weibull import Machine, RepairTime, Schedule, Weibull
from maintopt.validation.sample import Simulation
from maintopt.validation.weibull.checker import expected_failures, steps

Array = np.ndarray[Any, Any]
MOST_REPAIRS_DRAWN = 5_000_000


def _repair_time(machine: Machine, failures: Array, rng: np.random.Generator) -> Array:
    """Each repair takes the mean, unless the machine has a distribution."""
    repair, mean = machine.repair_time, machine.mean_repair_time
    if not isinstance(repair, RepairTime):
        return failures * mean
    if failures.sum(dtype=float) > MOST_REPAIRS_DRAWN:  # so many that their sum is as good as a gamma variable
        variance = repair.scale**2 * math.gamma(1 + 2 / repair.shape) - mean**2
        return rng.gamma(failures * (mean**2 / variance), variance / mean)
    times = repair.scale * rng.weibull(repair.shape, failures.sum())
    return np.bincount(np.repeat(np.arange(len(failures)), failures), times, len(failures))


def simulate(instance: Weibull, schedule: Schedule, planned: float, samples: int, seed: int) -> Simulation:
    """A repair leaves the age as it was, so the failures during a job are Poisson."""
    rng = np.random.default_rng(seed)
    machines, release = {m.id: m for m in instance.machines}, {job.id: job.release for job in instance.jobs}
    makespan, last, failures = np.zeros(samples), np.full(samples, -1), 0.0
    names: list[str] = []
    for step in steps(instance, schedule):
        if not names or names[-1] != step.machine:
            names.append(step.machine)
            time, pending = np.zeros(samples), 0.0
        if step.job is None:
            pending += step.planned
            continue
        machine = machines[step.machine]
        count = rng.poisson(min(expected_failures(machine, step.wear[0], step.planned), 1e15), samples)
        time = np.maximum(time, release[step.job]) + pending + step.planned + _repair_time(machine, count, rng)
        last[time >= makespan] = len(names) - 1
        makespan, pending, failures = np.maximum(makespan, time), 0.0, failures + float(count.mean())
    chance = np.bincount(last, minlength=len(names)) / samples
    details = {
        "chance_above_planned": float(np.mean(makespan > planned + 1e-6)),
        "mean_failures": failures,
        "ends_last": [{"machine": names[k], "chance": float(chance[k])} for k in np.argsort(-chance) if chance[k]],
    }
    return Simulation.of(planned, makespan.tolist(), details)
