"""Monte Carlo simulation of a plan under the policy `execute`.

Each job keeps its teams and its place in their order, but its duration strays, so starts slip. A job never starts before
its planned time. One that can no longer end in its window is *lost*: it is outsourced, with all the jobs that follow it.
Pinned jobs keep their planned times, and the others go round them.

The jobs are visited once, by their planned starts, and each step works on the arrays of a whole batch of samples.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule
from maintopt.instances.annual_plan.calendar import Calendar, Span, gaps, merged, touching
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.annual_plan.uncertainty import duration_factors
from maintopt.instances.array_types import FloatArray
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.timing import Resource, Timing, held_by

# What the checker lets pass must delay nothing and lose no job. So a job may start a little early, and end a little late.
ALLOWANCE = 1.5 * TOLERANCE
END_ALLOWANCE = 3 * ALLOWANCE
MOST_FACTORS_PER_BATCH = 20_000_000  # jobs x samples, which take 160 MB
LOST = -np.inf  # as a job's end. It lies before any time, so a lost job holds up no team and no machine.

# A period that is free of pinned jobs and downtime, as the stretches of it in which a job can be worked on. The job must
# be done within one opening. For a job that may not pause, each opening is a single stretch.
Opening = list[Span]
Times = FloatArray | float  # by sample, or one time for all samples


class _Step(NamedTuple):
    """A planned job that is not pinned, with all that is the same in every sample."""

    job: Job
    job_index: int  # among the instance's jobs
    resources: list[Resource]
    planned_start: float
    is_late_as_planned: bool
    openings: list[Opening]


def execute(
    instance: AnnualPlan, schedule: Schedule, deviation: float, samples: int, seed: int, stream: int
) -> tuple[FloatArray, FloatArray]:
    """By sample, the penalties that it adds to the cost of a valid schedule; and by job, the chance that it is lost."""
    execution = _Execution(instance, schedule)
    num_jobs = len(instance.jobs)
    added_cost = np.zeros(samples)
    times_lost = np.zeros(num_jobs)
    batch_size = max(1, MOST_FACTORS_PER_BATCH // num_jobs)
    for first in range(0, samples, batch_size):
        batch = range(first, min(first + batch_size, samples))
        factors = np.stack([duration_factors(num_jobs, deviation, seed, stream, sample) for sample in batch], axis=1)
        batch_cost, batch_times_lost = execution.run(factors)
        added_cost[batch.start : batch.stop] = batch_cost
        times_lost += batch_times_lost
    return added_cost, times_lost / samples


class _Execution:
    """A valid schedule, prepared for simulation."""

    def __init__(self, instance: AnnualPlan, schedule: Schedule) -> None:
        self._instance = instance
        self._timing = Timing(instance)
        self._planned_ends = self._timing.ends(schedule)
        self._horizons = {team.id: team.horizon for team in instance.teams}
        self._blocked = self._blocked_periods()
        self._pinned_successor_starts = _pinned_successor_starts(instance)
        self._has_successor = {name for job in instance.jobs for name in job.predecessors}
        self._steps = list(self._steps_of(schedule))

    def run(self, factors: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The cost that each sample adds, and how often each job is lost. `factors` is indexed by job and sample."""
        num_jobs, num_samples = factors.shape
        added_cost = np.zeros(num_samples)
        times_lost = np.zeros(num_jobs)
        free_from: dict[Resource, Times] = defaultdict(float)
        ends: dict[str, Times] = dict(self._planned_ends)
        for step in self._steps:
            job = step.job
            ready: Times = step.planned_start
            for resource in step.resources:
                ready = np.maximum(ready, free_from[resource])
            for predecessor in job.predecessors:
                ready = np.maximum(ready, ends[predecessor])

            end = _earliest_end(step.openings, ready - ALLOWANCE, job.duration * factors[step.job_index])
            is_lost = end == LOST
            for resource in step.resources:
                free_from[resource] = np.maximum(free_from[resource], end)
            if job.id in self._has_successor:
                ends[job.id] = np.where(is_lost, np.inf, end)  # Its successors wait for ever, and so are lost too.

            if num_lost := np.count_nonzero(is_lost):
                times_lost[step.job_index] = num_lost
                added_cost[is_lost] += job.penalty
            if job.late_penalty and job.due is not None:
                is_late = end > job.due + ALLOWANCE
                if step.is_late_as_planned:
                    added_cost[~is_late] -= job.late_penalty
                else:
                    added_cost[is_late] += job.late_penalty
        return added_cost, times_lost

    def _blocked_periods(self) -> dict[Resource, Calendar]:
        """By resource, the periods that are fixed: a machine's downtime, and the spans of pinned jobs."""
        blocked: dict[Resource, list[Span]] = defaultdict(list)
        for machine, downtime in self._timing.downtimes.items():
            blocked["machine", machine] += downtime
        for job in self._instance.jobs:
            if job.pinned:
                for resource in held_by(job, job.pinned.teams):
                    blocked[resource].append((job.pinned.start, self._planned_ends[job.id]))
        return {resource: merged(periods) for resource, periods in blocked.items()}

    def _steps_of(self, schedule: Schedule) -> Iterator[_Step]:
        index_of = {job.id: j for j, job in enumerate(self._instance.jobs)}
        for entry in _in_order_of_execution(self._timing, schedule):
            job = self._timing.jobs[entry.job]
            if job.pinned:
                continue
            resources = held_by(job, entry.teams)
            yield _Step(
                job=job,
                job_index=index_of[job.id],
                resources=resources,
                planned_start=entry.start,
                is_late_as_planned=job.is_late(self._planned_ends[job.id]),
                openings=self._openings(job, entry, resources),
            )

    def _openings(self, job: Job, entry: Assignment, resources: list[Resource]) -> list[Opening]:
        """Where the job could be done, from its planned start to the time by which it must have ended."""
        start = entry.start
        deadline = min(
            job.latest,
            self._pinned_successor_starts.get(job.id, math.inf),
            *(self._horizons[name] for name in entry.teams),
        )
        if not resources:  # It takes no time, so nothing is in its way.
            return [[(start, deadline)]]

        blocked: list[Span] = []
        for resource in resources:
            blocked += touching(self._blocked.get(resource, []), start, deadline)
        absent = merged(
            period for name in entry.teams for period in touching(self._timing.absences[name], start, deadline)
        )
        if not self._instance.may_pause(job):
            return [[stretch] for stretch in gaps(merged(blocked + absent), start, deadline)]

        openings = []
        for free_from, free_to in gaps(merged(blocked), start, deadline):
            if stretches := gaps(touching(absent, free_from, free_to), free_from, free_to):
                openings.append(stretches)
        return openings


