"""The rules and the objective of an annual plan, as docs/annual-plan.md states them. This file defines the problem.

Each rule is one function, which yields a `Violation` for each way in which it is broken. To add a rule, write its
function and put it in `JOB_RULES`, `TEAM_RULES` or `PLAN_RULES`. A time may pass a limit by `TOLERANCE`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule, Team
from maintopt.instances.annual_plan.calendar import Calendar, touching
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.obstacles import Obstacles
from maintopt.validation.annual_plan.timing import Resource, Timing, resources_of
from maintopt.validation.verdict import Span, Verdict, Violation, naming_faults, overlaps, show


def check(instance: AnnualPlan, schedule: Schedule) -> Verdict:
    """The rules that the schedule breaks, and its objective."""
    plan = Plan(instance, schedule)
    costs = _costs(plan)
    return Verdict(objective=math.fsum(costs.values()), violations=tuple(_violations(plan)), breakdown=costs)


def broken_rules(instance: AnnualPlan, schedule: Schedule) -> list[Violation]:
    """The violations alone, which is much quicker where most jobs are left out."""
    return list(_violations(Plan(instance, schedule)))


def only_pins(instance: AnnualPlan) -> Schedule:
    """The schedule that has the pinned jobs, and leaves out all others."""
    entries = [
        Assignment(job=job.id, team=job.pinned.team, start=job.pinned.start, partners=job.pinned.partners)
        for job in instance.jobs
        if job.pinned
    ]
    return Schedule(jobs=tuple(entries), origin=instance.origin)


@dataclass(slots=True)
class PlannedJob:
    """A job as the schedule has it. From `start` to `end` is its whole span, pauses included."""

    job: Job
    teams: tuple[str, ...]
    start: float
    end: float


class Plan:
    """An instance with a schedule: all that the rules look at."""

    def __init__(self, instance: AnnualPlan, schedule: Schedule) -> None:
        self.instance = instance
        self.schedule = schedule
        self.timing = Timing(instance)
        self.jobs = self.timing.jobs
        self.teams = {team.id: team for team in instance.teams}
        # By job, for all that the schedule lists and the instance has.
        self.ends: dict[str, float] = {}
        # By position in the schedule, for the entries whose job and teams the instance has.
        self.planned: dict[int, PlannedJob] = {}
        for position, entry in enumerate(schedule.jobs):
            if job := self.jobs.get(entry.job):
                teams = entry.teams
                end = self.timing.end(job, teams, entry.start)
                self.ends[job.id] = end
                if all(map(self.teams.__contains__, teams)):
                    self.planned[position] = PlannedJob(job, teams, entry.start, end)
        self.left_out = [job for job in instance.jobs if job.id not in self.ends]


def _violations(plan: Plan) -> Iterator[Violation]:
    yield from jobs_exist_and_are_listed_once(plan)
    for position, entry in enumerate(plan.schedule.jobs):
        planned = plan.planned.get(position)
        if planned is None:  # It has an unknown id, so no other rule can be judged.
            yield from teams_exist(entry, plan)
            continue
        for job_rule in JOB_RULES:
            yield from job_rule(planned, plan)
        for name in dict.fromkeys(planned.teams):
            for team_rule in TEAM_RULES:
                yield from team_rule(planned, plan.teams[name], plan)
    for plan_rule in PLAN_RULES:
        yield from plan_rule(plan)


# Rules on the ids in a schedule


def jobs_exist_and_are_listed_once(plan: Plan) -> Iterator[Violation]:
    listed = (entry.job for entry in plan.schedule.jobs)
    return naming_faults("job", listed, plan.jobs, all_needed=False)


def teams_exist(entry: Assignment, plan: Plan) -> Iterator[Violation]:
    unknown = [name for name in entry.teams if name not in plan.teams]
    if unknown:
        message = f"job {entry.job} is given to team {unknown[0]}, which is not in the instance"
        yield Violation("unknown-team", message, jobs=(entry.job,), resource=unknown[0])


# Rules for each planned job


def job_has_its_crew(planned: PlannedJob, plan: Plan) -> Iterator[Violation]:
    needed = planned.job.teams_needed
    if len(planned.teams) != needed or len(set(planned.teams)) != needed:
        yield _violation("crew", planned.job, f"needs a crew of {needed}, but has {', '.join(planned.teams)}")


def job_lies_in_its_window(planned: PlannedJob, plan: Plan) -> Iterator[Violation]:
    job = planned.job
    too_early = job.earliest - planned.start
    if too_early > TOLERANCE:
        yield _violation("window", job, f"starts {show(too_early)} before its window opens", amount=too_early)
    too_late = planned.end - job.latest
    if too_late > TOLERANCE:
        yield _violation("window", job, f"ends {show(too_late)} after its window closes", amount=too_late)


def job_keeps_its_pin(planned: PlannedJob, plan: Plan) -> Iterator[Violation]:
    pin = planned.job.pinned
    if pin is not None and not pin.is_kept_by(planned.teams, planned.start):
        fault = f"is pinned to team {' and '.join(pin.teams)} at {show(pin.start)}"
        yield _violation("pinned", planned.job, fault, resource=pin.team)


def machine_is_available(planned: PlannedJob, plan: Plan) -> Iterator[Violation]:
    machine = planned.job.machine
    if machine is None or machine not in plan.timing.downtimes:
        return
    hours = _hours_within(plan.timing.downtimes[machine], planned)
    if hours > TOLERANCE:
        fault = f"runs for {show(hours)} while machine {machine} is unavailable"
        yield _violation("machine-unavailable", planned.job, fault, resource=machine, amount=hours)


def predecessors_have_ended(planned: PlannedJob, plan: Plan) -> Iterator[Violation]:
    job = planned.job
    for predecessor in job.predecessors:
        if predecessor not in plan.ends:
            message = f"job {job.id} comes after job {predecessor}, which is not planned"
            yield Violation("after", message, jobs=(job.id, predecessor))
            continue
        too_early = plan.ends[predecessor] - planned.start
        if too_early > TOLERANCE:
            message = f"job {job.id} starts {show(too_early)} before job {predecessor} ends"
            yield Violation("after", message, jobs=(job.id, predecessor), amount=too_early)


JOB_RULES = (job_has_its_crew, job_lies_in_its_window, job_keeps_its_pin, machine_is_available, predecessors_have_ended)


# Rules for each team of a planned job


def team_has_the_skill(planned: PlannedJob, team: Team, plan: Plan) -> Iterator[Violation]:
    job = planned.job
    if job.skill not in team.skills:
        yield _violation("skill", job, f"needs the skill {job.skill}, which team {team.id} lacks", resource=team.id)


def job_ends_within_the_horizon(planned: PlannedJob, team: Team, plan: Plan) -> Iterator[Violation]:
    too_late = planned.end - team.horizon
    if too_late > TOLERANCE:
        fault = f"ends {show(too_late)} after team {team.id} stops being available"
        yield _violation("horizon", planned.job, fault, resource=team.id, amount=too_late)


def team_is_at_work(planned: PlannedJob, team: Team, plan: Plan) -> Iterator[Violation]:
    """A pausable job needs the team at work when it starts. Any other job needs it from start to end."""
    absences = plan.timing.absences[team.id]
    if not absences:
        return
    if plan.instance.may_pause(planned.job):
        for _, back_at_work in touching(absences, planned.start, planned.start):
            too_early = back_at_work - planned.start
            if too_early > TOLERANCE:
                fault = f"starts {show(too_early)} before team {team.id} is at work"
                yield _violation("team-unavailable", planned.job, fault, resource=team.id, amount=too_early)
    else:
        hours = _hours_within(absences, planned)
        if hours > TOLERANCE:
            fault = f"runs for {show(hours)} while team {team.id} is unavailable"
            yield _violation("team-unavailable", planned.job, fault, resource=team.id, amount=hours)


TEAM_RULES = (team_has_the_skill, job_ends_within_the_horizon, team_is_at_work)


# Rules for the plan as a whole


def resources_do_one_job_at_a_time(plan: Plan) -> Iterator[Violation]:
    """A job holds its teams and its machine for its whole span."""
    spans_on: dict[Resource, list[Span]] = defaultdict(list)
    for planned in plan.planned.values():
        span = (planned.start, planned.end, planned.job.id)
        for resource in resources_of(planned.job, dict.fromkeys(planned.teams)):
            spans_on[resource].append(span)
    for (kind, name), spans in spans_on.items():
        for first, second, hours in overlaps(spans):
            message = f"jobs {first} and {second} overlap by {show(hours)} on {kind} {name}"
            yield Violation(f"{kind}-overlap", message, jobs=(first, second), resource=name, amount=hours)


def pinned_jobs_are_planned(plan: Plan) -> Iterator[Violation]:
    for job in plan.left_out:
        if job.pinned:
            yield _violation("pinned", job, "is pinned but not scheduled")


PLAN_RULES = (resources_do_one_job_at_a_time, pinned_jobs_are_planned)


# The objective


def _costs(plan: Plan) -> dict[str, float]:
    """The parts of the objective. The penalties of jobs that no plan could hold are shown apart, as `never_fit`."""
    obstacles = Obstacles(plan.timing)
    never_fit = {job.id for job in plan.left_out if obstacles.why_it_never_fits(job)}
    costs = {
        "teams": _cost_of_teams_used(plan),
        "outsourced": math.fsum(job.penalty for job in plan.left_out if job.id not in never_fit),
        "never_fit": math.fsum(job.penalty for job in plan.left_out if job.id in never_fit),
    }
    if any(job.late_penalty for job in plan.instance.jobs):
        costs["late"] = _cost_of_lateness(plan)
    return costs


def _cost_of_teams_used(plan: Plan) -> float:
    used = {name for entry in plan.schedule.jobs for name in entry.teams}
    return math.fsum(team.cost for team in plan.instance.teams if team.id in used)


def _cost_of_lateness(plan: Plan) -> float:
    late_jobs = [plan.jobs[name] for name, end in plan.ends.items() if plan.jobs[name].is_late(end)]
    return math.fsum(job.late_penalty or 0 for job in late_jobs)


# What the rules share


def _violation(
    rule: str, job: Job, fault: str, *, resource: str | None = None, amount: float | None = None
) -> Violation:
    """A violation by one job. `fault` is the rest of the sentence that begins with the job."""
    return Violation(rule, f"job {job.id} {fault}", jobs=(job.id,), resource=resource, amount=amount)


def _hours_within(periods: Calendar, planned: PlannedJob) -> float:
    """How much of the job's span lies within the periods."""
    return sum(
        min(planned.end, period_end) - max(planned.start, period_start)
        for period_start, period_end in touching(periods, planned.start, planned.end)
    )
