"""A valid plan as the work that it puts on teams: each job's stretches, and the hours by skill and week."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule
from maintopt.instances.annual_plan.calendar import Span, gaps, to_hours, to_moment
from maintopt.validation.annual_plan.spans import Spans

DAY, WEEK = 24, 168
MOST_WEEKS = 600


class Task(NamedTuple):
    job: Job
    entry: Assignment
    stretches: list[Span]

    @property
    def end(self) -> float:
        return self.stretches[-1][1]

    @property
    def is_late(self) -> bool:
        return self.job.is_late(self.end)


class Load(NamedTuple):
    """Team hours in each week. A job's are `due` in the week of its due date, or else of the end of its window."""

    due: list[float]
    planned: list[float]
    available: list[float]


def hours_of(job: Job) -> float:
    return job.duration * job.teams_needed


class Work:
    """Weeks count from `monday`, the hour at which the first one begins."""

    def __init__(self, instance: AnnualPlan, schedule: Schedule) -> None:
        self.instance, spans, origin = instance, Spans(instance), instance.origin
        self.absences = spans.absences
        entries = sorted(schedule.jobs, key=lambda entry: entry.start)
        self.tasks = [Task(job := spans.jobs[e.job], e, spans.stretches(job, e.teams, e.start)) for e in entries]
        self.opens = max(0.0, min(job.earliest for job in instance.jobs))
        self.monday = 0.0
        if origin is not None:
            self.monday = to_hours(origin.date(), origin) - DAY * origin.weekday()
            self.monday += (self.opens - self.monday) // WEEK * WEEK
        last = max((task.end for task in self.tasks), default=self.opens)
        wanted = to_hours(instance.until, origin, closing=True) if instance.until and origin else instance.end()
        self.closes = max(last, wanted) if wanted - self.monday <= MOST_WEEKS * WEEK else last
        self.weeks = min(max(1, math.ceil((self.closes - self.monday) / WEEK)), MOST_WEEKS)

    def week_name(self, week: int) -> str:
        origin = self.instance.origin
        return f"week {week + 1}" if origin is None else str(to_moment(self.monday + week * WEEK, origin).date())

    def pieces(self, spans: Iterable[Span], length: int) -> Iterator[tuple[int, float, float]]:
        """The spans cut at the end of each day or week, with its number."""
        for start, end in spans:
            first = max(0, int((start - self.monday + 1e-6) // length))
            last = max(first, math.ceil((end - self.monday - 1e-6) / length) - 1)
            for number in range(first, min(last + 1, MOST_WEEKS * WEEK // length)):
                begins = self.monday + number * length
                yield number, max(start, begins), min(end, begins + length)

    def _weekly(self, spans: Iterable[Span]) -> Iterator[tuple[int, float]]:
        return ((min(week, self.weeks - 1), end - start) for week, start, end in self.pieces(spans, WEEK))

    @cached_property
    def team_hours(self) -> dict[str, list[float]]:
        """What each team could work in each week."""
        known: dict[tuple[int, float], list[float]] = {}
        for team in self.instance.teams:
            if (key := (id(self.absences[team.id]), team.horizon)) not in known:
                known[key] = [0.0] * self.weeks
                for week, hours in self._weekly(
                    gaps(self.absences[team.id], self.opens, min(self.closes, team.horizon))
                ):
                    known[key][week] += hours
        return {team.id: known[id(self.absences[team.id]), team.horizon] for team in self.instance.teams}

    def hours(self) -> tuple[float, float]:
        """Planned, and available."""
        return math.fsum(hours_of(task.job) for task in self.tasks), math.fsum(map(sum, self.team_hours.values()))

    def load(self) -> dict[str, Load]:
        """By skill, the busiest first. A team counts under each of its skills."""
        loads: dict[str, Load] = defaultdict(lambda: Load(*([0.0] * self.weeks for _ in Load._fields)))
        for job in self.instance.jobs:
            week = math.ceil((min(job.latest, job.latest if job.due is None else job.due) - self.monday) / WEEK) - 1
            is_due_later = job.due is not None and job.due > self.closes and job.latest >= self.closes
            loads[job.skill].due[min(max(week, 0), self.weeks - 1)] += hours_of(job) * (not is_due_later)
        for task in self.tasks:
            for week, hours in self._weekly(task.stretches):
                loads[task.job.skill].planned[week] += hours * task.job.teams_needed
        for team in self.instance.teams:
            for skill in loads.keys() & set(team.skills):
                for week, hours in enumerate(self.team_hours[team.id]):
                    loads[skill].available[week] += hours
        return dict(sorted(loads.items(), key=lambda item: -sum(item[1].due) / max(sum(item[1].available), 1e-9)))
