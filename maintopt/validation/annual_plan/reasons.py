"""Why a valid plan leaves a job out, or does it late. All other jobs are taken to stay where they are."""

import math
from collections import defaultdict

from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule
from maintopt.instances.annual_plan.calendar import merged
from maintopt.validation.annual_plan.obstacles import Obstacles
from maintopt.validation.annual_plan.spans import Calendar

ROOM = "left out, though there is room"


class Reasons:
    """The past, in which nothing can be planned, ends at `now`."""

    def __init__(self, instance: AnnualPlan, schedule: Schedule, now: float | None = None) -> None:
        self._obstacles, self._now = Obstacles(instance), -math.inf if now is None else now
        self.jobs, self.ends = self._obstacles.spans.jobs, self._obstacles.spans.ends(schedule)
        on_team: dict[str, Calendar] = defaultdict(list)
        self._on_machine: dict[str | None, Calendar] = defaultdict(list)
        self._busy_machines: dict[str | None, Calendar] = {}
        for entry in schedule.jobs:
            span = (entry.start, self.ends[entry.job])
            self._on_machine[self.jobs[entry.job].machine].append(span)
            for name in entry.teams:
                on_team[name].append(span)
        self._on_team = {name: merged(spans) for name, spans in on_team.items()}

    def left_out(self) -> dict[str, str]:
        return {name: self._why_left_out(job) for name, job in self.jobs.items() if name not in self.ends}

    def late(self) -> dict[str, str]:
        return {name: self._why_late(job) for name, end in self.ends.items() if (job := self.jobs[name]).is_late(end)}

    def _why_left_out(self, job: Job) -> str:
        if reason := self._obstacles.never_fits(job):
            return reason
        if job.earliest < self._now and self._obstacles.on_its_own(job := _from(job, self._now)):
            return "window has passed"
        if any(name not in self.ends for name in job.predecessors):
            return "follows a job that is left out"
        return self._what_is_in_the_way(job)

    def _why_late(self, job: Job) -> str:
        assert job.due is not None
        if job.pinned:
            return "pinned"
        in_time = _from(job, self._now).model_copy(update={"latest": job.due})
        if job.due <= in_time.earliest:
            return "overdue already"
        if reason := self._obstacles.on_its_own(in_time):
            return reason if reason in ("machine down", "teams away") else "too little time before it is due"
        reason = self._what_is_in_the_way(in_time)
        return "late, though there is room" if reason == ROOM else reason

    def _busy_machine(self, job: Job) -> Calendar:
        """When the job's machine is down or has a job."""
        if job.machine not in self._busy_machines:
            busy = self._obstacles.downtime(job) + self._on_machine[job.machine] if job.machine else []
            self._busy_machines[job.machine] = merged(busy)
        return self._busy_machines[job.machine]

    def _what_is_in_the_way(self, job: Job) -> str:
        obstacles = self._obstacles
        if job.after:
            job = _from(job, max(self.ends[name] for name in job.after))
            if obstacles.on_its_own(job):
                return "follows a job that ends too late"
        machine = self._busy_machine(job)
        teams = obstacles.teams[job.skill]
        if not obstacles.has_room(job, obstacles.hands(teams), machine):
            return "machine full"
        if not obstacles.has_room(job, obstacles.hands(teams, self._on_team), machine):
            return "teams full"
        at_stake = job.late_penalty or 0 if job.id in self.ends else job.penalty
        worth_it = (team for team in teams if team.id in self._on_team or not team.cost or team.cost < at_stake)
        if not obstacles.has_room(job, obstacles.hands(worth_it, self._on_team), machine):
            return "not worth another team"
        is_cheaper_out = job.id not in self.ends and (job.late_penalty or 0) >= job.penalty
        return "costs no more than doing it late" if is_cheaper_out and job.late_penalty else ROOM


def _from(job: Job, moment: float) -> Job:
    return job.model_copy(update={"earliest": max(job.earliest, moment)})
