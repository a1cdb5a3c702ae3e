"""The rules of an annual plan."""

import math
from collections import defaultdict
from collections.abc import Iterator

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule, Team
from maintopt.instances.annual_plan.calendar import touching
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.obstacles import Obstacles
from maintopt.validation.verdict import Span, Verdict, Violation, naming_faults, overlaps, show


def check(instance: AnnualPlan, schedule: Schedule) -> Verdict:
    obstacles, teams = Obstacles(instance), {team.id: team for team in instance.teams}
    jobs, ends = obstacles.spans.jobs, obstacles.spans.ends(schedule)
    violations = list(naming_faults("job", (entry.job for entry in schedule.jobs), jobs, all_needed=False))
    busy: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for entry in schedule.jobs:
        if unknown := [name for name in entry.teams if name not in teams]:
            message = f"job {entry.job} is given to team {unknown[0]}, which is not in the instance"
            violations.append(Violation("unknown-team", message, (entry.job,), unknown[0]))
        elif job := jobs.get(entry.job):
            end = obstacles.spans.end(job, entry.teams, entry.start)
            violations += _job_faults(job, entry, end, obstacles)
            violations += _order_faults(job, entry.start, ends)
            for name in dict.fromkeys(entry.teams):
                violations += _team_faults(job, teams[name], entry.start, end, obstacles)
                busy["team", name].append((entry.start, end, job.id))
            if job.machine is not None:
                busy["machine", job.machine].append((entry.start, end, job.id))
    for (kind, name), spans in busy.items():
        for first, second, amount in overlaps(spans):
            message = f"jobs {first} and {second} overlap by {show(amount)} on {kind} {name}"
            violations.append(Violation(f"{kind}-overlap", message, (first, second), name, amount))

    left_out = [job for job in instance.jobs if job.id not in ends]
    violations += (_fault(job, "pinned", "is pinned but not scheduled") for job in left_out if job.pinned)
    never_fit = {job.id for job in left_out if obstacles.never_fits(job)}
    used = {name for entry in schedule.jobs for name in entry.teams}
    costs = {
        "teams": math.fsum(team.cost for team in instance.teams if team.id in used),
        "outsourced": math.fsum(job.penalty for job in left_out if job.id not in never_fit),
        "never_fit": math.fsum(job.penalty for job in left_out if job.id in never_fit),
    }
    if any(job.late_penalty for job in instance.jobs):
        costs["late"] = math.fsum(jobs[name].late_penalty or 0 for name, end in ends.items() if jobs[name].is_late(end))
    return Verdict(math.fsum(costs.values()), tuple(violations), costs)


def _fault(job: Job, rule: str, message: str, resource: str | None = None, amount: float | None = None) -> Violation:
    return Violation(rule, f"job {job.id} {message}", (job.id,), resource, amount)


def _job_faults(job: Job, entry: Assignment, end: float, obstacles: Obstacles) -> Iterator[Violation]:
    if len(entry.teams) != job.teams_needed or len(set(entry.teams)) != job.teams_needed:
        yield _fault(job, "crew", f"needs a crew of {job.teams_needed}, but has {', '.join(entry.teams)}")
    if (early := job.earliest - entry.start) > TOLERANCE:
        yield _fault(job, "window", f"starts {show(early)} before its window opens", None, early)
    if (late := end - job.latest) > TOLERANCE:
        yield _fault(job, "window", f"ends {show(late)} after its window closes", None, late)
    if (pin := job.pinned) and (set(pin.teams) != set(entry.teams) or abs(pin.start - entry.start) > TOLERANCE):
        yield _fault(job, "pinned", f"is pinned to team {' and '.join(pin.teams)} at {show(pin.start)}", pin.team)
    if (amount := _time_inside(obstacles.downtime(job), entry.start, end)) > TOLERANCE:
        message = f"runs for {show(amount)} while machine {job.machine} is unavailable"
        yield _fault(job, "machine-unavailable", message, job.machine, amount)


def _team_faults(job: Job, team: Team, start: float, end: float, obstacles: Obstacles) -> Iterator[Violation]:
    absences = obstacles.spans.absences[team.id]
    if job.skill not in team.skills:
        yield _fault(job, "skill", f"needs the skill {job.skill}, which team {team.id} lacks", team.id)
    if (late := end - team.horizon) > TOLERANCE:
        yield _fault(job, "horizon", f"ends {show(late)} after team {team.id} stops being available", team.id, late)
    if obstacles.instance.may_pause(job):
        for _, resumes in touching(absences, start, start):
            if (wait := resumes - start) > TOLERANCE:
                message = f"starts {show(wait)} before team {team.id} is at work"
                yield _fault(job, "team-unavailable", message, team.id, wait)
    elif (amount := _time_inside(absences, start, end)) > TOLERANCE:
        message = f"runs for {show(amount)} while team {team.id} is unavailable"
        yield _fault(job, "team-unavailable", message, team.id, amount)


def _order_faults(job: Job, start: float, ends: dict[str, float]) -> Iterator[Violation]:
    for name in job.predecessors:
        if name not in ends:
            yield Violation("after", f"job {job.id} comes after job {name}, which is not planned", (job.id, name))
        elif (early := ends[name] - start) > TOLERANCE:
            message = f"job {job.id} starts {show(early)} before job {name} ends"
            yield Violation("after", message, (job.id, name), None, early)


def _time_inside(periods: list[tuple[float, float]], start: float, end: float) -> float:
    if not periods:
        return 0.0
    return sum(min(end, closes) - max(start, opens) for opens, closes in touching(periods, start, end))


def only_pins(instance: AnnualPlan) -> Schedule:
    """The plan that has no job but those that are pinned."""
    pins = (Assignment(job=job.id, **job.pinned.model_dump()) for job in instance.jobs if job.pinned)
    return Schedule(jobs=tuple(pins), origin=instance.origin)
