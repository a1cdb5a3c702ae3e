"""The work that a valid schedule puts on the teams: when each job is worked on, and the hours by skill and week.

A *team hour* is one hour of one team, so a job of 3 hours with a crew of 2 takes 6.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule, Team
from maintopt.instances.annual_plan.calendar import WEEK, Span, first_monday, gaps, to_hours, to_moment
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.timing import Timing

MOST_WEEKS = 600  # A window may stay open for a billion hours, and no table can show that.


class TimedJob(NamedTuple):
    """A planned job, with the periods in which it is worked on."""

    job: Job
    entry: Assignment
    stretches: list[Span]

    @property
    def end(self) -> float:
        _, end = self.stretches[-1]
        return end

    @property
    def is_late(self) -> bool:
        return self.job.is_late(self.end)


@dataclass(slots=True)
class WeekLoad:
    """The team hours of one skill in one week."""

    due: float = 0.0  # of the jobs whose due time, or else the end of whose window, lies in that week
    planned: float = 0.0
    available: float = 0.0


def team_hours(job: Job) -> float:
    return job.duration * job.teams_needed


def teams_in_use(instance: AnnualPlan, schedule: Schedule) -> list[Team]:
    """The teams that have a job. Those with the same skills stand together."""
    used = {name for entry in schedule.jobs for name in entry.teams}
    return sorted((team for team in instance.teams if team.id in used), key=lambda team: team.skills)


class Workload:
    """A valid schedule over time. Days and weeks are numbered from 0, and the first of each begins at the hour `monday`."""

    def __init__(self, instance: AnnualPlan, schedule: Schedule) -> None:
        self.instance = instance
        self._timing = Timing(instance)
        self.jobs: list[TimedJob] = []  # by their starts
        for entry in sorted(schedule.jobs, key=lambda entry: entry.start):
            job = self._timing.jobs[entry.job]
            self.jobs.append(TimedJob(job, entry, self._timing.stretches(job, entry.teams, entry.start)))

        # The period that is shown, and in which the teams' hours count as available.
        self._start = max(0.0, min(job.earliest for job in instance.jobs))
        self.monday = self._monday_before_start()
        self._end = self._end_of_period()
        self.num_weeks = min(max(1, math.ceil((self._end - self.monday) / WEEK)), MOST_WEEKS)

    def _monday_before_start(self) -> float:
        """A plan with no dates counts its weeks from time 0."""
        if self.instance.origin is None:
            return 0.0
        monday = first_monday(self.instance.origin)
        return monday + (self._start - monday) // WEEK * WEEK

    def _end_of_period(self) -> float:
        """The end of the plan's last day or last window, unless that is too far off; and no sooner than its last job's."""
        instance = self.instance
        last_end = max((timed.end for timed in self.jobs), default=self._start)
        if instance.until and instance.origin:
            end_of_plan = to_hours(instance.until, instance.origin, closing=True)
        else:
            end_of_plan = instance.end()
        if end_of_plan - self.monday > MOST_WEEKS * WEEK:
            return last_end
        return max(last_end, end_of_plan)

    def first_day_of(self, week: int) -> date | None:
        """None if the plan has no dates."""
        if self.instance.origin is None:
            return None
        return to_moment(self.monday + week * WEEK, self.instance.origin).date()

    def split(self, spans: Iterable[Span], length: int) -> Iterator[tuple[int, float, float]]:
        """The spans cut into days or weeks, as `length` says: (the day's or week's number, start, end) for each piece."""
        most_pieces = MOST_WEEKS * WEEK // length
        for start, end in spans:
            # A span that passes midnight by no more than the tolerance gets no piece on the other side.
            first = max(0, int((start - self.monday + TOLERANCE) // length))
            last = max(first, math.ceil((end - self.monday - TOLERANCE) / length) - 1)
            for number in range(first, min(last + 1, most_pieces)):
                begins = self.monday + number * length
                yield number, max(start, begins), min(end, begins + length)

    def hours_planned(self) -> float:
        return math.fsum(team_hours(timed.job) for timed in self.jobs)

    def hours_available(self) -> float:
        return math.fsum(sum(weekly) for weekly in self._weekly_hours_by_team.values())

    def load_by_skill(self) -> dict[str, list[WeekLoad]]:
        """Each week of each skill that a job needs, the busiest skill first. A team counts under each of its skills."""
        loads: dict[str, list[WeekLoad]] = defaultdict(lambda: [WeekLoad() for _ in range(self.num_weeks)])
        for job in self.instance.jobs:
            weeks = loads[job.skill]
            if not self._is_due_after_the_period(job):
                weeks[self._week_due(job)].due += team_hours(job)
        for timed in self.jobs:
            for week, hours in self._hours_by_week(timed.stretches):
                loads[timed.job.skill][week].planned += hours * timed.job.teams_needed
        for team in self.instance.teams:
            for skill in loads.keys() & set(team.skills):
                for week, hours in enumerate(self._weekly_hours_by_team[team.id]):
                    loads[skill][week].available += hours
        busiest_first = sorted(loads, key=lambda skill: _demand_per_capacity(loads[skill]), reverse=True)
        return {skill: loads[skill] for skill in busiest_first}

    def _is_due_after_the_period(self, job: Job) -> bool:
        return job.due is not None and job.due > self._end and job.latest >= self._end

    def _week_due(self, job: Job) -> int:
        """Overdue work counts in the first week."""
        deadline = job.latest if job.due is None else min(job.due, job.latest)
        week = math.ceil((deadline - self.monday) / WEEK) - 1
        return min(max(week, 0), self.num_weeks - 1)

    def _hours_by_week(self, spans: Iterable[Span]) -> Iterator[tuple[int, float]]:
        for week, start, end in self.split(spans, WEEK):
            yield min(week, self.num_weeks - 1), end - start

    @cached_property
    def _weekly_hours_by_team(self) -> dict[str, list[float]]:
        """The hours that each team could work in each week."""
        shared: dict[tuple[int, float], list[float]] = {}  # Like teams share one list of absences.
        by_team = {}
        for team in self.instance.teams:
            absences = self._timing.absences[team.id]
            key = (id(absences), team.horizon)
            if key not in shared:
                shared[key] = [0.0] * self.num_weeks
                at_work = gaps(absences, self._start, min(self._end, team.horizon))
                for week, hours in self._hours_by_week(at_work):
                    shared[key][week] += hours
            by_team[team.id] = shared[key]
        return by_team


def _demand_per_capacity(weeks: list[WeekLoad]) -> float:
    """A skill that no team has comes out as very busy."""
    return sum(week.due for week in weeks) / max(sum(week.available for week in weeks), 1e-9)
