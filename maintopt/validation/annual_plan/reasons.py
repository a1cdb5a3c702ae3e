"""Why a job is outsourced."""

from collections import defaultdict

from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule, Team
from maintopt.instances.annual_plan.calendar import Span, gaps, merged, touching
from maintopt.instances.base import TOLERANCE

WEEK = 168


def _has_room(job: Job, until: float, *calendars: list[Span]) -> bool:
    """Whether the job fits its window before `until`, clear of the sorted periods of each calendar."""
    start, end = job.earliest, min(job.latest, until)
    if end - start < job.duration - 2 * TOLERANCE:
        return False
    busy = [period for periods in calendars for period in touching(periods, start, end)]
    if not busy or job.duration <= TOLERANCE:
        return True
    return any(closes - opens >= job.duration - TOLERANCE for opens, closes in gaps(merged(busy), start, end))


class Obstacles:
    """What stands in a job's way before any other job is planned."""

    def __init__(self, instance: AnnualPlan) -> None:
        self._instance, self._end = instance, instance.end()
        self.absences, self.downtimes = instance.absences(), instance.downtimes()
        self.teams: dict[str, list[Team]] = defaultdict(list)
        for team in instance.teams:
            for skill in set(team.skills):
                self.teams[skill].append(team)

    def never_fits(self, job: Job) -> str | None:
        teams, downtime = self.teams[job.skill], self.downtimes.get(job.machine, [])
        if not _has_room(job, job.latest):
            return "window too short"
        if not teams:
            return "no team with the skill"
        if any(_has_room(job, team.horizon, self.absences[team.id], downtime) for team in teams):
            return None
        if not any(_has_room(job, team.horizon) for team in teams):
            return "window too short"  # what is left of it before the teams' horizons
        if not any(_has_room(job, team.horizon, self.absences[team.id]) for team in teams):
            return self._why_no_team_has_time(job)
        return "machine down"

    def _why_no_team_has_time(self, job: Job) -> str:
        plan, teams = self._instance, self.teams[job.skill]
        if any(_has_room(job, team.horizon, plan.off_shift(team, self._end)) for team in teams):
            return "teams away"
        any_week = job.model_copy(update={"earliest": 0, "latest": 3 * WEEK})
        if any(_has_room(any_week, any_week.latest, plan.off_shift(team, any_week.latest)) for team in teams):
            return "no shift in the window"
        return "longer than any shift"


def outsourcing_reasons(instance: AnnualPlan, schedule: Schedule, now: float | None = None) -> dict[str, str]:
    """The reason for each job that a valid plan leaves out, with all other jobs where they are. The past ends at `now`."""
    obstacles = Obstacles(instance)
    jobs = {job.id: job for job in instance.jobs}
    on_team: dict[str, list[Span]] = defaultdict(list)
    on_machine: dict[str, list[Span]] = defaultdict(list)
    for entry in schedule.jobs:
        job = jobs.pop(entry.job)
        for spans in (on_team[entry.team], on_machine[job.machine]):
            spans.append((entry.start, entry.start + job.duration))
    team_busy = {name: merged(spans + on_team.get(name, [])) for name, spans in obstacles.absences.items()}
    machine_busy = {
        name: merged(obstacles.downtimes.get(name, []) + on_machine[name])
        for name in {j.machine for j in jobs.values()}
    }

    def reason(job: Job) -> str:
        if now is not None and job.earliest < now:
            job = job.model_copy(update={"earliest": now})
            if obstacles.never_fits(job):
                return "window has passed"
        machine = machine_busy[job.machine]
        if not _has_room(job, job.latest, machine):
            return "machine full"
        free = [
            team for team in obstacles.teams[job.skill] if _has_room(job, team.horizon, team_busy[team.id], machine)
        ]
        if not free:
            return "teams full"
        if any(team.id in on_team or team.cost < job.penalty for team in free):
            return "left out, though there is room"
        return "not worth another team"

    return {name: obstacles.never_fits(job) or reason(job) for name, job in jobs.items()}
