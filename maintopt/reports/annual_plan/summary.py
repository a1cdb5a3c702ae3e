"""What a solution file and the terminal say of an annual plan."""

from collections import Counter
from datetime import date
from typing import Any

from maintopt.formats.annual_plan.tables import as_limit
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.calendar import to_moment
from maintopt.instances.base import TOLERANCE
from maintopt.reports.annual_plan.troubles import left_out
from maintopt.reports.annual_plan.work import Work
from maintopt.validation.annual_plan.reasons import Reasons
from maintopt.validation.verdict import show


def when(instance: AnnualPlan, hours: float, *, closing: bool = False) -> str:
    """A `closing` midnight is the day that it ends."""
    if instance.origin is None:
        return show(hours)
    if closing and type(day := as_limit(instance, hours, "due")) is date:
        return str(day)
    return to_moment(hours, instance.origin).isoformat(" ", "seconds").removesuffix(":00")


def change_word(instance: AnnualPlan, change: str) -> str:
    return left_out(instance) if change == "outsourced" else change


def details(
    instance: AnnualPlan, schedule: Schedule, initial: Schedule | None, noted: dict[str, Any]
) -> dict[str, Any]:
    reasons = Reasons(instance, schedule, noted.get("frozen_at"))
    found: dict[str, Any] = {
        "outsourced": [
            {"job": name, "penalty": reasons.jobs[name].penalty, "reason": reason}
            for name, reason in reasons.left_out().items()
        ]
    }
    if any(job.due is not None for job in instance.jobs):
        found["late"] = [
            {"job": name, "late_penalty": reasons.jobs[name].late_penalty or 0.0, "reason": reason}
            for name, reason in reasons.late().items()
        ]
    found |= {name: str(day) for name in ("today", "until") if (day := getattr(instance, name))}
    if instance._notes.unestimated:
        found["unestimated"] = instance._notes.unestimated
    if initial is not None:
        found["changes"] = _changes(instance, schedule, initial)
    return found


def _changes(instance: AnnualPlan, schedule: Schedule, initial: Schedule) -> list[dict[str, Any]]:
    known = {job.id for job in instance.jobs}
    before, after = ({entry.job: entry for entry in plan.jobs} for plan in (initial, schedule))
    changes = []
    for job in before | after:
        old, new = before.get(job), after.get(job)
        if old and new and set(old.teams) == set(new.teams) and abs(old.start - new.start) <= TOLERANCE:
            continue
        if new:
            kind = "moved" if old else "added"
        else:
            kind = "outsourced" if job in known else "removed"
        places = {
            key: f"{' + '.join(e.teams)} at {when(instance, e.start)}" for key, e in (("from", old), ("to", new)) if e
        }
        changes.append({"job": job, "change": kind, **places})
    return changes


def _tally(entries: list[dict[str, Any]]) -> str:
    reasons = Counter(entry["reason"] for entry in entries).most_common()
    listed = ", ".join(f"{count:,} {reason}" if reasons[1:] else reason for reason, count in reasons)
    return f"{len(entries):,} ({listed})" if entries else "none"


def rows(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> list[tuple[str, str]]:
    missing = found["outsourced"] + [{"reason": "no estimate"}] * len(found.get("unestimated", ()))
    planned, available = Work(instance, schedule).hours()
    lines = [("jobs planned", f"{len(schedule.jobs):,} of {len(schedule.jobs) + len(missing):,}")]
    if "late" in found:
        lines += [
            ("jobs on time", f"{len(schedule.jobs) - len(found['late']):,}"),
            ("jobs late", _tally(found["late"])),
        ]
    lines += [
        (f"jobs {left_out(instance)}", _tally(missing)),
        ("hours planned", f"{planned:,.0f} of {available:,.0f} available"),
        (
            "teams used",
            f"{len({name for entry in schedule.jobs for name in entry.teams}):,} of {len(instance.teams):,}",
        ),
    ]
    if instance.origin is not None and schedule.jobs:
        starts = [entry.start for entry in schedule.jobs]
        lines.append(("starts", f"from {when(instance, min(starts))} to {when(instance, max(starts))}"))
    if "expected_cost" in found:
        setting = f"policy {found['policy']}, deviation {found['deviation']:g}"
        lines.append(("expected cost", f"{found['expected_cost']:,.1f} ({setting})"))
    if "frozen_before" in found:
        lines.append(("frozen", f"before {found['frozen_before']}; the bound is for plans that keep that past"))
    if "changes" in found:
        kinds = Counter(change_word(instance, change["change"]) for change in found["changes"])
        lines.append(("changes", ", ".join(f"{count:,} {kind}" for kind, count in kinds.items()) or "none"))
        moved = [change for change in found["changes"] if change["change"] == "moved"]
        lines += [("", f"{change['job']}: {change['from']} -> {change['to']}") for change in moved[:10]]
    return lines
