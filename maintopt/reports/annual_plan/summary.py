"""What a solution file and the terminal say of an annual plan."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from maintopt.formats.annual_plan.tables import as_cell, as_limit
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.calendar import to_moment
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.reasons import Reasons
from maintopt.validation.annual_plan.spans import Spans
from maintopt.validation.verdict import show


def when(instance: AnnualPlan, hours: float) -> str:
    if instance.origin is None:
        return show(hours)
    return to_moment(hours, instance.origin).isoformat(" ", "seconds").removesuffix(":00")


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


def rows(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> list[tuple[str, str]]:
    reasons = Counter(entry["reason"] for entry in found["outsourced"])
    lines = [
        ("jobs planned", f"{len(schedule.jobs):,} of {len(instance.jobs):,}"),
        (
            "teams used",
            f"{len({name for entry in schedule.jobs for name in entry.teams}):,} of {len(instance.teams):,}",
        ),
        ("outsourced", ", ".join(f"{count:,} {reason}" for reason, count in reasons.most_common()) or "none"),
    ]
    if "late" in found:
        causes = Counter(entry["reason"] for entry in found["late"])
        lines.append(("late", ", ".join(f"{count:,} {reason}" for reason, count in causes.most_common()) or "none"))
    if instance.origin is not None and schedule.jobs:
        starts = [entry.start for entry in schedule.jobs]
        lines.append(("starts", f"from {when(instance, min(starts))} to {when(instance, max(starts))}"))
    if "expected_cost" in found:
        setting = f"policy {found['policy']}, deviation {found['deviation']:g}"
        lines.append(("expected cost", f"{found['expected_cost']:,.1f} ({setting})"))
    if "frozen_before" in found:
        lines.append(("frozen", f"before {found['frozen_before']}; the bound is for plans that keep that past"))
    if "changes" in found:
        kinds = Counter(change["change"] for change in found["changes"])
        lines.append(("changes", ", ".join(f"{count:,} {kind}" for kind, count in kinds.items()) or "none"))
        moved = [change for change in found["changes"] if change["change"] == "moved"]
        lines += [("", f"{change['job']}: {change['from']} -> {change['to']}") for change in moved[:10]]
    return lines


def table(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Every job, by its start; the outsourced ones last."""
    entries, ends = {entry.job: entry for entry in schedule.jobs}, Spans(instance).ends(schedule)
    reasons = {entry["job"]: entry["reason"] for entry in found["outsourced"]}
    for job in sorted(instance.jobs, key=lambda job: entries[job.id].start if job.id in entries else float("inf")):
        entry = entries.get(job.id)
        times = {"start": entry and entry.start, "end": entry and round(ends[job.id], 9)}
        yield {
            "job": job.id,
            "team": entry and entry.team,
            **({"partners": entry.partners} if entry and entry.partners else {}),
            **{name: as_cell(instance, hours, 1e-8) for name, hours in times.items()},  # type: ignore[arg-type]
            "outsourced": reasons.get(job.id),
            "skill": job.skill,
            "machine": job.machine,
            **{name: as_limit(instance, getattr(job, name), name) for name in ("earliest", "latest")},
            "duration": job.duration,
            "penalty": job.penalty,
            "extra": job.extra,
        }
