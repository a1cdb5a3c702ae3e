"""The first time at which a job fits a given crew, in exact ticks, under all the rules on time."""

from typing import NamedTuple

from maintopt.instances.annual_plan import ragged
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.ragged import Ragged
from maintopt.instances.array_types import BoolArray, IntArray
from maintopt.kernels.annual_plan.timelines import (
    Timelines,
    first_above,
    first_ending_after,
    machine_resources,
    occupy,
    release,
)
from maintopt.runtime.jit import inner


class Calendars(NamedTuple):
    """Calendar c has the periods of work from first[c] up to first[c + 1]."""

    of_team: IntArray
    horizon: IntArray  # by team
    first: IntArray
    start: IntArray
    end: IntArray


class Tasks(NamedTuple):
    """The jobs as these kernels take them: what limits each one's times."""

    earliest: IntArray
    latest: IntArray
    duration: IntArray
    is_pausable: BoolArray
    machine: IntArray  # as a resource of the timelines
    first_seat: IntArray
    predecessors: Ragged
    successors: Ragged


class Times(NamedTuple):
    """A plan in the making. A job that is left out starts and ends at FOREVER."""

    start: IntArray  # by job
    end: IntArray  # by job
    crew: IntArray  # by seat


def make_calendars(data: ProblemData) -> Calendars:
    work = ragged.from_lists(data.calendars)
    start, end = work.items.reshape(-1, 2).T.copy()
    return Calendars(of_team=data.teams.calendar, horizon=data.teams.horizon, first=work.first, start=start, end=end)


def make_tasks(data: ProblemData) -> Tasks:
    jobs = data.jobs
    return Tasks(
        earliest=jobs.earliest,
        latest=jobs.latest,
        duration=jobs.duration,
        is_pausable=jobs.is_pausable,
        machine=machine_resources(data),
        first_seat=jobs.first_seat,
        predecessors=data.precedences.predecessors,
        successors=data.precedences.successors,
    )


@inner
def _next_joint_work(calendars: Calendars, crew: IntArray, time: int, limit: int) -> tuple[int, int]:
    """The first period from `time` on in which all of the crew work. It may begin after `limit`."""
    num_agreed = 0
    seat = 0
    until = FOREVER
    while num_agreed < len(crew) and time <= limit:
        calendar = calendars.of_team[crew[seat]]
        period = first_above(calendars.end, calendars.first[calendar], calendars.first[calendar + 1], time)
        if period == calendars.first[calendar + 1]:
            return FOREVER, FOREVER
        if calendars.start[period] > time:
            time = calendars.start[period]
            num_agreed = 0
            until = FOREVER
        num_agreed += 1
        until = min(until, calendars.end[period])
        seat = (seat + 1) % len(crew)
    return time, until


@inner
def first_span(
    calendars: Calendars, crew: IntArray, duration: int, is_pausable: bool, time: int, limit: int
) -> tuple[int, int]:
    """The first start from `time` on that the calendars allow, and its end. Both are FOREVER if that is after `limit`."""
    start = FOREVER
    work_left = duration
    while True:
        time, until = _next_joint_work(calendars, crew, time, limit)
        if time + work_left > limit:
            return FOREVER, FOREVER
        start = min(start, time) if is_pausable else time
        if time + work_left <= until:
            return start, time + work_left
        if is_pausable:
            work_left -= until - time
        time = until


@inner
def _free_from(timelines: Timelines, resource: int, start: int, end: int, duration: int) -> int:
    """`start` if the resource is free until `end`. Otherwise where its next gap of at least `duration` begins."""
    entry = first_ending_after(timelines, resource, start)
    while entry < timelines.stop[resource] and timelines.start[entry] < end:
        start = max(start, timelines.end[entry])
        end = max(end, start + duration)
        entry += 1
    return start


@inner
def first_fit(
    calendars: Calendars, timelines: Timelines, tasks: Tasks, job: int, crew: IntArray, time: int, limit: int
) -> tuple[int, int]:
    """As `first_span`, where the crew and the job's machine are free as well, and no horizon is passed."""
    for team in crew:
        limit = min(limit, calendars.horizon[team])
    duration = tasks.duration[job]
    if duration == 0:  # it needs nobody at work
        return (time, time) if time <= limit else (FOREVER, FOREVER)
    while True:
        start, end = first_span(calendars, crew, duration, tasks.is_pausable[job], time, limit)
        if end == FOREVER:
            return FOREVER, FOREVER
        time = _free_from(timelines, tasks.machine[job], start, end, duration)
        for team in crew:
            time = max(time, _free_from(timelines, team, start, end, duration))
        if time == start:
            return start, end


@inner
def window_of(tasks: Tasks, times: Times, job: int) -> tuple[int, int]:
    """The job's earliest start and latest end, as its predecessors and successors leave them."""
    earliest = tasks.earliest[job]
    for arc in range(tasks.predecessors.first[job], tasks.predecessors.first[job + 1]):
        earliest = max(earliest, times.end[tasks.predecessors.items[arc]])
    latest = tasks.latest[job]
    for arc in range(tasks.successors.first[job], tasks.successors.first[job + 1]):
        latest = min(latest, times.start[tasks.successors.items[arc]])
    return earliest, latest


@inner
def seats_of(tasks: Tasks, job: int) -> slice:
    return slice(tasks.first_seat[job], tasks.first_seat[job + 1])


@inner
def insert(timelines: Timelines, tasks: Tasks, times: Times, job: int) -> None:
    """Enter a placed job in the timelines of its crew and its machine."""
    occupy(timelines, tasks.machine[job], job, times.start[job], times.end[job])
    for team in times.crew[seats_of(tasks, job)]:
        occupy(timelines, team, job, times.start[job], times.end[job])


@inner
def remove(timelines: Timelines, tasks: Tasks, times: Times, job: int) -> None:
    release(timelines, tasks.machine[job], job, times.start[job], times.end[job])
    for team in times.crew[seats_of(tasks, job)]:
        release(timelines, team, job, times.start[job], times.end[job])
