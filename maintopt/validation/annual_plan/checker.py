"""The rules of an annual plan."""

import math
from collections import defaultdict
from collections.abc import Iterator

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule, Team
from maintopt.instances.annual_plan.calendar import touching
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.reasons import Obstacles
from maintopt.validation.verdict import Span, Verdict, Violation, naming_faults, overlaps, show

MOST_GIVE = 3.5 * TOLERANCE


def check(instance: AnnualPlan, schedule: Schedule) -> Verdict:
    jobs = {job.id: job for job in instance.jobs}
    teams = {team.id: team for team in instance.teams}
    obstacles = Obstacles(instance)
    violations = list(naming_faults("job", (entry.job for entry in schedule.jobs), jobs, all_needed=False))
    busy: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for entry in schedule.jobs:
        if entry.team not in teams:
            message = f"job {entry.job} is given to team {entry.team}, which is not in the instance"
            violations.append(Violation("unknown-team", message, (entry.job,), entry.team))
        elif job := jobs.get(entry.job):
            violations += _placement_faults(job, teams[entry.team], entry, obstacles)
            for resource in (("team", entry.team), ("machine", job.machine)):
                busy[resource].append((entry.start, entry.start + job.duration, job.id))
    for (kind, name), spans in busy.items():
        for first, second, amount in overlaps(spans):
            message = f"jobs {first} and {second} overlap by {show(amount)} on {kind} {name}"
            violations.append(Violation(f"{kind}-overlap", message, (first, second), name, amount))

    done = {entry.job for entry in schedule.jobs}
    used = {entry.team for entry in schedule.jobs}
    outsourced: list[float] = []
    impossible: list[float] = []
    for job in instance.jobs:
        if job.id not in done:
            (impossible if obstacles.never_fits(job) else outsourced).append(job.penalty)
            if job.pinned is not None:
                violations.append(Violation("pinned", f"job {job.id} is pinned but not scheduled", (job.id,)))
    costs = {
        "teams": math.fsum(team.cost for team in instance.teams if team.id in used),
        "outsourced": math.fsum(outsourced),
        "never_fit": math.fsum(impossible),
    }
    return Verdict(math.fsum(costs.values()), tuple(violations), costs)


def _placement_faults(job: Job, team: Team, entry: Assignment, obstacles: Obstacles) -> Iterator[Violation]:
    def fault(rule: str, message: str, resource: str | None = None, amount: float | None = None) -> Violation:
        return Violation(rule, f"job {job.id} {message}", (job.id,), resource, amount)

    start, end = entry.start, entry.start + job.duration
    if job.skill not in team.skills:
        yield fault("skill", f"needs the skill {job.skill}, which team {team.id} lacks", team.id)
    if (early := job.earliest - start) > TOLERANCE:
        yield fault("window", f"starts {show(early)} before its window opens", None, early)
    if (late := end - job.latest) > TOLERANCE:
        yield fault("window", f"ends {show(late)} after its window closes", None, late)
    if (late := end - team.horizon) > TOLERANCE:
        yield fault("horizon", f"ends {show(late)} after team {team.id} stops being available", team.id, late)
    if job.pinned is not None and (job.pinned.team != team.id or abs(job.pinned.start - start) > TOLERANCE):
        yield fault("pinned", f"is pinned to team {job.pinned.team} at {show(job.pinned.start)}", job.pinned.team)
    for kind, name, periods in (
        ("team", team.id, obstacles.absences[team.id]),
        ("machine", job.machine, obstacles.downtimes.get(job.machine)),
    ):
        if periods and (amount := _time_inside(periods, start, end)) > TOLERANCE:
            yield fault(
                f"{kind}-unavailable", f"runs for {show(amount)} while {kind} {name} is unavailable", name, amount
            )


def _time_inside(periods: list[tuple[float, float]], start: float, end: float) -> float:
    return sum(min(end, closes) - max(start, opens) for opens, closes in touching(periods, start, end))


def only_pins(instance: AnnualPlan) -> Schedule:
    """The plan that outsources all that it may."""
    pins = (Assignment(job=job.id, team=job.pinned.team, start=job.pinned.start) for job in instance.jobs if job.pinned)
    return Schedule(jobs=tuple(pins), origin=instance.origin)


def pin_clashes(instance: AnnualPlan) -> str | None:
    """Why no plan exists. Outsourcing is always open to other jobs, so only pins can make it so.

    A pin holds to the tolerance, like every rule. So two pinned jobs can give way to each other by that much each.
    """
    pins = only_pins(instance)
    violations = check(instance, pins).violations if pins.jobs else ()
    clashes = [v.message for v in violations if v.amount is None or v.amount > MOST_GIVE]
    return "the pins clash: " + "; ".join(clashes[:10]) if clashes else None
