"""The annual plan's own fields in a solution file: which jobs are left out or late and why, and what has changed.

`plan_details` writes them as JSON. The other views read them back as `PlanDetails`.
"""

from pydantic import BaseModel, ConfigDict

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Schedule
from maintopt.instances.base import TOLERANCE
from maintopt.reports.annual_plan.wording import time_text
from maintopt.reports.views import Details
from maintopt.validation.annual_plan.reason_names import Reason
from maintopt.validation.annual_plan.reasons import Reasons

# "job"; "change", which is added, moved, outsourced or removed; and the places "from" and "to", where it has them.
Change = dict[str, str]


class _Part(BaseModel):
    model_config = ConfigDict(defer_build=True)


class LeftOutJob(_Part):
    job: str
    penalty: float
    reason: Reason


class LateJob(_Part):
    job: str
    late_penalty: float
    reason: Reason


class UnestimatedJob(_Part):
    """A row of an export that has no duration, and so is no job of the instance."""

    job: str
    description: str = ""


class PlanDetails(_Part):
    """The details that the views show."""

    outsourced: list[LeftOutJob]
    late: list[LateJob] | None = None  # None if no job has a due time
    unestimated: list[UnestimatedJob] = []
    changes: list[Change] | None = None  # None if there was no earlier plan

    # Noted by replanning, and by the methods for uncertain durations.
    frozen_before: str | None = None
    expected_cost: float | None = None
    policy: str | None = None
    deviation: float | None = None


def plan_details(instance: AnnualPlan, schedule: Schedule, initial: Schedule | None, noted: Details) -> Details:
    frozen_at = noted.get("frozen_at")
    now = frozen_at if isinstance(frozen_at, float | int) else None
    reasons = Reasons(instance, schedule, now)
    details: Details = {}
    details["outsourced"] = [
        {"job": job.id, "penalty": job.penalty, "reason": reason.value} for job, reason in reasons.left_out()
    ]
    if any(job.due is not None for job in instance.jobs):
        details["late"] = [
            {"job": job.id, "late_penalty": job.late_penalty or 0.0, "reason": reason.value}
            for job, reason in reasons.late()
        ]
    if instance.today:
        details["today"] = str(instance.today)
    if instance.until:
        details["until"] = str(instance.until)
    if instance._notes.unestimated:
        details["unestimated"] = instance._notes.unestimated
    if initial is not None:
        details["changes"] = _changes(instance, schedule, initial)
    return details


def _changes(instance: AnnualPlan, schedule: Schedule, initial: Schedule) -> list[Change]:
    job_ids = {job.id for job in instance.jobs}
    old_entries = {entry.job: entry for entry in initial.jobs}
    new_entries = {entry.job: entry for entry in schedule.jobs}
    changes = []
    for name, old in old_entries.items():
        new = new_entries.get(name)
        if new is None:
            kind = "outsourced" if name in job_ids else "removed"
            changes.append({"job": name, "change": kind, "from": _place(instance, old)})
        elif set(old.teams) != set(new.teams) or abs(old.start - new.start) > TOLERANCE:
            changes.append({"job": name, "change": "moved", "from": _place(instance, old), "to": _place(instance, new)})
    for name, new in new_entries.items():
        if name not in old_entries:
            changes.append({"job": name, "change": "added", "to": _place(instance, new)})
    return changes


def _place(instance: AnnualPlan, entry: Assignment) -> str:
    return f"{' + '.join(entry.teams)} at {time_text(instance, entry.start)}"
