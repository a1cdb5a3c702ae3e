"""The policy `execute`: teams and order stay as planned, starts slip, and a job that can no longer end in time is outsourced."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule
from maintopt.instances.annual_plan.calendar import Span, gaps, merged, touching
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.annual_plan.uncertainty import duration_factors
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.spans import Spans, held_by

Array = np.ndarray[Any, Any]
GIVE = 1.5 * TOLERANCE  # an overlap that the checker passes delays nothing
BATCH_VALUES = 20_000_000


class _Step(NamedTuple):
    """A job of the plan. It must be done within one of the `periods`, each a list of the stretches that it may work."""

    number: int
    job: Job
    held: list[tuple[str, str]]
    start: float
    periods: list[list[Span]]
    is_late: bool


def _steps(instance: AnnualPlan, schedule: Schedule, spans: Spans, ends: dict[str, float]) -> Iterator[_Step]:
    index = {job.id: j for j, job in enumerate(instance.jobs)}
    horizon = {team.id: team.horizon for team in instance.teams}
    taken = defaultdict(list, {("machine", name): list(periods) for name, periods in instance.downtimes().items()})
    pinned_follower: dict[str, float] = {}
    for job in instance.jobs:
        if job.pinned:
            for resource in held_by(job, job.pinned.teams):
                taken[resource].append((job.pinned.start, ends[job.id]))
            for name in job.predecessors:
                pinned_follower[name] = min(job.pinned.start, pinned_follower.get(name, math.inf))
    taken.update({resource: merged(periods) for resource, periods in taken.items()})
    starts = {entry.job: entry.start for entry in schedule.jobs}
    rank = {name: n for n, name in enumerate(in_order({job.id: job.predecessors for job in instance.jobs}))}
    for name in filter(starts.__contains__, rank):  # the tolerance lets a job start just before a very short one
        starts[name] = max([starts[name], *(starts[earlier] for earlier in spans.jobs[name].predecessors)])
    for entry in sorted(schedule.jobs, key=lambda entry: (starts[entry.job], rank[entry.job])):
        job, start = spans.jobs[entry.job], entry.start
        if job.pinned:
            continue
        end = min(job.latest, pinned_follower.get(job.id, math.inf), *(horizon[name] for name in entry.teams))
        held = held_by(job, entry.teams)
        busy = [period for resource in held for period in touching(taken[resource], start, end)]
        off = merged(period for name in entry.teams for period in touching(spans.absences[name], start, end))
        if instance.may_pause(job):
            periods = [gaps(touching(off, *free), *free) for free in gaps(merged(busy), start, end)]
        else:
            periods = [[free] for free in gaps(merged(busy + off), start, end)] if held else [[(start, end)]]
        yield _Step(index[job.id], job, held, start, list(filter(None, periods)), job.is_late(ends[job.id]))


def _finish(periods: list[list[Span]], ready: Array, duration: Array) -> Array:
    """When each sample's job ends; -inf where it cannot."""
    finish = np.full(len(duration), -np.inf)
    for stretches in reversed(periods):
        left = duration
        for opens, closes in stretches:
            begin = np.maximum(ready, opens)
            ends_here = (begin + left <= closes + 3 * GIVE) & (left >= 0)
            finish = np.where(ends_here, begin + left, finish)
            left = np.where(ends_here, -1.0, left - np.maximum(closes - begin, 0))
            if (left < 0).all():
                break
    return finish


def execute(
    instance: AnnualPlan, schedule: Schedule, deviation: float, samples: int, seed: int, stream: int
) -> tuple[Array, Array]:
    """The penalties that each sample adds to the plan's cost, and each job's chance of being lost.

    A job never starts before its planned time, and is lost with any that it follows. Pinned jobs keep their planned
    times, and others go round them.
    """
    spans, jobs = Spans(instance), len(instance.jobs)
    planned_ends = spans.ends(schedule)
    steps = list(_steps(instance, schedule, spans, planned_ends))
    awaited = {name for job in instance.jobs for name in job.predecessors}
    added, losses = np.zeros(samples), np.zeros(jobs)
    size = max(1, BATCH_VALUES // jobs)
    for first in range(0, samples, size):
        batch = range(first, min(first + size, samples))
        factors = np.stack([duration_factors(jobs, deviation, seed, stream, sample) for sample in batch], axis=1)
        free: dict[tuple[str, str], Any] = defaultdict(float)
        ends: dict[str, Any] = dict(planned_ends)
        for step in steps:
            job = step.job
            waits = [*(free[resource] for resource in step.held), *(ends[name] for name in job.predecessors)]
            ready: Any = functools.reduce(np.maximum, waits, step.start) - GIVE
            finish = _finish(step.periods, ready, job.duration * factors[step.number])
            lost = finish == -np.inf
            for resource in step.held:
                free[resource] = np.maximum(free[resource], finish)
            if job.id in awaited:
                ends[job.id] = np.where(lost, np.inf, finish)
            added[first : batch.stop] += job.penalty * lost
            if job.late_penalty and job.due is not None:
                added[first : batch.stop] += job.late_penalty * ((finish > job.due + GIVE) - float(step.is_late))
            losses[step.number] += np.count_nonzero(lost)
    return added, losses / samples
