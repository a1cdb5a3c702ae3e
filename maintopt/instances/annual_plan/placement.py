"""A schedule as arrays, and the ways between the two."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.data import Assignment, Schedule
from maintopt.instances.array_types import BoolArray, IntArray

LEFT_OUT = -1
_BEYOND_EVERY_WINDOW = 2e9  # hours; a start further off would overflow as ticks


class Placement(NamedTuple):
    """Where the jobs stand. A pinned job counts as left out."""

    start: IntArray  # by job, or LEFT_OUT
    crew: IntArray  # by seat: a team, or on slots a pool. It means nothing for a job that is left out

    @property
    def is_placed(self) -> BoolArray:
        return self.start != LEFT_OUT

    def copied(self) -> "Placement":
        return Placement(self.start.copy(), self.crew.copy())


def nothing_placed(data: ProblemData) -> Placement:
    return Placement(start=np.full(data.num_jobs, LEFT_OUT), crew=np.full(data.jobs.first_seat[-1], LEFT_OUT))


def placement_of(data: ProblemData, schedule: Schedule | None) -> Placement:
    """An entry with a job, a team or a size of crew that the instance does not have is left out."""
    placement = nothing_placed(data)
    if schedule is None:
        return placement
    free_job = {data.job_ids[j]: j for j in np.flatnonzero(~data.is_pinned).tolist()}
    team_number = {team.id: k for k, team in enumerate(data.instance.teams)}
    first_seat = data.jobs.first_seat.tolist()
    starts = placement.start.tolist()
    crews = placement.crew.tolist()
    hours = np.clip([entry.start for entry in schedule.jobs], -1, _BEYOND_EVERY_WINDOW)
    for entry, start in zip(schedule.jobs, data.axis.ticks(hours).tolist(), strict=True):
        job = free_job.get(entry.job)
        crew = [team_number.get(name) for name in entry.teams]
        if job is None or start < 0 or None in crew:
            continue
        if len(crew) == len(set(crew)) == first_seat[job + 1] - first_seat[job]:
            starts[job] = start
            crews[first_seat[job] : first_seat[job + 1]] = crew
    return Placement(start=np.array(starts, np.int64), crew=np.array(crews, np.int64))


def schedule_of(
    data: ProblemData, placement: Placement, *, kept: Iterable[Assignment] = (), priority: IntArray | None = None
) -> Schedule:
    """With the pinned jobs put back. The entries in `kept` stand in for those of their jobs."""
    instance = data.instance
    team_ids = [team.id for team in instance.teams]
    first_seat = data.jobs.first_seat.tolist()
    crews = placement.crew.tolist()
    is_placed = placement.is_placed.tolist()
    starts = data.axis.hours(placement.start).tolist()
    kept_entry = {entry.job: entry for entry in kept}

    entries: list[object] = []
    for j, job in enumerate(instance.jobs):
        if job.id in kept_entry:
            entries.append(kept_entry[job.id])
        elif job.pinned is not None:
            entries.append({"job": job.id, **job.pinned.model_dump()})
        elif is_placed[j]:
            team, *partners = [team_ids[k] for k in crews[first_seat[j] : first_seat[j + 1]]]
            entries.append({"job": job.id, "team": team, "start": starts[j], "partners": partners or None})
    priority_ids = None if priority is None else [instance.jobs[j].id for j in priority.tolist()]
    return Schedule.model_validate({"jobs": entries, "priority": priority_ids, "origin": instance.origin})


def jobs_by_team(data: ProblemData, placement: Placement) -> IntArray:
    """How many jobs each team has."""
    is_taken = np.repeat(placement.is_placed, data.crew_size)
    return np.bincount(placement.crew[is_taken], minlength=data.num_teams)


def stand_alike(data: ProblemData, one: Placement, other: Placement) -> BoolArray:
    """Marks the jobs that both place at the same time, with the same crew."""
    return one.is_placed & (one.start == other.start) & data.in_all_seats(one.crew == other.crew)
