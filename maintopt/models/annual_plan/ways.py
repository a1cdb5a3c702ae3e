"""The ways to do a job in continuous time: a crew of pools, and a range of starts that all give the same span and cost."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.arrays import NO_MACHINE, Pool, ProblemData
from maintopt.instances.array_types import IntArray


class Starts(NamedTuple):
    """From any start in this range, the job ends `length` ticks later, pauses included."""

    first: float
    last: float
    length: int


class Way(NamedTuple):
    crew: tuple[int, ...]
    starts: Starts
    is_late: bool
    cost: float


def crews(pools: Sequence[int], sizes: IntArray, size: int) -> Iterator[tuple[int, ...]]:
    """All crews of so many teams from these pools. `sizes` is by pool."""
    if size == 0:
        yield ()
        return
    for position, pool in enumerate(pools):
        if size > sizes[list(pools[position:])].sum():
            return
        for teams in range(1, min(size, sizes[pool]) + 1):
            for others in crews(pools[position + 1 :], sizes, size - teams):
                yield (pool,) * teams + others


def ways_of(data: ProblemData, job: int, pools: list[Pool], least_step: float) -> Iterator[Way]:
    """`least_step` is the least work on either side of a pause, and the least lateness, in ticks."""
    able = [number for number, pool in enumerate(pools) if data.jobs.skill[job] in pool.skills]
    sizes = np.array([pool.size for pool in pools])
    steps = slice(data.end_costs.first[job], data.end_costs.first[job + 1])
    deadlines = [*data.end_costs.deadline[steps].tolist(), periods.FOREVER]
    costs = [0.0, *np.cumsum(data.end_costs.cost[steps]).tolist()]
    for crew in crews(able, sizes, data.crew_size[job]):
        for starts in _starts_with(data, job, [pools[number] for number in set(crew)], least_step):
            first = starts.first
            for num_missed, (deadline, cost) in enumerate(zip(deadlines, costs, strict=True)):
                last = min(starts.last, deadline - starts.length)
                if first <= last:
                    yield Way(crew, Starts(first, last, starts.length), is_late=num_missed > 0, cost=cost)
                first = max(first, deadline - starts.length + least_step)


def _starts_with(data: ProblemData, job: int, crew: list[Pool], least_step: float) -> Iterator[Starts]:
    jobs = data.jobs
    earliest = int(jobs.earliest[job])
    latest = min(int(jobs.latest[job]), *(pool.horizon for pool in crew))
    duration = int(jobs.duration[job])
    if duration == 0:
        yield Starts(earliest, latest, 0)
        return
    blocked = [pool.blocked for pool in crew]
    if jobs.machine[job] != NO_MACHINE:
        blocked.append(data.machine_blocked[jobs.machine[job]])
    off_work = periods.union(periods.complement(data.calendars[pool.calendar]) for pool in crew)
    for opens, closes in periods.complement(periods.union(blocked), earliest, max(earliest, latest)).tolist():
        work = periods.complement(off_work, opens, closes).tolist()
        for number, (start, end) in enumerate(work):
            if end - start >= duration:
                yield Starts(start, end - duration, duration)
            if jobs.is_pausable[job]:
                yield from _starts_with_pauses(work[number:], duration, least_step)


def _starts_with_pauses(work: list[list[int]], duration: int, least_step: float) -> Iterator[Starts]:
    """In the first period of `work`: one range for each later period in which the job can end."""
    start, pause = work[0]
    at_both_ends = duration  # the work in the first period and the last one together
    for resumes, stops in work[1:]:
        if at_both_ends < 2 * least_step:
            return
        first = max(start, pause - at_both_ends + least_step)
        last = min(pause - least_step, pause - at_both_ends + stops - resumes)
        if first <= last:
            yield Starts(first, last, resumes - pause + at_both_ends)
        at_both_ends -= stops - resumes
