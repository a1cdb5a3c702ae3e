"""Late and unplanned jobs, each with its reason in a planner's words, and what would let it in."""

from typing import Any, NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Job
from maintopt.reports.terminal import figure

_ADVICE = {
    "window too short": ("Its window is shorter than its {hours} h.", "A wider window."),
    "no team with the skill": ("No team has the skill {skill}.", "A team with that skill."),
    "too few teams with the skill": (
        "It needs {crew} teams of {skill}, and there are fewer.",
        "A smaller crew, or another team.",
    ),
    "longer than any shift": ("It may not pause, and no shift lasts {hours} h.", "Leave to pause, or a longer shift."),
    "too few working hours in the window": (
        "Its window has fewer than {hours} working hours.",
        "A wider window, or overtime.",
    ),
    "no shift in the window": ("Its window holds too little of any shift.", "A wider window, or overtime."),
    "teams away": ("The {skill} teams are away when it could be done.", "Leave at another time, or a later date."),
    "machine down": ("{machine} is not available when it could be done.", "A shorter downtime, or a later date."),
    "window has passed": ("Its window has passed.", "A new date."),
    "follows a job that is left out": ("It waits for {after}, which is not planned.", "Getting that job done."),
    "follows a job that ends too late": (
        "It waits for {after}, which ends too late.",
        "Doing that job sooner, or a later date.",
    ),
    "machine full": ("Other jobs take all the time on {machine}.", "A higher priority, or a later date."),
    "teams full": ("The {skill} teams are fully booked.", "{work} more hours of {skill}, or a higher priority."),
    "not worth another team": (
        "It would take a further team, which costs more.",
        "A cheaper team, or a higher penalty.",
    ),
    "costs no more than doing it late": ("It fits only late, which saves nothing.", "A lower late penalty."),
    "pinned": ("It is pinned to a time after its due date.", "An earlier pin."),
    "overdue already": ("It was overdue when the plan began.", "A new due date."),
    "too little time before it is due": (
        "Fewer than its {hours} working hours remain before it is due.",
        "A later due date, or overtime.",
    ),
}
_ROOM = ("There is room for it, which this plan does not use.", "A longer time limit.")


class Trouble(NamedTuple):
    job: str
    description: str
    state: str
    cost: float | None
    why: str
    remedy: str
    facts: Job | None = None


def left_out(instance: AnnualPlan) -> str:
    """Where no penalties were given, nobody has said that work goes outside."""
    return "not planned" if instance.points else "outsourced"


def troubles(instance: AnnualPlan, found: dict[str, Any]) -> list[Trouble]:
    """The costliest first."""
    jobs, listed = {job.id: job for job in instance.jobs}, []
    for key, state, cost in (("outsourced", left_out(instance), "penalty"), ("late", "late", "late_penalty")):
        for entry in found.get(key, ()):
            job = jobs[entry["job"]]
            facts = {
                "skill": job.skill,
                "machine": job.machine,
                "crew": job.teams_needed,
                "after": " and ".join(job.predecessors),
            }
            facts |= {"hours": figure(job.duration), "work": figure(job.duration * job.teams_needed)}
            why, remedy = (text.format(**facts) for text in _ADVICE.get(entry["reason"], _ROOM))
            listed.append(Trouble(job.id, job.description or "", state, entry[cost], why, remedy, job))
    listed.sort(key=lambda trouble: -(trouble.cost or 0))
    return listed + [
        Trouble(row["job"], row.get("description", ""), "not planned", None, "It has no estimate.", "A duration.")
        for row in found.get("unestimated", ())
    ]
