"""The sheets of a plan's workbook. Only the first is read back."""

from collections.abc import Iterator
from typing import Any

from maintopt.formats.annual_plan.tables import as_cell, as_limit
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.calendar import to_moment
from maintopt.reports.annual_plan.summary import change_word
from maintopt.reports.annual_plan.troubles import left_out, troubles
from maintopt.reports.annual_plan.work import DAY, WEEK, Work

Row = dict[str, Any]
SECOND = 1 / 3600
_DEPENDS = {"description": "description", "priority": "priority", "partners": "crew", "due": "due", "late": "due"}


def _shown(instance: AnnualPlan, hours: float) -> Any:
    """A time that is only to be read."""
    return round(hours, 9) if instance.origin is None else as_cell(instance, round(hours / SECOND) * SECOND, SECOND)


def _day(work: Work, number: int, length: int) -> Any:
    origin = work.instance.origin
    return number + 1 if origin is None else to_moment(work.monday + number * length, origin).date()


def table(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> Iterator[Row]:
    """Every job, by its start; those left out last. A column that no job has anything for is not written."""
    tasks = {task.job.id: task for task in Work(instance, schedule).tasks}
    reasons = {entry["job"]: entry["reason"] for entry in found["outsourced"]}
    used = [
        name
        for name in ("description", "priority", "crew", "due")
        if any(getattr(job, name) is not None for job in instance.jobs)
    ]
    for job in [*(task.job for task in tasks.values()), *(job for job in instance.jobs if job.id not in tasks)]:
        task = tasks.get(job.id)
        row = {
            "job": job.id,
            "description": job.description,
            "team": task and task.entry.team,
            "partners": task and task.entry.partners or None,
            "start": task and as_cell(instance, task.entry.start, 1e-8),
            "end": task and _shown(instance, task.end),
            "late": "late" if task and task.is_late else None,
            left_out(instance).replace(" ", "_"): reasons.get(job.id),
            "skill": job.skill,
            "machine": job.machine,
            "priority": job.priority,
            **{name: as_limit(instance, getattr(job, name), name) for name in ("earliest", "due", "latest")},
            "duration": job.duration,
            "points" if instance.points else "penalty": job.penalty,
            "extra": job.extra,
        }
        yield {name: value for name, value in row.items() if name not in _DEPENDS or _DEPENDS[name] in used}


def _week_by_team(work: Work) -> list[Row]:
    """A row for each team, day and job."""
    rows: dict[tuple[Any, ...], Row] = {}
    rank = {team.id: k for k, team in enumerate(work.instance.teams)}
    for order, task in enumerate(work.tasks):
        for day, start, end in work.pieces(task.stretches, DAY):
            for team in task.entry.teams:
                row = rows.setdefault(
                    (day // 7, rank[team], day, order),
                    {
                        "week": _day(work, day // 7, WEEK),
                        "team": team,
                        "from": _shown(work.instance, start),
                        "to": None,
                        "hours": 0,
                        "job": task.job.id,
                        "description": task.job.description,
                        "machine": task.job.machine,
                        "with": [name for name in task.entry.teams if name != team] or None,
                        "late": "late" if task.is_late else None,
                    },
                )
                row |= {"to": _shown(work.instance, end), "hours": round(row["hours"] + end - start, 4)}
    return [rows[key] for key in sorted(rows)]


def _troubles(instance: AnnualPlan, found: dict[str, Any]) -> Iterator[Row]:
    for trouble in troubles(instance, found):
        job = trouble.facts
        yield {
            "job": trouble.job,
            "description": trouble.description or None,
            "is": trouble.state,
            "points" if instance.points else "cost": trouble.cost,
            "due": job and as_limit(instance, job.latest if job.due is None else job.due, "due"),
            "skill": job and job.skill,
            "machine": job and job.machine,
            "why": trouble.why,
            "what would let it in": trouble.remedy,
        }


def further_sheets(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> dict[str, list[Row]]:
    work = Work(instance, schedule)
    load = [
        {
            "skill": skill,
            "week": _day(work, week, WEEK),
            "hours due": round(due, 2),
            "hours planned": round(planned, 2),
            "hours available": round(available, 2),
        }
        for skill, own in work.load().items()
        for week, (due, planned, available) in enumerate(zip(*own, strict=True))
    ]
    return {
        "week by team": _week_by_team(work),
        "late and unplanned": list(_troubles(instance, found)) or [{"job": None}],
        "load": load,
        "changes": [
            change | {"change": change_word(instance, change["change"])} for change in found.get("changes", ())
        ],
        "outsourced": [] if instance.points else found["outsourced"],
    }
