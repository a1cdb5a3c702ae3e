"""Each mode as one unbroken interval: the relaxation on which cuts, bins and exact parts reason about whole jobs.

In clock time that is right for a job that cannot pause; one that can is then taken to hold nothing. Where most work can
pause, time is counted only while somebody works. A job then holds its teams and machine for at least its duration,
whether it pauses or not.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.calendar import gaps, merged, touching
from maintopt.instances.array_types import IntArray
from maintopt.models.annual_plan.master import Choices

Spans = list[tuple[int, int]]


class Availability(NamedTuple):
    """Of a machine, or of each team of a pool."""

    blocked: Spans
    horizon: int

    def free_periods(self, start: int, end: int) -> Spans:
        end = min(end, self.horizon)
        return gaps(touching(self.blocked, start, end), start, end)

    def free_lengths(self, start: int, end: int) -> list[int]:
        return [closes - opens for opens, closes in self.free_periods(start, end)]


@dataclass(frozen=True)
class Intervals:
    """The arrays are indexed by mode, and count in ticks."""

    earliest: IntArray
    latest: IntArray
    duration: IntArray
    crew_size: IntArray
    machine: IntArray  # or NO_MACHINE
    able_pools: list[tuple[int, ...]]
    pools: list[Availability]
    machines: list[Availability]  # with one more at the end, always free, which NO_MACHINE finds
    scale: float  # ticks in an hour

    def stretches(self, mode: int, pool: int) -> Iterator[tuple[int, int]]:
        """The free periods, long enough for the mode, that its window, its machine and a team of the pool share."""
        start = int(self.earliest[mode])
        end = min(int(self.latest[mode]), self.pools[pool].horizon)
        duration = int(self.duration[mode])
        if end - start < duration:
            return
        blocked = touching(self.pools[pool].blocked, start, end)
        blocked += touching(self.machines[self.machine[mode]].blocked, start, end)
        if not blocked or duration == 0:
            yield start, end
            return
        for opens, closes in gaps(merged(blocked), start, end):
            if closes - opens >= duration:
                yield opens, closes

    def coarsened(self, most_ticks: int) -> "Intervals":
        """A relaxation with no window of more than so many ticks, for a solver that could not tell finer ones apart.

        Every time is rounded down, which keeps each sum of times no greater than the time that it may not pass.
        """
        step = int((self.latest - self.earliest).max(initial=0)) // most_ticks + 1

        def rounded(resource: Availability) -> Availability:
            blocked = [(start // step, end // step) for start, end in resource.blocked]
            return Availability(blocked, resource.horizon // step)

        if step == 1:
            return self
        return replace(
            self,
            earliest=self.earliest // step,
            latest=self.latest // step,
            duration=self.duration // step,
            pools=[rounded(pool) for pool in self.pools],
            machines=[rounded(machine) for machine in self.machines],
            scale=self.scale / step,
        )


def most_work_can_pause(choices: Choices) -> bool:
    work = choices.data.jobs.duration[choices.jobs].astype(float)
    return bool(work[choices.data.jobs.is_pausable[choices.jobs]].sum() > work.sum() / 2)


def intervals_of(choices: Choices) -> Intervals:
    data = choices.data
    jobs = data.jobs
    if not most_work_can_pause(choices):
        return _intervals(choices, np.where(jobs.is_pausable, 0, jobs.duration), lambda times: times, set())
    anyone_works = periods.union(data.calendars)
    able_pools = choices.earliest.able_pools
    pausing_pools = {pool for job in np.flatnonzero(jobs.is_pausable).tolist() for pool in able_pools[job]}
    return _intervals(choices, jobs.duration, lambda times: periods.worked_by(anyone_works, times), pausing_pools)


def _intervals(
    choices: Choices, duration: IntArray, converted: Callable[[IntArray], IntArray], pausing_pools: set[int]
) -> Intervals:
    """`duration` is by job, and `converted` turns ticks into the time that is counted.

    A job may hold the teams of `pausing_pools` while they are off.
    """
    data = choices.data
    modes = choices.modes
    end = int(data.jobs.latest.max())

    def availability(blocked: IntArray, horizon: int) -> Availability:
        spans = periods.union([converted(blocked)]).tolist() if len(blocked) else []
        return Availability([(start, end) for start, end in spans], int(converted(np.array(horizon))))

    pools = []
    for number, pool in enumerate(data.pools):
        blocked = pool.blocked
        if number not in pausing_pools:
            blocked = periods.union([blocked, periods.complement(data.calendars[pool.calendar], -1, end)])
        pools.append(availability(blocked, pool.horizon))
    return Intervals(
        earliest=converted(modes.earliest),
        latest=converted(modes.latest),
        duration=duration[modes.job],
        crew_size=data.crew_size[modes.job],
        machine=data.jobs.machine[modes.job],
        able_pools=[choices.earliest.able_pools[job] for job in modes.job.tolist()],
        pools=pools,
        machines=[availability(blocked, end) for blocked in (*data.machine_blocked, periods.NO_PERIODS)],
        scale=data.axis.scale,
    )
