"""The policy `execute`: teams and order stay as planned, starts slip, and a job that can no longer end in time is outsourced."""

from collections import defaultdict
from typing import Any

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.calendar import gaps, merged, touching
from maintopt.instances.annual_plan.uncertainty import duration_factors
from maintopt.instances.base import TOLERANCE

Array = np.ndarray[Any, Any]
GIVE = 1.5 * TOLERANCE  # an overlap that the checker passes delays nothing
BATCH_VALUES = 20_000_000


def execute(
    instance: AnnualPlan, schedule: Schedule, deviation: float, samples: int, seed: int, stream: int
) -> tuple[Array, Array]:
    """The penalties that each sample adds to the plan's cost, and each job's chance of being lost.

    A job never starts before its planned time. Pinned jobs keep their planned times, and others go round them.
    """
    index = {job.id: j for j, job in enumerate(instance.jobs)}
    horizon = {team.id: team.horizon for team in instance.teams}
    absences, downtimes = instance.absences(), defaultdict(list, instance.downtimes())
    for job in instance.jobs:
        if job.pinned:
            span = (job.pinned.start, job.pinned.start + job.duration)
            absences[job.pinned.team] = merged([*absences[job.pinned.team], span])
            downtimes[job.machine] = merged([*downtimes[job.machine], span])
    steps = []
    for entry in sorted(schedule.jobs, key=lambda entry: entry.start):
        job = instance.jobs[index[entry.job]]
        if not job.pinned and job.duration > TOLERANCE:
            end = min(job.latest, horizon[entry.team])
            busy = touching(absences[entry.team], entry.start, end) + touching(downtimes[job.machine], entry.start, end)
            steps.append((index[entry.job], job, entry.team, gaps(merged(busy), entry.start, end)))

    added, losses = np.zeros(samples), np.zeros(len(index))
    size = max(1, BATCH_VALUES // len(index))
    for first in range(0, samples, size):
        batch = range(first, min(first + size, samples))
        factors = np.stack([duration_factors(len(index), deviation, seed, stream, sample) for sample in batch], axis=1)
        team_free: dict[str, Any] = defaultdict(float)
        machine_free: dict[str, Any] = defaultdict(float)
        for j, job, team, stretches in steps:
            ready, duration = np.maximum(team_free[team], machine_free[job.machine]) - GIVE, job.duration * factors[j]
            finish = np.full(len(batch), -1.0)
            for opens, closes in reversed(stretches):
                end = np.maximum(ready, opens) + duration
                finish = np.where(end <= closes + 3 * GIVE, end, finish)
            team_free[team] = np.maximum(team_free[team], finish)
            machine_free[job.machine] = np.maximum(machine_free[job.machine], finish)
            lost = finish < 0
            added[batch.start : batch.stop] += job.penalty * lost
            losses[j] += np.count_nonzero(lost)
    return added, losses / samples