def _pinned_successor_starts(instance: AnnualPlan) -> dict[str, float]:
    """For each job that a pinned job follows, the first such pin's start. The job must have ended by then."""
    starts: dict[str, float] = {}
    for job in instance.jobs:
        if job.pinned:
            for predecessor in job.predecessors:
                starts[predecessor] = min(job.pinned.start, starts.get(predecessor, math.inf))
    return starts


def _in_order_of_execution(timing: Timing, schedule: Schedule) -> list[Assignment]:
    """The entries by their starts, but each after its predecessors.

    The two can disagree, since the tolerance lets a job start just before a very short predecessor.
    """
    topological_order = in_order({job.id: job.predecessors for job in timing.jobs.values()})
    rank = {name: position for position, name in enumerate(topological_order)}
    starts = {entry.job: entry.start for entry in schedule.jobs}
    for name in topological_order:
        if name in starts:
            for predecessor in timing.jobs[name].predecessors:
                starts[name] = max(starts[name], starts[predecessor])
    return sorted(schedule.jobs, key=lambda entry: (starts[entry.job], rank[entry.job]))


def _earliest_end(openings: list[Opening], ready: Times, duration: FloatArray) -> FloatArray:
    """By sample, when the job ends in the first opening that holds it; or `LOST` if none does."""
    end = np.full(len(duration), LOST)
    for opening in reversed(openings):  # An earlier opening overwrites the ends that a later one gave.
        work_left = duration  # negative in the samples in which the job has ended
        for stretch_start, stretch_end in opening:
            start = np.maximum(ready, stretch_start)
            end_if_unbroken = start + work_left
            ends_here = (end_if_unbroken <= stretch_end + END_ALLOWANCE) & (work_left >= 0)
            end = np.where(ends_here, end_if_unbroken, end)
            work_done = np.maximum(stretch_end - start, 0)
            work_left = np.where(ends_here, -1.0, work_left - work_done)
            if (work_left < 0).all():
                break
    return end
