"""Turns the order and crews of a rough plan into exact starts: the serial schedule generation scheme.

A solver's starts are only right to its tolerances, and those of a relaxed or padded plan not even that.
"""

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement, jobs_by_team, schedule_of
from maintopt.instances.array_types import IntArray
from maintopt.kernels.annual_plan.first_fit import (
    Calendars,
    Tasks,
    Times,
    first_fit,
    insert,
    make_calendars,
    make_tasks,
    seats_of,
    window_of,
)
from maintopt.kernels.annual_plan.timelines import Timelines, blocked_periods, make_timelines, room_for_jobs
from maintopt.runtime.jit import kernel


def retimed(data: ProblemData, rough: Placement, not_before: IntArray | int = 0) -> Schedule:
    """In the order of their rough starts, jobs start as soon as they can on their teams. One that cannot is left out."""
    placed = np.flatnonzero(rough.is_placed)
    order = placed[np.lexsort((data.precedences.rank[placed], rough.start[placed]))]
    tasks = make_tasks(data)._replace(earliest=np.maximum(data.jobs.earliest, not_before))
    timelines = make_timelines(blocked_periods(data), room_for_jobs(data, jobs_by_team(data, rough)))
    times = Times(start=np.full(data.num_jobs, FOREVER), end=np.full(data.num_jobs, FOREVER), crew=rough.crew)
    _start_in_order(make_calendars(data), timelines, tasks, times, order)
    return schedule_of(data, as_placement(times))


def as_placement(times: Times) -> Placement:
    return Placement(start=np.where(times.start == FOREVER, LEFT_OUT, times.start), crew=times.crew)


@kernel
def _start_in_order(calendars: Calendars, timelines: Timelines, tasks: Tasks, times: Times, order: IntArray) -> None:
    for job in order:
        earliest, latest = window_of(tasks, times, job)
        crew = times.crew[seats_of(tasks, job)]
        times.start[job], times.end[job] = first_fit(calendars, timelines, tasks, job, crew, earliest, latest)
        if times.end[job] < FOREVER:
            insert(timelines, tasks, times, job)
