"""The late and unplanned jobs, each with its reason in a planner's words, and with what would let it in."""

from typing import NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Job
from maintopt.reports.annual_plan.details import PlanDetails
from maintopt.reports.annual_plan.wording import left_out_word
from maintopt.reports.annual_plan.workload import team_hours
from maintopt.reports.terminal import figure
from maintopt.validation.annual_plan.reason_names import Reason


class Advice(NamedTuple):
    """Two sentences. `_trouble` fills in the fields in braces."""

    why: str
    remedy: str


_USE_THE_ROOM = Advice(why="There is room for it, which this plan does not use.", remedy="A longer time limit.")
ADVICE = {
    Reason.WINDOW_TOO_SHORT: Advice(
        why="Its window is shorter than its {hours} h.",
        remedy="A wider window.",
    ),
    Reason.NO_TEAM: Advice(
        why="No team has the skill {skill}.",
        remedy="A team with that skill.",
    ),
    Reason.TOO_FEW_TEAMS: Advice(
        why="It needs {crew} teams of {skill}, and there are fewer.",
        remedy="A smaller crew, or another team.",
    ),
    Reason.TOO_FEW_WORKING_HOURS: Advice(
        why="Its window has fewer than {hours} working hours.",
        remedy="A wider window, or overtime.",
    ),
    Reason.LONGER_THAN_ANY_SHIFT: Advice(
        why="It may not pause, and no shift lasts {hours} h.",
        remedy="Leave to pause, or a longer shift.",
    ),
    Reason.NO_SHIFT_IN_WINDOW: Advice(
        why="Its window holds too little of any shift.",
        remedy="A wider window, or overtime.",
    ),
    Reason.TEAMS_AWAY: Advice(
        why="The {skill} teams are away when it could be done.",
        remedy="Leave at another time, or a later date.",
    ),
    Reason.MACHINE_DOWN: Advice(
        why="{machine} is not available when it could be done.",
        remedy="A shorter downtime, or a later date.",
    ),
    Reason.PREDECESSOR_NEVER_FITS: Advice(
        why="It waits for {after}, and no plan can hold all the work that comes before it.",
        remedy="Letting that work in.",
    ),
    Reason.WINDOW_HAS_PASSED: Advice(
        why="Its window has passed.",
        remedy="A new date.",
    ),
    Reason.PINNED: Advice(
        why="It is pinned to a time after its due date.",
        remedy="An earlier pin.",
    ),
    Reason.OVERDUE_ALREADY: Advice(
        why="It was overdue when the plan began.",
        remedy="A new due date.",
    ),
    Reason.DUE_TOO_SOON: Advice(
        why="Fewer than its {hours} working hours remain before it is due.",
        remedy="A later due date, or overtime.",
    ),
    Reason.PREDECESSOR_LEFT_OUT: Advice(
        why="It waits for {after}, which is not planned.",
        remedy="Getting that job done.",
    ),
    Reason.PREDECESSOR_ENDS_TOO_LATE: Advice(
        why="It waits for {after}, which ends too late.",
        remedy="Doing that job sooner, or a later date.",
    ),
    Reason.MACHINE_FULL: Advice(
        why="Other jobs take all the time on {machine}.",
        remedy="A higher priority, or a later date.",
    ),
    Reason.TEAMS_FULL: Advice(
        why="The {skill} teams are fully booked.",
        remedy="{team_hours} more hours of {skill}, or a higher priority.",
    ),
    Reason.NOT_WORTH_ANOTHER_TEAM: Advice(
        why="It would take a further team, which costs more.",
        remedy="A cheaper team, or a higher penalty.",
    ),
    Reason.NO_GAIN_IF_LATE: Advice(
        why="It fits only late, which saves nothing.",
        remedy="A lower late penalty.",
    ),
    Reason.LEFT_OUT_DESPITE_ROOM: _USE_THE_ROOM,
    Reason.LATE_DESPITE_ROOM: _USE_THE_ROOM,
}


class Trouble(NamedTuple):
    """A late or unplanned job. An export's row with no estimate is no job of the instance, and lacks the last four fields."""

    job: str
    description: str
    state: str  # "late", "outsourced" or "not planned"
    why: str
    remedy: str
    cost: float | None = None
    deadline: float | None = None  # its due time, or else the end of its window
    skill: str | None = None
    machine: str | None = None


def list_troubles(instance: AnnualPlan, plan: PlanDetails) -> list[Trouble]:
    """The costliest come first, and the rows with no estimate last."""
    jobs = {job.id: job for job in instance.jobs}
    left_out = left_out_word(instance)
    troubles = [_trouble(jobs[entry.job], left_out, entry.reason, entry.penalty) for entry in plan.outsourced]
    troubles += [_trouble(jobs[entry.job], "late", entry.reason, entry.late_penalty) for entry in plan.late or ()]
    troubles.sort(key=lambda trouble: trouble.cost or 0, reverse=True)
    troubles += [
        Trouble(row.job, row.description, state="not planned", why="It has no estimate.", remedy="A duration.")
        for row in plan.unestimated
    ]
    return troubles


def _trouble(job: Job, state: str, reason: Reason, cost: float) -> Trouble:
    fields = {
        "skill": job.skill,
        "machine": job.machine,
        "crew": job.teams_needed,
        "after": " and ".join(job.predecessors),
        "hours": figure(job.duration),
        "team_hours": figure(team_hours(job)),
    }
    return Trouble(
        job=job.id,
        description=job.description or "",
        state=state,
        why=ADVICE[reason].why.format_map(fields),
        remedy=ADVICE[reason].remedy.format_map(fields),
        cost=cost,
        deadline=job.latest if job.due is None else job.due,
        skill=job.skill,
        machine=job.machine,
    )
