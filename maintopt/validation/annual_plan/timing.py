"""When a job is worked on, when it ends, and what it holds meanwhile.

A job that may not pause ends `duration` hours after its start. A pausable job stands still while any of its teams is
absent, so its end depends on their calendars.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule
from maintopt.instances.annual_plan.calendar import Calendar, Span, end_of
from maintopt.instances.base import TOLERANCE

Resource = tuple[str, str]  # ("team", its id) or ("machine", its id)


class Timing:
    """A plan's jobs by id, with the calendars that their times depend on."""

    def __init__(self, instance: AnnualPlan) -> None:
        self.instance = instance
        self.jobs = {job.id: job for job in instance.jobs}
        self.absences = instance.absences()
        self.downtimes = instance.downtimes()

    def stretches(self, job: Job, teams: Sequence[str], start: float) -> list[Span]:
        """The periods in which the job is worked on. A team that the instance does not have is never absent."""
        if not self.instance.may_pause(job):
            return [(start, start + job.duration)]
        return working_stretches(start, job.duration, [self.absences.get(team, []) for team in teams])

    def end(self, job: Job, teams: Sequence[str], start: float) -> float:
        _, end = self.stretches(job, teams, start)[-1]
        return end

    def ends(self, schedule: Schedule) -> dict[str, float]:
        """By job, the end of each of the schedule's jobs that the instance has."""
        return {
            entry.job: self.end(self.jobs[entry.job], entry.teams, entry.start)
            for entry in schedule.jobs
            if entry.job in self.jobs
        }


def working_stretches(start: float, duration: float, absences: Sequence[Calendar]) -> list[Span]:
    """The periods in which a pausable job is worked on: the first `duration` hours from `start` with nobody absent.

    Where no more than the tolerance is left to do when a pause begins, the job ends there, and does not wait it out.
    """
    stretches: list[Span] = []
    now = start
    work_left = duration
    for pause_start, pause_end in periods_after(absences, start):
        if pause_start > now:
            time_until_pause = pause_start - now
            if work_left - time_until_pause <= TOLERANCE:
                stretches.append((now, min(now + work_left, pause_start)))
                return stretches
            stretches.append((now, pause_start))
            work_left -= time_until_pause
        now = max(now, pause_end)
    stretches.append((now, now + work_left))
    return stretches


def periods_after(calendars: Sequence[Calendar], moment: float) -> Iterator[Span]:
    """The periods of all the calendars that end after `moment`, by their starts. They may overlap.

    No list is copied, since a calendar holds a year and most callers need only the first few periods.
    """
    if len(calendars) > 1:
        calendars = list({id(calendar): calendar for calendar in calendars}.values())  # Like teams share one list.
    if len(calendars) == 1:
        return _tail(calendars[0], moment)
    return heapq.merge(*(_tail(calendar, moment) for calendar in calendars))


def _tail(calendar: Calendar, moment: float) -> Iterator[Span]:
    first = bisect_right(calendar, moment, key=end_of)
    return map(calendar.__getitem__, range(first, len(calendar)))


def resources_of(job: Job, teams: Iterable[str]) -> list[Resource]:
    """The job's teams, and its machine if it has one."""
    resources = [("team", name) for name in teams]
    if job.machine is not None:
        resources.append(("machine", job.machine))
    return resources


def held_by(job: Job, teams: Iterable[str]) -> list[Resource]:
    """The resources that no other job can have meanwhile. A job that takes no time holds none."""
    return resources_of(job, teams) if job.duration > TOLERANCE else []
