"""When a job ends, and when it is worked on."""

import heapq
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule
from maintopt.instances.annual_plan.calendar import Span
from maintopt.instances.base import TOLERANCE

Calendar = list[Span]  # sorted periods of absence


def periods_after(calendars: Iterable[Calendar], moment: float) -> Iterator[Span]:
    """The periods of all calendars that end after the moment, by their starts."""
    distinct = {id(periods): periods for periods in calendars}.values()
    tails = [
        map(periods.__getitem__, range(bisect_right(periods, moment, key=itemgetter(1)), len(periods)))
        for periods in distinct
    ]
    return tails[0] if len(tails) == 1 else heapq.merge(*tails)


def worked(start: float, duration: float, calendars: Iterable[Calendar]) -> list[Span]:
    """The stretches in which a pausable job is worked on. It does not wait out a pause for less than the tolerance."""
    stretches: list[Span] = []
    now, left = start, duration
    for stops, resumes in periods_after(calendars, start):
        if stops > now:
            if left - (stops - now) <= TOLERANCE:
                return [*stretches, (now, min(now + left, stops))]
            stretches.append((now, stops))
            left -= stops - now
        now = max(now, resumes)
    return [*stretches, (now, now + left)]


class Spans:
    """The times of a plan's jobs, which depend on their teams' calendars where they may pause."""

    def __init__(self, instance: AnnualPlan) -> None:
        self._instance, self.absences = instance, instance.absences()
        self.jobs = {job.id: job for job in instance.jobs}

    def stretches(self, job: Job, teams: Sequence[str], start: float) -> list[Span]:
        if self._instance.may_pause(job):
            return worked(start, job.duration, (self.absences.get(team, []) for team in teams))
        return [(start, start + job.duration)]

    def end(self, job: Job, teams: Sequence[str], start: float) -> float:
        return self.stretches(job, teams, start)[-1][1]

    def ends(self, schedule: Schedule) -> dict[str, float]:
        """For each of the schedule's jobs that the instance has."""
        known = (entry for entry in schedule.jobs if entry.job in self.jobs)
        return {entry.job: self.end(self.jobs[entry.job], entry.teams, entry.start) for entry in known}


def held_by(job: Job, teams: Iterable[str]) -> list[tuple[str, str]]:
    """The teams and the machine that no other job can have meanwhile, each with its kind."""
    machine = [("machine", job.machine)] if job.machine else []
    return [*(("team", name) for name in teams), *machine] if job.duration > TOLERANCE else []
