"""When each team and machine is taken, in exact ticks.

Resources are numbered teams first, then machines, and last one that stands for no machine and is never taken.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods, ragged
from maintopt.instances.annual_plan.arrays import NO_MACHINE, ProblemData
from maintopt.instances.array_types import IntArray
from maintopt.runtime.jit import inner

BLOCKED = -1


class Timelines(NamedTuple):
    """Resource r has the entries from first[r] up to stop[r], in order of time, and room for more up to first[r + 1]."""

    first: IntArray  # by resource
    stop: IntArray  # by resource
    start: IntArray  # by entry
    end: IntArray  # by entry
    holder: IntArray  # by entry: a job, or BLOCKED


def machine_resources(data: ProblemData) -> IntArray:
    """The number of each job's machine among the resources."""
    machine = data.jobs.machine
    return data.num_teams + np.where(machine == NO_MACHINE, data.num_machines, machine)


def blocked_periods(data: ProblemData) -> list[IntArray]:
    """By resource: its pinned jobs, and a machine's downtime."""
    return [*data.teams.blocked, *data.machine_blocked, periods.NO_PERIODS]


def room_for_jobs(data: ProblemData, team_room: IntArray) -> IntArray:
    """By resource: the given room for the teams, and for each machine enough for all its jobs."""
    machine = data.jobs.machine
    machine_room = np.bincount(machine[machine != NO_MACHINE], minlength=data.num_machines + 1)
    return np.concatenate([team_room, machine_room])


def make_timelines(blocked: list[IntArray], room: IntArray | int) -> Timelines:
    """With the blocked periods of each resource, and room for so many jobs. Unused room takes no memory."""
    given = ragged.from_lists(blocked)
    counts = np.diff(given.first)
    first = ragged.offsets(counts + room)
    entries = np.arange(len(given.items)) + np.repeat(first[:-1] - given.first[:-1], counts)
    start, end, holder = np.empty((3, first[-1]), np.int64)
    start[entries] = given.items[:, 0]
    end[entries] = given.items[:, 1]
    holder[entries] = BLOCKED
    return Timelines(first=first, stop=first[:-1] + counts, start=start, end=end, holder=holder)


@inner
def first_above(values: IntArray, low: int, high: int, value: int) -> int:
    """Binary search: the first index from `low` up to `high` whose value is greater, or else `high`."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inner
def first_ending_after(timelines: Timelines, resource: int, time: int) -> int:
    """An entry of the resource, or its `stop` if there is none."""
    return first_above(timelines.end, timelines.first[resource], timelines.stop[resource], time)


@inner
def is_full(timelines: Timelines, resource: int) -> bool:
    """Whether it has no room for another entry. That always holds for the resource that stands for no machine."""
    return bool(timelines.stop[resource] == timelines.first[resource + 1])


@inner
def _copy_entry(timelines: Timelines, source: int, target: int) -> None:
    timelines.start[target] = timelines.start[source]
    timelines.end[target] = timelines.end[source]
    timelines.holder[target] = timelines.holder[source]


@inner
def occupy(timelines: Timelines, resource: int, job: int, start: int, end: int) -> None:
    """A job of no duration takes no entry, and nor does a job on no machine."""
    if start == end or is_full(timelines, resource):
        return
    stop = timelines.stop[resource]
    place = first_above(timelines.start, timelines.first[resource], stop, start)
    for entry in range(stop, place, -1):
        _copy_entry(timelines, entry - 1, entry)
    timelines.start[place] = start
    timelines.end[place] = end
    timelines.holder[place] = job
    timelines.stop[resource] += 1


@inner
def release(timelines: Timelines, resource: int, job: int, start: int, end: int) -> None:
    """The reverse of `occupy`."""
    stop = timelines.stop[resource]
    if start == end or stop == timelines.first[resource]:
        return
    place = first_above(timelines.start, timelines.first[resource], stop, start) - 1
    while timelines.holder[place] != job:  # a plan that leans on the tolerance can have two entries at one start
        place -= 1
    for entry in range(place, stop - 1):
        _copy_entry(timelines, entry + 1, entry)
    timelines.stop[resource] -= 1
